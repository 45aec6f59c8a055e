package sweep

import (
	"context"

	"github.com/hopskip-sim/hopskip/engine/internal/judge"
	"github.com/hopskip-sim/hopskip/engine/internal/model"
	"github.com/hopskip-sim/hopskip/engine/internal/radio"
	"github.com/hopskip-sim/hopskip/engine/internal/radix"
	"github.com/hopskip-sim/hopskip/engine/internal/tally"
)

// An ordered sweep admits events in order of start, links each to those that it overlaps, and has
// it judged once every event that can touch it has been admitted.
type ordered struct {
	world   *model.World
	slots   []int32
	tallies []tally.Tally
	links   []radio.BareLink
	judge   judge.Judge

	next     []int64 // by network: its first event not yet generated
	fresh    []arrival
	starts   []int64
	sorter   radix.Sorter
	channels []uint8

	air   [256][]airborne
	open  []*judge.Event // by network: its latest event, until that is judged
	queue []airborne     // in order of start; those before judged are judged, those before freed are spare
	spare []*judge.Event

	judged, freed int
}

type arrival struct {
	k       int64
	network int32
	channel uint8
}

// An airborne event is valid only until its end has passed: after that it may be used again.
type airborne struct {
	end int64
	*judge.Event
}

func newOrdered(job *tally.Job) counter {
	w, slots := job.World, job.Slots()
	length := sliceLength(w.EventsPerTick(), max(2048, 2*len(w.Networks)))
	return func(ctx context.Context, s tally.Span, tallies []tally.Tally) error {
		o := &ordered{
			world: w, slots: slots, tallies: tallies, links: radio.NewBareLinks(w), judge: judge.Judge{World: w},
			next: make([]int64, len(w.Networks)), open: make([]*judge.Event, len(w.Networks)),
		}
		for i := range o.next {
			o.next[i] = w.Networks[i].From(s.Lead) - 1
		}
		end := s.To + w.LongestEvent
		for from := s.Lead; from < end; from += length {
			to := min(from+length, end)
			o.generate(from, to)
			for i, start := range o.sorter.Times {
				if err := o.retire(ctx, start); err != nil {
					return err
				}
				o.admit(o.fresh[o.sorter.Order[i]], start)
			}
			if err := job.Step(ctx, float64(to-from)/float64(job.Window)); err != nil {
				return err
			}
		}
		for o.judged < len(o.queue) && o.queue[o.judged].Start < s.To {
			if err := o.retire(ctx, o.queue[o.judged].end); err != nil {
				return err
			}
		}
		return nil
	}
}

// generate lists the events not yet seen that start before to, and sorts them by start and then by network.
func (o *ordered) generate(from, to int64) {
	o.fresh, o.starts = o.fresh[:0], o.starts[:0]
	for i := range o.next {
		n, k := &o.world.Networks[i], o.next[i]
		o.next[i], from = n.From(to), min(from, n.Start(k))
		o.channels = resize(o.channels, int(o.next[i]-k)+model.Batch)[:o.next[i]-k]
		n.Hopping.Sequence(o.channels, k)
		for step, channel := range o.channels {
			o.fresh, o.starts = append(o.fresh, arrival{k + int64(step), int32(i), channel}), append(o.starts, n.Start(k+int64(step)))
		}
	}
	o.sorter.Sort(o.starts, from, to)
}

func (o *ordered) admit(a arrival, start int64) {
	network := int(a.network)
	if last := o.open[network]; last != nil { // it has ended, but waits in the queue behind a longer one
		o.decide(last)
	}
	var e *judge.Event
	if last := len(o.spare) - 1; last >= 0 {
		e, o.spare = o.spare[last], o.spare[:last]
	} else {
		e = new(judge.Event)
	}
	e.Reset(o.world, network, a.k, a.channel, o.links[network].Admit(start))
	entry := airborne{start + o.world.Networks[network].Train.Length, e}
	o.open[network], o.queue = e, append(o.queue, entry)
	if e.Grant == model.CentralBusy {
		return
	}
	air := &o.air[a.channel]
	if o.world.Adjacent() {
		air = &o.air[0]
	}
	still := (*air)[:0]
	for _, other := range *air {
		if other.end > start {
			e.Near, other.Near = append(e.Near, other.Event), append(other.Near, e)
			still = append(still, other)
		}
	}
	o.judge.Effort += len(still)
	still = append(still, entry)
	*air = still
}

// retire judges the oldest events, as far as they have ended by now, and frees those that no open event refers to.
func (o *ordered) retire(ctx context.Context, now int64) error {
	for ; o.judged < len(o.queue) && o.queue[o.judged].end <= now; o.judged++ {
		if e := o.queue[o.judged].Event; o.open[e.Network] == e {
			o.decide(e)
		}
		if o.judge.Effort > 1<<14 {
			break
		}
	}
	if o.judge.Effort > 1<<14 {
		o.judge.Effort = 0
		if err := ctx.Err(); err != nil {
			return err
		}
		return o.retire(ctx, now)
	}
	if o.judged < len(o.queue) {
		now = o.queue[o.judged].Start
	}
	for ; o.freed < o.judged && o.queue[o.freed].end <= now; o.freed++ {
		o.spare = append(o.spare, o.queue[o.freed].Event)
	}
	if o.freed > 256 && 2*o.freed > len(o.queue) {
		o.queue = o.queue[:copy(o.queue, o.queue[o.freed:])]
		o.judged, o.freed = o.judged-o.freed, 0
	}
	return o.judge.Err
}

// decide settles an event for good, so that nobody needs its neighbours again.
func (o *ordered) decide(e *judge.Event) {
	o.open[e.Network] = nil
	slot := o.slots[e.Network]
	if slot < 0 && o.world.Networks[e.Network].Latency == 0 {
		o.judge.Sent(e)
		return
	}
	outcome := o.judge.Outcome(e)
	o.links[e.Network].Learn(outcome)
	if slot >= 0 {
		o.tallies[slot].Add(e.K, outcome)
	}
}
