package engine

import (
	"cmp"
	"math"
	"slices"
	"testing"

	"github.com/hopskip-sim/hopskip/engine/internal/medium"
	"github.com/hopskip-sim/hopskip/engine/internal/model"
)

// The oracle checks the simulator itself. It lists every packet and applies the rules of the model
// word for word, in decibels, with no queue and none of the engine's radios or tallies.

type oracleEvent struct {
	network int
	k       int64
	start   int64
	channel uint8
	grant   model.Grant
	packets []*oraclePacket // those sent
}

type oraclePacket struct {
	event      *oracleEvent
	number     int
	start, end int64
}

type oracle struct {
	scenario Scenario // drawn
	world    *model.World
	sent     []*oraclePacket  // in order of start
	decided  [][]*oracleEvent // by network
}

func oracleCounts(t testing.TB, s Scenario) []Counts {
	s, err := s.Draw(0)
	if err != nil {
		t.Fatal(err)
	}
	r, _ := NewRunner(s, Options{})
	r.start(0)
	o := &oracle{scenario: s, world: &r.trial.World, decided: make([][]*oracleEvent, len(s.Networks))}
	window := s.Duration.Ticks()

	events := make([][]*oracleEvent, len(s.Networks))
	var all []*oraclePacket
	for i := range o.world.Networks {
		n := &o.world.Networks[i]
		for k := int64(-1); n.Start(k) < window+o.world.LongestEvent; k++ {
			e := &oracleEvent{network: i, k: k, start: n.Start(k), channel: n.Hopping.Channel(k)}
			events[i] = append(events[i], e)
			for p := range n.Train.Start {
				all = append(all, &oraclePacket{e, p, e.start + n.Train.Start[p], e.start + n.Train.End[p]})
			}
		}
	}
	slices.SortStableFunc(all, func(a, b *oraclePacket) int { return cmp.Compare(a.start, b.start) })
	for _, p := range all {
		e, n := p.event, &o.world.Networks[p.event.network]
		if p.number == 0 {
			e.grant = o.admit(e)
			o.decided[e.network] = append(o.decided[e.network], e)
		}
		if len(e.packets) != p.number || e.grant == model.CentralBusy || p.number > 0 && e.grant != model.Granted {
			continue
		}
		if p.number%2 == 1 && n.Sync > 0 && o.hit(e.packets[p.number-1], n.Sync) {
			continue
		}
		e.packets, o.sent = append(e.packets, p), append(o.sent, p)
	}
	counts := make([]Counts, len(events))
	for i := range events {
		counts[i] = o.count(events[i], window)
	}
	return counts
}

// admit applies the table of shared radios and the rule of latency to an event, given all that started before it.
func (o *oracle) admit(e *oracleEvent) model.Grant {
	n, past := o.scenario.Networks[e.network], o.decided[e.network]
	heard := func(f *oracleEvent) bool {
		return f.grant == model.Granted && slices.ContainsFunc(f.packets, func(p *oraclePacket) bool { return p.number%2 == 0 && !o.hit(p, p.end-p.start) })
	}
	switch {
	case o.busy(n.Central, e):
		return model.CentralBusy
	case slices.ContainsFunc(past[max(0, len(past)-n.Latency):], heard):
		return model.Asleep
	case o.busy(n.Peripheral, e):
		return model.PeripheralBusy
	}
	return model.Granted
}

// busy reports whether another network holds a device when e starts, or the policy keeps it for one.
func (o *oracle) busy(device string, e *oracleEvent) bool {
	for i, rival := range o.scenario.Networks {
		if device == "" || i == e.network || rival.Central != device && rival.Peripheral != device {
			continue
		}
		r := &o.world.Networks[i]
		for _, f := range o.decided[i] {
			holds := f.grant == model.Granted || rival.Central == device && f.grant != model.CentralBusy
			if holds && f.start+r.Train.Length > e.start {
				return true
			}
		}
		next := r.Start(r.From(e.start))
		if next == e.start && i < e.network { // that one has been decided
			next += r.Interval
		}
		if next < e.start+o.world.Networks[e.network].Train.Length && o.wins(i, next, e) {
			return true
		}
	}
	return false
}

// wins reports whether the policy prefers a rival's event to e.
func (o *oracle) wins(rival int, start int64, e *oracleEvent) bool {
	served := func(network int) int64 {
		for _, f := range slices.Backward(o.decided[network]) {
			if f.grant == model.Granted || f.grant == model.Asleep && o.scenario.Policy == LeastRecent {
				return f.start
			}
		}
		return o.world.Networks[network].Start(-2)
	}
	deadline := func(network int, start int64) (at int64, near bool) {
		n := &o.world.Networks[network]
		at = served(network) + n.Timeout
		return at, n.Timeout > 0 && at-(start+n.Train.Length) <= 2*n.Interval
	}
	theirs, theyAreNear := deadline(rival, start)
	ours, weAreNear := deadline(e.network, e.start)
	return o.scenario.Policy == LeastRecent && served(rival) < served(e.network) ||
		o.scenario.Policy == NearestTimeout && theyAreNear && (!weAreNear || theirs < ours)
}

func (o *oracle) outcome(e *oracleEvent) *model.Outcome {
	out := &model.Outcome{Grant: e.grant, Sent: len(e.packets), Hit: make([]uint64, len(e.packets)/64+1)}
	for i, p := range e.packets {
		if o.hit(p, p.end-p.start) {
			out.Hit[i/64] |= 1 << (i % 64)
		}
	}
	return out
}

// hit reports whether p is destroyed within the given time from its start.
func (o *oracle) hit(p *oraclePacket, within int64) bool {
	first, _ := slices.BinarySearchFunc(o.sent, p.start-o.world.LongestEvent, func(q *oraclePacket, t int64) int { return cmp.Compare(q.start, t) })
	var others []*oraclePacket
	for _, q := range o.sent[first:] {
		if q.start >= p.start+within {
			break
		}
		if q.event.network != p.event.network && q.end > p.start && (q.event.channel == p.event.channel || o.scenario.Radio.AdjacentChannels) {
			others = append(others, q)
		}
	}
	if o.world.Air == nil {
		return others != nil
	}
	capture := 9.0
	if o.scenario.Radio.CaptureDB != nil {
		capture = *o.scenario.Radio.CaptureDB
	}
	for _, q := range others {
		milliwatts, instant := 0.0, max(q.start, p.start)
		for _, r := range others {
			if r == q || o.scenario.Radio.SummedInterference && r.start <= instant && instant < r.end {
				milliwatts += math.Pow(10, (o.level(r, p)-o.rejection(r, p))/10)
			}
		}
		if o.level(p, p)-10*math.Log10(milliwatts) < capture-1e-9 {
			return true
		}
	}
	return false
}

// level returns the power in dBm of packet q at the receiver of packet p.
func (o *oracle) level(q, p *oraclePacket) float64 {
	where := func(network, side int) medium.Point {
		n := o.scenario.Networks[network]
		if at := []*Point{n.CentralAt, n.PeripheralAt}[side]; at != nil {
			return at.inMedium()
		}
		return medium.Along(pathInMedium([][]Waypoint{n.CentralPath, n.PeripheralPath}[side]), p.start)
	}
	a, b := where(q.event.network, q.number%2), where(p.event.network, 1-p.number%2)
	distance := math.Hypot(math.Hypot(a.X-b.X, a.Y-b.Y), a.Z-b.Z)
	return o.scenario.Networks[q.event.network].TxPowerDBm - 10*cmp.Or(o.scenario.Radio.PathLossExponent, 2)*math.Log10(max(distance, 0.1))
}

func (o *oracle) rejection(q, p *oraclePacket) float64 {
	if q.event.channel == p.event.channel {
		return 0
	}
	away := medium.FrequencyMHz(q.event.channel) - medium.FrequencyMHz(p.event.channel)
	phy := o.scenario.Networks[p.event.network].PHY
	if away = max(away, -away); phy == PHY2M {
		away /= 2
	}
	return []float64{0, 6, 38, 48}[min(away, 3)] // the same for every PHY
}

func (o *oracle) count(events []*oracleEvent, window int64) Counts {
	n := &o.world.Networks[events[0].network]
	c := Counts{LongestOutage: Ticks(0)}
	var heard [2][]int64
	for p, end := range n.Train.End {
		heard[p%2] = append(heard[p%2], events[0].start+end)
	}
	run := int64(0)
	for _, e := range events[1:] {
		if e.start >= window {
			break
		}
		out, hits := o.outcome(e), int64(0)
		for i, p := range e.packets {
			if out.Collided(i) {
				hits++
			} else if e.grant == model.Granted {
				heard[i%2] = append(heard[i%2], p.end)
				c.PacketsUndelivered--
			}
		}
		c.Events++
		c.EventsCollided += min(hits, 1)
		c.Packets += int64(out.Sent)
		c.PacketsCollided += hits
		if e.grant == model.Asleep {
			c.EventsAsleep++
		} else {
			c.PacketsUnsent += int64(n.Train.Packets() - out.Sent)
			c.PacketsUndelivered += int64(n.Train.Packets())
		}
		if e.grant.Blocked() {
			c.EventsBlocked++
		} else if hits == 0 {
			run = 0
			continue
		}
		c.EventsLost++
		if run++; run == 1 {
			c.Outages++
		}
		if run > c.LongestOutageEvents {
			c.LongestOutageEvents, c.LongestOutage, c.LongestOutageAt = run, Ticks(run*n.Interval), Ticks(n.Start(e.k-run+1))
		}
	}
	if n.Timeout > 0 {
		oracleDrops(&c, heard, n.Timeout, window)
	}
	return c
}

// oracleDrops counts the stretches in which either side has been silent for the timeout.
func oracleDrops(c *Counts, heard [2][]int64, timeout, window int64) {
	var down [][2]int64
	for _, times := range heard {
		for i, t := range times {
			next := int64(math.MaxInt64)
			if i+1 < len(times) {
				next = times[i+1]
			}
			if t+timeout <= next && t+timeout < window {
				down = append(down, [2]int64{t + timeout, next})
			}
		}
	}
	slices.SortFunc(down, func(a, b [2]int64) int { return cmp.Compare(a[0], b[0]) })
	until := int64(math.MinInt64)
	for _, d := range down {
		if d[0] > until && d[0] >= 0 {
			if c.Drops++; c.Drops <= 100 {
				c.DropTimes = append(c.DropTimes, Ticks(d[0]))
				c.FirstDrop = c.DropTimes[0]
			}
		}
		until = max(until, d[1])
	}
}
