package capture

import (
	"bytes"
	"cmp"
	"compress/gzip"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/hopskip-sim/hopskip/engine"
	"github.com/hopskip-sim/hopskip/export/internal/ble"
)

func seeded() *rand.Rand { return rand.New(rand.NewPCG(1, 2)) }

func gzipped(content []byte) []byte {
	var b bytes.Buffer
	w := gzip.NewWriter(&b)
	must(w.Write(content))
	must(0, w.Close())
	return b.Bytes()
}

// summary gives the values of a link in one line, with "?" for those that are open.
func summary(l Link) string {
	text := func(p *int) string {
		if p == nil {
			return "?"
		}
		return fmt.Sprint(*p)
	}
	return fmt.Sprintf("%v #%d hop %s first %s counter %s %s %s latency %s timeout %v", l.Interval, l.Algorithm, text(l.Hop), text(l.FirstChannel),
		text(l.Counter), channelsText(l.ChannelMap), l.PHY, text(l.Latency), l.SupervisionTimeout)
}

func TestEveryFormatGivesTheSameLink(t *testing.T) {
	r := connected(t, 30*ms, false)
	anchor := r.now
	for i := range 200 {
		if r.idle(3); i%2 == 0 {
			r.event(empty, notification(20))
		} else {
			r.event(notification(5), empty)
		}
	}
	for name, content := range map[string][]byte{
		"256": pcapOf(256, r.packets), "256 in pcapng": pcapngOf(256, r.packets), "gzip": gzipped(pcapngOf(256, r.packets)),
		"Ubertooth": pcapngOf(256, asUbertooth(r.packets)), "251": pcapOf(251, asBare(r.packets)), "PPI": pcapOf(192, asPPI(r.packets)),
		"nRF 0": pcapOf(157, asNordic(0, r.packets)), "nRF 1": pcapOf(157, asNordic(1, r.packets)),
		"nRF 2": pcapOf(272, asNordic(2, r.packets)), "nRF 3": pcapngOf(272, asNordic(3, r.packets)),
	} {
		t.Run(name, func(t *testing.T) {
			f := imported(t, content)
			l := onlyLink(t, f)
			// Only the central offered algorithm #2.
			says(t, summary(l), "30ms #1 hop 7 first 7 counter ? [0..36] 1M latency 2 timeout 4s")
			if *l.AccessAddress != linkAddress || (ble.Duration(l.Offset)-anchor).Abs() > us || l.DriftPPM != nil || len(f.Notices) > 0 {
				t.Errorf("want the anchor %v, no drift and no notice:\n%v", anchor, f)
			}
			says(t, f.String(), "uplink 20 bytes every 240 ms, downlink 5 bytes every 240 ms")
			if len(f.Advertisers) != 1 || f.Advertisers[0].Interval != engine.Ms(100) || !f.Advertisers[0].UntilConnected {
				t.Errorf("want an advertiser of 100 ms that stops:\n%v", f)
			}
		})
	}
}

func TestAStartAloneGivesWhatItAnnounces(t *testing.T) {
	says(t, summary(onlyLink(t, imported(t, pcapOf(256, connected(t, 50*ms, true).packets)))), "50ms #2 hop ? first ? counter ? [0..36] latency 2 timeout 4s")
	r := connected(t, 50*ms, true)
	r.now, r.counter = r.now+r.interval, 1
	r.idle(2)
	says(t, summary(onlyLink(t, imported(t, pcapOf(256, r.packets)))), "50ms #2 hop ? first ? counter 1 [0..36] 1M latency 2 timeout 4s")
}

// update announces a new timing, and takes it up six events later.
func (r *recording) update(interval, shift time.Duration, encrypted bool) {
	p := control([]byte{0, 1, 0, 0}, timingBytes(interval, 0, 6*time.Second), le.AppendUint16(nil, uint16(r.counter+6)))
	if encrypted {
		p.payload = []byte("sixteen of noise")
	}
	r.event(p, empty)
	r.idle(5)
	r.now, r.interval = r.now+shift, interval
}

func TestALinkTakesWhatItHeldLongest(t *testing.T) {
	for _, c := range []struct {
		from, to, shift time.Duration
		before, after   int
		want            string
	}{
		{100 * ms, 200 * ms, 0, 80, 60, "200ms"}, // every later anchor is on the old grid too
		{200 * ms, 100 * ms, 0, 40, 150, "100ms"},
		{50 * ms, 7500 * us, 3 * ms, 100, 500, "50ms"},
		{7500 * us, 48750 * us, 21 * ms, 500, 100, "48.75ms"},
		{30 * ms, 30 * ms, 11 * ms, 50, 200, "30ms"},
	} {
		for _, encrypted := range []bool{false, true} {
			t.Run(fmt.Sprint(c.from, c.to, encrypted), func(t *testing.T) {
				r := connected(t, c.from, true)
				if encrypted {
					r.event(empty, control([]byte{0x05}))
				}
				r.idle(c.before)
				r.update(c.to, c.shift, encrypted)
				last := r.now + time.Duration(c.after-1)*c.to
				r.idle(c.after)
				f := imported(t, pcapOf(256, append(r.packets[:7:7], lose(r.packets[7:], 0.1, seeded())...)))
				l := onlyLink(t, f)
				timeout, changed := "timeout 4s", c.want == timeText(c.to)
				switch {
				case changed && !encrypted:
					timeout = "latency 0 timeout 6s"
				case changed && c.from != c.to:
					timeout = "timeout not set"
				}
				says(t, summary(l), c.want+" #2", "[0..36]", timeout)
				events := (last - ble.Duration(l.Offset)).Round(c.to) / c.to
				if changed && (ble.Duration(l.Offset)+events*c.to != last || *l.Counter+int(events) != r.counter-1) || l.Encrypted != encrypted {
					t.Errorf("event %d is at %v, but:\n%s", r.counter-1, last, f.YAML())
				}
				if c.from != c.to {
					says(t, f.String(), fmt.Sprintf("Its interval was %s, then %s from", timeText(c.from), timeText(c.to)))
				}
			})
		}
	}
}

func TestAMissedStartWithEncryption(t *testing.T) {
	random := seeded()
	noise := func(header ble.Header, n int) pdu {
		p := pdu{header, make([]byte, n)}
		for i := range p.payload {
			p.payload[i] = byte(random.Uint32())
		}
		return p
	}
	r := &recording{interval: 45 * ms, counter: 0}
	narrow := []int{0, 1, 2, 3, 9, 10, 21, 22, 23, 33, 34, 35, 36}
	r.channels = slices.Concat(
		channelsOf(t, engine.Network{AccessAddress: engine.Address(linkAddress), Counter: engine.Int(65000)}, 100),
		channelsOf(t, engine.Network{AccessAddress: engine.Address(linkAddress), Counter: engine.Int(65100), ChannelMap: narrow}, 1900))
	for range 500 {
		r.event(noise(ble.Control, 12), noise(ble.Start, 20+7+4)) // some of these look like an update
		r.idle(3)
	}
	f := imported(t, pcapOf(256, asUbertooth(r.packets)))
	says(t, summary(onlyLink(t, f)), "45ms #2 hop ? first ? counter 65000 [0..3, 9..10, 21..23, 33..36] 1M latency 0 timeout not set")
	says(t, f.String(), "encrypted", "uplink 20 bytes every 180 ms", "Its channel map changed", "supervision_timeout (the connection's start is not in the file)")
}

func TestAnnouncedMapsAndPHYs(t *testing.T) {
	r := connected(t, 20*ms, false)
	r.idle(10)
	r.event(control([]byte{0x01, 0xFF, 0x01, 0, 0, 0x10, 17, 0}), empty)
	r.event(control([]byte{0x18, 2, 2, 17, 0}), empty)
	r.idle(5)
	r.channels, r.phy = channelsOf(t, engine.Network{Hop: engine.Int(7), FirstChannel: engine.Int(7), ChannelMap: append(channelsUpTo(9), 36)}, 100), ble.PHY2M
	r.idle(25)
	for _, content := range [][]byte{pcapOf(256, r.packets), pcapOf(251, asBare(r.packets))} {
		f := imported(t, content)
		says(t, summary(onlyLink(t, f)), "20ms #1 hop 7 first 7 counter ? [0..8, 36] 2M")
		says(t, f.String(), "Its phy was 1M, then 2M from event 17", "[0..8, 36] from event 17")
	}
}

func TestASnifferOnOneChannel(t *testing.T) {
	narrow := []int{8, 9, 10, 21, 22, 23, 33, 34, 35, 36}
	packets, _ := simulated(t, engine.Scenario{Duration: engine.Seconds(120), Networks: []engine.Network{
		{Interval: engine.Ms(7.5), Offset: engine.Ms(1), AccessAddress: engine.Address(0x2876A568), ChannelMap: narrow, Drift: engine.PPM(-20)},
		{Interval: engine.Ms(30), Offset: engine.Ms(3), Hop: engine.Int(9), Drift: engine.PPM(-17.5)},
		{Interval: engine.Ms(200), Offset: engine.Ms(5), Hop: engine.Int(5), Drift: engine.PPM(10)},
	}})
	packets = slices.DeleteFunc(packets, func(p stored) bool { return int(p.data[0]) != ble.RFChannel(22) })
	f := imported(t, pcapOf(256, asUbertooth(lose(packets, 0.2, seeded()))))
	slices.SortFunc(f.Links, func(a, b Link) int { return a.Interval.Compare(b.Interval) })
	if len(f.Links) != 3 {
		t.Fatal(f)
	}
	says(t, summary(f.Links[0]), "7.5ms #2", channelsText(narrow))
	says(t, summary(f.Links[1]), "30ms #1 hop ? first ?")
	says(t, summary(f.Links[2]), "200ms")
	if drift := *f.Links[1].DriftPPM - *f.Links[0].DriftPPM; math.Abs(drift-2.5) > 0.1 {
		t.Errorf("the drift is %v, want 2.5", drift)
	}
}

func TestFilteredFiles(t *testing.T) {
	r := connected(t, 15*ms, true)
	for range 200 {
		r.event(empty, notification(12))
		r.idle(9)
	}
	onlyData := func(packets []stored, emptyBytes int) []stored {
		return slices.DeleteFunc(slices.Clone(packets), func(p stored) bool { return len(p.data) == emptyBytes })
	}
	// The times alone would give 150 ms.
	for name, content := range map[string][]byte{
		"by the start":        pcapOf(256, onlyData(r.packets, 19)),
		"by event counters":   pcapOf(272, onlyData(asNordic(3, r.packets)[5:], 26)),
		"with a host's times": pcapOf(272, onlyData(asNordic(2, r.packets)[5:], 26)),
	} {
		t.Run(name, func(t *testing.T) {
			f := imported(t, content)
			says(t, summary(onlyLink(t, f)), "15ms #2")
			says(t, f.String(), "uplink 12 bytes every 1", "seems to be filtered")
			if l := f.Links[0]; math.Abs(l.Uplink.Every.Ms()-150) > 2 || l.Offset.IsZero() != strings.Contains(name, "host") {
				t.Error(f)
			}
		})
	}
}

func TestChannelsThatFitNoAlgorithmAreNoted(t *testing.T) {
	r := connected(t, 15*ms, true)
	r.idle(400)
	everyOther := slices.DeleteFunc(r.packets[5:], func(p stored) bool { return p.counter%2 == 1 })
	says(t, imported(t, pcapOf(256, everyOther)).String(), "30 ms", "its interval may be a multiple of the true one")
}

func TestOddClocks(t *testing.T) {
	r := &recording{interval: 48750 * us, channels: channelsOf(t, engine.Network{Hop: engine.Int(11), FirstChannel: engine.Int(4)}, 900)}
	for range 300 {
		r.event(notification(r.counter%100), empty)
		r.idle(2)
	}
	random := seeded()
	for name, retime := range map[string]func(stored) time.Duration{
		"slow by 400 ppm": func(p stored) time.Duration { return p.at - p.at/2500 },
		"at the ends":     func(p stored) time.Duration { return p.at + p.airTime() },
		"a sleep clock":   func(p stored) time.Duration { return p.at + time.Duration(p.counter*7919%31)*us },
		"a host's":        func(p stored) time.Duration { return p.at + time.Duration(random.IntN(4000))*us },
	} {
		t.Run(name, func(t *testing.T) {
			packets := slices.Clone(r.packets)
			for i := range packets {
				if packets[i].at = retime(packets[i]); i > 0 {
					packets[i].at = max(packets[i].at, packets[i-1].at)
				}
			}
			f := imported(t, pcapOf(256, packets))
			l := onlyLink(t, f)
			says(t, summary(l), "48.75ms #1 hop 11 first 4 counter ? [0..36]")
			if l.Offset.IsZero() != (name == "a host's") || len(l.Notes) > 0 {
				t.Error(f)
			}
		})
	}
}

func TestShortIntervalsAndOtherGaps(t *testing.T) {
	packets, _ := simulated(t, engine.Scenario{Duration: engine.Seconds(3), Networks: []engine.Network{
		{Protocol: engine.BLE, ShortIntervals: true, Interval: engine.Us(875), Offset: engine.Us(0), PHY: "2M", PayloadBytes: []int{0, 8}, IFS: engine.Us(60)},
		{Protocol: engine.BLE, ShortIntervals: true, Interval: engine.Us(10125), Offset: engine.Us(400), PayloadBytes: []int{9}},
	}})
	says(t, string(imported(t, pcapOf(256, lose(packets, 0.1, seeded()))).YAML()),
		"interval: 875us short_intervals: true", "ifs: 60us payload: [0, 8]", "interval: 10.125ms short_intervals: true", "payload: [9]")
}

func TestRepeatsAndSaturation(t *testing.T) {
	r := connected(t, 50*ms, true)
	for range 100 {
		r.event(empty, notification(20))
		r.sn[1] ^= 1 // it is sent again
		r.event(empty, notification(20))
		r.idle(2)
	}
	says(t, imported(t, pcapOf(256, r.packets)).String(), "uplink 20 bytes every 200 ms")

	r = connected(t, 15*ms, true)
	full := notification(244)
	full.header |= ble.MD
	for range 100 {
		r.event(slices.Repeat([]pdu{empty, full}, 5)...)
	}
	for _, content := range [][]byte{pcapOf(256, r.packets), pcapOf(251, asBare(r.packets))} {
		text, _ := imported(t, content).yaml()
		says(t, string(text), "interval: 15ms", "uplink: saturated # 650.7 kbit/s were seen data_length: 251 mtu: 247")
	}
}

func TestDamagedPacketsMakeNoLinks(t *testing.T) {
	r := connected(t, 30*ms, true)
	r.idle(300)
	random, packets := seeded(), asUbertooth(r.packets)
	for i := 20; i < len(packets); i += 7 {
		packets[i].data[10+random.IntN(6)] ^= 1 << random.IntN(8) // in the address or the header
	}
	f := imported(t, pcapOf(256, packets))
	says(t, summary(onlyLink(t, f)), "30ms #2 hop ? first ? counter 0 [0..36]")
	if f.Files[0].Damaged == 0 || f.Links[0].Uplink != nil || f.Links[0].Downlink != nil {
		t.Error(f)
	}
}

func TestIrregularTimesMakeNoLinks(t *testing.T) {
	random := seeded()
	for _, mean := range []time.Duration{3 * ms, 40 * ms, 600 * ms} {
		for _, packets := range []int{12, 40, 2000} {
			r := &recording{channels: make([]int, packets)}
			for i := range packets {
				r.channels[i], r.interval = random.IntN(37), ms+time.Duration(random.ExpFloat64()*float64(mean))
				r.idle(1)
			}
			says(t, imported(t, pcapOf(256, r.packets)).String(), "No link", "show no interval of BLE")
		}
	}
}

func TestSeveralFiles(t *testing.T) {
	r := connected(t, 30*ms, true)
	r.idle(400)
	others, _ := simulated(t, engine.Scenario{Duration: engine.Seconds(10), Networks: []engine.Network{{Protocol: engine.BLE, Interval: engine.Ms(20), Count: 2}}})
	// The later part of the split recording is the longer, and learns the timeout from the earlier.
	f := imported(t, pcapOf(256, r.packets[:205]), pcapOf(256, r.packets[205:]), pcapOf(256, others))
	if len(f.Links) != 3 || f.Links[0].SupervisionTimeout != engine.Seconds(4) || !f.Links[0].Offset.IsZero() || f.Links[2].DriftPPM == nil {
		t.Error(f)
	}
	says(t, f.String(), "link-1: Left open: drift_ppm, offset (it was recorded by another clock")
}

// advertising adds events on all three channels, and returns when they end.
func (r *recording) advertising(from, interval, delay, gap time.Duration, events int, header ble.Header, address byte, payloadBytes int) time.Duration {
	random := rand.New(rand.NewPCG(uint64(address), uint64(from)))
	for range events {
		for channel, at := 37, from; channel <= 39; channel++ {
			at = gap + r.advertise(at, channel, header, []byte{address, 2, 3, 4, 5, 0x46}, make([]byte, payloadBytes))
		}
		from += interval + time.Duration(random.Int64N(int64(delay))).Truncate(us)
	}
	slices.SortStableFunc(r.packets, func(a, b stored) int { return cmp.Compare(a.at, b.at) })
	return from
}

func TestAdvertisers(t *testing.T) {
	r := new(recording)
	r.advertising(0, 20*ms, 10*ms, 368*us, 2000, ble.Header(advInd), 1, 31)
	r.advertising(r.advertising(ms, 30*ms, 10*ms, 150*us, 600, ble.Header(advScanInd), 2, 3), 1022500*us, 10*ms, 150*us, 300, ble.Header(advScanInd), 2, 3)
	r.advertising(r.advertising(2*ms, 281250*us, 5*ms, 132*us, 300, ble.Header(advNonconnInd)|randomBit, 3, 0), 281250*us, 5*ms, 132*us, 200, ble.Header(advNonconnInd)|randomBit, 4, 0)
	r.advertising(3*ms, 100*ms, 10*ms, 150*us, 2, ble.Header(advInd), 5, 9)
	var free time.Duration // a sniffer hears one packet at a time
	r.packets = slices.DeleteFunc(r.packets, func(p stored) bool {
		busy := p.at <= free
		free = max(free, p.at+p.airTime())
		return busy
	})
	for _, content := range [][]byte{pcapOf(256, lose(r.packets, 0.3, seeded())), pcapOf(272, asNordic(2, r.packets)), pcapOf(251, asBare(r.packets))} {
		f := imported(t, content)
		var got []string
		for _, a := range f.Advertisers {
			got = append(got, fmt.Sprint(a.PDU, " ", a.Interval, *a.PayloadBytes, a.DelayMax, a.ChannelGap))
		}
		slices.Sort(got)
		if want := []string{"ADV_IND 20ms 31 10ms 368us", "ADV_NONCONN_IND 281.25ms 0 5ms 132us", "ADV_SCAN_IND 1.0225s 3 10ms 150us"}; !slices.Equal(got, want) {
			t.Errorf("got %q, want %q", got, want)
		}
		says(t, f.String(), "its events came at 30ms", "used 2 random addresses in turn", "left out 1 advertiser whose packets are too few")
		text, _ := f.yaml()
		says(t, string(text), "kind: advertiser interval: 281.25ms payload: 0 delay: 0ms..5ms channel_gap: 132us")
	}
}

func TestExtendedAdvertiser(t *testing.T) {
	r := new(recording)
	for i := range 60 {
		at := time.Duration(i)*505*ms + time.Duration(i%2)*5*ms
		r.advertise(at, 37, ble.Header(advExtInd), []byte{6, 0x18, 0, 0x10, 0, 0, 0})
		r.advertise(at+ms, i%37, ble.Header(advExtInd), []byte{9, 0x09}, peripheralAddress, []byte{0, 0x10}, make([]byte, 100))
	}
	f := must(Import(t.Context(), Options{}, saved(t, pcapOf(256, r.packets))))
	says(t, f.String(), "500 ms", "ADV_EXT_IND, 100 bytes", "passed over 60 extended advertising packets with no address")
}
