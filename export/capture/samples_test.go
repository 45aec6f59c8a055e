package capture

import (
	"bytes"
	"cmp"
	"encoding/csv"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/hopskip-sim/hopskip/engine"
	"github.com/hopskip-sim/hopskip/export/internal/ble"
	"github.com/hopskip-sim/hopskip/export/internal/pcaptrace"
)

// samples holds other people's recordings, which the project must not.
const samples = "../../../shared/captures"

func needSamples(t *testing.T) {
	if _, err := os.Stat(samples); err != nil {
		t.Skip("no shared folder with sample captures")
	}
}

// The values are those that tshark shows, as the samples' SOURCES.md lists them.
func TestSamples(t *testing.T) {
	needSamples(t)
	type sample struct {
		packets, links int
		says           []string // in the links' summaries, the advertisers' or the table
	}
	want := map[string]sample{
		"bsniffhub-connection-update.pcap": {288, 1, []string{"over 21 s", "0xBD9E6699", "200ms #1 hop 15", "[0..36] 1M latency 0 timeout 6s",
			"Its interval was 100ms, then 200ms from event 74", "Its supervision_timeout was 20s, then 6s from event 74"}},
		"bsniffhub-phy-changed.pcap": {697, 1, []string{"over 42.5 s", "0xD82E1B89", "100ms #1 hop 15 first 15 counter ? [0..36] 1M",
			"Its phy was 1M, then Coded from event 99, then 2M from event 201, then 1M from event 224"}},
		"bsniffhub-latency-10.pcap":           {706, 1, []string{"over 64.2 s", "0x71491E37", "100ms #1 hop 13 first 13", "latency 10", "encrypted", "ADV_IND 100ms in 209 packets"}},
		"bsniffhub-nordic-v2-connection.pcap": {1529, 1, []string{"over 78.5 s", "0xDCBC5337", "100ms #2 hop ? first ? counter 0", "encrypted", "anchor at 0.67127"}},
		"pact-nrf-anechoic-phones.pcapng":     {832, 0, []string{"over 3.77 s", "32 with a bad CRC", "4 at 30 ms"}},
		"pact-ubertooth-anechoic.pcapng":      {1907, 0, []string{"over 31.1 s", "4 advertisers in", "4 at 30 ms", "Left open: channel_gap"}},
		"pact-nrf-iphone11.pcapng":            {3431, 0, []string{"2 advertisers in", "ADV_IND 270ms in 3017 packets, gap 368us", "ADV_NONCONN_IND 2s in 414 packets, gap 132us"}},
		"pact-nrf-galaxy-s10.pcapng":          {3702, 0, []string{"1 advertiser in", "ADV_IND 281.25ms in 3702 packets, gap 368us"}},
		"idealled-nordic-v3-filtered.pcapng":  {145, 1, []string{"over 42.6 s", "0xE5C2DF55", "15ms #1"}},
		"idealled-android.btsnoop": {100, 1, []string{"18.75ms #0", "11.25/11.25 ms for", "5000/5000 ms for", "500/5000 ms for",
			"Its interval was 48.75ms, then 7.5ms from 8.0 s, then 48.75ms from 8.5 s, then 18.75ms"}},
		"horizon-android.btsnoop": {1682, 1, []string{"30ms #0", "timeout 5s", "4095.625/4095.625 ms for", "511.875/10240 ms for",
			"Its interval was 30ms, then 7.5ms from 12.4 s, then 30ms", "1659 messages"}},
	}
	for _, path := range must(filepath.Glob(samples + "/*.*")) {
		name := filepath.Base(path)
		if name == "SOURCES.md" {
			continue
		}
		t.Run(name, func(t *testing.T) {
			f, want := imported(t, must(os.ReadFile(path))), want[name]
			if f.Files[0].Packets != int64(want.packets) || len(f.Links) != want.links || f.Files[0].CutOff {
				t.Errorf("want %d packets and %d links:\n%v", want.packets, want.links, f)
			}
			lines, fast := []string{f.String()}, 0
			for _, l := range f.Links {
				lines = append(lines, summary(l), fmt.Sprint(cmp.Or(l.Uplink, new(Traffic)).Messages+cmp.Or(l.Downlink, new(Traffic)).Messages, " messages"))
			}
			for _, a := range f.Advertisers {
				lines = append(lines, fmt.Sprintf("%s %v in %d packets, gap %v", a.PDU, a.Interval, a.Packets, a.ChannelGap))
				if a.Interval == engine.Ms(30) {
					fast++
				}
			}
			says(t, strings.Join(lines, "\n")+fmt.Sprintf("\n%d at 30 ms", fast), want.says...)
			s := must(f.Scenario())
			s.Duration = engine.Seconds(10)
			must(engine.Run(t.Context(), s, engine.Options{}))
		})
	}
}

// The data set has the times of three real links on channel 22, as tables. The values are those of its fitted.yaml.
func TestSampleOfThreeLinksOnOneChannel(t *testing.T) {
	needSamples(t)
	r := new(recording)
	addresses := []uint32{0xB1DA2523, 0x2876A568, 0x30ED4682}
	for _, address := range addresses {
		rows := must(csv.NewReader(bytes.NewReader(must(os.ReadFile(fmt.Sprintf("%s/insectt-set2/%08x.csv", samples, address))))).ReadAll())
		for _, row := range rows[1:] {
			at := time.Duration(math.Round(must(strconv.ParseFloat(row[0], 64))*1e6)) * us
			r.add(pcaptrace.Frame{Start: at, Channel: 22, Address: address, Header: ble.Continuation})
		}
	}
	slices.SortFunc(r.packets, func(a, b stored) int { return cmp.Compare(a.at, b.at) })
	f := imported(t, pcapOf(256, r.packets))
	if len(f.Links) != 3 {
		t.Fatal(f)
	}
	slices.SortFunc(f.Links, func(a, b Link) int {
		return slices.Index(addresses, *a.AccessAddress) - slices.Index(addresses, *b.AccessAddress)
	})
	says(t, summary(f.Links[0]), "7.5ms #1")
	for i, want := range []float64{2.158, 0.762} {
		l := f.Links[i+1]
		apart := l.Offset.Us() - f.Links[0].Offset.Us() - []float64{37221, 175325}[i] - want*l.Offset.Seconds()
		if off := math.Remainder(apart, 7500); math.Abs(off) > 30 {
			t.Errorf("the anchors of %s are off by %.0f µs", l.Name, off)
		}
		says(t, summary(l), "7.5ms #2", "[8..10, 21..23, 33..36]")
		if got := *l.DriftPPM - *f.Links[0].DriftPPM; math.Abs(got-want) > 0.05 {
			t.Errorf("%s drifts by %.3f ppm, want %v\n%v", l.Name, got, want, f)
		}
	}
}
