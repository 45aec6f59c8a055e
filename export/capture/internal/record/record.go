// Package record reads the packets of a capture file one at a time, whatever its container and link type.
package record

import (
	"bufio"
	"bytes"
	"compress/gzip"
	"context"
	"errors"
	"fmt"
	"io"
	"slices"
	"time"
)

// Limits of a file. What lies past one is not read, and [Summary.Stopped] says so.
const (
	MaxRecordBytes = 4 << 20 // also all that stands between two packets
	MaxInterfaces  = 256
)

// A Sink takes the packets of a file. A packet and its bytes are valid only during the call.
type Sink interface {
	Air(*Air)
	HCI(*HCI)
}

// A Summary describes a file that has been read.
type Summary struct {
	Container string   // pcap, pcapng or btsnoop
	Formats   []string // the Bluetooth link types that it has
	Packets   int64
	Length    time.Duration // from the first packet to the last

	Foreign    int64 // packets of other link types
	Unreadable int64 // packets that are too short for their link type
	Gaps       int64 // places where a sniffer's own times are interrupted
	Stopped    error // why the file was not read to its end
}

// A raw record is what a container holds.
type raw struct {
	data     []byte
	at       time.Time
	linkType linkType
	source   int    // the interface
	flags    uint32 // of btsnoop
}

// A container returns its next record, or [io.EOF] after the last.
type container func(*raw) error

// Read gives all packets of a capture to the sink. A file that is cut off or damaged gives those before that place.
func Read(ctx context.Context, from io.Reader, sink Sink) (Summary, error) {
	r := reader{sink: sink}
	in, err := unpacked(from)
	if err != nil {
		return r.Summary, err
	}
	metered := &meter{from: in}
	next, err := r.open(in, metered)
	if err != nil {
		return r.Summary, err
	}
	for record := new(raw); ; r.Packets++ {
		if r.Packets%1024 == 0 && ctx.Err() != nil {
			return r.Summary, ctx.Err()
		}
		metered.used = 0
		if err := next(record); err != nil {
			return r.finish(err)
		}
		r.take(record)
	}
}

// unpacked undoes gzip, in which Wireshark offers to save.
func unpacked(from io.Reader) (*bufio.Reader, error) {
	const size = 1 << 16
	in := bufio.NewReaderSize(from, size)
	start, err := in.Peek(2)
	if err != nil && !errors.Is(err, io.EOF) {
		return nil, err
	}
	if !bytes.Equal(start, []byte{0x1F, 0x8B}) {
		return in, nil
	}
	inner, err := gzip.NewReader(in)
	if err != nil {
		return nil, fmt.Errorf("it is a damaged gzip file: %w", err)
	}
	return bufio.NewReaderSize(inner, size), nil
}

// A meter keeps a damaged length from drawing the rest of the file into memory.
type meter struct {
	from io.Reader
	used int
}

var errLongRecord = fmt.Errorf("a record is longer than the limit of %d MB", MaxRecordBytes>>20)

func (m *meter) Read(p []byte) (int, error) {
	if m.used > MaxRecordBytes {
		return 0, errLongRecord
	}
	n, err := m.from.Read(p)
	m.used += n
	return n, err
}

type reader struct {
	Summary
	sink        Sink
	sources     [MaxInterfaces]source
	foreignType linkType // of the last foreign packet
	air         Air
	hci         HCI
}

// open picks the container by the start of the file.
func (r *reader) open(in *bufio.Reader, metered io.Reader) (next container, err error) {
	start, _ := in.Peek(512) // a shorter file gives what it has
	if bytes.HasPrefix(start, []byte("btsnooz")) {
		return nil, foreignFile(start)
	}
	switch string(start[:min(4, len(start))]) {
	case "\xD4\xC3\xB2\xA1", "\xA1\xB2\xC3\xD4", "\x4D\x3C\xB2\xA1", "\xA1\xB2\x3C\x4D":
		r.Container = "pcap"
		next, err = openPcap(metered)
	case "\n\r\r\n":
		r.Container = "pcapng"
		next, err = openPcapng(metered)
	case "btsn":
		r.Container = "btsnoop"
		next, err = openBtsnoop(metered)
	default:
		return nil, foreignFile(start)
	}
	switch {
	case errors.Is(err, io.EOF) || errors.Is(err, io.ErrUnexpectedEOF):
		return nil, fmt.Errorf("it is a %s file that is cut off before its first packet", r.Container)
	case err != nil:
		return nil, fmt.Errorf("it is a %s file whose header cannot be read: %w", r.Container, err)
	}
	return next, nil
}

func (r *reader) take(record *raw) {
	format := formatOf(record)
	if format == nil {
		r.Foreign++
		r.foreignType = record.linkType
		return
	}
	if !slices.Contains(r.Formats, format.name) {
		r.Formats = append(r.Formats, format.name)
	}
	from := &r.sources[record.source]
	from.tick(record.at)
	if format.air != nil {
		r.air = Air{Source: record.source, At: from.host, Channel: -1, Counter: -1}
		if format.air(&r.air, record.data, from) {
			r.Length = max(r.Length, r.air.At)
			r.sink.Air(&r.air)
			return
		}
	} else {
		r.hci = HCI{Source: record.source, At: from.host}
		if format.hci(&r.hci, record) {
			r.Length = max(r.Length, r.hci.At)
			r.sink.HCI(&r.hci)
			return
		}
	}
	r.Unreadable++
}

// finish sums up, given the error that ended the reading.
func (r *reader) finish(err error) (Summary, error) {
	for i := range r.sources {
		r.Gaps += r.sources[i].gaps
	}
	switch {
	case errors.Is(err, io.ErrUnexpectedEOF):
		r.Stopped = errors.New("is cut off")
	case !errors.Is(err, io.EOF):
		r.Stopped = fmt.Errorf("cannot be read further (%w)", err)
	}
	switch {
	case r.Packets == 0 && r.Stopped != nil:
		return r.Summary, fmt.Errorf("it is a %s file that %w before its first packet", r.Container, r.Stopped)
	case r.Packets == 0:
		return r.Summary, fmt.Errorf("it is a %s file with no packets", r.Container)
	case r.Foreign == r.Packets:
		return r.Summary, fmt.Errorf("it is a %s capture of %v, not of Bluetooth LE", r.Container, r.foreignType)
	}
	return r.Summary, nil
}
