package events

import (
	"errors"
	"math"

	"github.com/hopskip-sim/hopskip/engine/internal/tally"
)

// A gauge tells from counts how many nanoseconds a simulation has taken, so that forecasts repeat on every machine.
// Where the job has an allowance, it stops the simulation there and says what the whole would take.
type gauge struct {
	timers   int64   // fired
	others   int64   // the medium's effort, which includes those
	shortCut float64 // nanoseconds

	perTimer, setUp float64
	allowance       float64
	halfway         struct{ work, time float64 }
	expected        float64
}

var errEnough = errors.New("the allowance is used up")

func newGauge(job *tally.Job) gauge {
	networks := float64(len(job.World.Networks))
	return gauge{perTimer: 35 + 17*math.Log2(networks), setUp: 4000 * networks, allowance: job.Allowance}
}

func (g *gauge) work() float64 {
	const perEffort = 20
	return g.setUp + g.perTimer*float64(g.timers) + perEffort*float64(g.others) + g.shortCut
}

// check is told how far the simulation has come. It goes by the later half of the allowance, since short cuts first have to learn.
func (g *gauge) check(now, end int64) error {
	switch work, half := g.work()-g.setUp, &g.halfway; {
	case g.allowance == 0 || work < g.allowance/2 || now <= 0:
	case half.time == 0:
		half.work, half.time = work, float64(now)
	case work >= max(g.allowance, 1.5*half.work) && float64(now) > half.time:
		g.expected = g.work() + (work-half.work)/(float64(now)-half.time)*float64(end-now)
		return errEnough
	}
	return nil
}
