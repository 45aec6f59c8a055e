package replay

import (
	"slices"

	"github.com/hopskip-sim/hopskip/engine/internal/arith"
	"github.com/hopskip-sim/hopskip/engine/internal/model"
)

// A Watch follows one step of the simulation, and notes what it takes for that to go the same way again.
// All its methods may be called on nil, where they only compare.
type Watch struct {
	*Layout
	Now Moment // of the timer that fires

	room      [MostClocks][MostClocks]int64 // how much later one clock may be against another
	once      bool
	questions []Question
	readings  []reading
	onAir     []Packet
	hoppings  []hopping // by network
}

// anyDistance is the room between clocks that were not compared. It is small enough for sums.
const anyDistance = 1 << 60

func (w *Watch) reset() {
	for a := range w.Clocks {
		for b := range w.Clocks {
			w.room[a][b] = anyDistance
		}
	}
	w.once, w.questions, w.readings = false, w.questions[:0], w.readings[:0]
}

// At returns a time on the clock of the timer that fires.
func (w *Watch) At(time int64) Moment {
	if w == nil {
		return Moment{Time: time}
	}
	return Moment{time, w.Now.Owner}
}

// Before reports whether a is before b, and keeps it so.
func (w *Watch) Before(a, b Moment) bool {
	if w != nil {
		w.keep(a, b)
	}
	return a.Time < b.Time
}

func (w *Watch) keep(a, b Moment) {
	gap := b.Time - a.Time - 1
	if a.Time >= b.Time {
		a, b, gap = b, a, a.Time-b.Time
	}
	if room := &w.room[w.clockOf(a.Owner)][w.clockOf(b.Owner)]; gap >= 0 { // otherwise it has overflowed, and is long enough
		*room = min(*room, gap)
	}
}

// Precedes keeps the timer that fires ahead of another that is set. A tie may stay, or open up.
func (w *Watch) Precedes(other Moment) {
	room := &w.room[w.clockOf(w.Now.Owner)][w.clockOf(other.Owner)]
	*room = min(*room, max(other.Time-w.Now.Time-1, 0))
}

// Rounds keeps the first of a row of times that is at or after a moment. They are an interval apart.
func (w *Watch) Rounds(m, one Moment, interval int64) {
	if w != nil {
		one.Time = m.Time + arith.Mod(one.Time-m.Time, interval)
		w.keep(one, m)
		one.Time -= interval
		w.keep(one, m)
	}
}

// Takes says that an owner goes by the exact time of the timer that fires, and not only by what comes first.
func (w *Watch) Takes(owner int) {
	if w != nil {
		a, b := w.clockOf(owner), w.clockOf(w.Now.Owner)
		w.room[a][b], w.room[b][a] = 0, 0
	}
}

// Once says that the step must not be replayed.
func (w *Watch) Once() {
	if w != nil {
		w.once = true
	}
}

// A Question is a draw, or anything else that follows from the numbers of events.
type Question struct {
	Ask      func(a, b int64) bool
	Counters [2]Counter
	Numbers  [2]int64
	// Chance is that of the answer true. With 1, the question is about a remainder, so that the first about a counter settles all later ones.
	Chance float64

	answer bool
}

// Asks keeps the answer to a question. The watch must not be nil.
func (w *Watch) Asks(q Question) {
	q.answer = q.Ask(q.Numbers[0], q.Numbers[1])
	w.questions = append(w.questions, q)
}

// A Sink takes times one by one.
type Sink interface{ Add(time int64) }

// A reading is the time between two clocks, which goes into a sum, a maximum or a sink.
type reading struct {
	from, until Counter
	time        int64
	times       int64 // of a sum: how often the distance between the clocks is in it
	sum, most   *int64
	sink        Sink
}

func (w *Watch) read(r reading, from, until Moment) {
	r.from, r.until, r.time, r.times = Counter(w.clockOf(from.Owner)), Counter(w.clockOf(until.Owner)), until.Time-from.Time, 1
	if r.from != r.until || r.sink != nil {
		w.readings = append(w.readings, r)
	}
}

// Adds says that the time between two moments was added to one of the state's sums.
func (w *Watch) Adds(sum *int64, from, until Moment) {
	if w != nil {
		w.read(reading{sum: sum}, from, until)
	}
}

// Raises says that a maximum was raised to the time between two moments, if it was less.
func (w *Watch) Raises(most *int64, from, until Moment) {
	if w != nil {
		w.read(reading{most: most}, from, until)
	}
}

// Passes says that a sink was given the time between two moments.
func (w *Watch) Passes(sink Sink, from, until Moment) {
	if w != nil {
		w.read(reading{sink: sink}, from, until)
	}
}

// Dates says that a sink was given the time of a moment.
func (w *Watch) Dates(sink Sink, m Moment) {
	if w != nil {
		w.readings = append(w.readings, reading{from: None, until: Counter(w.clockOf(m.Owner)), time: m.Time, times: 1, sink: sink})
	}
}

// A Packet is one that goes on the air.
type Packet struct {
	Network int
	Event   int64
	SyncEnd int64
}

// A hopping gives the channels of a network. Those of algorithm #2 are asked for so often that it keeps them all.
type hopping struct {
	*model.Hopping
	asked int
	all   *[1<<16 + model.Batch]uint8
}

func (h *hopping) channel(event int64) uint8 {
	if h.all == nil {
		return h.compute(event)
	}
	return h.all[uint16(event)]
}

func (h *hopping) compute(event int64) uint8 {
	const worthTable = 1 << 12
	if h.asked++; h.Random && h.asked > worthTable {
		h.all = new([1<<16 + model.Batch]uint8)
		h.Sequence(h.all[:1<<16], 0)
	}
	return h.Channel(event)
}

// Begin notes a packet that goes on the air now. The watch must not be nil.
func (w *Watch) Begin(p Packet) {
	for _, other := range w.onAir {
		w.keep(w.Now, Moment{other.SyncEnd, other.Network})
		q := Question{Counters: [2]Counter{Events(other.Network), Events(p.Network)}, Numbers: [2]int64{other.Event, p.Event}}
		theirs, ours := &w.hoppings[other.Network], &w.hoppings[p.Network]
		choices := max(len(theirs.Map.Used), len(ours.Map.Used))
		if choices > 1 && !slices.ContainsFunc(w.questions, func(asked Question) bool { return asked.Counters == q.Counters && asked.Numbers == q.Numbers }) {
			q.Chance, q.Ask = 1/float64(choices), func(a, b int64) bool { return theirs.channel(a) == ours.channel(b) }
			w.Asks(q)
		}
	}
	w.onAir = append(w.onAir, p)
}

// End notes a packet that leaves the air.
func (w *Watch) End(network int, event int64) {
	if w != nil {
		i := slices.IndexFunc(w.onAir, func(p Packet) bool { return p.Network == network && p.Event == event })
		w.onAir = slices.Delete(w.onAir, i, i+1)
	}
}

// Silent reports whether nothing is on the air.
func (w *Watch) Silent() bool { return len(w.onAir) == 0 }
