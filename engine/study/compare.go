package study

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/stat/distuv"

	"github.com/hopskip-sim/hopskip/engine"
	"github.com/hopskip-sim/hopskip/engine/internal/say"
	"github.com/hopskip-sim/hopskip/engine/private/inner"
)

// A Comparison says how scenario B fares against scenario A.
type Comparison struct {
	// A and B are the two studies, which have the same seed and trials.
	A, B *Result
	// Differences holds the main measures of each network that both have.
	Differences []Difference
	Notes       []string
}

// A Change says what became of a figure.
type Change string

// The changes. Better and Worse are given with 95% confidence for all differences of a comparison together.
const (
	Better      Change = "better"
	Worse       Change = "worse"
	Same        Change = "same"         // to within 0.5%
	WithinNoise Change = "within_noise" // the draws do not show which is better
	CutByDrops  Change = "cut_by_drops" // the side that drops more looks better, since its figures end at the drop
)

// A Difference compares one measure of one network, or the mean of its copies.
type Difference struct {
	Network string
	// Measure is what is compared. For "drops" the figures are the chance of a drop.
	Measure engine.Measure
	// A and B are the means over the draws in which both have a figure. B − A lies within Margin of the truth.
	A, B, Margin float64
	Change       Change
}

// Compare studies two scenarios on the same draws, which A's seed decides. Networks are matched by name, and keep their
// offsets, clocks and places from one to the other, so far fewer trials show a difference than two separate studies need.
// It takes Trials, Network, Method, Effort and Jobs from the options.
func Compare(ctx context.Context, a, b engine.Scenario, o Options) (*Comparison, error) {
	o = Options{Trials: o.Trials, Network: o.Network, Method: o.Method, Effort: o.Effort, Jobs: o.Jobs}
	c := new(Comparison)
	if b.Seed != a.Seed {
		c.Notes, b.Seed = append(c.Notes, fmt.Sprintf("B is drawn with the seed of A (%d), in place of its own.", a.Seed)), a.Seed
	}
	trials, drawn, err := commonTrials(ctx, [2]engine.Scenario{a, b}, o)
	if err != nil {
		return nil, err
	}
	pairs := pairing{trials: trials, groupOf: map[string]string{}, means: map[pairKey]*pairedMeans{}}
	o.Trials = trials
	for side, s := range [2]engine.Scenario{a, b} {
		o.OnRows = func(rows []Row) error { return pairs.add(side, rows) }
		r, err := Run(ctx, s, o)
		if err != nil {
			return nil, fmt.Errorf("%c: %w", 'A'+side, err)
		}
		c.A, c.B = c.B, r
	}
	var unmatched []string
	if c.Differences, unmatched = pairs.differences(drawn); c.Differences == nil {
		return nil, errors.New("the two scenarios have no network in common: they are matched by name")
	}
	if unmatched != nil {
		c.Notes = append(c.Notes, "Only one of the two has figures for "+say.List(unmatched, 5)+".")
	}
	for _, note := range slices.Concat(c.A.Notes, c.B.Notes) {
		switch inA, inB := slices.Contains(c.A.Notes, note), slices.Contains(c.B.Notes, note); {
		case !inA:
			c.Notes = append(c.Notes, "B: "+note)
		case !inB:
			c.Notes = append(c.Notes, "A: "+note)
		case !slices.Contains(c.Notes, note):
			c.Notes = append(c.Notes, note)
		}
	}
	return c, nil
}

// commonTrials checks both scenarios, and returns how many trials each gets and whether these differ.
func commonTrials(ctx context.Context, both [2]engine.Scenario, o Options) (trials int64, drawn bool, err error) {
	const budget, longest, enough, most = 2e9, 2e10, 100, 10_000
	var windows [2]engine.Time
	trials = most
	for side, s := range both {
		runner, err := engine.NewRunner(s, engine.Options{Network: o.Network})
		var p *plan
		if err == nil {
			p, err = newPlan(s, o)
		}
		if err == nil {
			err = p.survey(ctx)
		}
		if err != nil {
			return 0, false, fmt.Errorf("%c: %w", 'A'+side, err)
		}
		windows[side], drawn = inner.Engine.Preview(runner, 0).Window, drawn || p.points[0].drawn
		trials = min(trials, max(p.affordable(budget), min(enough, p.affordable(longest))))
	}
	switch {
	case windows[0] != windows[1] && !windows[0].IsZero() && !windows[1].IsZero():
		return 0, false, fmt.Errorf("scenario A covers %s and B covers %s, so their drops and outages cannot be compared: give both the same duration", windows[0].Approx(), windows[1].Approx())
	case !drawn:
		return 1, false, nil
	case o.Trials > 0:
		return o.Trials, true, nil
	}
	return trials, true, nil
}

// A pairing keeps the figure of each group and measure in each trial of both sides.
type pairing struct {
	trials  int64
	groupOf map[string]string // by a network's name: its group in A
	order   []pairKey
	means   map[pairKey]*pairedMeans
	figures []engine.Figure

	estimated bool
}

type pairKey struct {
	group   string
	measure engine.Measure
}

// pairedMeans holds, by trial and side, the sum of the figures of a group's copies and their number.
type pairedMeans [][2]struct{ sum, n float64 }

func (p *pairing) add(side int, rows []Row) error {
	const mostValues = 2e7
	for i := range rows {
		row := &rows[i]
		group, known := p.groupOf[row.Name]
		if !known {
			group, p.groupOf[row.Name] = row.Group, row.Group
		}
		p.figures, p.estimated = inner.Engine.AppendFigures(&row.NetworkResult, p.figures[:0]), p.estimated || !row.Exact
		for _, f := range p.figures {
			if f.Measure == drops {
				f.Value = min(f.Value, 1)
			} else if f.Measure != lossRate && f.Measure.Name() != "longest_outage_s" && !say.IsHeadline(f.Measure.Name()) {
				continue
			}
			key := pairKey{group, f.Measure}
			if p.means[key] == nil {
				if float64(len(p.order))*float64(p.trials) > mostValues {
					return errors.New("there are too many figures to compare: choose a network of interest, or fewer trials")
				}
				p.order, p.means[key] = append(p.order, key), new(make(pairedMeans, p.trials))
			}
			cell := &(*p.means[key])[row.Trial][side]
			cell.sum, cell.n = cell.sum+f.Value, cell.n+1
		}
	}
	return nil
}

// differences also returns the groups that only one side has.
func (p *pairing) differences(drawn bool) (list []Difference, unmatched []string) {
	tail := usualTail / float64(max(len(p.order), 1)) // so that all together err in no more than one comparison of 20
	for _, key := range p.order {
		d := Difference{Network: key.group, Measure: key.measure}
		var n, squares float64
		for _, sides := range *p.means[key] {
			if a, b := sides[0].sum/sides[0].n, sides[1].sum/sides[1].n; !math.IsNaN(a + b) {
				n, d.A, d.B, squares = n+1, d.A+a, d.B+b, squares+(b-a)*(b-a)
			}
		}
		if n == 0 {
			if key.measure == lossRate {
				unmatched = append(unmatched, key.group)
			}
			continue
		}
		sum := d.B - d.A
		if d.A, d.B = d.A/n, d.B/n; n > 1 {
			d.Margin = distuv.StudentsT{Sigma: 1, Nu: n - 1}.Quantile(1-tail) * math.Sqrt(max(squares-sum*sum/n, 0)/(n-1)/n)
		}
		// The second test is that of a change of signs. It keeps a few draws, such as one rare lock, from deciding.
		shown := !drawn && !p.estimated || math.Abs(d.B-d.A) > d.Margin && math.Abs(sum) > distuv.UnitNormal.Quantile(1-tail)*math.Sqrt(squares)
		switch {
		case math.Abs(d.B-d.A) <= 0.005*max(d.A, d.B) && d.Margin <= 0.005*max(d.A, d.B): // less can come from where the window ends
			d.Change = Same
		case !shown:
			d.Change = WithinNoise
		case key.measure.Compare(d.A, d.B) < 0:
			d.Change = Better
		default:
			d.Change = Worse
		}
		list = append(list, d)
	}
	// A link that drops sooner has less time to lose events in, so that is no gain, and the reverse is no loss.
	dropping := map[string]Change{}
	for _, d := range list {
		if d.Measure == drops && d.isClear() {
			dropping[d.Network] = d.Change
		}
	}
	for i := range list {
		d := &list[i]
		if change, differs := dropping[d.Network]; differs && d.isClear() && d.Change != change && d.Measure.Kind() != engine.MeasureThroughput {
			d.Change = CutByDrops
		}
	}
	return list, unmatched
}
