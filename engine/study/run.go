package study

import (
	"cmp"
	"context"
	"math"
	"sync"

	"github.com/hopskip-sim/hopskip/engine"
	"github.com/hopskip-sim/hopskip/engine/internal/work"
	"github.com/hopskip-sim/hopskip/engine/study/internal/ordered"
)

// Run carries out a study. It checks every point before it starts. Its error is one of those of
// [engine.Run], with the point and the trial named, or that of a function in the options.
func Run(ctx context.Context, s engine.Scenario, o Options) (*Result, error) {
	p, err := newPlan(s, o)
	if err == nil {
		err = p.survey(ctx)
	}
	if err != nil {
		return nil, err
	}
	p.warnOfLongWork(ctx)
	return p.run(ctx)
}

// progressUnits is the whole of a study, for the meter.
const progressUnits = 1 << 50

// A scheduler runs the trials of a plan. Workers take blocks of trials from it in order, so that they meet only once in
// a millisecond or so.
type scheduler struct {
	*plan
	workers []*worker
	jobs    int // for each trial
	meter   *work.Meter
	perCost float64             // progress units
	queue   *ordered.Queue[Row] // nil without Options.OnRows or requirements
	panel   *panel              // nil without requirements

	mu             sync.Mutex
	point, end     int    // the points that are left
	from, next, to uint64 // the trials of each, and the first that is left of the present one
	blocks         int    // handed out
	costLeft       float64
	ledger         *ledger
	methods        map[engine.Method]bool
	notes          map[string]bool
	imprecise      int // points
}

func (p *plan) run(ctx context.Context) (*Result, error) {
	from, to := p.Shard.span(p.Trials)
	c := newScheduler(ctx, p, to-from)
	ctx = work.WithListener(ctx, nil)
	note, err := p.surveyRadios(ctx)
	if note != "" {
		c.notes[note] = true
	}
	switch {
	case err != nil:
	case p.firstRound > 0:
		err = c.settle(ctx)
	case p.Precision == 0:
		err = c.runTrials(ctx, 0, len(p.points), from, to)
	}
	for point := 0; point < len(p.points) && p.Precision > 0 && err == nil; point++ {
		err = c.converge(ctx, point)
		c.ledger.finishEarly(point)
	}
	if err == nil {
		err = c.meter.Finish()
	}
	if err != nil {
		return nil, err
	}
	return c.result(), nil
}

func newScheduler(ctx context.Context, p *plan, trials uint64) *scheduler {
	c := &scheduler{
		plan: p, meter: work.NewMeter(ctx, "trials", progressUnits), ledger: p.newLedger(ctx),
		methods: map[engine.Method]bool{}, notes: map[string]bool{},
	}
	var cost float64
	networks := 1
	for i := range p.points {
		cost, networks = cost+p.points[i].cost*float64(trials), max(networks, p.points[i].networks)
	}
	c.perCost = progressUnits / max(cost, 1)
	// Each worker holds a whole scenario. Where that is too much, or trials are few, the cores go into each trial.
	const mostNetworksHeld = 400_000
	cores := work.Jobs(p.Jobs)
	workers := max(1, min(cores, mostNetworksHeld/networks, int(min(trials, 1<<10))*len(p.points)))
	c.jobs = cores / workers
	resolution := p.resolution()
	for range workers {
		c.workers = append(c.workers, &worker{scheduler: c, point: -1, tally: newTally(resolution, cmp.Or(p.limit, lossLimit(p.Threshold)), p.Build != nil)})
	}
	if receive := c.judgeRows(resolution); receive != nil {
		c.queue = ordered.New(receive, 4*workers)
	}
	return c
}

func (p *plan) newLedger(ctx context.Context) *ledger {
	summaries := 0
	for i := range p.points {
		summaries += len(p.points[i].groups)
	}
	return &ledger{
		level: levelFor(ctx, len(p.points), summaries), totals: make([]total, len(p.points)), sweep: p.Sweep,
		groupsAt: func(point int) ([]group, func() []float64) {
			return p.points[point].groups, p.points[point].closedForms
		},
	}
}

// runTrials adds the trials [from, to) of the points [point, end) to the totals.
func (c *scheduler) runTrials(ctx context.Context, point, end int, from, to uint64) error {
	if from == to {
		return ctx.Err()
	}
	c.point, c.end, c.from, c.next, c.to, c.costLeft = point, end, from, from, to, 0
	for i := point; i < end; i++ {
		c.costLeft += c.points[i].cost * float64(to-from)
	}
	return work.Each(ctx, len(c.workers), len(c.workers), func(ctx context.Context, _, i int) error {
		return c.workers[i].work(ctx)
	})
}

// A block is a run of trials of one point.
type block struct {
	number   int
	point    int
	from, to uint64
}

// claim returns the next block, whose estimated cost is about the budget, or false when none is left.
func (c *scheduler) claim(budget float64) (block, bool) {
	c.mu.Lock()
	defer c.mu.Unlock()
	if c.point == c.end {
		return block{}, false
	}
	at := &c.points[c.point]
	if len(c.workers) > 1 { // blocks shrink towards the end, so that all finish together
		budget = min(budget, max(c.costLeft/float64(2*len(c.workers)), 50_000))
	}
	size := budget / at.cost
	if c.queue != nil {
		size = min(size, float64(rowsPerBlock/at.targets))
	}
	b := block{number: c.blocks, point: c.point, from: c.next, to: min(c.next+uint64(max(size, 1)), c.to)}
	c.blocks, c.next, c.costLeft = c.blocks+1, b.to, c.costLeft-at.cost*float64(b.to-b.from)
	if c.next == c.to {
		c.point, c.next = c.point+1, c.from
	}
	return b, true
}

// converge runs rounds of trials at one point until its means are precise enough. The size of each
// round follows from the totals so far, and so does not depend on who ran what.
func (c *scheduler) converge(ctx context.Context, point int) error {
	const firstRound = 20
	most := uint64(c.Trials)
	for done, next := uint64(0), min(firstRound, most); ; {
		if err := c.runTrials(ctx, point, point+1, done, next); err != nil {
			return err
		}
		done = next
		switch excess := c.imprecision(point) / c.Precision; {
		case excess <= 1:
			return c.advance(point, float64(most-done))
		case done == most:
			c.imprecise++
			return nil
		default:
			// An interval narrows as 1/n at first and as 1/√n later, so this never overshoots by much.
			next = min(most, uint64(math.Ceil(float64(done)*min(max(excess, 1.1), 4))))
		}
	}
}

// imprecision returns how far the widest confidence interval at a point reaches from its mean, as a share of that mean.
func (c *scheduler) imprecision(point int) float64 {
	var widest float64
	for _, s := range summarise(nil, Point{}, &c.ledger.totals[point], c.points[point].groups, nil) {
		judged := []Distribution{s.LossRate}
		if s.LossRate.Count == 0 && s.others != nil { // a network without rates, such as a scanner
			judged = s.others
		}
		for _, d := range judged {
			if low, high := d.CI(); !s.WorstLink && high != low {
				if !(d.Mean > 0) {
					return math.Inf(1)
				}
				widest = max(widest, (high-d.Mean)/d.Mean, (d.Mean-low)/d.Mean)
			}
		}
	}
	return widest
}

// advance reports trials of a point as done.
func (c *scheduler) advance(point int, trials float64) error {
	return c.meter.Add(int64(trials * c.points[point].cost * c.perCost))
}
