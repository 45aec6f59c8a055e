package engine

import (
	"cmp"
	"context"
	"encoding/json"
	"fmt"
	"slices"

	"github.com/hopskip-sim/hopskip/engine/internal/say"
	"github.com/hopskip-sim/hopskip/engine/internal/tally"
	"github.com/hopskip-sim/hopskip/engine/internal/work"
	"github.com/hopskip-sim/hopskip/engine/table"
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
	e := &Explanation{Window: r.window, Links: make([]LinkExplanation, len(r.job.Targets)), Drawn: r.drawn, Seed: s.Seed, Trial: o.Trial, Notes: whole.Notes}
	others := len(r.members)
	meter, culprits := work.NewMeter(ctx, "explaining", int64(len(e.Links))*int64(others)), make([]Culprit, others)
	pairs := make([]*Runner, r.job.Cores)
	for slot, link := range r.job.Targets {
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
	p := &Runner{compiled: r.compiled, options: r.options, window: r.window}
	p.job = tally.Job{World: &p.world, Targets: []int{0}, Window: r.job.Window, Cores: 1}
	p.result.Networks = make([]NetworkResult, 1)
	return p
}

// blame computes a link beside one other network.
func (r *Runner) blame(ctx context.Context, pair *Runner, link, other int) (Culprit, error) {
	pair.world = r.world.Pair(min(link, other), max(link, other)) // in their order, which breaks ties
	if pair.job.Targets[0] = 0; link > other {
		pair.job.Targets[0] = 1
	}
	pair.result.Notes = nil
	out := &pair.result.Networks[0]
	err := pair.compute(ctx)
	return Culprit{
		Name: r.members[other].name, SharesRadio: pair.world.Radios > 0,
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
	e := LinkExplanation{Name: r.members[link].name, Others: max(0, len(order)-mostCulprits)}
	for _, i := range order[:len(order)-e.Others] {
		c, how := culprits[i], r.relate(link, i)
		c.Relation, c.PeriodSeconds, c.PassSeconds, c.Words = how.kind, how.period, how.pass, how.words(e.Name, c.Name)
		e.Culprits = append(e.Culprits, c)
	}
	return e
}

func (r *Runner) relate(link, other int) relation {
	return relate(&r.world.Networks[link], &r.world.Networks[other], r.parameters[link].Interval.Ticks(), r.parameters[other].Interval.Ticks())
}

// Table returns the explanation as a reader should see it.
func (e *Explanation) Table() table.Table {
	t := table.Table{
		Title:   "What each other network alone would do to a link",
		Columns: []table.Column{{Name: "Link"}, {Name: "Harmed by"}, {Name: "Through"}, {Name: "Timing"}, {Name: "Events lost", Numeric: true}},
	}
	if !e.Window.IsZero() {
		t.Title += " over " + e.Window.Approx()
		t.Columns = append(t.Columns, table.Column{Name: "Longest outage", Numeric: true}, table.Column{Name: "Drops", Numeric: true})
	}
	said := map[[2]string]bool{}
	for _, link := range e.Links {
		for _, c := range link.Culprits {
			through := "the air"
			if c.SharesRadio {
				through = "a shared radio"
			}
			t.Rows = append(t.Rows, []string{link.Name, c.Name, through, string(c.Relation), table.Percent(c.LossRate), c.LongestOutage.Approx(), table.Count(c.Drops)}[:len(t.Columns)])
			if c.Relation != Scattered && !said[[2]string{c.Name, link.Name}] {
				said[[2]string{link.Name, c.Name}] = true
				t.Notes = append(t.Notes, c.Words)
			}
		}
		switch {
		case link.Culprits == nil:
			t.Rows = append(t.Rows, []string{link.Name, "none alone"})
		case link.Others > 0:
			t.Rows = append(t.Rows, []string{link.Name, fmt.Sprintf("and %d more", link.Others)})
		}
		t.Rows = append(t.Rows, []string{link.Name, "all together", "", "", table.Percent(link.LossRate), link.LongestOutage.Approx(), table.Count(link.Drops)}[:len(t.Columns)])
	}
	t.Notes = append(t.Notes, "The harms need not add up: two networks can hit the same event, and one can block another before it does harm.")
	if e.Drawn {
		t.Notes = append(t.Notes, oneDraw(e.Seed, e.Trial))
	}
	t.Notes = append(t.Notes, e.Notes...)
	return t
}

// String returns the table as text.
func (e *Explanation) String() string { return e.Table().String() }

// MarshalJSON writes the explanation as `hopskip explain --json` prints it.
func (e Explanation) MarshalJSON() ([]byte, error) {
	type culprit struct {
		Name           string   `json:"name"`
		SharesRadio    bool     `json:"shares_radio"`
		LossRate       *float64 `json:"loss_rate"`
		LongestOutageS *float64 `json:"longest_outage_s,omitempty"`
		Drops          int64    `json:"drops"`
		Relation       Relation `json:"relation"`
		PeriodS        float64  `json:"period_s,omitempty"`
		PassS          float64  `json:"pass_s,omitempty"`
		Words          string   `json:"words"`
	}
	type link struct {
		Name     string    `json:"name"`
		Culprits []culprit `json:"culprits"`
		Others   int       `json:"other_culprits"`

		LossRate       *float64 `json:"loss_rate"`
		LongestOutageS *float64 `json:"longest_outage_s,omitempty"`
		Drops          int64    `json:"drops"`
	}
	links := make([]link, len(e.Links))
	for i, l := range e.Links {
		links[i] = link{l.Name, []culprit{}, l.Others, say.OrNull(l.LossRate), secondsOrNull(l.LongestOutage), l.Drops}
		for _, c := range l.Culprits {
			links[i].Culprits = append(links[i].Culprits, culprit{
				c.Name, c.SharesRadio, say.OrNull(c.LossRate), secondsOrNull(c.LongestOutage), c.Drops, c.Relation, c.PeriodSeconds, c.PassSeconds, c.Words,
			})
		}
	}
	var seed, trial *uint64
	if e.Drawn {
		seed, trial = &e.Seed, &e.Trial
	}
	return json.Marshal(struct {
		WindowS  *float64 `json:"window_s,omitempty"`
		Seed     *uint64  `json:"seed,omitempty"`
		Trial    *uint64  `json:"trial,omitempty"`
		Notes    []string `json:"notes,omitempty"`
		Networks []link   `json:"networks"`
	}{secondsOrNull(e.Window), seed, trial, e.Notes, links})
}
