package study

import (
	"encoding/json"
	"errors"
	"strings"
	"testing"

	"github.com/hopskip-sim/hopskip/engine"
)

// requiring gives two links that lock in one draw of ten.
func requiring(limits ...engine.Requirement) engine.Scenario {
	return engine.Scenario{Require: limits, Networks: []engine.Network{{Name: "link", Count: 2, Channels: 2, Interval: engine.Ms(7.5)}}}
}

func sensor(limits ...engine.Requirement) engine.Scenario {
	return engine.Scenario{Duration: engine.Seconds(2), Networks: []engine.Network{{
		Name: "sensor", Protocol: engine.BLE, Interval: engine.Ms(30), Uplink: engine.Traffic{Bytes: 20, Every: engine.Ms(70)}, Require: limits,
	}}}
}

func changed(s engine.Scenario, change func(*engine.Network)) engine.Scenario {
	change(&s.Networks[0])
	return s
}

func TestCheck(t *testing.T) {
	for name, c := range map[string]struct {
		scenario engine.Scenario
		trials   int64
		want     Outcome
		cause    engine.Judgement
	}{
		"a lock in one draw of ten":   {requiring("loss_rate <= 5%"), 1000, Fail, engine.PastLimit},
		"the same, with a low share":  {requiring("loss_rate <= 5% in 85%"), 1000, Pass, engine.PastLimit},
		"a delay below that":          {sensor("uplink_delay_max <= 10ms"), 5, Fail, engine.PastLimit},
		"one draw too few":            {sensor("uplink_delay_max <= 31ms"), 71, NotVerified, ""},
		"just enough draws":           {sensor("uplink_delay_max <= 31ms"), 72, Pass, ""},
		"no drop within the duration": {changed(sensor("first_drop >= 2s"), func(n *engine.Network) { n.SupervisionTimeout = engine.Seconds(1) }), 72, Pass, ""},
		"short delays before a drop": {changed(sensor("uplink_delay_p95 <= 1s"), func(n *engine.Network) {
			n.SupervisionTimeout, n.BackgroundLoss = engine.Ms(100), engine.Chance(0.4)
		}), 20, Fail, engine.Dropped},
		"nothing delivered": {changed(sensor("uplink_delay_p95 <= 1s"), func(n *engine.Network) {
			n.SupervisionTimeout, n.BackgroundLoss = engine.Seconds(30), engine.Chance(0.9999)
		}), 20, Fail, engine.Undelivered},
		"one tag of two is never heard": {engine.Scenario{Duration: engine.Seconds(5), Require: []engine.Requirement{"discovery_p95 <= 1h"}, Networks: []engine.Network{
			{Name: "near", Kind: engine.Advertiser, Interval: engine.Ms(100)}, {Name: "far", Kind: engine.Advertiser, Interval: engine.Ms(100), BackgroundLoss: engine.Chance(0.999999)},
			{Kind: engine.Scanner, Interval: engine.Ms(100)},
		}}, 5, Fail, engine.Undelivered},
		"a tag that mostly misses the window": {engine.Scenario{Duration: engine.Seconds(5), Require: []engine.Requirement{"discovery_p95 <= 1h"}, Networks: []engine.Network{
			{Kind: engine.Advertiser, Interval: engine.Seconds(1)}, {Kind: engine.Scanner, Interval: engine.Seconds(10), Window: engine.Ms(2.5)},
		}}, 10, Fail, engine.Unfinished},
		"a queue that grows": {changed(sensor("uplink_delay_p95 <= 10s"), func(n *engine.Network) { n.Uplink.Every = engine.Us(200) }), 5, Fail, engine.Overloaded},
	} {
		v, err := Check(t.Context(), c.scenario, Options{Trials: c.trials})
		if err != nil {
			t.Errorf("%s: %v", name, err)
			continue
		}
		if _, err := json.Marshal(v); err != nil || v.Outcome != c.want || v.deciding().Cause != c.cause || !strings.HasPrefix(v.String(), c.want.word()) {
			t.Errorf("%s: want %s by %q, got %q, %v and\n%v", name, c.want, c.cause, v.deciding().Cause, err, v)
		}
	}
}

func TestALimitWithoutAFigureIsAnError(t *testing.T) {
	for want, s := range map[string]engine.Scenario{
		"needs a duration":           requiring("drops == 0"),
		"traffic in that direction":  sensor("downlink_kbit_s >= 1"),
		"saturated traffic has none": changed(sensor("uplink_delay_p95 <= 1s"), func(n *engine.Network) { n.Uplink = engine.Traffic{Saturated: true} }),
		"shorter than the limit":     changed(sensor("first_drop >= 1h"), func(n *engine.Network) { n.SupervisionTimeout = engine.Seconds(1) }),
		"below 100%":                 sensor("drops == 0 in 100%"),
		"nearest name":               sensor("drop == 0"),
	} {
		var input *engine.InputError
		if _, err := Check(t.Context(), s, Options{Trials: 3}); !errors.As(err, &input) || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}

func TestVerdictsCountTheDrawsThatARunnerGives(t *testing.T) {
	s := requiring("loss_rate <= 5%")
	r, err := Run(t.Context(), s, Options{Trials: 500, Jobs: 3, Sweep: []Axis{Count("link", 1, 2)}})
	if err != nil {
		t.Fatal(err)
	}
	runner, _ := engine.NewRunner(s, engine.Options{})
	var want int64
	for trial := range uint64(500) {
		one, _ := runner.Run(t.Context(), trial)
		want += int64(count(max(one.Networks[0].LossRate, one.Networks[1].LossRate) > 0.05))
	}
	if got := r.Verdicts[1].Requirements[0].Broken.Count; got != want || r.Verdicts[0].Outcome != Pass {
		t.Errorf("%d draws broke it, want %d; alone: %v", got, want, r.Verdicts[0])
	}
}

func TestTrialsGoOnUntilTheVerdictIsSure(t *testing.T) {
	p, _ := newPlan(sensor("uplink_delay_max <= 31ms"), Options{})
	if err := p.survey(t.Context()); err != nil {
		t.Fatal(err)
	}
	p.firstRound = 10 // as for a slow scenario
	if r, err := p.run(t.Context()); err != nil || r.Trials != 80 || r.Verdict().Outcome != Pass {
		t.Errorf("got %v, %v; want a pass in the first round past 72 trials", r, err)
	}
}
