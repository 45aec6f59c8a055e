package engine

import (
	"context"
	"errors"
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
	window, allowance := max(1, int64(float64(c.Window)*min(1, shares))), 2*max(cost*min(1, shares), leastWork/float64(len(c.Networks)*trials))
	const shortest = 10 * tick.Second // to which it is cut further
	if window <= shortest {
		allowance = 0
	}
	findings, err := r.findingsOver(ctx, window, first, trials, allowance)
	if long, ok := errors.AsType[*method.TooLong](err); ok { // another controller can take far longer than the assumed one
		window = max(int64(float64(window)*min(1, allowance/long.Work)), shortest)
		findings, err = r.findingsOver(ctx, window, first, trials, 0)
	}
	if err != nil || findings == nil {
		return "", err
	}
	return fmt.Sprintf("The controller matters here, by %s of %s. %s", say.Plural(int64(trials), "draw"), Ticks(window).Approx(), strings.Join(findings, " ")), nil
}

// findingsOver returns a sentence for each controller that changes the verdict over a window.
// It returns [*method.TooLong] for the longest trial, if any takes more than an allowance that is not 0.
func (r *Runner) findingsOver(ctx context.Context, window int64, first uint64, trials int, allowance float64) (findings []string, err error) {
	s := r.source
	s.Duration = Ticks(window)
	var assumed [][]float64
	var longest *method.TooLong
	for _, s.Controller = range []Controller{"", NimBLE, Nordic} {
		means, names, err := r.meansUnder(ctx, s, first, trials, allowance)
		switch long, ok := errors.AsType[*method.TooLong](err); {
		case ok && (longest == nil || long.Work > longest.Work):
			longest = long
		case err != nil && !ok:
			return nil, err
		case longest != nil:
		case s.Controller == "":
			assumed = means
		default:
			if finding := firstDifference(names, assumed, means, trials); finding != "" {
				findings = append(findings, fmt.Sprintf("Under %s, %s.", s.Controller, finding))
			}
		}
	}
	if longest != nil {
		return nil, longest
	}
	return findings, nil
}

// meansUnder returns the mean of each of the verdict's measures for each network of interest, or each entry of them.
func (r *Runner) meansUnder(ctx context.Context, s Scenario, first uint64, trials int, allowance float64) (means [][]float64, names []string, err error) {
	runner, err := NewRunner(s, Options{Network: r.network, Rank: r.rank, Jobs: 1})
	if err != nil {
		return nil, nil, err
	}
	runner.solver.Allowance = allowance
	// Copies with radios of their own differ only by chance, so the one that differs most would prove nothing.
	columns, copies := make([]int, len(runner.result.Networks)), []float64(nil)
	for trial := range uint64(trials) {
		result, err := runner.Run(ctx, first+trial)
		if err != nil {
			return nil, nil, err
		}
		for j := 0; j < len(columns) && trial == 0; j++ {
			n, name := &r.scenario.Networks[result.Networks[j].Index], result.Networks[j].Name
			if n.Copies > 1 && n.Devices == [2]int32{-1, -1} && r.network != name && r.rank == 0 {
				name = n.Entry.Name + " on average"
			}
			if j == 0 || name != names[len(names)-1] {
				names, copies = append(names, name), append(copies, 0)
			}
			columns[j] = len(names) - 1
			copies[columns[j]]++
		}
		for i, v := range verdictMeasures {
			m, _ := MeasureNamed(v.name)
			if trial == 0 {
				means = append(means, make([]float64, len(names)))
			}
			for j, column := range columns {
				means[i][column] += m.Of(&result.Networks[j]) / float64(trials) / copies[column]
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
