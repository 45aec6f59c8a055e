package plan

import (
	"cmp"
	"context"
	"slices"

	"github.com/hopskip-sim/hopskip/engine"
	"github.com/hopskip-sim/hopskip/engine/internal/method"
	"github.com/hopskip-sim/hopskip/engine/internal/tally"
	"github.com/hopskip-sim/hopskip/engine/internal/work"
)

// Losses are what became of one link in one draw, or of the draw's worst link.
type losses struct {
	dropped      bool
	outageEvents int64
	outage       engine.Time
	loss         float64
	sureLoss     float64 // less one event, which may be due to where a short window ends
	silence      float64 // the longest, as a share of the timeout; 0 without an outage
}

func lossesOf(n *engine.NetworkResult) losses {
	f := losses{dropped: n.Drops > 0, outageEvents: n.LongestOutageEvents, outage: n.LongestOutage}
	if n.Events > 0 {
		f.loss, f.sureLoss = n.LossRate, max(float64(n.EventsLost-1), float64(n.EventsLost)/2)/float64(n.Events)
	}
	if f.outageEvents > 0 && !n.Timeout.IsZero() {
		f.silence = min(1, f.outage.Add(n.Interval).Seconds()/n.Timeout.Seconds())
	}
	return f
}

func (f losses) orWorse(g losses) losses {
	return losses{
		f.dropped || g.dropped, max(f.outageEvents, g.outageEvents), engine.Ticks(max(f.outage.Ticks(), g.outage.Ticks())),
		max(f.loss, g.loss), max(f.sureLoss, g.sureLoss), max(f.silence, g.silence),
	}
}

// A record adds up losses.
type record struct {
	drops int
	loss  float64
	worst losses
}

func (r *record) add(f losses) {
	if r.loss, r.worst = r.loss+f.loss, r.worst.orWorse(f); f.dropped {
		r.drops++
	}
}

// A sample is what became of a scenario's links in some draws.
type sample struct {
	draws int
	links []record
	worst []losses // by draw
	notes []string
}

func newSample(links int) *sample { return &sample{links: make([]record, links)} }

func (s *sample) add(all []losses) {
	var worst losses
	for i, f := range all {
		s.links[i].add(f)
		worst = worst.orWorse(f)
	}
	s.draws, s.worst = s.draws+1, append(s.worst, worst)
}

func (s *sample) risk() (r risk) {
	for _, l := range s.links {
		chance := float64(l.drops) / float64(s.draws)
		r.worstDrop, r.drops = max(r.worstDrop, chance), r.drops+chance
	}
	tail := func(of func(losses) float64) (mean float64) {
		values := make([]float64, len(s.worst))
		for i, f := range s.worst {
			values[i] = of(f)
		}
		slices.Sort(values)
		values = values[len(values)*19/20:]
		for _, v := range values {
			mean += v
		}
		return mean / float64(len(values))
	}
	r.closeCall = tail(func(f losses) float64 { return f.silence })
	r.outage = tail(func(f losses) float64 { return float64(f.outageEvents) })
	r.loss = tail(func(f losses) float64 { return f.sureLoss })
	return r
}

// measure adds some trials of a scenario to a sample: all of them, in order, or on an error none.
func (p *problem) measure(ctx context.Context, s engine.Scenario, first uint64, trials int, into *sample) error {
	runners, all := make([]*engine.Runner, p.jobs), make([][]losses, trials)
	err := work.Each(ctx, p.jobs, trials, func(ctx context.Context, worker, n int) (err error) {
		if runners[worker] == nil {
			if runners[worker], err = engine.NewRunner(s, engine.Options{Jobs: max(1, p.jobs/trials)}); err != nil {
				return err
			}
		}
		result, err := runners[worker].Run(ctx, first+uint64(n))
		if err != nil {
			return err
		}
		all[n] = make([]losses, len(result.Networks))
		for i := range result.Networks {
			all[n][i] = lossesOf(&result.Networks[i])
		}
		if first == 0 && n == 0 {
			into.notes = slices.Clone(result.Notes)
		}
		return nil
	})
	for n := 0; err == nil && n < trials; n++ {
		into.add(all[n])
	}
	return err
}

// trialWork is about how many nanoseconds one trial of a plan takes.
func (p *problem) trialWork(plan []setting, window int64) float64 {
	w := *p.typical
	w.Networks = slices.Clone(w.Networks)
	job := tally.Job{World: &w, Window: max(window, 1), Targets: make([]int, len(plan))}
	for i := range plan {
		job.Targets[i], w.Networks[i].Interval = i, cmp.Or(plan[i].interval, w.Networks[i].Interval)
	}
	return method.Budget(p.compiled, job, method.Auto) + 200*float64(len(plan)) // and the sums over its links
}

const usualTrials, leastTrials = 1000, 20

// compare measures the scenario as given and as planned, on the same trials. When it is stopped, it returns those that both have had.
func (p *problem) compare(ctx context.Context, r *Result, plan []setting, trials int) (before, after *sample, err error) {
	given, planned := p.scenario, r.Scenario
	drawn := p.start()
	for _, i := range p.chosen {
		if p.links[i].chooseInterval {
			drawn[i].interval = 0
		}
	}
	cost := func(window int64) float64 { return p.trialWork(drawn, window) + p.trialWork(plan, window) }
	budget, window := 2*p.scale*measureWork, p.window
	switch {
	case !given.HasDraws():
		trials = 1
	case trials == 0:
		trials = int(max(leastTrials, min(usualTrials, budget/cost(window))))
		if trials > 100 {
			trials -= trials % 50
		}
		for _, shorter := range []float64{86400, 6 * 3600, 3600, 600, 60, 10, 1} { // seconds
			if float64(trials)*cost(window) > 3*budget {
				window = min(window, engine.Seconds(shorter).Ticks())
			}
		}
	}
	r.Window = engine.Ticks(window)
	given.Duration, planned.Duration = r.Window, r.Window

	before, after = newSample(len(p.links)), newSample(len(p.links))
	batch := p.jobs * int(max(1, min(100, 5e7/cost(window))))
	for after.draws < trials && err == nil {
		done := after.draws
		n := min(batch, done+p.jobs, trials-done) // the first batches are small, so that a time limit leaves some
		kept := *before
		kept.links = slices.Clone(before.links)
		if err = p.measure(ctx, given, uint64(done), n, before); err == nil {
			err = p.measure(ctx, planned, uint64(done), n, after)
		}
		if err != nil {
			return &kept, after, err
		}
		err = p.meter.Add(int64(budget * float64(n) / float64(trials)))
	}
	return before, after, err
}
