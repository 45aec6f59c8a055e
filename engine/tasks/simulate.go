package tasks

import (
	"context"
	"errors"
	"math"

	"github.com/hopskip-sim/hopskip/engine/internal/work"
)

// A simulation follows the jobs released in [from, to) until they have finished. A task's jobs
// run in order, so its backlog is only a count, and memory does not grow with it.
type simulation struct {
	*world
	from, to   int64
	skip       bool
	histograms bool
	onRun      func(task int, k, start, end int64) error    // each stretch that a job runs, from the warm-up on
	onFinish   func(task int, k, start, finish int64) error // each job of the window

	now      int64
	releases queue // every task, by its next release
	ready    queue // the tasks with a backlog, by their oldest job
	backlogs []backlog
	slotsEnd int64 // of all jobs released so far
	open     int64 // unfinished jobs that were released before to
	pairs    pairs

	tallies   []tally
	processed int64 // jobs of the window

	meter    *work.Meter
	steps    uint64
	reported int64 // the time that the meter has reached
}

// A backlog is the jobs from oldest up to next, which is still to be released.
type backlog struct {
	oldest, next  int64
	start, served int64 // when the oldest first ran, and for how long it has
}

var errEndOfTime = errors.New("a job of the window is still waiting after 834 days, the longest time that can be held; use a shorter duration")

// run simulates from an idle resource at begin.
func (s *simulation) run(ctx context.Context, begin int64) error {
	s.now, s.slotsEnd, s.reported = begin, math.MinInt64, begin
	s.backlogs, s.tallies = make([]backlog, len(s.tasks)), make([]tally, len(s.tasks))
	s.meter = work.NewMeter(ctx, "tasks", s.to-begin)
	for i := range s.tasks {
		k := s.tasks[i].From(begin)
		s.backlogs[i] = backlog{oldest: k, next: k}
		s.releases.push(entry{at: s.tasks[i].Start(k), index: i})
		s.slotsEnd = max(s.slotsEnd, s.tasks[i].Start(k-1)+s.tasks[i].length)
	}
	if s.skip {
		if err := s.pairUp(ctx); err != nil {
			return err
		}
	}
	for s.open > 0 || s.releases[0].at < s.to {
		if err := s.poll(ctx); err != nil {
			return err
		}
		switch next := s.releases[0].at; {
		case len(s.ready) == 0 && next >= s.now:
			if s.now = next; s.skip && next >= s.slotsEnd {
				if err := s.jump(ctx); err != nil {
					return err
				}
			}
			s.release()
		case next <= s.now:
			s.release()
		default:
			if err := s.serve(next); err != nil {
				return err
			}
		}
	}
	return s.meter.Finish()
}

// poll looks for a cancel and reports progress, now and then.
func (s *simulation) poll(ctx context.Context) error {
	if s.steps++; s.steps%1024 != 0 {
		return nil
	}
	return s.report(ctx)
}

func (s *simulation) report(ctx context.Context) error {
	done := min(s.releases[0].at, s.to) - s.reported
	s.reported += done
	if err := ctx.Err(); err != nil {
		return err
	}
	return s.meter.Add(done)
}

// release takes the next job into its task's backlog.
func (s *simulation) release() {
	at, i := s.releases[0].at, s.releases[0].index
	t, b := &s.tasks[i], &s.backlogs[i]
	s.releases.postpone(at + t.Interval)
	if at >= s.from && at < s.to {
		s.processed++
		if at < s.slotsEnd || s.releases[0].at < at+t.length {
			s.tallies[i].overlapped++
		}
	}
	s.slotsEnd = max(s.slotsEnd, at+t.length)
	if !t.served {
		return
	}
	if b.oldest == b.next {
		s.ready.push(entry{level: t.level, at: at, index: i})
	}
	if b.next++; at < s.to {
		s.open++
	}
}

// serve runs the first ready job: to its end, or under preemption no further than the next release.
func (s *simulation) serve(nextRelease int64) error {
	release, i := s.ready[0].at, s.ready[0].index
	t, b := &s.tasks[i], &s.backlogs[i]
	k, start := b.oldest, s.now
	if b.served == 0 {
		b.start = start
	}
	if s.now += t.length - b.served; s.policy == Preemptive {
		s.now = min(s.now, nextRelease)
	}
	if s.now > endOfTime {
		return errEndOfTime
	}
	if s.onRun != nil {
		if err := s.onRun(i, k, start, s.now); err != nil {
			return err
		}
	}
	if b.served += s.now - start; b.served < t.length {
		return nil
	}

	if b.oldest, b.served = k+1, 0; b.oldest == b.next {
		s.ready.pop()
	} else {
		s.ready.postpone(release + t.Interval)
	}
	if release >= s.to {
		return nil
	}
	if s.open--; release < s.from {
		return nil
	}
	if delay := s.now - release - t.length; delay > 0 {
		s.tallies[i].add(release, delay, s.now-release > t.deadline, s.histograms)
	}
	if s.onFinish != nil {
		return s.onFinish(i, k, b.start, s.now)
	}
	return nil
}
