package engine

import (
	"cmp"
	"context"
	"slices"

	"github.com/hopskip-sim/hopskip/engine/internal/arith"
	"github.com/hopskip-sim/hopskip/engine/internal/method"
	"github.com/hopskip-sim/hopskip/engine/internal/model"
	"github.com/hopskip-sim/hopskip/engine/internal/tally"
	"github.com/hopskip-sim/hopskip/engine/internal/work"
)

// An Explanation names the networks that do each network of interest the most harm.
type Explanation struct {
	Window Time // not set for the long run
	Links  []LinkExplanation

	// Drawn says that the scenario left values open, which Seed and Trial have filled.
	Drawn       bool
	Seed, Trial uint64

	Notes []string
}

// A LinkExplanation lists the up to five worst culprits of one network: those that
// would drop it first, then those that cost it the most events.
type LinkExplanation struct {
	Name     string
	Culprits []Culprit
	Others   int // how many more networks do it some harm

	// What all the networks together do to it, as [Run] gives it.
	LossRate      float64
	LongestOutage Time // not set for the long run
	Drops         int64
}

// A Culprit is another network, and what it would do to a link if the two were alone.
type Culprit struct {
	Name        string
	SharesRadio bool

	LossRate      float64 // the share of the link's events that are collided or blocked
	LongestOutage Time    // not set for the long run
	Drops         int64

	Relation Relation
	// Period is the time after which a locked pair repeats its timing, or from one pass of a drifting
	// pair to the next; Pass is how long a pass lasts. They are in seconds, since they can outgrow a Time.
	PeriodSeconds, PassSeconds float64
	// Words says the same in a sentence.
	Words string
}

const mostCulprits = 5

// Explain says, for each network of interest in one trial, which others harm it and how. It computes the link
// beside each other network alone, so the harms need not add up to those of [Run]: two can hit the same event,
// and one can block another.
// It takes Network, Rank, Trial and Jobs from the options.
func Explain(ctx context.Context, s Scenario, o Options) (*Explanation, error) {
	r, err := NewRunner(s, Options{Network: o.Network, Rank: o.Rank, Jobs: o.Jobs})
	if err != nil {
		return nil, err
	}
	whole, err := r.Run(ctx, o.Trial)
	if err != nil {
		return nil, err
	}
	e := &Explanation{Window: whole.Window, Links: make([]LinkExplanation, len(r.solver.Targets)), Drawn: whole.Drawn, Seed: s.Seed, Trial: o.Trial, Notes: whole.Notes}
	others := len(r.scenario.Networks)
	meter, culprits := work.NewMeter(ctx, "explaining", int64(len(e.Links))*int64(others)), make([]Culprit, others)
	pairs := make([]*Runner, r.solver.Cores)
	for slot, link := range r.solver.Targets {
		err := work.Each(ctx, len(pairs), others, func(ctx context.Context, worker, other int) (err error) {
			if pairs[worker] == nil {
				pairs[worker] = r.pairRunner()
			}
			if culprits[other] = (Culprit{}); other != link {
				culprits[other], err = r.blame(ctx, pairs[worker], link, other)
			}
			return cmp.Or(err, meter.Add(1))
		})
		if err != nil {
			return nil, err
		}
		l, n := r.worst(link, culprits), &whole.Networks[slot]
		l.LossRate, l.LongestOutage, l.Drops = n.LossRate, n.LongestOutage, n.Drops
		e.Links[slot] = l
	}
	return e, meter.Finish()
}

// pairRunner returns a runner for the first of two networks, which blame fills in.
func (r *Runner) pairRunner() *Runner {
	p := &Runner{scenario: r.scenario}
	p.solver = method.Solver{Job: tally.Job{World: &p.trial.World, Targets: []int{0}, Window: r.solver.Window, Cores: 1}, Method: method.Auto, Effort: 1}
	p.result.Networks = make([]NetworkResult, 1)
	return p
}

// blame computes a link beside one other network.
func (r *Runner) blame(ctx context.Context, pair *Runner, link, other int) (Culprit, error) {
	pair.trial.World = r.trial.Pair(min(link, other), max(link, other)) // in their order, which breaks ties
	pair.solver.Targets[0] = int(arith.Bit(link > other))
	pair.result.Notes = nil
	out := &pair.result.Networks[0]
	err := pair.compute(ctx)
	return Culprit{
		Name: r.scenario.Networks[other].Name, SharesRadio: pair.trial.Radios > 0,
		LossRate: out.LossRate, LongestOutage: out.LongestOutage, Drops: out.Drops,
	}, err
}

// worst keeps the culprits that matter most, and describes them.
func (r *Runner) worst(link int, culprits []Culprit) LinkExplanation {
	var order []int
	for i, c := range culprits {
		// A link on the same radio that drifts this way is a threat, even if its pass lies outside the window.
		if c.LossRate > 0 || c.SharesRadio && r.relate(link, i).kind == Drifting {
			order = append(order, i)
		}
	}
	slices.SortStableFunc(order, func(i, j int) int {
		a, b := &culprits[i], &culprits[j]
		return cmp.Or(cmp.Compare(b.Drops, a.Drops), cmp.Compare(b.LossRate, a.LossRate))
	})
	e := LinkExplanation{Name: r.scenario.Networks[link].Name, Others: max(0, len(order)-mostCulprits)}
	for _, i := range order[:len(order)-e.Others] {
		c, how := culprits[i], r.relate(link, i)
		c.Relation, c.PeriodSeconds, c.PassSeconds, c.Words = how.kind, how.period, how.pass, how.words(e.Name, c.Name)
		e.Culprits = append(e.Culprits, c)
	}
	return e
}

func (r *Runner) relate(link, other int) relation {
	if r.scenario.Networks[link].NoInterval || r.scenario.Networks[other].NoInterval {
		return relation{kind: Scattered}
	}
	ours, theirs := r.trial.Networks[link], r.trial.Networks[other]
	if r.trial.Radios > 0 && (slices.Contains(ours.Radio[:], theirs.Radio[0]) || slices.Contains(ours.Radio[:], theirs.Radio[1])) {
		// On one radio it is the reservations that meet.
		ours.Train, theirs.Train = model.NewTrain([]int64{ours.Holds()}, 0), model.NewTrain([]int64{theirs.Holds()}, 0)
	}
	return relate(&ours, &theirs, r.trial.Values[link].Interval, r.trial.Values[other].Interval)
}
