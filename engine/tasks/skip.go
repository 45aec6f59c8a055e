package tasks

import (
	"context"
	"fmt"
	"slices"

	"github.com/hopskip-sim/hopskip/engine"
	"github.com/hopskip-sim/hopskip/engine/internal/model"
	"github.com/hopskip-sim/hopskip/engine/internal/phase"
)

// mostSkipTasks bounds the memory of skipping, which follows every pair.
const mostSkipTasks = 1000

// pairs knows the next overlap of any two tasks.
type pairs struct {
	rows [][]pair // row i pairs task i with those before it; one block for all would hold up a cancel while it is made
	next queue    // by the earlier release of the two jobs, with the index row·mostSkipTasks + column
}

type pair struct {
	ours, theirs *cycle
	last         int64 // the last job of ours whose release can be computed and could matter
	cursor       phase.Cursor
}

// method returns the method to use when the caller asked for this one.
func (w *world) method(asked engine.Method, window int64, everyJob bool) (engine.Method, error) {
	n := float64(len(w.tasks))
	switch asked {
	case "", engine.Auto:
		// Skipping pays when most jobs overlap nothing, and there are enough to set up the pairs for.
		overlapsPerJob := w.utilisation
		for i := range w.tasks {
			t := &w.tasks[i]
			overlapsPerJob -= float64(t.length) / float64(t.Interval) / float64(t.Interval) / w.rate
		}
		if !everyJob && n <= mostSkipTasks && overlapsPerJob < 0.15 && float64(window)*w.rate > 10*n*n {
			return engine.Skip, nil
		}
		return engine.Events, nil
	case engine.Events:
		return asked, nil
	case engine.Skip:
		if everyJob {
			return "", &engine.MethodError{Method: asked, Reason: "it passes over most jobs, so it cannot list them; use events"}
		}
		if n > mostSkipTasks {
			return "", &engine.MethodError{Method: asked, Reason: "it follows every pair, and there are more than 1,000 tasks; use events"}
		}
		return asked, nil
	}
	return "", fmt.Errorf("%q is not a method for tasks: use auto, events or skip", string(asked))
}

// pairUp finds the first overlap of every pair.
func (s *simulation) pairUp(ctx context.Context) error {
	if slices.ContainsFunc(s.tasks, func(t cycle) bool { return t.length > t.Interval }) {
		s.skip = false // such a task contends with itself all the time
		return nil
	}
	n := len(s.tasks)
	s.pairs = pairs{rows: make([][]pair, n), next: make(queue, 0, n*(n-1)/2)}
	for i := range s.tasks {
		s.pairs.rows[i] = make([]pair, i)
		s.tasks[i].Train = model.NewTrain([]int64{s.tasks[i].length}, 0)
		for j := range i {
			if err := s.poll(ctx); err != nil {
				return err
			}
			p := pair{ours: &s.tasks[i], theirs: &s.tasks[j]}
			if p.ours.length < p.theirs.length { // so that no job of theirs overlaps more than two of ours
				p.ours, p.theirs = p.theirs, p.ours
			}
			p.last = p.ours.From(s.to + p.theirs.length)
			p.cursor = phase.Start(&p.ours.Network, &p.theirs.Network, p.ours.From(s.now))
			s.pairs.next.push(entry{at: p.at(), index: i*mostSkipTasks + j})
			s.pairs.rows[i][j] = p
		}
	}
	return nil
}

// at returns the earlier release of the two jobs that overlap next.
func (p *pair) at() int64 {
	if p.cursor.K > p.last {
		return phase.Never
	}
	return min(p.ours.Start(p.cursor.K), p.theirs.Start(p.cursor.J))
}

// advance moves to the first overlap of two jobs that are both released from now on.
func (p *pair) advance(now int64) int64 {
	for steps := 0; ; steps++ {
		switch at := p.at(); {
		case at >= now:
			return at
		case steps == 4: // after a long busy stretch, a fresh start is quicker
			p.cursor = phase.Start(&p.ours.Network, &p.theirs.Network, p.ours.From(now))
		default:
			p.cursor.Next()
		}
	}
}

// jump takes an idle resource, with no slot open, to the next overlap or else to the end of the window.
// The jobs in between have their slots to themselves, so they add nothing to any tally.
func (s *simulation) jump(ctx context.Context) error {
	next, target := &s.pairs.next, s.to
	if len(*next) > 0 {
		for (*next)[0].at < s.now {
			if err := s.poll(ctx); err != nil {
				return err
			}
			index := (*next)[0].index
			next.postpone(s.pairs.rows[index/mostSkipTasks][index%mostSkipTasks].advance(s.now))
		}
		target = min(target, (*next)[0].at)
	}
	for s.releases[0].at < target {
		if err := s.poll(ctx); err != nil {
			return err
		}
		i := s.releases[0].index
		k := s.tasks[i].From(target)
		s.backlogs[i] = backlog{oldest: k, next: k}
		s.releases.postpone(s.tasks[i].Start(k))
	}
	s.now = s.releases[0].at
	return nil
}
