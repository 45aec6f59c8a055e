package engine

import (
	"context"
	"fmt"
	"math"
	"strings"

	"github.com/hopskip-sim/hopskip/engine/internal/method"
	"github.com/hopskip-sim/hopskip/engine/internal/say"
	"github.com/hopskip-sim/hopskip/engine/internal/tick"
	"github.com/hopskip-sim/hopskip/engine/internal/work"
)

// verdictMeasures are those in which another controller can change the verdict, the weightiest first.
// Two means differ when they are apart by both the gap and the factor.
var verdictMeasures = []struct {
	name, words string
	gap, factor float64
}{
	{"drops", "drops in %s of the draws", 0.25, 1},
	{"blocked_rate", "has %s of its events blocked", 0.05, 1.5},
	{"uplink_kbit_s", "gets %s up", 0, 1.15},
	{"downlink_kbit_s", "gets %s down", 0, 1.15},
	{"uplink_delay_p95_s", "has an uplink delay of %s (p95)", 0.002, 1.5},
	{"downlink_delay_p95_s", "has a downlink delay of %s (p95)", 0.002, 1.5},
}

// otherControllers tries the controllers that the scenario might have meant, where it names none and one is assumed.
// It returns a note if one of them would change the verdict, and otherwise "". It uses up to the given number of trials
// from first on, and shortens the window where the work would be more than a tenth of theirs. [Run] calls it.
func (r *Runner) otherControllers(ctx context.Context, first uint64, trials int) (string, error) {
	c := r.scenario
	if !c.Assumed {
		return "", nil
	}
	ctx = work.WithListener(ctx, nil)
	cost := r.solver.Work
	if cost == 0 {
		var err error
		if cost, err = method.Forecast(ctx, c, r.solver.Targets, method.Auto, first, 2e6); err != nil {
			return "", r.publicError(err)
		}
	}
	// A few links may need some hours to show a drop, and can afford them. A crowd shows its differences soon.
	const mostTrials, leastWork, leastWindow = 12, 2e7, 6 * tick.Hour // the work is in nanoseconds, for each controller
	shares := max(float64(trials)/30, min(leastWork/float64(len(c.Networks))/cost, leastWindow/float64(c.Window)))
	trials = int(clamp(shares, 1, float64(min(trials, mostTrials))))
	s := r.source
	s.Duration = Ticks(max(1, int64(float64(c.Window)*min(1, shares))))

	assumed, names, err := r.meansUnder(ctx, s, first, trials)
	var findings []string
	for _, other := range []Controller{NimBLE, Nordic} {
		if err != nil {
			return "", err
		}
		s.Controller = other
		var means [][]float64
		if means, _, err = r.meansUnder(ctx, s, first, trials); err == nil {
			if finding := firstDifference(names, assumed, means, trials); finding != "" {
				findings = append(findings, fmt.Sprintf("Under %s, %s.", other, finding))
			}
		}
	}
	if err != nil || findings == nil {
		return "", err
	}
	return fmt.Sprintf("The controller matters here, by %s of %s. %s", say.Plural(int64(trials), "draw"), s.Duration.Approx(), strings.Join(findings, " ")), nil
}

// meansUnder returns the mean of each of the verdict's measures for each network of interest.
func (r *Runner) meansUnder(ctx context.Context, s Scenario, first uint64, trials int) (means [][]float64, names []string, err error) {
	runner, err := NewRunner(s, Options{Network: r.network, Rank: r.rank, Jobs: 1})
	if err != nil {
		return nil, nil, err
	}
	means, names = make([][]float64, len(verdictMeasures)), make([]string, len(runner.result.Networks))
	for trial := range uint64(trials) {
		result, err := runner.Run(ctx, first+trial)
		if err != nil {
			return nil, nil, err
		}
		for i, v := range verdictMeasures {
			m, _ := MeasureNamed(v.name)
			if trial == 0 {
				means[i] = make([]float64, len(names))
			}
			for j := range result.Networks {
				names[j] = result.Networks[j].Name
				means[i][j] += m.Of(&result.Networks[j]) / float64(trials)
			}
		}
	}
	return means, names, nil
}

// firstDifference describes the network that differs most, in the first measure in which any does.
func firstDifference(names []string, assumed, other [][]float64, trials int) string {
	for i, v := range verdictMeasures {
		worst, widest := -1, 0.0
		for j, a := range assumed[i] {
			b := other[i][j]
			if gap := math.Abs(a - b); gap > max(v.gap, widest) && max(a, b) > v.factor*min(a, b) {
				worst, widest = j, gap
			}
		}
		if worst < 0 {
			continue
		}
		m, _ := MeasureNamed(v.name)
		kind, a, b := m.Kind(), assumed[i][worst], other[i][worst]
		switch {
		case kind == MeasureCount && trials == 1 && b > a:
			return names[worst] + " drops, which it does not under zephyr"
		case kind == MeasureCount && trials == 1:
			return names[worst] + " does not drop"
		case kind == MeasureCount:
			kind = MeasureRate
		}
		return fmt.Sprintf("%s %s, against %s", names[worst], fmt.Sprintf(v.words, kind.Text(b)), kind.Text(a))
	}
	return ""
}
