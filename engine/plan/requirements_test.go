package plan

import (
	"flag"
	"fmt"
	"math"
	"math/rand/v2"
	"strings"
	"testing"
	"time"

	"github.com/hopskip-sim/hopskip/engine"
	"github.com/hopskip-sim/hopskip/engine/study"
)

func planOf(t *testing.T, text string, o Options) *Result {
	t.Helper()
	r, err := run(t.Context(), load(t, text), o, 0.03, time.Hour)
	if err != nil {
		t.Fatal(err)
	}
	return r
}

// The judge here owes nothing to the planner: it checks every choice, and takes the radio time from the simulator.
func TestPlanMeetsRequirementsWithTheLeastRadioTime(t *testing.T) {
	const file = `{duration: 2s, controller: %s, networks: [{name: s, count: 3, protocol: ble, central: hub, interval: %s, phy: %s, data_length: %d,
uplink: {bytes: 100, every: 25ms}, require: ["uplink_delay_max <= 42ms"], choose: [interval, phy, data_length]}]}`
	for _, controller := range []string{"zephyr", "nordic"} {
		reserved := func(s engine.Scenario) float64 {
			r, err := engine.Run(t.Context(), s, engine.Options{Method: engine.Events})
			if err != nil {
				t.Fatal(err)
			}
			return r.Devices[0].ReservedShare
		}
		least, failed := math.Inf(1), 0
		for _, interval := range []string{"15ms", "30ms", "37.5ms", "45ms", "60ms"} {
			for _, phy := range []string{"1M", "2M"} {
				for _, length := range []int{27, 54, 107, 251} {
					s := load(t, fmt.Sprintf(file, controller, interval, phy, length))
					if v, err := study.Check(t.Context(), s, study.Options{Trials: 10}); err != nil {
						t.Fatal(err)
					} else if v.Requirements[0].Broken.Count == 0 {
						least = min(least, reserved(s))
					} else {
						failed++
					}
				}
			}
		}
		r := planOf(t, fmt.Sprintf(file, controller, "[15ms, 30ms, 37.5ms, 45ms, 60ms]", "1M", 27), Options{Trials: 80})
		if got := reserved(r.Scenario); r.Verdict != Fitting || got > 1.03*least || failed < 10 || r.Scenario.Networks[0].Count != 3 {
			t.Errorf("%s: the plan reserves %v, and the best %v; %d fail\n%v", controller, got, least, failed, r)
		}
	}
}

func TestEachParameterIsChosenAsTheStackTakesIt(t *testing.T) {
	hub := func(controller, keys string) string {
		return "{duration: 2s, controller: " + controller + ", networks: [{name: s, protocol: ble, central: hub, " + keys + "}]}"
	}
	const six = "count: 6, interval: 20ms, supervision_timeout: 1s, "
	for _, c := range []struct {
		file  string
		want  Verdict
		words []string
	}{
		{hub("nordic", six+"choose: [event_length]"), Fitting, []string{"no event is lost", "CONFIG_BT_CTLR_SDC_MAX_CONN_EVENT_LEN_DEFAULT="}},
		{hub("nordic", six+"choose: [offset]"), Fitting, []string{"no event is lost", "No host can set the offsets"}},
		{hub("nimble", six+`require: ["blocked_rate <= 60%"], choose: [event_length, spacing]`), Fitting, []string{"BLE_LL_CONN_INIT_SLOTS=1", "NimBLE has no such setting"}},
		{hub("zephyr", `count: 2, interval: 30ms, uplink: saturated, require: ["uplink_kbit_s >= 90"], choose: [event_length]`),
			Fitting, []string{"Zephyr has no such setting", "CONFIG_BT_CTLR_CENTRAL_SPACING=1"}},
		{hub("zephyr", `interval: 30ms, downlink: {bytes: 9, every: 333ms}, supervision_timeout: 200ms, require: ["downlink_delay_max <= 160ms"], choose: [latency, timeout]`),
			Fitting, []string{" 4 ", "0 × 10ms)"}},
		{hub("zephyr", `interval: 20ms..100ms, platform: apple, uplink: {bytes: 9, every: 70ms}, require: ["uplink_delay_max <= 55ms"], choose: [interval, timeout]`),
			Fitting, []string{"45ms (36 × 1.25ms) 6s (600 × 10ms)"}},
		{hub("zephyr", `interval: 30ms..50ms, uplink: saturated, require: ["uplink_kbit_s >= 2000"], choose: [interval, phy, data_length]`),
			NotFitting, []string{"uplink_kbit_s >= 2000 for s holds in 0 of", "2M 251"}},
		{hub("zephyr", `interval: 30ms..50ms, require: ["loss_rate <= 1% in 99.9%"], choose: [interval]`), NotVerified, []string{"draws to show 99.9%"}},
	} {
		r := planOf(t, c.file, Options{Trials: 80})
		for _, words := range c.words {
			if r.Verdict != c.want || !says(r, words) {
				t.Errorf("%s\nwant %s with %q:\n%v", c.file, c.want, words, r)
				break
			}
		}
	}
}

func TestAdvertisingAndScanningAreAsSlowAsDiscoveryAllows(t *testing.T) {
	const file = `networks:
  - {name: tag, kind: advertiser, interval: %s, require: ["discovery_p95 <= 2s in 50%%"], choose: [%s]}
  - {name: phone, kind: scanner, interval: 200ms, window: %s, choose: [%s]}`
	passes := func(interval, window string) bool {
		r, err := engine.Run(t.Context(), load(t, fmt.Sprintf(file, interval, "", window, "")), engine.Options{})
		if err != nil {
			t.Fatal(err)
		}
		p95, _ := r.Networks[0].Value("discovery_p95_s")
		never, _ := r.Networks[0].Value("never_found_share")
		return p95 <= 2 && !(never > 0.05)
	}
	plan := func(text string) *Result { // few draws, since all give the same
		r, err := run(t.Context(), load(t, text), Options{Trials: 8}, 0.2, time.Hour)
		if err != nil {
			t.Fatal(err)
		}
		return r
	}
	intervals, longest := []string{"150ms", "350ms", "450ms", "600ms", "750ms", "1550ms"}, ""
	for _, interval := range intervals {
		if passes(interval, "50ms") {
			longest = interval
		}
	}
	r := plan(fmt.Sprintf(file, "["+strings.Join(intervals, ", ")+"]", "interval", "50ms", ""))
	if r.Verdict != Fitting || r.Links[0].Interval.String() != longest || !says(r, "× 0.625ms") {
		t.Errorf("want %s:\n%v", longest, r)
	}
	r = plan(fmt.Sprintf(file, "150ms", "", "200ms", "window"))
	if window := r.Scenario.Networks[1].Window; r.Verdict != Fitting || window.Ms() > 50 || !passes("150ms", window.String()) {
		t.Error(r)
	}
}

func TestNoiseIsNoChange(t *testing.T) {
	random, arrows := rand.New(rand.NewPCG(6, 6)), 0
	for range 1000 {
		var before, after, better series
		for range 60 {
			before.add(random.Float64())
			after.add(random.Float64())
			better.add(random.Float64() / 4)
		}
		if arrows += change(before, after, true) * change(before, after, true); change(before, better, true) != -1 {
			t.Fatal("a fall to a quarter is taken for noise")
		}
	}
	if arrows > 25 {
		t.Errorf("%d of 1,000 equal figures are shown as changed", arrows)
	}
}

// severalClocks returns hubs and relays on any controller, with every kind of choice.
func severalClocks(random *rand.Rand) string {
	text := fmt.Sprintf("duration: 800ms\nseed: %d\ncontroller: %s\n", random.Uint32(), pick(random, "zephyr", "nimble", "nordic", "none", "none"))
	text += pick(random, "", "require: [drops == 0]\n", "require: [loss_rate <= 60%]\n") + "networks:\n"
	for i := range 2 + random.IntN(2) {
		devices := pick(random, "central: hub", "central: other", "central: phone, peripheral: hub", "peripheral: hub")
		if i < 2 {
			devices = []string{"central: hub", pick(random, "central: other", "central: phone, peripheral: hub")}[i]
		}
		text += fmt.Sprintf("  - {protocol: ble, count: %d, %s, interval: %s, supervision_timeout: 300ms, channel_map: [%s], %s, choose: [%s]}\n",
			1+random.IntN(2), devices, pick(random, "30ms", "30ms", "15ms..45ms", "20ms..50ms step 10ms"), pick(random, "0..36", "0..2"),
			pick(random, "payload: [0, 244]", "payload: [27, 27]", "uplink: {bytes: 60, every: 40ms}"),
			pick(random, "offset", "interval", "interval, offset", "interval, phy, data_length", "interval, event_length, spacing"))
	}
	return text
}

var rounds = flag.Int("rounds", 16, "random scenarios for TestPlansAreNeverWorseAndFitsMeansPass")

// On draws of another seed, no plan is worse than its input beyond noise, and what fits passes the check.
func TestPlansAreNeverWorseAndFitsMeansPass(t *testing.T) {
	random, changed, passed := rand.New(rand.NewPCG(7, 7)), 0, 0
	for round := range *rounds {
		text := severalClocks(random)
		s := load(t, text)
		r, err := run(t.Context(), s, Options{Trials: 80}, 0.01, time.Hour)
		if err != nil {
			t.Fatalf("round %d: %v\n%s", round, err, text)
		}
		const draws = 100
		// Each figure is that of a draw's worst link.
		fresh := func(s engine.Scenario) (drop, queue, loss [draws]float64, outage int64) {
			s.Seed++
			runner, err := engine.NewRunner(s, engine.Options{})
			for trial := 0; trial < draws && err == nil; trial++ {
				var result *engine.Result
				if result, err = runner.Run(t.Context(), uint64(trial)); err != nil {
					break
				}
				for _, n := range result.Networks {
					if isOverloaded(&n) {
						queue[trial] = 1
					}
					drop[trial], loss[trial], outage = max(drop[trial], float64(min(n.Drops, 1))), max(loss[trial], n.LossRate), max(outage, n.LongestOutageEvents)
				}
			}
			if err != nil {
				t.Fatalf("round %d: %v", round, err)
			}
			return drop, queue, loss, outage
		}
		// rise is in standard errors.
		rise := func(before, after [draws]float64) float64 {
			var sum, squares float64
			for i := range before {
				sum, squares = sum+after[i]-before[i], squares+(after[i]-before[i])*(after[i]-before[i])
			}
			return sum / math.Sqrt(squares+1e-9)
		}
		dropBefore, queueBefore, lossBefore, outageBefore := fresh(s)
		dropAfter, queueAfter, lossAfter, outageAfter := fresh(r.Scenario)
		// More lost events are allowed only as the price of something that weighs more.
		traded := rise(dropBefore, dropAfter) < -1 || rise(queueBefore, queueAfter) < -2 || 2*outageAfter < outageBefore || s.Require != nil && r.Fits
		if rise(dropBefore, dropAfter) > 3.5 || rise(lossBefore, lossAfter) > 3.5 && !traded {
			t.Errorf("round %d is worse than its input:\n%s%v", round, text, r)
		}
		if !r.Unchanged {
			changed++
		}
		if s.Require == nil || !r.Fits {
			continue
		}
		planned := r.Scenario
		planned.Seed++
		if v, err := study.Check(t.Context(), planned, study.Options{Trials: 300}); err != nil || v.Outcome != study.Pass {
			t.Errorf("round %d fits, but the check gives %v %v\n%s%v", round, v, err, text, r)
		}
		passed++
		if strings.Contains(r.String(), "NaN") {
			t.Errorf("round %d:\n%v", round, r)
		}
	}
	if changed < *rounds/3 || passed < *rounds/8 {
		t.Errorf("only %d plans changed anything, and %d fitted their requirements", changed, passed)
	}
}
