// Package pcaptrace writes simulated packets as a pcapng file that Wireshark decodes.
//
// A [Writer] takes a [Frame], which can be any packet of the link layer. A [Trace] makes the frames of a run.
package pcaptrace

import (
	"encoding/binary"
	"io"
	"slices"
	"time"

	"github.com/gopacket/gopacket"
	"github.com/gopacket/gopacket/pcapgo"

	"github.com/hopskip-sim/hopskip/engine"
	"github.com/hopskip-sim/hopskip/export/internal/ble"
)

// A Frame is one packet on the air.
type Frame struct {
	Start     time.Duration // since time 0, which is written as the start of 1970
	Channel   int           // the index, from 0 to 39
	PHY       ble.PHY
	Sender    ble.Side // unknown for advertising
	Auxiliary int      // for advertising on a data channel: 1 for AUX_ADV_IND, then AUX_CHAIN_IND, AUX_SYNC_IND and AUX_SCAN_RSP
	Address   uint32
	CRCSeed   uint32
	Header    ble.Header // for advertising, the PDU type
	Payload   []byte     // at most 255 bytes
	Decrypted bool       // the packet had a MIC on the air, which Payload leaves out
	Damaged   bool       // it is written with a bad CRC
	Comment   string
}

// Append adds the frame to b in the form of [ble.LinkTypeWithRadio].
func (f *Frame) Append(b []byte) []byte {
	flags := uint16(ble.FlagDewhitened | ble.FlagReferenceValid | ble.FlagCRCChecked)
	flags |= [...]uint16{ble.Central: ble.KindFromCentral, ble.Peripheral: ble.KindFromPeripheral}[f.Sender] << ble.KindShift
	flags |= [...]uint16{ble.PHY2M: 1, ble.PHYCodedS2: 2, ble.PHYCodedS8: 2}[f.PHY] << ble.PHYShift
	if f.Auxiliary > 0 {
		const auxiliaryKind, typeShift = 1, 12
		flags |= auxiliaryKind<<ble.KindShift | uint16(f.Auxiliary-1)<<typeShift
	}
	if f.Decrypted {
		flags |= ble.FlagDecrypted | ble.FlagMICChecked | ble.FlagMICGood
	}
	if !f.Damaged {
		flags |= ble.FlagCRCGood
	}
	b = append(b, byte(ble.RFChannel(f.Channel)), 0, 0, 0)
	b = binary.LittleEndian.AppendUint32(b, f.Address)
	b = binary.LittleEndian.AppendUint16(b, flags)
	b = binary.LittleEndian.AppendUint32(b, f.Address)
	switch f.PHY {
	case ble.PHYCodedS8:
		b = append(b, 0)
	case ble.PHYCodedS2:
		b = append(b, 1)
	}
	pduAt := len(b)
	b = append(append(b, byte(f.Header), byte(len(f.Payload))), f.Payload...)
	crc := ble.CRC(f.CRCSeed, b[pduAt:])
	if f.Damaged {
		crc = ^crc
	}
	return append(b, byte(crc), byte(crc>>8), byte(crc>>16))
}

// holdFor is longer than any packet of BLE.
const holdFor = 20 * time.Millisecond

// A Writer takes frames in the order in which they end, and writes them in the order in which they start.
type Writer struct {
	file    *pcapgo.NgWriter
	waiting []Frame // by start
	record  []byte
}

// NewWriter starts a file.
func NewWriter(w io.Writer) (*Writer, error) {
	file, err := pcapgo.NewNgWriterInterface(w,
		pcapgo.NgInterface{Name: "hopskip", Description: "simulated air", LinkType: ble.LinkTypeWithRadio, TimestampResolution: 9},
		pcapgo.NgWriterOptions{SectionInfo: pcapgo.NgSectionInfo{Application: "hopskip " + engine.Version}})
	return &Writer{file: file}, err
}

// Write adds a frame, and keeps its payload until it is written.
func (w *Writer) Write(f Frame) error {
	at := len(w.waiting)
	for at > 0 && w.waiting[at-1].Start > f.Start {
		at--
	}
	w.waiting = slices.Insert(w.waiting, at, f)
	for w.waiting[0].Start < f.Start-holdFor {
		if err := w.writeFirst(); err != nil {
			return err
		}
	}
	return nil
}

// Flush writes the frames that are still waiting.
func (w *Writer) Flush() error {
	for len(w.waiting) > 0 {
		if err := w.writeFirst(); err != nil {
			return err
		}
	}
	return w.file.Flush()
}

func (w *Writer) writeFirst() error {
	f := &w.waiting[0]
	w.waiting, w.record = w.waiting[1:], f.Append(w.record[:0])
	info := gopacket.CaptureInfo{Timestamp: time.Unix(0, int64(f.Start)), CaptureLength: len(w.record), Length: len(w.record)}
	var options pcapgo.NgPacketOptions
	if f.Comment != "" {
		options.Comments = []string{f.Comment}
	}
	return w.file.WritePacketWithOptions(info, w.record, options)
}
