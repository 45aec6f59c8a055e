package study

import (
	"errors"
	"fmt"
	"math/rand/v2"

	"github.com/hopskip-sim/hopskip/engine"
)

// Limits of a study.
const (
	maxPoints    = 100_000
	maxSummaries = 1_000_000
	maxTrials    = 1_000_000_000_000
	maxShards    = 1_000_000
)

// Options say what to study. The zero value studies every network for about a second.
type Options struct {
	// Trials is how many there are at each point, or with a Precision how many at most. The default is
	// as many as take one core about a second in all (with a Precision, a hundred times as many). It
	// comes from an estimate of the work and not from a clock, so it is the same everywhere.
	Trials int64
	// Precision stops each point once the confidence interval of every network's mean loss rate reaches
	// no further than this share of the mean: 0.01 asks for 18.8% ± 0.188%.
	Precision float64

	// Sweep repeats the study for every combination of the axes' values.
	Sweep []Axis
	// Build, if set, makes each trial's scenario, by changing a copy of the one that was given, which may
	// be empty. Several calls run at once. For results to be repeatable, it must keep no state
	// and take its random numbers from the [Trial].
	Build func(s *engine.Scenario, t Trial) error

	// Network and Rank choose the network of interest, and Method and Effort how to compute it: see [engine.Options].
	Network string
	Rank    int
	Method  engine.Method
	Effort  int

	// Threshold is the loss rate that [Summary.Above] counts against. With the default of 0, that
	// gives the chance of losing anything at all.
	Threshold float64

	// Shard runs only a share of the trials. A [Collector] puts the shares together.
	Shard Shard
	// Jobs is how many cores to use. The default is all. No result depends on it.
	Jobs int

	// OnRows is given the result of every trial and network of interest, in the order of point, trial
	// and network. Calls come one at a time, each with whole trials of one point. The slice is reused
	// once the call returns. An error ends the study.
	OnRows func([]Row) error
}

func (o *Options) check() error {
	switch {
	case o.Trials < 0 || o.Trials > maxTrials:
		return fmt.Errorf("the number of trials must lie between 1 and 10¹², not %d", o.Trials)
	case !(o.Precision >= 0 && o.Precision < 1):
		return fmt.Errorf("the precision is a share of the mean between 0 and 1, not %v", o.Precision)
	case !(o.Threshold >= 0 && o.Threshold < 1):
		return fmt.Errorf("the threshold is a loss rate from 0 to below 1, not %v", o.Threshold)
	case o.Jobs < 0:
		return fmt.Errorf("jobs must not be negative, but is %d", o.Jobs)
	case o.Precision > 0 && o.Shard.Count > 1:
		return errors.New("a shard cannot stop at a precision, since it does not see the trials of the others: give a number of trials")
	}
	names := map[string]bool{}
	for _, a := range o.Sweep {
		if err := a.check(); err != nil {
			return err
		}
		if names[a.Name] {
			return fmt.Errorf("%s is swept twice", a.Name)
		}
		names[a.Name] = true
	}
	return o.Shard.check()
}

// A Trial tells [Options.Build] which scenario to make.
type Trial struct {
	Number uint64
	Point  Point
	// Rand depends only on the scenario's seed and on Number.
	Rand *rand.Rand
}

// A Row is what happened to one network in one trial.
type Row struct {
	Point int // see [Point]
	Trial uint64
	// Group is the [Summary.Network] that the row counts towards.
	Group string
	// Window is the time over which events were counted. It is not set for long-run rates.
	Window engine.Time
	engine.NetworkResult
}
