package study

import (
	"context"
	"fmt"
	"slices"

	"github.com/hopskip-sim/hopskip/engine"
	"github.com/hopskip-sim/hopskip/engine/internal/compiled"
	"github.com/hopskip-sim/hopskip/engine/internal/method"
	"github.com/hopskip-sim/hopskip/engine/internal/say"
	"github.com/hopskip-sim/hopskip/engine/internal/work"
	"github.com/hopskip-sim/hopskip/engine/private/forewarn"
)

// Fewer than fewTrials trials hardly show a spread, so a default below that gets a note.
const fewTrials = 20

// A forecast is what a study that chose its own number of trials expects of them.
type forecast struct {
	round       float64 // the nanoseconds for one trial of every point
	window      int64   // of the first point
	shortOfTime bool    // the trials are too few to rely on
}

// chooseTrials settles the number of trials, where the options give none.
func (p *plan) chooseTrials(ctx context.Context) error {
	if err := p.foresee(ctx); err != nil {
		return err
	}
	switch {
	case p.Build == nil && !slices.ContainsFunc(p.points, func(at site) bool { return at.drawn }):
		p.Trials = 1
	case p.Precision > 0:
		p.Trials = 100 * p.affordable(1e9)
	case p.goals != nil && len(p.Sweep) == 0:
		p.planRounds()
	default:
		p.Trials = p.affordable(1e9)
		p.shortOfTime = p.Trials < fewTrials
	}
	return nil
}

// foresee makes the forecast from a few trials, which are spread over the points. Under controllers and the like, it corrects
// the cost of the points too. Elsewhere that stays as cautious as it was released, since the number of trials follows from it.
func (p *plan) foresee(ctx context.Context) error {
	if p.round = p.roundCost(); p.Build != nil {
		return nil
	}
	samples := 8
	if p.points[0].networks > 100 { // their draws average out
		samples = 1
	}
	pointFor := func(sample int) int { return (2*sample + 1) * len(p.points) / (2 * samples) }
	expected := make([]float64, samples)
	err := work.Each(ctx, work.Jobs(p.Jobs), samples, func(ctx context.Context, _, i int) (err error) {
		expected[i], err = p.forecastOf(ctx, pointFor(i), uint64(i), method.Glance)
		return err
	})
	if longest := slices.Index(expected, slices.Max(expected)); err == nil && expected[longest] > 2e9 {
		expected[longest], err = p.forecastOf(ctx, pointFor(longest), uint64(longest), method.SecondLook)
		for i := range expected {
			expected[i] = min(expected[i], expected[longest])
		}
	}
	var found, assumed float64
	for i := range samples {
		found, assumed = found+expected[i], assumed+p.points[pointFor(i)].cost
	}
	p.round *= found / assumed
	if !slices.ContainsFunc(p.points, func(at site) bool { return !at.simulated }) {
		for i := range p.points {
			p.points[i].cost *= found / assumed
		}
	}
	return err
}

// forecastOf returns the nanoseconds of one trial.
func (p *plan) forecastOf(ctx context.Context, point int, trial uint64, allowance float64) (float64, error) {
	at := &p.points[point]
	if !at.simulated && p.round < 1e9/fewTrials { // nothing would come of it
		return at.cost, nil
	}
	s, err := p.scenarioAt(point)
	if err != nil {
		return 0, err
	}
	runner, err := engine.NewRunner(s, p.engineOptions(1))
	if err != nil {
		return 0, err
	}
	c := compiled.Of(runner)
	if trial == 0 {
		p.window = c.Window
	}
	return method.Forecast(ctx, c, at.targetsIn(c), string(p.Method), trial, allowance)
}

func (p *plan) roundCost() (cost float64) {
	for i := range p.points {
		cost += p.points[i].cost
	}
	return cost
}

// affordable returns a round number of trials that takes one core about so many nanoseconds.
func (p *plan) affordable(budget float64) int64 {
	trials, cost := int64(2), p.roundCost()
	for _, next := range []int64{3, 5, 10, 20, 50, 100, 200, 500, 1000, 2000, 5000, 10_000, 20_000, 50_000, 100_000} {
		if float64(next)*cost <= 1.4*budget {
			trials = next
		}
	}
	return trials
}

// warnOfLongWork tells the command when even the fewest trials take far longer than the second that it promises.
func (p *plan) warnOfLongWork(ctx context.Context) {
	trials, least := p.Trials, ""
	if p.firstRound > 0 {
		trials, least = p.firstRound, "at least "
	}
	hear, cost := forewarn.Listener(ctx), p.round*float64(trials)
	if hear == nil || cost < say.LongWork || p.Precision > 0 || p.Shard.Count > 1 {
		return
	}
	advice := ""
	if len(p.Sweep) == 0 {
		advice = say.ShorterWindow(p.window, 1e9/fewTrials/p.round)
	}
	hear(fmt.Sprintf("this takes %s, for %s%s.%s", say.Work(cost), least, say.Plural(trials, "trial"), advice))
}

// fewTrialsNote says what more would cost.
func (p *plan) fewTrialsNote() string {
	return fmt.Sprintf("The default of %s is too few to show rare cases. With --trials 100 it takes %s.", say.Plural(p.Trials, "trial"), say.Work(100*p.round))
}
