package method

import (
	"math"
	"testing"

	"github.com/hopskip-sim/hopskip/engine/internal/compiled"
	"github.com/hopskip-sim/hopskip/engine/internal/model"
	"github.com/hopskip-sim/hopskip/engine/internal/random"
	"github.com/hopskip-sim/hopskip/engine/internal/tally"
	"github.com/hopskip-sim/hopskip/engine/internal/tick"
)

func TestEstimatesCoverTheExactRates(t *testing.T) {
	t.Parallel()
	const networks, trials, step = 25, 4, 1250 * tick.Us
	c, fault := compiled.Build(compiled.Settings{}, []compiled.Entry{{
		Name: "n", Copies: networks, Shortest: 6 * step, Longest: 3200 * step, Step: step, Intervals: 3195,
		Train: model.NewTrain([]int64{296 * tick.Us, 296 * tick.Us}, 150*tick.Us), Channels: model.NewChannelMap(2, nil),
	}})
	if fault != nil {
		t.Fatal(fault)
	}
	trial, missed := c.NewTrial(), 0
	s := Solver{Job: tally.Job{World: &trial.World, Cores: 1}, Method: Exact, Effort: 1}
	estimates := make([]*Rates, networks)
	for i := range networks {
		s.Targets, estimates[i] = append(s.Targets, i), new(Rates)
	}
	for number := range uint64(trials) {
		c.Draw(number, &trial)
		exact, err := s.LongRun(t.Context())
		job := s.Job
		job.Window = 30 * tick.Second
		if err == nil {
			err = s.sample(t.Context(), &job, Samples{Count: 200, method: Sweep}, random.TrialOf(0, number), estimates)
		}
		if err != nil {
			t.Fatal(err)
		}
		for i, got := range estimates {
			if exact[i].Hard || got.EventMargin == 0 || got.EventMargin > 0.03 {
				t.Fatalf("got %+v beside %+v", got, exact[i])
			}
			if math.Abs(got.Event-exact[i].Event) > got.EventMargin || math.Abs(got.Packet-exact[i].Packet) > got.PacketMargin {
				missed++
			}
		}
	}
	if missed > networks*trials/20 {
		t.Errorf("%d of %d margins miss", missed, networks*trials)
	}
}
