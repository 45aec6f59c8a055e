package capture

import (
	"bytes"
	"encoding/binary"
	"errors"
	"io"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/gopacket/gopacket"
	"github.com/gopacket/gopacket/layers"
	"github.com/gopacket/gopacket/pcapgo"

	"github.com/hopskip-sim/hopskip/engine"
	"github.com/hopskip-sim/hopskip/export"
	"github.com/hopskip-sim/hopskip/export/internal/ble"
	"github.com/hopskip-sim/hopskip/export/internal/pcaptrace"
)

const (
	us = time.Microsecond
	ms = time.Millisecond
)

// A stored packet is a record of a capture. Unless said otherwise it is of link type 256.
type stored struct {
	at      time.Duration
	data    []byte
	counter int // for the nRF Sniffer
}

func must[V any](value V, err error) V {
	if err != nil {
		panic(err)
	}
	return value
}

// simulated returns the packets that a run writes, and its result.
func simulated(t testing.TB, s engine.Scenario) ([]stored, *engine.Result) {
	t.Helper()
	path := filepath.Join(t.TempDir(), "run.pcapng")
	result, err := export.Trace(t.Context(), path, s, engine.Options{})
	if err != nil {
		t.Fatal(err)
	}
	file := must(pcapgo.NewNgReader(bytes.NewReader(must(os.ReadFile(path))), pcapgo.DefaultNgReaderOptions))
	var packets []stored
	for {
		data, info, err := file.ReadPacketData()
		if errors.Is(err, io.EOF) {
			return packets, result
		}
		packets = append(packets, stored{at: time.Duration(info.Timestamp.UnixNano()), data: must(data, err)})
	}
}

func lose(packets []stored, share float64, random *rand.Rand) []stored {
	return slices.DeleteFunc(slices.Clone(packets), func(stored) bool { return random.Float64() < share })
}

var someDay = time.Date(2025, 3, 1, 12, 0, 0, 0, time.UTC)

func (p stored) info() gopacket.CaptureInfo {
	return gopacket.CaptureInfo{Timestamp: someDay.Add(p.at), CaptureLength: len(p.data), Length: len(p.data)}
}

// pcapOf writes whole microseconds, as sniffers do.
func pcapOf(linkType layers.LinkType, packets []stored) []byte {
	var b bytes.Buffer
	w := pcapgo.NewWriter(&b)
	must(0, w.WriteFileHeader(65535, linkType))
	for _, p := range packets {
		must(0, w.WritePacket(p.info(), p.data))
	}
	return b.Bytes()
}

func pcapngOf(linkType layers.LinkType, packets []stored) []byte {
	var b bytes.Buffer
	w := must(pcapgo.NewNgWriter(&b, linkType))
	for _, p := range packets {
		must(0, w.WritePacket(p.info(), p.data))
	}
	must(0, w.Flush())
	return b.Bytes()
}

func (p stored) flags() uint16 { return le.Uint16(p.data[8:]) }
func (p stored) pdu() []byte {
	if p.flags()>>ble.PHYShift == 2 {
		return p.data[15:]
	}
	return p.data[14:]
}

func (p stored) airTime() time.Duration {
	phy, length := ble.PHY1M+ble.PHY(p.flags()>>ble.PHYShift), int(p.pdu()[1])
	if phy.Coded() && p.data[14] == 0 {
		phy = ble.PHYCodedS8
	}
	if p.flags()&ble.FlagDecrypted != 0 {
		length += ble.MICBytes
	}
	return phy.AirTime(length)
}

// rewrapped gives each packet another header. The function also gets the packet's index.
func rewrapped(packets []stored, header func(int, *stored) []byte) []stored {
	packets = slices.Clone(packets)
	for i := range packets {
		p := &packets[i]
		p.data = append(header(i, p), p.data[ble.RadioHeaderBytes:]...)
	}
	return packets
}

// asUbertooth drops the direction and the verdict on the CRC.
func asUbertooth(packets []stored) []stored {
	return rewrapped(packets, func(_ int, p *stored) []byte { return le.AppendUint16(slices.Clone(p.data[:8]), 0x0037) })
}

func asBare(packets []stored) []stored {
	return rewrapped(packets, func(int, *stored) []byte { return nil })
}

// inBursts gives the time at which a host gets a packet.
func inBursts(at time.Duration) time.Duration { return at.Truncate(16*ms) + 16*ms }

func asPPI(packets []stored) []stored {
	return rewrapped(packets, func(_ int, p *stored) []byte {
		b := []byte{0, 0, 24, 0, 251, 0, 0, 0, 0x36, 0x75, 12, 0, 0}
		b = append(le.AppendUint16(b, 2402+2*uint16(p.data[0])), 0)
		b = le.AppendUint32(b, uint32((p.at+326*time.Second)/100%3276800000)) // it soon wraps
		p.at = inBursts(p.at)
		return append(b, 0, 0, 0, 0)
	})
}

func asNordic(version byte, packets []stored) []stored {
	var lastEnd time.Duration
	return rewrapped(packets, func(i int, p *stored) []byte {
		length, at := byte(len(p.data)), p.at.Truncate(us)
		b := []byte{0, length, 0, version, byte(i), byte(i >> 8), 6, 10}
		switch version {
		case 0:
			b = []byte{0xBE, 0xEF, 6, byte(i), byte(i >> 8), 0, 0, length}
		case 1:
			b[1], b[2] = 6, length
		case 3:
			if le.Uint32(p.data[10:]) == ble.AdvertisingAddress {
				b[6] = 2
			}
		}
		flags := byte(p.flags()>>ble.PHYShift)<<4 | byte(p.flags()/ble.FlagCRCGood&1) | byte(p.flags()/ble.FlagDecrypted&1)*0b1100
		if p.flags()>>ble.KindShift&7 == ble.KindFromCentral {
			flags |= 2
		}
		b = le.AppendUint16(append(b, flags, byte(ble.ChannelIndex(int(p.data[0]))), 60), uint16(p.counter))
		reading := at - lastEnd
		if version == 3 {
			reading = at - time.Second // it soon wraps
		}
		lastEnd, p.at = at+p.airTime(), inBursts(p.at)
		return le.AppendUint32(b, uint32(reading/us))
	})
}

// btsnoopOf takes each packet's counter as its flags.
func btsnoopOf(kind uint32, packets []stored) []byte {
	b := binary.BigEndian.AppendUint32([]byte("btsnoop\x00\x00\x00\x00\x01"), kind)
	for _, p := range packets {
		for _, field := range []int{len(p.data), len(p.data), p.counter, 0} {
			b = binary.BigEndian.AppendUint32(b, uint32(field))
		}
		b = append(binary.BigEndian.AppendUint64(b, uint64(someDay.Add(p.at).UnixMicro())+0x00DCDDB30F2F8000), p.data...)
	}
	return b
}

func saved(t testing.TB, content []byte) string {
	path := filepath.Join(t.TempDir(), "capture")
	must(0, os.WriteFile(path, content, 0o644))
	return path
}

// imported also checks that what was found makes a valid scenario.
func imported(t testing.TB, contents ...[]byte) *Findings {
	t.Helper()
	var paths []string
	for _, content := range contents {
		paths = append(paths, saved(t, content))
	}
	f, err := Import(t.Context(), Options{}, paths...)
	if err != nil {
		t.Fatal(err)
	}
	if _, err := f.Scenario(); err != nil && len(f.Links)+len(f.Advertisers) > 0 {
		t.Fatalf("%v\n%s", err, f.YAML())
	}
	return f
}

func onlyLink(t testing.TB, f *Findings) Link {
	t.Helper()
	if len(f.Links) != 1 {
		t.Fatalf("want one link:\n%v", f)
	}
	return f.Links[0]
}

// says checks that a text has each of the parts, wherever its lines were broken.
func says(t testing.TB, text string, parts ...string) {
	t.Helper()
	for _, part := range parts {
		if !strings.Contains(strings.Join(strings.Fields(text), " "), part) {
			t.Errorf("%q is not in:\n%s", part, text)
		}
	}
}

// A recording is made packet by packet, for what the simulator does not do.
type recording struct {
	packets []stored
	now     time.Duration // the next anchor

	interval time.Duration
	counter  int
	channels []int // of each event, by its counter
	phy      ble.PHY
	sn       [2]ble.Header
}

const linkAddress = 0x50654A17

var (
	centralAddress    = []byte{0x11, 0x22, 0x33, 0x44, 0x55, 0xC6}
	peripheralAddress = []byte{0xA1, 0xB2, 0xC3, 0xD4, 0xE5, 0xF6}
)

func (r *recording) add(f pcaptrace.Frame) (end time.Duration) {
	r.packets = append(r.packets, stored{f.Start, f.Append(nil), r.counter})
	return f.Start + f.PHY.AirTime(len(f.Payload))
}

func (r *recording) advertise(at time.Duration, channel int, header ble.Header, payload ...[]byte) (end time.Duration) {
	return r.add(pcaptrace.Frame{
		Start: at, Channel: channel, Address: ble.AdvertisingAddress, CRCSeed: ble.AdvertisingSeed, Header: header, Payload: slices.Concat(payload...),
	})
}

// channelsOf returns the engine's channels for the first events of a network.
func channelsOf(t testing.TB, n engine.Network, events int) (channels []int) {
	n.Interval, n.Offset = engine.Ms(10), engine.Us(0)
	must(engine.Run(t.Context(), engine.Scenario{Networks: []engine.Network{n}, Duration: engine.Ms(10).Mul(int64(events))}, engine.Options{
		OnEvent: func(e engine.Event) error { channels = append(channels, e.Channel); return nil },
	}))
	return channels
}

func timingBytes(interval time.Duration, latency int, timeout time.Duration) []byte {
	return le.AppendUint16(le.AppendUint16(le.AppendUint16(nil, uint16(interval/ble.IntervalStep)), uint16(latency)), uint16(timeout/(10*ms)))
}

var allChannels = []byte{0xFF, 0xFF, 0xFF, 0xFF, 0x1F}

// connected returns a recording in which "Kim's watch" advertises, and is connected with hop 7, a latency of 2 and a timeout of 4 s.
// Its central offers algorithm #2, and with both the watch does too.
func connected(t testing.TB, interval time.Duration, both bool) *recording {
	r := &recording{interval: interval}
	header, network := ble.Header(advInd), engine.Network{Hop: engine.Int(7), FirstChannel: engine.Int(7)}
	if both {
		header, network = header|chSelBit, engine.Network{AccessAddress: engine.Address(linkAddress), Counter: engine.Int(0)}
	}
	r.channels = channelsOf(t, network, 3000)
	var end time.Duration
	for _, at := range []time.Duration{0, 100 * ms, 207 * ms, 309 * ms} {
		end = r.advertise(at, 37, header, peripheralAddress, []byte("\x0C\x09Kim's watch"))
	}
	end = r.advertise(end+ble.IFS, 37, ble.Header(connectInd)|chSelBit, centralAddress, peripheralAddress, le.AppendUint32(nil, linkAddress),
		[]byte{1, 2, 3, 2, 4, 0}, timingBytes(interval, 2, 4*time.Second), allChannels, []byte{7})
	r.now = end + 5*ble.IntervalStep + 300*us
	return r
}

// A pdu is a header's LLID and MD, and a payload.
type pdu struct {
	header  ble.Header
	payload []byte
}

var empty = pdu{header: ble.Continuation}

func control(parts ...[]byte) pdu { return pdu{ble.Control, slices.Concat(parts...)} }

// notification returns a message with that many of the application's bytes.
func notification(size int) pdu {
	return pdu{ble.Start, append([]byte{byte(size + 3), 0, 4, 0, 0x1B, 1, 0}, make([]byte, size)...)}
}

// event adds an event, in which the central and the peripheral take turns.
func (r *recording) event(pdus ...pdu) {
	at := r.now
	for i, p := range pdus {
		side := i % 2
		at = ble.IFS + r.add(pcaptrace.Frame{
			Start: at, Channel: r.channels[r.counter], PHY: r.phy, Sender: ble.Central + ble.Side(side), Address: linkAddress, CRCSeed: 0x123456,
			Header: p.header | r.sn[side]*ble.SN | r.sn[1-side]*ble.NESN, Payload: p.payload,
		})
		r.sn[side] ^= 1
	}
	r.now, r.counter = r.now+r.interval, r.counter+1
}

func (r *recording) idle(events int) {
	for range events {
		r.event(empty, empty)
	}
}
