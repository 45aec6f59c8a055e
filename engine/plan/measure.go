package plan

import (
	"cmp"
	"context"
	"math"
	"slices"

	"github.com/hopskip-sim/hopskip/engine"
	"github.com/hopskip-sim/hopskip/engine/internal/arith"
	"github.com/hopskip-sim/hopskip/engine/internal/compiled"
	"github.com/hopskip-sim/hopskip/engine/internal/radio"
	"github.com/hopskip-sim/hopskip/engine/internal/tick"
	"github.com/hopskip-sim/hopskip/engine/study"
)

// A series sums up one figure over draws.
type series struct{ n, sum, squares, most float64 }

func (s *series) add(x float64) {
	if !math.IsNaN(x) {
		s.n, s.sum, s.squares, s.most = s.n+1, s.sum+x, s.squares+x*x, max(s.most, x)
	}
}

func (s series) mean() float64 { return s.sum / s.n }

// change returns 1 where a figure has risen by more than noise, −1 where it has fallen, and otherwise 0.
// Noise is what shuffling the draws of the two sides would give: about one false arrow in a hundred.
func change(before, after series, drawn bool) int {
	if before.n == 0 || after.n == 0 {
		return 0
	}
	n, sum, rise := before.n+after.n, before.sum+after.sum, after.mean()-before.mean()
	noise := 1e-3 * math.Abs(sum) / n
	if drawn {
		noise = max(noise, 2.6*math.Sqrt(max(0, before.squares+after.squares-sum*sum/n)/(n-1)*(1/before.n+1/after.n)))
	}
	return cmp.Compare(rise, 0) * int(arith.Bit(math.Abs(rise) > noise))
}

// shownMeasures are compared before and after, for the links that have them.
var shownMeasures = []string{"uplink_kbit_s", "uplink_delay_p95_s", "downlink_kbit_s", "downlink_delay_p95_s", "discovery_p95_s", "central_reserved_share"}

// A record is what became of one link over the draws, or of each draw's worst link.
type record struct {
	dropped, overloaded, outage, loss series
	longestOutage, blocked            int64
	figures                           []series // by shownMeasures
}

// A sample is what became of a scenario's links in fresh draws.
type sample struct {
	draws  int
	drawn  bool
	window int64
	links  []record
	worst  record
	check  *study.Verdict // nil without requirements, or if the time ran out
	notes  []string
}

func (s *sample) add(rows []study.Row) {
	var dropped, overloaded, outage, loss float64
	for i := range rows {
		n, r := &rows[i].NetworkResult, &s.links[i]
		if !n.Timeout.IsZero() || n.Drops > 0 {
			r.dropped.add(float64(min(n.Drops, 1)))
		}
		r.overloaded.add(float64(arith.Bit(isOverloaded(n))))
		r.outage.add(float64(n.LongestOutageEvents))
		if r.loss.add(n.LossRate); n.LossRate > loss {
			loss = n.LossRate
		}
		r.longestOutage, r.blocked = max(r.longestOutage, n.LongestOutage.Ticks()), r.blocked+n.EventsBlocked
		if r.figures == nil {
			r.figures = make([]series, len(shownMeasures))
		}
		for k, name := range shownMeasures {
			if x, has := n.Value(name); has {
				r.figures[k].add(x)
			}
		}
		dropped, overloaded = max(dropped, float64(min(n.Drops, 1))), max(overloaded, float64(arith.Bit(isOverloaded(n))))
		outage, s.worst.longestOutage = max(outage, float64(n.LongestOutageEvents)), max(s.worst.longestOutage, r.longestOutage)
	}
	if slices.ContainsFunc(s.links, func(r record) bool { return r.dropped.n > 0 }) {
		s.worst.dropped.add(dropped)
	}
	s.worst.overloaded.add(overloaded)
	s.worst.outage.add(outage)
	s.worst.loss.add(loss)
	s.draws++
}

// measure runs the study that `hopskip check` would. When it is stopped, it returns the draws so far.
func (p *problem) measure(ctx context.Context, s engine.Scenario, window int64, trials int) (*sample, error) {
	if !p.longRun || window != p.window {
		s.Duration = engine.Ticks(window)
	}
	into := &sample{drawn: s.HasDraws(), window: window, links: make([]record, len(p.links))}
	result, err := study.Run(ctx, s, study.Options{Trials: int64(trials), Jobs: p.jobs, OnRows: func(rows []study.Row) error {
		for draw := range slices.Chunk(rows, len(p.links)) {
			into.add(draw)
		}
		return p.meter.Add(int64(p.scale * measureWork * float64(len(rows)/len(p.links)) / float64(trials)))
	}})
	if err == nil {
		into.check, into.notes = result.Verdict(), result.Notes
	}
	return into, err
}

// Numbers of fresh draws. With fewer than leastTrials, a plan is not verified unless the user has asked for so few.
const usualTrials, leastTrials = 1000, 20

// sizeSample returns the window and the number of draws in which to measure a plan. It gives up draws before it gives up any of the window.
func (p *problem) sizeSample(ctx context.Context, planned engine.Scenario, whole int64, asked int) (window int64, trials int) {
	if !p.compiled.Drawn && !planned.HasDraws() {
		return whole, 1
	}
	if asked > 0 {
		return whole, asked
	}
	wanted := float64(3 * leastTrials)
	for _, g := range p.goals { // enough to show its share with confidence, even if one draw in several hundred breaks it
		wanted = max(wanted, 6/(1-g.Share))
	}
	cost := p.pilot(ctx, p.scenario, whole) + p.pilot(ctx, planned, whole)
	count := min(usualTrials, 2*p.scale*measureWork/cost)
	if count = math.Round(max(count, min(wanted, p.scale*verifyWork/cost))); count > max(100, wanted)+50 {
		count -= math.Mod(count, 50)
	}
	if count >= 2 {
		return whole, int(min(count, mostTrials))
	}
	window = whole
	for _, shorter := range []int64{tick.Day, 6 * tick.Hour, tick.Hour, 10 * tick.Minute, tick.Minute, 10 * tick.Second, tick.Second} {
		if leastTrials*cost*float64(window)/float64(whole) > p.scale*verifyWork/2 {
			window = min(window, shorter)
		}
	}
	return window, leastTrials
}

// pilot returns the work of a trial. A few short ones show how much of it the simulator can skip.
func (p *problem) pilot(ctx context.Context, s engine.Scenario, window int64) float64 {
	c, err := compile(s)
	if err != nil {
		return 1 // measuring gives the error
	}
	whole, share := trialWork(c, window), 0.0
	s.Duration = engine.Ticks(max(1, int64(float64(window)*min(1, p.scale*measureWork/20/whole))))
	runner, err := engine.NewRunner(s, engine.Options{Jobs: 1})
	const pilots = 4
	for trial := uint64(0); trial < pilots && err == nil && c.World.Activities && !c.Undisturbed; trial++ {
		var result *engine.Result
		if result, err = runner.Run(ctx, firstSearchTrial+trial); err == nil {
			share += simulatedShare(compiled.Of(runner), result) / pilots
		}
	}
	return whole * cmp.Or(share, 1)
}

// A pass is the time in which two links on different clocks go once through all their offsets.
type pass struct {
	a, b string
	time int64
}

// slowestPass returns the longest pass that any draw of a plan can have. It leaves out links that
// share no radio and hop at random over many channels, since they hardly harm each other at any offset.
func (p *problem) slowestPass(ctx context.Context, plan []setting) (slowest pass) {
	var some []int // two copies of a network that are alike stand for all
	for i := range p.links {
		if l := &p.links[i]; l.chosen() || i-l.First < 2 {
			some = append(some, i)
		}
	}
	stretch := func(l *link, interval int64) float64 { // in ppm
		if period := radio.Controllers[l.controller()].Period; period != nil && l.IsBLE() && interval > 0 {
			return 1e6 * float64(period(interval)-interval) / float64(interval)
		}
		return 0
	}
	for n := 0; n < len(some) && ctx.Err() == nil; n++ {
		for _, j := range some[:n] {
			a, b, ours, theirs := &p.links[j], &p.links[some[n]], plan[j].interval, plan[some[n]].interval
			if hit := sameChannel(a, b); !shareRadio(a, b) && (hit == 0 || hit < 0.1 && (a.Random || b.Random)) {
				continue
			}
			ppm, x, y := stretch(a, ours)-stretch(b, theirs), a.clock, b.clock
			switch low, high := ppm+x.lowPPM-y.highPPM, ppm+x.highPPM-y.lowPPM; {
			case x == y:
			case low == high || low > 0 || high < 0:
				ppm = min(math.Abs(low), math.Abs(high))
			default:
				ppm = 1 // drifts are drawn as whole numbers
			}
			period := min(a.longest(), b.longest())
			if ours > 0 && theirs > 0 {
				period = arith.GCD(ours, theirs)
			}
			if time := int64(min(float64(period)*1e6/math.Abs(ppm), tick.LongestWindow+1)); ppm != 0 && time > slowest.time {
				slowest = pass{a.Name, b.Name, time}
			}
		}
	}
	return slowest
}

// isWorse reports whether a plan does worse than its input. Requirements decide first, and then the first figure that has changed beyond noise.
func isWorse(before, after *sample) bool {
	if before.check != nil && after.check != nil {
		if was, is := before.check.Outcome == study.Pass, after.check.Outcome == study.Pass; was != is {
			return was
		}
	}
	drawn := before.drawn || after.drawn
	if c := change(before.brokenDraws(), after.brokenDraws(), drawn); c != 0 {
		return c > 0
	}
	b, a := &before.worst, &after.worst
	for k, pair := range [][2]series{{b.dropped, a.dropped}, {b.overloaded, a.overloaded}, {b.outage, a.outage}, {b.loss, a.loss}} {
		if k == 2 && after.check != nil && after.check.Outcome == study.Pass {
			break // what the requirements allow may be spent on radio time
		}
		c, was, is := change(pair[0], pair[1], drawn), pair[0].most, pair[1].most
		switch {
		case k == 2 && is < was/2: // more short outages are a fair price for the end of long ones
			return false
		case k == 2 && (c < 0 || is <= 2*was): // it takes the losses to tell
		case c != 0:
			return c > 0
		}
	}
	return false
}

// brokenDraws counts the draws that broke the requirement which was broken most.
func (s *sample) brokenDraws() (most series) {
	if s.check == nil {
		return most
	}
	for i := range s.check.Requirements {
		if broken := brokenSeries(&s.check.Requirements[i]); broken.sum >= most.sum {
			most = broken
		}
	}
	return most
}

func brokenSeries(r *study.RequirementResult) series {
	return series{float64(r.Broken.Of), float64(r.Broken.Count), float64(r.Broken.Count), 1}
}
