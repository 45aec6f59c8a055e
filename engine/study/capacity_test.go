package study

import (
	"encoding/json"
	"math"
	"strings"
	"testing"

	"github.com/hopskip-sim/hopskip/engine"
)

func mustFit(t *testing.T, s engine.Scenario, o CapacityOptions) *CapacityResult {
	t.Helper()
	r, err := Capacity(t.Context(), s, o)
	if err != nil {
		t.Fatal(err)
	}
	return r
}

func TestCapacityRangeCoversTheTruth(t *testing.T) {
	t.Parallel()
	// At one interval on one channel, a link is hit always or never. So its mean loss
	// rate, its chance to lose over a half and its chance to drop are one number.
	const limit, searches = 0.2, 25
	s := crowd(1, 1, 50, 50)
	want := 1 + int(math.Log(1-limit)/math.Log(1-1.484/50))
	supervised := s.Clone()
	supervised.Duration, supervised.Networks[0].SupervisionTimeout = engine.Ms(300), engine.Ms(150)
	supervised.Networks[0].Packets = []engine.Time{engine.Us(742)}
	for name, c := range map[string]struct {
		s engine.Scenario
		o CapacityOptions
	}{
		"mean":     {s, CapacityOptions{MaxLoss: limit}},
		"quantile": {s, CapacityOptions{MaxLoss: 0.5, Quantile: 1 - limit}},
		"drop":     {supervised, CapacityOptions{MaxDropChance: limit}},
	} {
		missed := 0
		for c.s.Seed = range uint64(searches) {
			c.o.Trials = 300
			r := mustFit(t, c.s, c.o)
			if r.Low > r.Copies || r.Copies > r.High || r.High-r.Low > want || r.Capped {
				t.Fatalf("%s: %s", name, r.Finding())
			}
			if got, holds := r.ClosedForm(); holds != (name == "mean") || holds && got != want {
				t.Fatalf("%s: the closed form gives %d, %v; want %d", name, got, holds, want)
			}
			missed += count(want < r.Low || want > r.High)
		}
		if missed > misses(searches) {
			t.Errorf("%s: %d of %d ranges miss %d", name, missed, searches, want)
		}
	}
}

// TestCapacityEqualsBruteForce studies every count in turn. Where a figure does not rise with the count,
// there can be several places where it passes the limit, and the search must find one of them.
func TestCapacityEqualsBruteForce(t *testing.T) {
	t.Parallel()
	const most, trials = 7, 12
	answers := map[int]bool{}
	seeds(t, 40, func(g generator) {
		s := g.periodic()
		s.Duration = engine.Ms(40)
		s.Networks = append(s.Networks[:1], engine.Network{Name: "other", Channels: s.Networks[0].Channels, Interval: engine.Ms(5), SupervisionTimeout: engine.Ms(15)})
		if g.one(3) {
			s.Networks[0].Central, s.Networks[1].Central = "hub", "hub"
		}
		o := CapacityOptions{Network: "n0", Watch: pick(g, "", "other"), WorstLink: g.one(3), MaxCopies: most, Trials: trials, Jobs: pick(g, 1, 3)}
		limit := pick(g, 0.15, 0.4, 0.7)
		switch g.IntN(3) {
		case 0:
			o.MaxLoss = limit
		case 1:
			o.MaxLoss, o.Quantile = 0.3, 1-limit
		default:
			o.MaxDropChance = limit
		}
		var values [most + 1]float64
		all := mustRun(t, s, Options{Trials: trials, Network: o.Watch, Threshold: o.MaxLoss, Method: engine.Events, Sweep: []Axis{Count("n0", Ints(1, most, 1)...)}})
		for _, summary := range all.Summaries {
			value := summary.LossRate.Mean
			if o.Quantile > 0 {
				value = summary.Above.Share
			} else if o.MaxDropChance > 0 {
				value = summary.Drop.Share
			}
			if at := &values[summary.Point.Index+1]; value > *at && (o.WorstLink || !summary.WorstLink) {
				*at = value
			}
		}
		r := mustFit(t, s, o)
		if n := r.Copies; values[n] > limit || n < most && values[n+1] <= limit || n == most && !r.Capped {
			t.Errorf("%d fit within %v, but the counts give %v", n, limit, values[1:])
		}
		for _, step := range r.Steps {
			if step.Trials == trials && step.Value != values[step.Copies] {
				t.Errorf("%d copies give %v, want %v", step.Copies, step.Value, values[step.Copies])
			}
		}
		answers[r.Copies] = true
	})
	if len(answers) < 5 || !answers[0] || !answers[most] {
		t.Errorf("the answers were only %v", answers)
	}
}

func TestCapacityDoesNotDependOnJobs(t *testing.T) {
	t.Parallel()
	one, _ := json.Marshal(mustFit(t, crowd(1, 2, 7.5, 30), CapacityOptions{MaxLoss: 0.3, Trials: 500, Jobs: 1}))
	many, _ := json.Marshal(mustFit(t, crowd(1, 2, 7.5, 30), CapacityOptions{MaxLoss: 0.3, Trials: 500, Jobs: 4}))
	if string(one) != string(many) || !strings.Contains(string(one), `"network":"n","value"`) {
		t.Errorf("one job gives %s\nand four %s", one, many)
	}
}

func TestCapacityInWords(t *testing.T) {
	t.Parallel()
	s := crowd(1, 1, 7.5, 7.5)
	s.Networks = append(s.Networks, engine.Network{Name: "other", Channels: 1, Interval: engine.Ms(7.5)})
	for want, o := range map[string]CapacityOptions{
		"No copy of n fits: with just one, the mean loss rate passes 5.00%. That holds with 95% confidence.":                                      {MaxLoss: 0.05},
		"1 copy of n fits before the mean loss rate, for other, passes 28.0%. That holds with 95% confidence.":                                    {MaxLoss: 0.28, Watch: "other"},
		"At least 3 copies of n fit before the mean loss rate passes 90.0%. The search ended there. With 95% confidence the number is 3 or more.": {MaxLoss: 0.9, MaxCopies: 3},
	} {
		o.Network, o.Trials = "n", 1000
		if got := mustFit(t, s, o).Finding(); got != want {
			t.Errorf("got %q, want %q", got, want)
		}
	}
}

func TestBadCapacitiesAreRefused(t *testing.T) {
	t.Parallel()
	s := engine.Scenario{Duration: engine.Seconds(1), Networks: []engine.Network{
		{Name: "a", Interval: engine.Ms(10), SupervisionTimeout: engine.Ms(100)}, {Name: "b", Interval: engine.Ms(10)},
	}}
	for want, o := range map[string]CapacityOptions{
		"needs one limit":                  {Network: "a"},
		"either a loss rate or":            {Network: "a", MaxLoss: 0.1, MaxDropChance: 0.1},
		"between 0 and 1, not 5":           {Network: "a", MaxLoss: 5},
		"between 0 and 1, not NaN":         {Network: "a", MaxDropChance: math.NaN()},
		"between 0 and 1, not 99":          {Network: "a", MaxLoss: 0.1, Quantile: 99},
		"a quantile goes with":             {Network: "a", MaxDropChance: 0.1, Quantile: 0.9},
		"name the one to copy":             {MaxLoss: 0.1},
		`there is no network "c"`:          {Network: "c", MaxLoss: 0.1},
		`there is no network "d"`:          {Network: "a", Watch: "d", MaxLoss: 0.1},
		"without a supervision_timeout":    {Network: "a", Watch: "b", MaxDropChance: 0.1},
		"between 1 and 100,000":            {Network: "a", MaxLoss: 0.1, MaxCopies: 1e6},
		"with 1 copy: method exact cannot": {Network: "a", MaxLoss: 0.1, Method: engine.Exact},
	} {
		_, err := Capacity(t.Context(), s, o)
		wantError(t, err, want)
	}
	s.Duration = engine.Time{}
	_, err := Capacity(t.Context(), s, CapacityOptions{Network: "a", MaxDropChance: 0.1})
	wantError(t, err, "needs a duration")
	_, err = Capacity(t.Context(), engine.Scenario{}, CapacityOptions{MaxLoss: 0.1})
	wantError(t, err, "no networks")
}
