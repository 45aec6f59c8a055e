package chart

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/hopskip-sim/hopskip/engine"
	"github.com/hopskip-sim/hopskip/engine/private/inner"
	"github.com/hopskip-sim/hopskip/engine/table"
	"github.com/hopskip-sim/hopskip/export/internal/record"
)

// Packets shows the packets of one trial from one time to another, by channel, with the collided
// ones marked, and the events that a shared radio blocked. All networks are shown; those that the options name stand out.
func Packets(ctx context.Context, s engine.Scenario, o engine.Options, from, to engine.Time, options ...Option) (*Chart, error) {
	if !from.InRange() || !to.InRange() || from.Ticks() < 0 || to.Compare(from) <= 0 {
		return nil, fmt.Errorf("packets cannot be drawn from %v to %v: the start must be 0 or later, and the end after it", from, to)
	}
	chosen, err := record.Preview(s, o)
	if err != nil {
		return nil, err
	}
	v := newPacketView(from, to)
	for _, n := range chosen.Networks {
		if n.Kind != engine.WiFi {
			v.names = append(v.names, n.Name)
		}
	}
	err = record.Packets(ctx, s, o.Trial, from, to, v.add, func(event engine.Packet) {
		if v.shows(event) {
			v.blocked.add(event, to.Sub(from))
		}
	})
	if err != nil {
		return nil, err
	}
	// The other notes are about rates, which this chart does not show.
	notes := slices.DeleteFunc(slices.Clone(chosen.Notes), func(note string) bool { return !strings.HasPrefix(note, "ANT+ ") })
	return v.draw(Plot{Subtitle: to.Sub(from).Approx() + " from " + from.Approx() + " on" + oneDraw(chosen), Notes: notes}, options)
}

// PacketsOf is [Packets] for packets at hand, such as a stored trace.
func PacketsOf(packets []engine.Packet, options ...Option) (*Chart, error) {
	from, to := engine.Ms(0), engine.Ms(1)
	if len(packets) > 0 {
		from = slices.MinFunc(packets, func(a, b engine.Packet) int { return a.Start.Compare(b.Start) }).Start
		to = slices.MaxFunc(packets, func(a, b engine.Packet) int { return a.End.Compare(b.End) }).End
	}
	v := newPacketView(from, to)
	for i, p := range packets {
		if p.Channel < 0 || p.Channel > engine.ANTChannel || p.End.Compare(p.Start) <= 0 || !p.End.InRange() {
			return nil, fmt.Errorf("packet %d cannot be on channel %d from %v to %v", i, p.Channel, p.Start, p.End)
		}
		if len(v.names) <= len(networkInks) && !inner.Engine.IsWiFi(p) && !slices.Contains(v.names, p.Network) {
			v.names = append(v.names, p.Network)
		}
		v.add(p)
	}
	return v.draw(Plot{}, options)
}

// Vermilion is kept for collisions.
var networkInks = [...]string{blue, green, purple, orange, skyBlue, nearBlack}

// A packetView collects packets in bounded memory.
type packetView struct {
	from, to         engine.Time
	names            []string       // of the networks that get a colour, if they are few enough
	intact, collided thinnedPackets // apart, so that a rare collision is never thinned away
	blocked          thinnedPackets // whole events
	wifi             thinnedPackets
}

func newPacketView(from, to engine.Time) *packetView {
	return &packetView{
		from: from, to: to,
		intact: thinnedPackets{most: 2000}, collided: thinnedPackets{most: 800}, blocked: thinnedPackets{most: 400}, wifi: thinnedPackets{most: 800},
	}
}

func (v *packetView) shows(p engine.Packet) bool {
	return p.End.Compare(v.from) > 0 && p.Start.Compare(v.to) < 0
}

func (v *packetView) add(p engine.Packet) {
	switch {
	case !v.shows(p):
	case inner.Engine.IsWiFi(p):
		v.wifi.add(p, v.to.Sub(v.from))
	case p.Collided:
		v.collided.add(p, v.to.Sub(v.from))
	default:
		v.intact.add(p, v.to.Sub(v.from))
	}
}

// thinnedPackets keep all packets until they are too many, and then one for each channel and slot of time.
type thinnedPackets struct {
	most  int
	seen  int64
	kept  []engine.Packet
	slot  int64 // in ticks; 0 while all are kept
	taken map[[2]int64]bool
}

func (s *thinnedPackets) add(p engine.Packet, span engine.Time) {
	if s.seen++; s.slot > 0 && s.slotTaken(p) {
		return
	}
	for s.kept = append(s.kept, p); len(s.kept) > s.most; {
		s.slot, s.taken = max(2*s.slot, span.Ticks()/2048, 1), map[[2]int64]bool{}
		s.kept = slices.DeleteFunc(s.kept, s.slotTaken)
	}
}

// slotTaken takes the packet's slot, and reports whether it was taken already.
func (s *thinnedPackets) slotTaken(p engine.Packet) bool {
	key := [2]int64{p.Start.Ticks() / s.slot, int64(p.Channel)}
	taken := s.taken[key]
	s.taken[key] = true
	return taken
}

func (v *packetView) draw(p Plot, options []Option) (*Chart, error) {
	unit := unitFor(v.to)
	if v.from.Ticks() > 0 && unit.seconds > 1 && v.to.Sub(v.from).Seconds() < 3*unit.seconds {
		unit = timeUnit{"s", 1}
	}
	p.Title, p.Y = "Packets by time and channel", Axis{Title: "Channel"}
	p.X = Axis{Title: "Time", Unit: unit.name, Min: unit.of(v.from), Max: unit.of(v.to)}
	f := newFigure(p.with(options))
	packets := slices.Concat(v.intact.kept, v.collided.kept)
	antRow := f.channelRows(slices.Concat(packets, v.blocked.kept, v.wifi.kept))
	f.x.Log, f.x.hasFraction = false, true
	if err := f.settle(); err != nil {
		return nil, err
	}
	if len(v.names) > len(networkInks) {
		v.names = nil
	}
	// The networks without a colour are one more group, and after it come the marks of collisions and of blocked events.
	others, marks, blocks := len(v.names), len(v.names)+1, len(v.names)+2
	data, tips := make([]rows, blocks+1), make([][]string, blocks+1)
	put := func(layer int, text string, row []float64) {
		data[layer], tips[layer] = append(data[layer], row), append(tips[layer], text)
	}
	place := func(p engine.Packet) (group int, box, middle []float64) {
		if group = slices.Index(v.names, p.Network); group < 0 {
			group = others
		}
		row := float64(p.Channel)
		if p.Channel == engine.ANTChannel {
			row = antRow
		} else if inner.Engine.IsIEEE802154(p) {
			row = rowAt(p.FrequencyMHz)
		}
		left, right := unit.of(p.Start), unit.of(p.End)
		bottom, top := lane(row, group, others, len(f.y.labels))
		return group, []float64{left, bottom, right, top}, []float64{(left + right) / 2, (bottom + top) / 2}
	}
	for _, p := range packets {
		group, box, middle := place(p)
		text := packetTip(p, fmt.Sprintf("Event %d, packet %d", p.Event, p.Number), map[bool]string{false: "Intact", true: "Collided"}[p.Collided])
		if put(group, text, box); p.Collided {
			put(marks, text, middle)
		}
	}
	for _, p := range v.blocked.kept {
		_, _, middle := place(p)
		put(blocks, packetTip(p, fmt.Sprint("Event ", p.Event), "Blocked: a shared radio was busy"), middle)
	}
	f.addWiFi(v.wifi.kept, unit)
	if slices.ContainsFunc(packets, inner.Engine.IsIEEE802154) {
		f.note("802.15.4 is drawn at the BLE data channels that are nearest in frequency.")
	}
	for group := range marks {
		name, colour := "Other networks", paleSlate
		switch {
		case group < others:
			name, colour = v.names[group], networkInks[group]
		case data[group] == nil:
			continue
		case others == 0:
			name = "Packets"
		}
		l := shapes(boxes, f.enter(name), colour, data[group])
		if l.Own.Tips, l.Own.Least = tips[group], 2; group == others {
			l.Z = zBand
		}
		if f.add(l); group < others && data[others] != nil && len(data[group]) <= 100 {
			f.add(frames(l))
		}
	}
	crosses := dots(f.enter("Collided"), vermilion, cross, 10, data[marks])
	if crosses.Own.Tips = tips[marks]; len(data[marks]) > 200 {
		crosses.SymbolSize = 7
	}
	f.add(crosses)
	total := v.intact.seen + v.collided.seen
	f.note("Collided: %s of %s packets.", table.Count(v.collided.seen), table.Count(total))
	if v.blocked.seen > 0 {
		rings := dots(f.enter("Blocked"), ink, "emptyCircle", 9, data[blocks])
		rings.Own.Tips, rings.Z = tips[blocks], zGrid+1 // behind the packets, since a ring is filled
		f.add(rings)
		f.note("Events blocked by a shared radio: %s.", table.Count(v.blocked.seen))
	}
	if int64(len(packets)) < total || int64(len(v.blocked.kept)) < v.blocked.seen || int64(len(v.wifi.kept)) < v.wifi.seen {
		f.note("Thinned to one packet of each fate for each channel and stretch of time. Draw a shorter time to see all.")
	}
	return f.finish()
}

// addWiFi draws bursts behind the packets, across the BLE data channels that they cover.
func (f *figure) addWiFi(bursts []engine.Packet, unit timeUnit) {
	if len(bursts) == 0 {
		return
	}
	const reachMHz, colour = 9, "#EFE3B8"
	var data rows
	var tips []string
	for _, p := range bursts {
		low, high := math.Ceil(rowAt(p.FrequencyMHz-reachMHz)), math.Floor(rowAt(p.FrequencyMHz+reachMHz))
		data = append(data, []float64{unit.of(p.Start), low - 0.5, unit.of(p.End), high + 0.5})
		tips = append(tips, packetTip(p, fmt.Sprint("Burst ", p.Event), "Interferes"))
	}
	l := shapes(boxes, f.enter("Wi-Fi"), colour, data)
	l.Own.Tips, l.Z = tips, zBand
	f.add(l)
}

// rowAt returns where a frequency lies among BLE's data channels, which leave out 2426 MHz.
func rowAt(mhz int) float64 {
	gap := min(max(mhz-2424, 0), 4)
	return min(max(float64(mhz-2404)/2-float64(gap)/4, 0), 36)
}

// frames picks the boxes of a layer out of a crowd, also where a cross hides them.
func frames(l layer) layer {
	around := shapes(boxes, l.Name, "none", l.Data.(rows)).backdrop(zAbove)
	around.Own.Least, around.ItemStyle.BorderColor, around.ItemStyle.BorderWidth = 16, l.ItemStyle.Color, 1.5
	return around
}

func packetTip(p engine.Packet, which, fate string) string {
	where := fmt.Sprint("Channel ", p.Channel)
	switch {
	case p.Channel == engine.ANTChannel:
		where = "ANT+"
	case inner.Engine.IsWiFi(p):
		where = fmt.Sprint("Wi-Fi channel ", p.Channel)
	case inner.Engine.IsIEEE802154(p):
		where = fmt.Sprint("802.15.4 channel ", p.Channel)
	}
	if p.FrequencyMHz != 0 {
		where += fmt.Sprintf(", %d MHz", p.FrequencyMHz)
	}
	return tip(p.Network, which, where, fmt.Sprintf("At %v for %v", p.Start, p.End.Sub(p.Start)), fate)
}

const cross = "path://M0,2L2,0L6,4L10,0L12,2L8,6L12,10L10,12L6,8L2,12L0,10L4,6Z"

// lane returns the part of a channel's row in which a group's packets are drawn. With
// few channels each group has its own, so that one packet does not hide another.
func lane(row float64, group, lastGroup, channels int) (bottom, top float64) {
	if channels > 10 {
		return row - 0.45, row + 0.45
	}
	height := 0.7 / float64(max(lastGroup, group+1, 1))
	if group == lastGroup && lastGroup > 0 {
		return row - 0.4, row + 0.4 // behind the others
	}
	top = row + 0.35 - float64(group)*height
	return top - 0.9*height, top
}

// channelRows makes the y axis one of channels, and returns the row for ANT+ above them.
func (f *figure) channelRows(packets []engine.Packet) (antRow float64) {
	channels, ant := 0, false
	for _, p := range packets {
		switch {
		case p.Channel == engine.ANTChannel:
			ant = true
		case p.FrequencyMHz != 0:
			channels = max(channels, 37)
		default:
			channels = max(channels, p.Channel+1)
		}
	}
	if !ant {
		channels = cmp.Or(channels, 1)
	}
	f.y.step, f.y.labels = max(1, roundStep(float64(channels)/9)), make([]string, channels)
	for c := range channels {
		f.y.labels[c] = strconv.Itoa(c)
	}
	if antRow = math.Ceil(float64(channels)/f.y.step) * f.y.step; ant {
		f.y.labels = append(append(f.y.labels, make([]string, int(antRow)-channels)...), "ANT+")
	}
	f.plotHeight, f.y.ruled = min(max(70*float64(len(f.y.labels)), 120), 380), true
	return antRow
}
