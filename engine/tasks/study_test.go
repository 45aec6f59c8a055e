package tasks

import (
	"encoding/json"
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/hopskip-sim/hopskip/engine"
)

func mustStudy(t *testing.T, s Set, o StudyOptions) *StudyResult {
	t.Helper()
	r, err := Study(t.Context(), s, o)
	if err != nil {
		t.Fatal(err)
	}
	return r
}

var openPair = Set{Seed: 5, Tasks: []Task{
	{Name: "a", Period: engine.Ms(10), Length: engine.Ms(1)},
	{Name: "b", Period: engine.Ms(10), Length: engine.Ms(2)},
}}

// At a uniform offset, a overlaps in (1 + 2)/10 of the trials, and in 2/10 of them waits for 0 to 2 ms.
func TestStudyMeetsTheClosedForm(t *testing.T) {
	a := mustStudy(t, openPair, StudyOptions{Trials: 10_000}).Task("a")
	if d := a.OverlapRate; math.Abs(d.Mean-0.3) > 2*d.Margin || math.Abs(d.Margin-1.96*math.Sqrt(0.3*0.7/10_000)) > 2e-4 {
		t.Errorf("overlap: %v ± %v", d.Mean, d.Margin)
	}
	if d := a.MeanDelaySeconds; math.Abs(d.Mean-0.2e-3) > 2*d.Margin || d.Quantile(0.75) != 0 || math.Abs(d.Quantile(0.9)-1e-3) > 1e-4 {
		t.Errorf("delay: %v ± %v, with quantiles %v and %v", d.Mean, d.Margin, d.Quantile(0.75), d.Quantile(0.9))
	}
}

func TestDefaultTrialsShrinkWithTheWork(t *testing.T) {
	sparse := Set{Tasks: []Task{{Period: engine.Ms(10), Length: engine.Us(0.001), Count: 2}}}
	for duration, want := range map[engine.Time]int64{{}: 1000, engine.Minutes(60): 50, engine.Minutes(6000): 2} {
		sparse.Duration = duration
		if got := mustStudy(t, sparse, StudyOptions{}).Trials; got != want {
			t.Errorf("%v gets %d trials, not %d", duration, got, want)
		}
	}
}

func TestStudySumsUpItsTrialsOnAnyCores(t *testing.T) {
	var worst []float64
	r := mustStudy(t, openPair, StudyOptions{Trials: 5000, Cores: 3, OnTrial: func(r *Result) error {
		if r.Trial != uint64(len(worst)) {
			return fmt.Errorf("trial %d is out of order", r.Trial)
		}
		worst = append(worst, r.Tasks[0].WorstDelay.Seconds())
		return nil
	}})
	d := r.Tasks[0].WorstDelaySeconds
	if replay := mustRun(t, openPair, Options{Trial: d.WorstTrial}); replay.Tasks[0].WorstDelay.Seconds() != slices.Max(worst) {
		t.Errorf("the replay of the worst trial gives\n%v", replay)
	}
	slices.Sort(worst)
	for percent := 1; percent <= 100; percent++ {
		if got, want := d.Quantile(float64(percent)/100), worst[percent*50-1]; got < want || got > want*1.001 {
			t.Errorf("percentile %d is %v, want %v", percent, got, want)
		}
	}
	three, err := json.Marshal(r)
	one, _ := json.Marshal(mustStudy(t, openPair, StudyOptions{Trials: 5000, Cores: 1, Method: engine.Skip}))
	if err != nil || string(one) != string(three) {
		t.Errorf("%v\n%s\n%s", err, one, three)
	}
}

func TestOverloadedTrialsAreCountedApart(t *testing.T) {
	// Of the periods 2, 3, 4 and 5 ms, the first two overload the resource.
	s := Set{Tasks: []Task{{Period: engine.Ms(2), PeriodMax: engine.Ms(5), Length: engine.Ms(2)}, ms(10, 5, 0)}}
	r := mustStudy(t, s, StudyOptions{})
	if task := r.Tasks[1]; r.TrialsOverloaded < 440 || r.TrialsOverloaded > 560 || task.MeanDelaySeconds.Trials != 1000-r.TrialsOverloaded ||
		task.TrialsMissed < r.TrialsOverloaded || !strings.Contains(r.Notes[0], "overloaded, at worst by 50.0%") {
		t.Error(r)
	}
	s.Tasks[0].PeriodMax = engine.Time{}
	if text, err := json.Marshal(mustStudy(t, s, StudyOptions{Trials: 2})); err != nil || !strings.Contains(string(text), `"mean_delay_us":{"trials":0,"mean":null`) {
		t.Errorf("%s, %v", text, err)
	}
}

func TestADrawDependsOnlyOnTheSeedTheTrialAndTheName(t *testing.T) {
	s := Set{Seed: 1, Tasks: []Task{{Name: "a", Period: engine.Ms(10), PeriodMax: engine.Ms(50), Length: engine.Ms(1), Drift: engine.PPMBetween(-20, 20)}}}
	for range 2 {
		drawn, err := s.Draw(8)
		if err != nil || drawn.HasDraws() {
			t.Fatal(drawn, err)
		}
		// Stored trials are replayed by these values.
		if a := drawn.Tasks[len(s.Tasks)-1]; fmt.Sprint(a.Period, a.Drift, a.Offset) != "50ms 1 24.587362ms" {
			t.Error(a.Period, a.Drift, a.Offset)
		}
		s.Tasks = slices.Insert(s.Tasks, 0, Task{Period: engine.Ms(5), Length: engine.Ms(1)})
	}
}
