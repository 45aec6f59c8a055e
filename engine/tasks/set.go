package tasks

import (
	"fmt"

	"github.com/hopskip-sim/hopskip/engine"
)

// MaxTasks is the most tasks in a set, after Count has been expanded.
const MaxTasks = 10_000

// A Set is some tasks that want one resource. Values that it leaves open are drawn for each trial.
// A field's key in a file is its name in snake case, unless its comment gives another.
type Set struct {
	Tasks []Task

	// Policy says which waiting job runs next. The default is [FirstCome].
	Policy Policy

	// Duration is the window: jobs released in [0, Duration) are counted, whenever they finish. It can be
	// up to 732 days. When it is not set, the window is the hyperperiod, or a default where that is too long.
	Duration engine.Time

	// Seed, the trial number and a task's name decide its draws.
	Seed uint64
}

// A Task releases a job in every period. Only Period and Length are required.
type Task struct {
	// Name must be unique. The default is "task1" for the first task, and so on.
	Name string
	// Count makes that many tasks, each with its own draws. When it is above 1 they are
	// named Name-1, Name-2 and so on. 0 counts as 1.
	Count int

	// Period is the time from one release to the next, at most 30 days. With PeriodMax, it is
	// drawn from Period, Period + PeriodStep and so on, up to PeriodMax. Key of both: period.
	Period, PeriodMax engine.Time
	// PeriodStep is by default the largest of 1 ms, 1 µs, 1 ns and one tick that divides both ends of the range.
	PeriodStep engine.Time
	// Length is how long a job needs the resource.
	Length engine.Time
	// Offset is the release of job 0. The default is drawn from [0, Period), in whole nanoseconds.
	Offset engine.Time
	// Drift stretches the period, but not the length. Key: drift_ppm.
	Drift engine.Drift

	// Priority is 1 for the most urgent tasks, 2 for the next, and so on. Give it to all tasks or
	// to none; then a shorter period is more urgent (rate-monotonic). [FirstCome] takes no notice of it.
	Priority int
	// Deadline is how long after its release a job must have finished. The default is the next release.
	Deadline engine.Time
}

// A Policy says which waiting job gets the resource. Among equals, the one that
// was released first does, and then the one whose task comes first in the set.
type Policy string

// The policies.
const (
	FirstCome  Policy = "first_come" // all jobs are equals
	Priority   Policy = "priority"   // the most urgent job is next, but a running job finishes first
	Preemptive Policy = "preemptive" // a more urgent job interrupts the running one, which resumes later
)

// An InputError says what is wrong with a set, and where.
type InputError struct {
	Task   int    // index into Set.Tasks, or -1 for the set as a whole
	Name   string // that task's name
	Key    string // the key in a file, such as "period"
	Reason string
}

func (e *InputError) Error() string {
	if e.Task < 0 {
		return e.Key + ": " + e.Reason
	}
	return fmt.Sprintf("task %q: %s: %s", e.Name, e.Key, e.Reason)
}

// Validate returns an [*InputError] for the first thing that is wrong with the set, or nil.
// Overload is not an error: see [Result.Overloaded].
func (s Set) Validate() error {
	_, err := compile(s)
	return err
}

// HasDraws reports whether a valid set leaves any value open, so that its trials differ.
func (s Set) HasDraws() bool {
	c, err := compile(s)
	return err == nil && c.drawn
}

// Draw returns the set as it is in one trial, with every Count expanded and nothing left
// open. Any trial of the returned set gives the figures of that trial of this one.
func (s Set) Draw(trial uint64) (Set, error) {
	c, err := compile(s)
	if err != nil {
		return Set{}, err
	}
	s.Tasks = make([]Task, len(c.members))
	for i := range c.members {
		s.Tasks[i] = c.members[i].draw(s.Seed, trial)
	}
	return s, nil
}
