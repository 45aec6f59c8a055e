package study

import (
	"context"
	"fmt"
	"slices"
	"time"

	"github.com/hopskip-sim/hopskip/engine"
	"github.com/hopskip-sim/hopskip/engine/private/inner"
)

const (
	// blockTime is what a block aims to take: long against the cost of handing it out, and short for a progress bar.
	blockTime = time.Millisecond
	// rowsPerBlock keeps the rows that wait for Options.OnRows within a processor's cache.
	rowsPerBlock = 1024
	// slowTrial is the estimated cost from which a trial reports its own progress.
	slowTrial = 1e8
)

// A worker runs blocks of trials on one goroutine.
type worker struct {
	scheduler *scheduler
	budget    float64 // the estimated cost that takes about blockTime, as far as the worker has seen

	point    int
	at       Point
	scenario engine.Scenario
	runner   *engine.Runner // nil where each trial needs its own
	tally    *tally

	drawn   bool
	methods []engine.Method
	notes   []string
}

func (w *worker) work(ctx context.Context) error {
	ctx, cancel := context.WithCancel(ctx) // whose Err is quick, whatever it wraps
	defer cancel()
	c := w.scheduler
	for {
		// The rows come first: whoever holds the oldest block can then always finish it.
		rows, err := c.queue.Take(ctx)
		if err != nil {
			return err
		}
		b, ok := c.claim(w.budget)
		if !ok {
			c.queue.GiveBack(rows)
			w.flush()
			return nil
		}
		if b.point != w.point {
			if err := w.moveTo(b.point); err != nil {
				return c.at(b.point, err)
			}
		}
		start := time.Now()
		if rows, err = w.run(ctx, b, rows); err != nil {
			return err
		}
		cost := float64(b.to-b.from) * c.points[b.point].cost
		w.budget = min(8*max(cost, w.budget), cost*float64(blockTime)/float64(max(time.Since(start), 1000)))
		if err := c.queue.Send(b.number, rows); err != nil {
			return err
		}
	}
}

// moveTo gets ready for the trials of a point.
func (w *worker) moveTo(point int) (err error) {
	w.flush()
	c, at := w.scheduler, &w.scheduler.points[point]
	w.point, w.runner = point, nil
	alone := c.Build != nil || at.cost >= slowTrial
	if w.scenario, err = c.scenarioAt(point); err != nil || alone {
		w.at = pointOf(c.Sweep, point)
		return err
	}
	jobs := c.jobs
	if at.cost < float64(blockTime) {
		jobs = 1
	}
	w.runner, err = w.prepare(w.scenario, c.engineOptions(jobs))
	return err
}

// run adds a block to the tally, and to the rows unless they are nil.
func (w *worker) run(ctx context.Context, b block, rows []Row) ([]Row, error) {
	c, groups := w.scheduler, w.scheduler.points[b.point].groups
	var method engine.Method
	for trial := b.from; trial < b.to; trial++ {
		var r *engine.Result
		err := ctx.Err()
		switch {
		case err != nil:
		case w.runner != nil:
			r, err = w.runner.Run(ctx, trial)
		default:
			r, groups, err = w.runAlone(ctx, trial)
		}
		if err != nil {
			if ctx.Err() != nil {
				return nil, ctx.Err()
			}
			return nil, c.at(b.point, fmt.Errorf("trial %d: %w", trial, err))
		}
		if r.Method != method || w.runner == nil {
			method = r.Method
			w.observe(r)
		}
		w.tally.add(trial, r.Window, groups, r.Networks)
		if rows != nil {
			rows = appendRows(rows, b.point, r, groups)
		}
	}
	if w.runner == nil {
		return rows, nil
	}
	return rows, c.advance(b.point, float64(b.to-b.from))
}

// runAlone computes a trial that has a scenario of its own, or is slow enough to report its progress.
func (w *worker) runAlone(ctx context.Context, trial uint64) (*engine.Result, []group, error) {
	c, at := w.scheduler, &w.scheduler.points[w.point]
	s, err := c.build(w.scenario, w.at, trial)
	if err != nil {
		return nil, nil, err
	}
	var (
		r        *engine.Result
		reported float64
		fault    error // of the caller's listener
	)
	o := c.engineOptions(c.jobs)
	runner, err := w.prepare(s, o)
	if err != nil {
		return nil, nil, err
	}
	if at.cost >= slowTrial && c.meter != nil {
		o.Trial = trial
		r, err = engine.Run(engine.WithProgress(ctx, func(p engine.Progress) {
			share := float64(p.Done) / float64(p.Total)
			if fault == nil {
				fault, reported = c.advance(w.point, share-reported), share
			}
		}), s, o)
	} else {
		r, err = runner.Run(ctx, trial)
	}
	switch {
	case err != nil:
		return nil, nil, err
	case fault != nil:
		return nil, nil, fault
	case c.Build == nil:
		return r, at.groups, c.advance(w.point, 1-reported)
	}
	return r, c.groupsOf(&s), c.advance(w.point, 1-reported)
}

// observe keeps what a result says beside its figures.
func (w *worker) observe(r *engine.Result) {
	w.drawn = w.drawn || r.Drawn || w.scheduler.Build != nil
	if !slices.Contains(w.methods, r.Method) {
		w.methods = append(w.methods, r.Method)
	}
}

// prepare returns a runner, and keeps the notes that hold in all its trials. The summaries count the trials that have others.
func (w *worker) prepare(s engine.Scenario, o engine.Options) (*engine.Runner, error) {
	runner, err := engine.NewRunner(s, o)
	if err != nil {
		return nil, err
	}
	for _, note := range inner.Engine.Preview(runner, 0).Notes {
		if !slices.Contains(w.notes, note) {
			w.notes = append(w.notes, note)
		}
	}
	return runner, nil
}

// flush adds the worker's tally to the total of its point.
func (w *worker) flush() {
	if w.tally.trials == 0 {
		return
	}
	c, part := w.scheduler, w.tally.close()
	part.drawn, w.drawn = w.drawn, false
	c.mu.Lock()
	defer c.mu.Unlock()
	if c.ledger.add(w.point, part); c.Precision == 0 && c.ledger.totals[w.point].trials == c.to-c.from {
		c.ledger.finishEarly(w.point)
	}
	for _, method := range w.methods {
		c.methods[method] = true
	}
	for _, note := range w.notes {
		c.notes[note] = true
	}
	w.methods, w.notes = w.methods[:0], w.notes[:0]
}

func appendRows(rows []Row, point int, r *engine.Result, groups []group) []Row {
	first := len(rows)
	rows = slices.Grow(rows, len(r.Networks))[:first+len(r.Networks)]
	i := 0
	for g := range groups {
		for range groups[g].copies {
			row := &rows[first+i]
			row.Point, row.Trial, row.Group, row.Window, row.NetworkResult = point, r.Trial, groups[g].name, r.Window, r.Networks[i]
			i++
		}
	}
	return rows
}
