package capture

import (
	"encoding/binary"
	"slices"
	"testing"
	"time"

	"github.com/hopskip-sim/hopskip/engine"
)

// A log is of btsnoop's type 1002.
type log []stored

func (l *log) add(seconds float64, flags int, parts ...[]byte) {
	*l = append(*l, stored{time.Duration(seconds * 1e9), slices.Concat(parts...), flags})
}

func (l *log) command(seconds float64, opcode uint16, b ...byte) {
	l.add(seconds, 2, le.AppendUint16([]byte{1}, opcode), []byte{byte(len(b))}, b)
}

func (l *log) event(seconds float64, code byte, parts ...[]byte) {
	b := slices.Concat(parts...)
	l.add(seconds, 3, []byte{4, code, byte(len(b))}, b)
}

func (l *log) connect(seconds float64, handle, role byte, peer []byte, interval time.Duration) {
	l.event(seconds, eventLE, []byte{leConnected2, 0, handle, 0, role, 0}, peer, make([]byte, 12), timingBytes(interval, 0, 5*time.Second), []byte{0})
}

func (l *log) data(seconds float64, received int, handle byte, message []byte) {
	flags := byte(0x20)
	for piece := range slices.Chunk(message, 27) {
		l.add(seconds, received, []byte{2, handle, flags, byte(len(piece)), 0}, piece)
		flags = 0x10
	}
}

// hubLog has a host that scans, advertises, and is the central of one link and the peripheral of another.
func hubLog() log {
	var l log
	l.command(0, opExtendedScanParameters, 0, 0, 1, 1, 0xA0, 0, 0xA0, 0)
	l.command(0, opExtendedScanEnable, 1, 0, 100, 0, 0, 0) // for a second
	l.command(0, opHostChannels, 0xFF, 0x01, 0, 0, 0x1E)
	l.command(0, opExtendedAdvertising, 1, 0x10, 0, 0x40, 0x06, 0, 0x40, 0x06, 0, 7)
	l.command(0, opExtendedData, 1, 3, 1, 25)
	l.command(0, opExtendedEnable, 1, 1, 1, 0, 0, 0)
	l.connect(1, 0x40, 0, peripheralAddress, 50*ms)
	l.event(1, eventLE, []byte{leAlgorithm, 0x40, 0, 1})
	l.event(1.5, eventDisconnected, []byte{0, 0x40, 0, 0x3E})
	l.connect(2, 0x40, 0, peripheralAddress, 50*ms)
	l.event(2, eventLE, []byte{leAlgorithm, 0x40, 0, 1})
	l.connect(2, 0x41, 1, centralAddress, 30*ms)
	l.data(2, 0, 0x40, []byte{3, 0, 4, 0, 2, 247, 0})
	l.data(2, 1, 0x40, []byte{3, 0, 4, 0, 3, 185, 0})
	l.event(3, eventLE, []byte{leUpdated, 0, 0x40, 0}, timingBytes(15*ms, 4, 2*time.Second))
	l.event(3, eventLE, []byte{leUpdated, 0x3B, 0x41, 0}, timingBytes(100*ms, 0, 2*time.Second)) // refused
	l.event(3, eventLE, []byte{lePHY, 0, 0x40, 0, 2, 2})
	l.event(3, eventLE, []byte{leDataLength, 0x40, 0, 27, 0, 0x48, 1, 251, 0, 0x48, 8})
	l.event(3, eventEncrypted, []byte{0, 0x40, 0, 1})
	l.command(10, opExtendedScanParameters, 0, 0, 1, 0, 0, 0x08, 0x12, 0)
	l.command(10, opExtendedScanEnable, 1, 0, 0, 0, 0, 0)
	for i := range 199 {
		l.data(10+float64(i)/20, 1, 0x40, notification(100).payload)
		l.data(10+float64(i)/20, 0, 0x41, notification(8).payload)
		l.data(10+float64(i)/20, 0, 0x0B, []byte{2, 0, 0x41, 0, 1, 2}) // Bluetooth Classic
	}
	l.event(22, eventDisconnected, []byte{0, 0x40, 0, 0x13})
	return l
}

func TestHCILogs(t *testing.T) {
	converted := func(convert func(p stored, monitor int) stored) (packets []stored) {
		for _, p := range hubLog() {
			packets = append(packets, convert(p, map[byte]int{1: 2, 4: 3, 2: 4 + p.counter&1}[p.data[0]]))
		}
		return packets
	}
	withFlags := func(p stored, flags int, data []byte) stored {
		return stored{at: p.at, data: append(binary.BigEndian.AppendUint32(nil, uint32(flags)), data...)}
	}
	for name, content := range map[string][]byte{
		"Android": btsnoopOf(1002, hubLog()),
		"1001":    btsnoopOf(1001, converted(func(p stored, _ int) stored { return stored{p.at, p.data[1:], p.counter} })),
		"btmon":   btsnoopOf(2001, converted(func(p stored, monitor int) stored { return stored{p.at, p.data[1:], 1<<16 | monitor} })),
		"201":     pcapOf(201, converted(func(p stored, _ int) stored { return withFlags(p, p.counter&1, p.data) })),
		"254":     pcapngOf(254, converted(func(p stored, monitor int) stored { return withFlags(p, monitor, p.data[1:]) })),
	} {
		t.Run(name, func(t *testing.T) {
			f := imported(t, content)
			if len(f.Links) != 2 || len(f.Advertisers) != 1 || len(f.Scanners) != 1 || len(f.Notices) > 0 {
				t.Fatal(f)
			}
			text, _ := f.yaml()
			says(t, string(text),
				"Its interval was 50ms, then 15ms from 3.0 s.", "seen connected 2 times", "Left open: access_address, counter, drift_ppm, offset",
				"interval: 15ms algorithm: 2 channel_map: [0..8, 33..36] phy: 2M encrypted: true latency: 4 supervision_timeout: 2s central: host "+
					"uplink: {bytes: 100, every: 100ms} # the mean of 200 messages",
				"data_length: 251 mtu: 185",
				"interval: 30ms phy: 1M latency: 0 supervision_timeout: 5s peripheral: host uplink: {bytes: 8, every: 101ms}",
				"kind: advertiser interval: 1s payload: 25 device: host",
				"100/100 ms for 1.0 s, 11.25/1280 ms for 12.0 s", "kind: scanner interval: 1.28s window: 11.25ms active: false device: host")
		})
	}
}

func TestALogThatStartsLate(t *testing.T) {
	var l log
	l.command(0, opScanEnable, 1, 0)
	l.data(0, 1, 1, notification(5).payload)
	l.data(0, 1, 2, notification(5).payload)
	l.event(1, eventLE, []byte{leUpdated, 0, 2, 0}, timingBytes(45*ms, 0, time.Second))
	f := imported(t, btsnoopOf(1002, l))
	if onlyLink(t, f).Interval != engine.Ms(45) {
		t.Error(f)
	}
	says(t, f.String(), "the host is taken to be its central", "left out 1 link whose interval was set before", "left out the scanner")
}

func TestALogAndASnifferOfOneLink(t *testing.T) {
	r := connected(t, 30*ms, true)
	r.idle(50)
	var l log
	l.connect(0, 1, 0, peripheralAddress, 30*ms)
	l.data(60, 1, 1, notification(5).payload)
	if link := onlyLink(t, imported(t, btsnoopOf(1002, l), pcapOf(256, r.packets))); link.AccessAddress == nil {
		t.Errorf("the log's link was kept: %s", summary(link))
	}
}
