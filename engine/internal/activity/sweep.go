package activity

import (
	"math"
	"math/bits"
	"slices"

	"github.com/hopskip-sim/hopskip/engine/internal/medium"
	"github.com/hopskip-sim/hopskip/engine/internal/model"
	"github.com/hopskip-sim/hopskip/engine/internal/radio"
	"github.com/hopskip-sim/hopskip/engine/internal/tick"
	"github.com/hopskip-sim/hopskip/engine/internal/timer"
)

// A Sweep is a short cut for links whose radios never have to choose. See [radio.Rota].
//
// The anchors and channels of all their events are known beforehand, so it lists those of a stretch of time and
// sorts them. Each channel is then a *lane* with a time of its own. When an event begins, its lane runs on until
// its next anchor. Mostly the event is alone there and over by then, and a [memo] knows it: that is a single step.
type Sweep struct {
	clock   *timer.Queue
	air     *medium.Air
	window  int64
	members []standIn

	lanes    [256][]*standIn // the events that are under way
	laneMask uint8           // 0 where channels leak into each other, and all are one lane
	inUse    []uint8

	now, stretch   int64
	late           uint8 // all ones in the second half of the window
	anchors        anchors
	clear          []int64 // by anchor: the next in its lane
	work, reported int64
	report         func(now int64, work float64)
	passed         [mostPassed]passed
	passes         uint32
}

const mostPassed = 256

// passed is an event whose messages are still to be counted.
type passed struct {
	member, outcome int32
	waited          [2]int64 // by side: how long the oldest message had at the anchor
}

// CanSweep reports whether a world has only links that a [Sweep] knows, and its radios may be rotas.
func CanSweep(w *model.World) bool {
	first := make([]*model.Network, w.Devices) // of each device's connections
	for i := range w.Networks {
		switch n := &w.Networks[i]; {
		case !Repeats(n) || !isTrain(n) && n.Spec.Link.PHY == nil:
			return false
		case !isTrain(n):
			for side, id := range n.Radio {
				device := int(id) - 2*len(w.Networks)
				switch {
				case device < 0:
				case first[device] == nil:
					first[device] = n
				case side != model.Central || first[device].Radio[side] != id || first[device].Interval != n.Interval:
					return false
				}
			}
		}
	}
	return w.Air == nil || !w.Air.Summed // the order of a sum could change it
}

// NewSweep takes the place of [New] for all networks of a world. It returns nil if some radio is no rota.
func NewSweep(settings []Setting) (*Sweep, []Activity) {
	one := &settings[0]
	s := &Sweep{clock: one.Clock, air: one.Medium.Air, window: one.Window, now: tick.Never, members: make([]standIn, len(settings))}
	s.anchors.timeShift = channelBits + uint(bits.Len(uint(len(settings))))
	all, rotas, rate := make([]Activity, len(settings)), map[int32]*radio.Rota{}, 0.0
	for i := range settings {
		m := &s.members[i]
		all[i] = m.setUp(&settings[i], rotas)
		s.now, rate = min(s.now, m.setting.Start(m.listed)), rate+1/float64(m.setting.Interval)
	}
	for _, rota := range rotas {
		if !rota.Fits() {
			return nil, nil
		}
	}
	memos, size := map[alike]*memo{}, 0
	for i := range s.members {
		m := &s.members[i]
		if m.link != nil {
			m.join(memos, &size)
		} else if rotas[m.setting.Radio[model.Central]] != nil || rotas[m.setting.Radio[model.Peripheral]] != nil {
			return nil, nil
		}
	}
	s.findLanes()
	const eventsOfEach, leastEvents, mostEvents = 24, 1 << 11, 1 << 19
	events := min(max(eventsOfEach*len(settings), leastEvents), mostEvents)
	s.stretch = int64(min(float64(events)/rate+1, float64(s.anchors.longestStretch())))
	return s, all
}

func (s *Sweep) findLanes() {
	if s.air == nil || !s.air.Adjacent {
		s.laneMask = math.MaxUint8
	}
	var used [256]bool
	for i := range s.members {
		for _, channel := range s.members[i].setting.Hopping.Map.Used {
			if lane := channel & s.laneMask; !used[lane] {
				used[lane], s.inUse = true, append(s.inUse, lane)
			}
		}
	}
}

// Run goes on until the end, or until the clock fails. It often reports its time, and about how many nanoseconds it has worked.
func (s *Sweep) Run(end int64, report func(now int64, work float64)) {
	for s.report = report; s.step(end); {
		s.reportAt(s.now)
	}
}

// The nanoseconds for an event, for a packet in a lane and each other there, and further for one that the memo does not know.
const perEvent, perPacket, perNeighbour, perWorkedPacket = 28, 45, 5, 110

func (s *Sweep) reportAt(now int64) {
	s.reported = s.work
	s.report(now, float64(s.work))
}

// step takes the next stretch, and reports whether there was one before the end.
func (s *Sweep) step(end int64) bool {
	// What is counted changes at these times, so neither a stretch nor an event of the memo goes across one.
	edge := end
	for _, time := range [...]int64{s.window, s.window / 2, 0} {
		if time > s.now {
			edge = time
		}
	}
	if s.now >= s.window/2 {
		s.late = math.MaxUint8
	}
	if s.now == s.window || s.now >= end {
		s.closeWindow(s.now >= end)
	}
	if s.now >= end || s.clock.Err != nil {
		return false
	}
	until := min(s.now+s.stretch, edge)
	s.anchors.list(s.members, s.now, until)
	s.openLanes(until)
	s.take(edge)
	s.work += perEvent * int64(len(s.anchors.keys))
	s.countMessages()
	s.now = until
	return true
}

// openLanes finds each anchor's next in its lane, and runs the lanes until their first.
func (s *Sweep) openLanes(until int64) {
	var next [256]int64
	for _, lane := range s.inUse {
		next[lane] = until
	}
	keys := s.anchors.keys
	s.clear = slices.Grow(s.clear[:0], len(keys))[:len(keys)]
	for i, following := len(keys)-1, s.clear; i >= 0; i-- {
		lane := uint8(keys[i]) & s.laneMask
		following[i], next[lane] = next[lane], s.now+s.anchors.time(keys[i])
	}
	for _, lane := range s.inUse {
		s.run(lane, next[lane])
	}
}

// take begins the events of the stretch.
func (s *Sweep) take(edge int64) {
	keys := s.anchors.keys
	for i, key := range keys {
		anchor, m, lane := s.now+s.anchors.time(key), &s.members[s.anchors.member(key)], uint8(key)&s.laneMask
		m.event++
		root, horizon := m.waiting(anchor)
		if horizon = min(horizon, edge); root < len(m.state.roots) {
			o := m.state.roots[root].perfect
			if anchor+o.reach < horizon && anchor+o.length <= s.clear[i] && len(s.lanes[lane]) == 0 && (!m.lossy || !m.losesAny(o.packets)) {
				s.pass(m, anchor, o)
				continue
			}
		}
		if m.begin(anchor, uint8(key), root, horizon) {
			s.lanes[lane] = append(s.lanes[lane], m)
		}
		if s.run(lane, s.clear[i]); s.work > s.reported+1e6 {
			s.reportAt(anchor)
		}
		if s.clock.Err != nil {
			return
		}
	}
}

// pass takes a member over an event that the memo knows. It has no branch on the outcome, since that could not be predicted.
func (s *Sweep) pass(m *standIn, anchor int64, o *outcome) {
	s.passed[s.passes%mostPassed] = passed{m.index, o.number, [2]int64{anchor - m.due[model.Central], anchor - m.due[model.Peripheral]}}
	last, lastEvent := m.last, m.lastEvent
	if o.contact {
		last, lastEvent = o.number, m.event
	}
	m.state, m.last, m.lastEvent, m.asleep = o.next, last, lastEvent, m.asleep+o.asleep
	m.due[model.Central] += o.acknowledged[model.Central] * m.every[model.Central]
	m.due[model.Peripheral] += o.acknowledged[model.Peripheral] * m.every[model.Peripheral]
	m.packets, m.unsent, m.retransmissions = m.packets+o.packets, m.unsent+o.unsent, m.retransmissions+o.retransmissions
	m.emptied |= o.emptied & s.late
	if s.passes += o.delivers; s.passes == mostPassed {
		s.countMessages()
	}
}

func (s *Sweep) countMessages() {
	for i := range s.passed[:s.passes] {
		p := &s.passed[i]
		m := &s.members[p.member]
		for _, d := range m.memo.outcomes[p.outcome].deliveries {
			m.link.flows[d.side].count(p.waited[d.side]+d.at-d.message*m.every[d.side], m.every[d.side] > 0)
		}
	}
	s.passes = 0
}

// run takes the events of a lane up to a time, packet by packet, in the order of their ends.
// When a packet ends, all that overlap it are known: each event's next packet follows from its last.
func (s *Sweep) run(lane uint8, until int64) {
	members, limit := s.lanes[lane], timer.At(until, timer.Enter)
	for len(members) > 0 {
		first := 0
		for i := 1; i < len(members); i++ {
			if members[i].end < members[first].end {
				first = i
			}
		}
		m := members[first]
		if m.end >= limit {
			break
		}
		for _, other := range members {
			if other != m && timer.At(other.signal.Start, timer.Enter) <= m.end {
				s.overlap(m, other)
			}
		}
		if s.work += perPacket + perNeighbour*int64(len(members)-1); m.node == nil {
			s.work += perWorkedPacket
		}
		if !m.step(s) {
			members[first], members = members[len(members)-1], members[:len(members)-1]
		}
	}
	s.lanes[lane] = members
}

func (s *Sweep) overlap(ending, other *standIn) {
	if ending.end.Enters() && other.signal.Start == ending.end.Time() { // the order of the timers would decide
		s.clock.Fail(radio.ErrUnusual)
	}
	s.air.Overlap(&ending.signal, &other.signal)
}

// closeWindow has the links count all that the members have passed over.
func (s *Sweep) closeWindow(atEnd bool) {
	for i := range s.members {
		if m := &s.members[i]; m.link != nil {
			m.retire(m.listed)
			m.link.require(!atEnd || !m.link.running || m.event >= m.link.until)
		}
	}
}
