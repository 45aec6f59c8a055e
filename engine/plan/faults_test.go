package plan

import (
	"os"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/hopskip-sim/hopskip/engine"
	"github.com/hopskip-sim/hopskip/engine/scenario"
)

func load(t *testing.T, text string) engine.Scenario {
	t.Helper()
	s, err := scenario.LoadText(text)
	if err != nil {
		t.Fatal(err)
	}
	return s
}

// says reports whether a result's text has the words, wherever its lines break.
func says(r *Result, words string) bool {
	return strings.Contains(strings.Join(strings.Fields(r.String()), " "), words)
}

func allIntervals(r *Result, holds func(engine.Time) bool) bool {
	return !slices.ContainsFunc(r.Links, func(l Link) bool { return !holds(l.Interval) })
}

func noOffsets(r *Result) bool {
	return !slices.ContainsFunc(r.Scenario.Networks, func(n engine.Network) bool { return !n.Offset.IsZero() })
}

// Version 0.1.0 gave wrong advice on each of these files. Most are tried on the bare model too.
func TestAdviceThatWasWrong(t *testing.T) {
	const bare, short = "controller: none\n", "duration: 3s\n"
	in15ms := func(r *Result) bool {
		return allIntervals(r, func(t engine.Time) bool { return t.Ticks()%engine.Ms(15).Ticks() == 0 }) && !says(r, "may refuse an interval")
	}
	leftAlone := func(r *Result) bool { return r.Unchanged && noOffsets(r) && says(r, "independent clocks") }
	drawnPhases := func(r *Result) bool {
		return noOffsets(r) && len(r.Schedules) == 2 && r.After.LossRate < 0.15 && lostToRadios(t, r.Scenario) == 0
	}
	for _, c := range []struct {
		file, top string
		change    [2]string
		trials    int
		want      Verdict // "" for any
		right     func(*Result) bool
	}{
		{file: "1ms-mouse", top: short, want: Fitting, right: func(r *Result) bool { return r.Links[1].Interval == engine.Ms(10) && r.After.WorstLossRate == 0 }},
		{file: "fits-10min", change: [2]string{"drift_ppm: 5", "drift_ppm: -5..5"}, right: func(r *Result) bool {
			return r.Verdict == NotVerified && says(r, "20.83 h") || r.Window == engine.Seconds(75000)
		}},
		{file: "fits-10min", trials: 1, right: func(r *Result) bool { return r.Window == engine.Seconds(15000) && r.After.LossRate > 0 }},
		{file: "fits-10min", top: bare, trials: 1, want: NotFitting, right: func(r *Result) bool { return r.After.DropChance == 1 }},
		{file: "fits-total-loss", top: short, want: NotFitting, right: func(r *Result) bool {
			return strings.HasPrefix(r.String(), "Nothing was required, but the worst link loses 100%")
		}},
		{file: "interval-only-hub", top: short, want: Fitting, right: func(r *Result) bool {
			return allIntervals(r, func(t engine.Time) bool { return t == engine.Ms(50) }) && r.After.WorstLossRate == 0 && says(r, "50ms (40 × 1.25ms)") && r.AsGood != nil
		}},
		{file: "offset-zero", right: leftAlone},
		{file: "offset-zero", top: bare, right: leftAlone},
		{file: "offset-zero", change: [2]string{"choose:", "drift_ppm: 0, choose:"}, right: leftAlone},
		{file: "offsets-on-other-clocks", top: short, right: leftAlone},
		{file: "phones", top: short, right: func(r *Result) bool { return says(r, "platform: apple") }},
		{file: "phones", top: short, change: [2]string{"30ms..50ms", "[15ms, 30ms, 45ms]"}, right: in15ms},
		{file: "phones", top: short, change: [2]string{"30ms..50ms", "15ms..60ms step 15ms"}, right: in15ms},
		{file: "phones", top: short, change: [2]string{"30ms..50ms", "30ms..50ms, platform: apple"}, right: in15ms},
		{file: "reason", want: Fitting, right: func(r *Result) bool {
			return r.After.WorstLossRate == 0 && !says(r, "5%") && r.Links[1].Offset == engine.Ms(15)
		}},
		{file: "short-window", right: func(r *Result) bool {
			return r.Verdict == NotVerified && says(r, "all 8 h") || r.Window == engine.Hours(8)
		}},
		{file: "short-window", top: bare, trials: 1, want: NotFitting, right: func(r *Result) bool { return r.Window == engine.Hours(8) }},
		{file: "two-hubs", top: short, right: func(r *Result) bool { return drawnPhases(r) && says(r, "No host can set the offsets") }},
		{file: "two-hubs", top: bare + short, right: drawnPhases},
		{file: "ant-plan-units", want: NothingRequired, right: func(r *Result) bool {
			s := r.Settings[0]
			return engine.ANTCounts(int(s.Number)) == r.Links[0].Interval && s.Unit == "1/32768s" && says(r, " counts (")
		}},
		{file: "exact-fit-refused", top: short, want: Fitting, right: func(r *Result) bool { return r.After.WorstLossRate == 0 }},
		{file: "exact-fit-refused", top: bare + short, change: [2]string{"packets: [2.5ms]", "event_length: 2.5ms"}, want: Fitting,
			right: func(r *Result) bool { return r.After.WorstLossRate == 0 }},
		{file: "no-overhead-fits", top: short, want: NotFitting, right: func(r *Result) bool { return r.Overruns[0].Budget == RadioTime }},
		{file: "no-overhead-fits", top: bare + short, right: func(r *Result) bool { return says(r, "to turn round") }},
	} {
		t.Run(c.file, func(t *testing.T) {
			data, err := os.ReadFile("testdata/" + c.file + ".yaml")
			if err != nil {
				t.Fatal(err)
			}
			text := strings.ReplaceAll(string(data), c.change[0], c.change[1])
			if strings.Contains(c.top, short) {
				text = text[max(0, strings.Index(text, "networks:")):]
			}
			r, err := run(t.Context(), load(t, c.top+text), Options{Trials: c.trials}, 0.005, time.Hour)
			if err != nil {
				t.Fatal(err)
			}
			if c.want != "" && r.Verdict != c.want || r.Fits != (r.Verdict == Fitting || r.Verdict == NothingRequired) || !c.right(r) {
				t.Errorf("%s%s%s:\n%v", c.top, text, r.Verdict, r)
			}
		})
	}
}

// lostToRadios returns the events that are blocked in a few draws that no plan has seen.
func lostToRadios(t *testing.T, s engine.Scenario) (events int64) {
	t.Helper()
	for trial := range uint64(5) {
		r, err := engine.Run(t.Context(), s, engine.Options{Method: engine.Events, Trial: 5000 + trial})
		if err != nil {
			t.Fatal(err)
		}
		for _, n := range r.Networks {
			events += n.EventsBlocked
		}
	}
	return events
}
