package record

import (
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"time"

	"github.com/gopacket/gopacket/layers"
	"github.com/gopacket/gopacket/pcapgo"
)

func openPcap(from io.Reader) (container, error) {
	file, err := pcapgo.NewReader(from)
	if err != nil {
		return nil, err
	}
	return func(r *raw) error {
		data, info, err := file.ZeroCopyReadPacketData()
		if errors.Is(err, io.EOF) && info.CaptureLength > 0 {
			err = io.ErrUnexpectedEOF
		}
		*r = raw{data: data, at: info.Timestamp, linkType: linkType(file.LinkType())}
		return err
	}, nil
}

// maxNames bounds the records of resolved names, all of which pcapgo keeps.
const maxNames = 100_000

func openPcapng(from io.Reader) (container, error) {
	file, err := pcapgo.NewNgReader(from, pcapgo.NgReaderOptions{WantMixedLinkType: true})
	if err != nil {
		return nil, err
	}
	return func(r *raw) error {
		data, info, err := file.ZeroCopyReadPacketData()
		switch {
		case err != nil:
			return err
		case file.NInterfaces() > MaxInterfaces:
			return fmt.Errorf("it has more interfaces than the limit of %d", MaxInterfaces)
		case file.NNames() > maxNames:
			return fmt.Errorf("it has more resolved names than the limit of %d", maxNames)
		}
		ofInterface, _ := info.AncillaryData[0].(layers.LinkType)
		*r = raw{data: data, at: info.Timestamp, linkType: linkType(ofInterface), source: info.InterfaceIndex}
		return nil
	}, nil
}

// btsnoopEpoch is the start of 1970 in btsnoop's microseconds.
const btsnoopEpoch = 0x00DCDDB30F2F8000

// openBtsnoop reads the format of BlueZ's src/shared/btsnoop.c.
func openBtsnoop(from io.Reader) (container, error) {
	var header [24]byte
	if _, err := io.ReadFull(from, header[:16]); err != nil {
		return nil, err
	}
	if string(header[:12]) != "btsnoop\x00\x00\x00\x00\x01" {
		return nil, errors.New("only version 1 is known")
	}
	kind := btsnoopTypes + linkType(binary.BigEndian.Uint32(header[12:]))
	var data []byte
	return func(r *raw) error {
		if _, err := io.ReadFull(from, header[:]); err != nil {
			return err
		}
		stored := binary.BigEndian.Uint32(header[4:])
		if stored > MaxRecordBytes {
			return errLongRecord
		}
		if int(stored) > cap(data) {
			data = make([]byte, stored)
		}
		_, err := io.ReadFull(from, data[:stored])
		if errors.Is(err, io.EOF) {
			err = io.ErrUnexpectedEOF
		}
		at := time.UnixMicro(int64(binary.BigEndian.Uint64(header[16:]) - btsnoopEpoch))
		*r = raw{data: data[:stored], at: at, linkType: kind, flags: binary.BigEndian.Uint32(header[8:])}
		return err
	}, nil
}
