package engine

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"

	"github.com/hopskip-sim/hopskip/engine/internal/work"
	"github.com/hopskip-sim/hopskip/engine/table"
)

// An Explanation names the networks that do each network of interest the most harm.
type Explanation struct {
	Window Time // not set for the long run
	// Links are in the scenario's order. In a crowd only those that fare worst get their culprits, and Unexplained counts the rest.
	Links       []LinkExplanation
	Unexplained int

	// Drawn says that the scenario left values open, which Seed and Trial have filled.
	Drawn       bool
	Seed, Trial uint64

	Notes []string
}

// A LinkExplanation lists the up to five worst culprits of one network: those that
// would drop it first, then those that cost it the most.
type LinkExplanation struct {
	Name        string
	Unexplained bool // it is one of a crowd, so it has only the figures of all networks together
	Culprits    []Culprit
	Others      int // how many more networks do it some harm
	// LaterPasses holds up to three more, which harm it only in a pass after the window and do not drop it.
	LaterPasses []Culprit

	// What all the networks together do to it, as [Run] gives it.
	LossRate      float64
	LongestOutage Time // not set for the long run
	Drops         int64

	// Alone holds its throughputs and delays with no other network, and Together those beside all. They have the same measures.
	Alone, Together []Figure
	// OwnCause says what its own settings cost it, or is "".
	OwnCause string

	firstDrop Time
	harm      float64 // by all together
}

// A Culprit is another network, and what it would do to a link if the two were alone.
type Culprit struct {
	Name        string
	SharesRadio bool

	LossRate      float64 // the share of the link's events that are collided or blocked
	LongestOutage Time    // not set for the long run
	Drops         int64
	// What it costs a link with traffic: the throughput that is lost, and the time by which the 95th percentile of the delay grows.
	UplinkCostKbitS, DownlinkCostKbitS float64
	UplinkDelayCost, DownlinkDelayCost Time

	Relation Relation
	// Period is the time after which a locked pair repeats its timing, or from one pass of a drifting
	// pair to the next; Pass is how long a pass lasts. They are in seconds, since they can outgrow a Time.
	PeriodSeconds, PassSeconds float64
	// FirstOverlap is when a drifting pair first overlaps. It can lie past the window.
	FirstOverlap Time
	// Where no whole pass lies within the window, these say what the middle of the next one does to the link.
	PassLossRate float64
	PassDrops    bool
	// Words says the same in a sentence.
	Words string

	harm float64
}

const (
	mostCulprits = 5
	// Each link is computed beside every other network, so past a number of links only the worst few are.
	// That number is lower where each pair has to be simulated.
	mostExplained, mostSimulated, worstFew = 300, 24, 5
)

// Explain says, for each network of interest in one trial, which others harm it and how. It computes the link
// beside each other network alone, so the harms need not add up to those of [Run]: two can hit the same event,
// and one can block another. Of a crowd it explains the five that fare worst.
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
	e := &Explanation{Window: whole.Window, Drawn: whole.Drawn, Seed: s.Seed, Trial: o.Trial, Notes: whole.Notes}
	chosen := r.worstOff(whole)
	if e.Unexplained = len(whole.Networks) - len(chosen); e.Unexplained > 0 {
		e.Notes = slices.Insert(slices.Clone(e.Notes), 0, fmt.Sprintf("These are the %d of %s networks that fare worst. Name another to have it explained.",
			len(chosen), table.Count(int64(len(whole.Networks)))))
	}
	others := len(r.scenario.Networks)
	meter, culprits := work.NewMeter(ctx, "explaining", int64(len(chosen))*int64(others)), make([]Culprit, others)
	pairs := make([]*Runner, r.solver.Cores)
	for i := range pairs {
		pairs[i] = r.pairRunner()
	}
	for i := range whole.Networks {
		n := &whole.Networks[i]
		if !slices.Contains(chosen, n) {
			e.Links = append(e.Links, LinkExplanation{Name: n.Name, Unexplained: true, LossRate: n.LossRate, LongestOutage: n.LongestOutage, Drops: n.Drops})
			continue
		}
		alone, err := r.alone(ctx, pairs[0], n)
		if err != nil {
			return nil, err
		}
		err = work.Each(ctx, len(pairs), others, func(ctx context.Context, worker, other int) (err error) {
			if culprits[other] = (Culprit{}); other != n.Index {
				culprits[other], err = r.blame(ctx, pairs[worker], &alone, other)
			}
			return cmp.Or(err, meter.Add(1))
		})
		if err = cmp.Or(err, r.lookAhead(ctx, pairs[0], n.Index, culprits)); err != nil {
			return nil, err
		}
		e.Links = append(e.Links, r.explainLink(n, &alone, culprits))
	}
	return e, meter.Finish()
}

// worstOff returns the networks to explain, in the scenario's order.
func (r *Runner) worstOff(whole *Result) []*NetworkResult {
	order := whole.worstFirst()
	if len(order) > mostExplained || len(order) > mostSimulated && r.trial.Activities {
		order = order[:worstFew]
	}
	return slices.SortedFunc(slices.Values(order), func(a, b *NetworkResult) int { return a.Index - b.Index })
}

// explainLink keeps the culprits that matter most, and describes them.
func (r *Runner) explainLink(n, alone *NetworkResult, culprits []Culprit) LinkExplanation {
	var order, later []int
	for i, c := range culprits {
		// A link on the same radio that drifts this way is a threat, even if its pass lies outside the window.
		if c.harm > 0 || c.Drops > alone.Drops || c.PassDrops || c.SharesRadio && r.relate(n.Index, i).kind == Drifting {
			order = append(order, i)
		} else if c.PassLossRate > 0 {
			later = append(later, i)
		}
	}
	slices.SortStableFunc(order, func(i, j int) int {
		a, b := &culprits[i], &culprits[j]
		return cmp.Or(cmp.Compare(b.Drops, a.Drops), cmp.Compare(b.harm, a.harm))
	})
	slices.SortStableFunc(later, func(i, j int) int { return cmp.Compare(culprits[j].PassLossRate, culprits[i].PassLossRate) })
	// One that will drop the link must be named, however little it does within the window.
	if i := slices.IndexFunc(order, func(i int) bool { return culprits[i].PassDrops }); i >= mostCulprits {
		order[mostCulprits-1], order[i] = order[i], order[mostCulprits-1]
	}
	if order == nil {
		order, later = later, nil
	}
	const slightLoss = 0.1
	later = slices.DeleteFunc(later, func(i int) bool { return culprits[i].PassLossRate < slightLoss })
	e := LinkExplanation{
		Name: n.Name, Others: max(0, len(order)-mostCulprits), LossRate: n.LossRate, LongestOutage: n.LongestOutage, Drops: n.Drops,
		OwnCause: r.ownCause(n, alone), firstDrop: n.FirstDrop, harm: harmOf(alone, n).harm,
	}
	for _, name := range costMeasures {
		if m, _ := findMeasure(name); !math.IsNaN(m.Of(alone)) {
			e.Alone, e.Together = append(e.Alone, Figure{m, m.Of(alone)}), append(e.Together, Figure{m, m.Of(n)})
		}
	}
	describe := func(others []int) (list []Culprit) {
		for _, i := range others {
			c, how := culprits[i], r.relate(n.Index, i)
			c.Relation, c.PeriodSeconds, c.PassSeconds, c.Words = how.kind, how.period, how.pass, r.culpritWords(n.Index, i, &c, how)
			if how.kind == Drifting {
				c.FirstOverlap = how.first
			}
			list = append(list, c)
		}
		return list
	}
	e.Culprits, e.LaterPasses = describe(order[:len(order)-e.Others]), describe(later[:min(len(later), 3)])
	return e
}

func bit(b bool) int {
	if b {
		return 1
	}
	return 0
}
