package record

import (
	"bytes"
	"encoding/binary"
	"errors"
	"fmt"
	"unicode/utf8"

	"github.com/hopskip-sim/hopskip/export/internal/ble"
)

var le = binary.LittleEndian

// A linkType is one of tcpdump.org's numbers, or btsnoopTypes plus one of btsnoop's.
type linkType int64

const (
	linkTypeUser0 linkType = 147 // within PPI, older Ubertooth files have it for linkTypeBare
	linkTypePPI   linkType = 192
	linkTypeBare  linkType = 251
	btsnoopTypes  linkType = 1 << 32
)

// A format decodes the records of a link type. It has one of the two functions, which report whether they could.
type format struct {
	name string
	air  func(*Air, []byte, *source) bool
	hci  func(*HCI, *raw) bool
}

var formats = map[linkType]*format{
	157:                   {name: "nRF Sniffer (link type 157)", air: (*Air).fromNordic},
	272:                   {name: "nRF Sniffer (link type 272)", air: (*Air).fromNordic},
	ble.LinkTypeWithRadio: {name: "LE link layer with radio header (link type 256)", air: (*Air).fromRadioHeader},
	linkTypeBare:          {name: "LE link layer (link type 251)", air: (*Air).fromBare},
	linkTypePPI:           {name: "Ubertooth PPI (link type 192)", air: (*Air).fromPPI},
	187:                   {name: "HCI without direction (link type 187)", hci: (*HCI).fromUART},
	201:                   {name: "HCI (link type 201)", hci: (*HCI).fromPcapUART},
	254:                   {name: "HCI from the Linux monitor (link type 254)", hci: (*HCI).fromPcapMonitor},
	btsnoopTypes + 1001:   {name: "HCI (type 1001)", hci: (*HCI).fromBtsnoopBare},
	btsnoopTypes + 1002:   {name: "HCI (type 1002)", hci: (*HCI).fromBtsnoopUART},
	btsnoopTypes + 2001:   {name: "HCI from btmon (type 2001)", hci: (*HCI).fromBtsnoopMonitor},
}

// formatOf returns nil for a record that is not of Bluetooth LE. It then leaves in the record what PPI wraps.
func formatOf(r *raw) *format {
	if r.linkType == linkTypePPI && len(r.data) >= ppiHeaderBytes {
		if inner := linkType(le.Uint32(r.data[4:])); inner != linkTypeBare && inner != linkTypeUser0 {
			r.linkType = inner
			return nil
		}
	}
	return formats[r.linkType]
}

var foreignTypes = map[linkType]string{
	0: "loopback traffic", 1: "Ethernet", 101: "IP", 113: "Linux network traffic", 276: "Linux network traffic",
	105: "Wi-Fi", 119: "Wi-Fi", 127: "Wi-Fi", 163: "Wi-Fi",
	189: "USB", 220: "USB", 249: "USB", 227: "CAN", 255: "Bluetooth Classic", 270: "LoRa",
	191: "IEEE 802.15.4", 195: "IEEE 802.15.4", 215: "IEEE 802.15.4", 230: "IEEE 802.15.4", 283: "IEEE 802.15.4",
}

func (t linkType) String() string {
	if t >= btsnoopTypes {
		return fmt.Sprintf("type %d", t-btsnoopTypes)
	}
	if name, known := foreignTypes[t]; known {
		return fmt.Sprintf("%s (link type %d)", name, t)
	}
	return fmt.Sprintf("link type %d", t)
}

var foreignStarts = []struct{ start, what string }{
	{"PK\x03\x04", "a zip archive, such as a workbook or Android's bug report: unpack it, and look for btsnoop_hci.log"},
	{"btsnooz", "Android's compressed log: convert it with btsnooz.py"},
	{"\x28\xB5\x2F\xFD", "compressed with zstd: unpack it first"},
	{"\x04\x22\x4D\x18", "compressed with LZ4: unpack it first"},
	{"\xFD7zXZ", "compressed with xz: unpack it first"},
	{"BZh", "compressed with bzip2: unpack it first"},
	{"\x1F\x8B", "compressed with gzip twice: unpack it first"},
	{"7z\xBC\xAF", "a 7-Zip archive: unpack it first"},
	{"snoop\x00", "a Solaris snoop capture"},
	{"PAR1", "a Parquet file"},
	{"%PDF", "a PDF document"},
	{"\x89PNG", "a PNG image"},
	{"\xFF\xD8\xFF", "a JPEG image"},
	{"GIF8", "a GIF image"},
	{"\x7FELF", "a program"},
	{"SQLite format", "an SQLite database"},
	{"\xD0\xCF\x11\xE0", "an old Office document"},
	{"\xFF\xFE", "text in UTF-16"},
	{"\xFE\xFF", "text in UTF-16"},
	{"version https://git-lfs", "a Git LFS pointer: fetch the capture with git lfs pull"},
}

// foreignFile says what a file is that starts so.
func foreignFile(start []byte) error {
	if len(start) == 0 {
		return errors.New("it is empty")
	}
	return fmt.Errorf("it is not a pcap, pcapng or btsnoop file, but %s", describe(start))
}

func describe(start []byte) string {
	for _, known := range foreignStarts {
		if bytes.HasPrefix(start, []byte(known.start)) {
			return known.what
		}
	}
	isText := !bytes.ContainsFunc(start, func(r rune) bool { return r < '\t' }) &&
		bytes.Count(bytes.ToValidUTF8(start, []byte{0}), []byte{0}) <= utf8.UTFMax+len(start)/20
	switch {
	case len(start) > 262 && string(start[257:262]) == "ustar":
		return "a tar archive: unpack it first"
	case !isText:
		return fmt.Sprintf("of an unknown kind, which starts with % X. If Wireshark opens it, save it there as pcapng", start[:min(8, len(start))])
	case bytes.Contains(start, []byte("networks")):
		return `text that looks like a scenario: use "hopskip run"`
	case bytes.Contains(start, []byte("Bluetooth monitor")) || bytes.Contains(start, []byte("HCI Event")):
		return `the text that btmon prints: record with "btmon -w FILE"`
	}
	return "text. In Wireshark, use Save As and not Export"
}
