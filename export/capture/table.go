package capture

import (
	"fmt"
	"slices"
	"strings"

	"github.com/hopskip-sim/hopskip/engine"
	"github.com/hopskip-sim/hopskip/engine/table"
	"github.com/hopskip-sim/hopskip/export/internal/ble"
)

// String returns [Findings.Table] as text.
func (f *Findings) String() string { return f.Table().String() }

// Table returns a row for all that was found, with notes on what was left open, and the notices.
func (f *Findings) Table() table.Table {
	t := table.Table{Title: f.title()}
	if len(f.Links)+len(f.Advertisers)+len(f.Scanners) > 0 {
		t.Columns = []table.Column{{Name: "Name"}, {Name: "Interval", Numeric: true}, {Name: "Seen for", Numeric: true}, {Name: "Found"}}
	}
	// A sentence that holds for several is given once.
	var sentences []string
	subjects := map[string][]string{}
	add := func(s *Seen, interval engine.Time, facts [][]string, history []string) {
		row := []string{s.Name, exactly(interval), about(s.length())}
		for _, line := range facts {
			if len(line) > 0 {
				t.Rows, row = append(t.Rows, append(row, strings.Join(line, ", "))), make([]string, len(row))
			}
		}
		for _, sentence := range append(history, s.sentences()...) {
			if subjects[sentence] == nil {
				sentences = append(sentences, sentence)
			}
			subjects[sentence] = append(subjects[sentence], s.Name)
		}
	}
	for i := range f.Links {
		l := &f.Links[i]
		add(&l.Seen, l.Interval, l.facts(), l.history())
	}
	for i := range f.Advertisers {
		a := &f.Advertisers[i]
		add(&a.Seen, a.Interval, [][]string{a.facts()}, nil)
	}
	for i := range f.Scanners {
		s := &f.Scanners[i]
		add(&s.Seen, s.Scan.Interval, [][]string{s.facts()}, s.history())
	}
	for _, sentence := range sentences {
		const most = 4
		names := subjects[sentence]
		if len(names) > most {
			names = append(names[:most-1], fmt.Sprintf("%d more", len(names)-most+1))
		}
		t.Notes = append(t.Notes, strings.Join(names, ", ")+": "+sentence)
	}
	t.Notes = append(t.Notes, f.Notices...)
	return t
}

func (f *Findings) title() string {
	var found []string
	for i, n := range []int{len(f.Links), len(f.Advertisers), len(f.Scanners)} {
		if n > 0 {
			found = append(found, counted(int64(n), []string{"link", "advertiser", "scanner"}[i]))
		}
	}
	what := "No link, advertiser or scanner"
	if last := len(found) - 1; last == 0 {
		what = found[0]
	} else if last > 0 {
		what = strings.Join(found[:last], ", ") + " and " + found[last]
	}
	var packets, damaged int64
	for _, file := range f.Files {
		packets, damaged = packets+file.Packets, damaged+file.Damaged
	}
	title := what + " in " + counted(packets, "packet")
	if len(f.Files) == 1 {
		title += fmt.Sprintf(" over %s: %s", about(f.Files[0].Length), f.Files[0].Format)
	} else {
		title += " of " + counted(int64(len(f.Files)), "file")
	}
	if damaged > 0 {
		title += fmt.Sprintf("; %s with a bad CRC", table.Count(damaged))
	}
	return title
}

// A list collects the phrases of one line.
type list []string

func (l *list) addIf(condition bool, format string, args ...any) {
	if condition {
		*l = append(*l, fmt.Sprintf(format, args...))
	}
}

// valueOf returns 0 for nil.
func valueOf[V int | uint32 | float64](p *V) V {
	if p == nil {
		return 0
	}
	return *p
}

func (l *Link) facts() [][]string {
	var radio, timing, data list
	radio.addIf(l.AccessAddress != nil, "0x%08X", valueOf(l.AccessAddress))
	radio.addIf(l.Algorithm != 0, "algorithm #%d", l.Algorithm)
	radio.addIf(l.Hop != nil, "hop %d", valueOf(l.Hop))
	radio.addIf(len(l.ChannelMap) == ble.DataChannels, "all channels")
	radio.addIf(l.ChannelMap != nil && len(l.ChannelMap) < ble.DataChannels, "%d channels", len(l.ChannelMap))
	radio.addIf(l.PHY != "", "%s", l.PHY)
	radio.addIf(l.Encrypted, "encrypted")
	timing.addIf(l.Latency != nil, "latency %d", valueOf(l.Latency))
	timing.addIf(!l.SupervisionTimeout.IsZero(), "timeout %s", exactly(l.SupervisionTimeout))
	timing.addIf(!l.Offset.IsZero(), "anchor at %.6f s", l.Offset.Seconds())
	timing.addIf(l.DriftPPM != nil, "drift %+.2f ppm", valueOf(l.DriftPPM))
	timing.addIf(l.Central != "", "central %s", l.Central)
	timing.addIf(l.Peripheral != "", "peripheral %s", l.Peripheral)
	for i, t := range []*Traffic{l.Uplink, l.Downlink} {
		if direction := []string{"uplink", "downlink"}[i]; t != nil {
			data.addIf(t.Saturated, "%s saturated at %s kbit/s", direction, numberText(t.KbitS))
			data.addIf(!t.Saturated, "%s %s every %s", direction, counted(int64(t.Bytes), "byte"), t.Every.Approx())
		}
	}
	if data == nil {
		hasData := slices.ContainsFunc(l.PayloadBytes, func(n int) bool { return n > 0 })
		data.addIf(hasData, "payload %s at every event", listText(l.PayloadBytes))
		data.addIf(!hasData, "no traffic")
	}
	return [][]string{radio, timing, data}
}

func (a *Advertiser) facts() []string {
	facts := list{a.PDU}
	facts.addIf(!a.IntervalMax.IsZero(), "interval up to %s", exactly(a.IntervalMax))
	facts.addIf(a.PayloadBytes != nil, "%s", counted(int64(valueOf(a.PayloadBytes)), "byte"))
	facts.addIf(!a.DelayMax.IsZero(), "delay up to %s", a.DelayMax.Approx())
	facts.addIf(!a.ChannelGap.IsZero(), "gap %s", exactly(a.ChannelGap))
	facts.addIf(a.Device != "", "device %s", a.Device)
	return facts
}

func (s *Scanner) facts() []string {
	facts := list{"window " + exactly(s.Scan.Window)}
	facts.addIf(s.Scan.Active, "active")
	facts.addIf(!s.Scan.Active, "passive")
	facts.addIf(s.Device != "", "device %s", s.Device)
	return facts
}
