package study

import (
	"cmp"
	"encoding/json"
	"reflect"
	"slices"
	"testing"

	"github.com/hopskip-sim/hopskip/engine"
	"github.com/hopskip-sim/hopskip/engine/private/keep"
)

// overloadedHub has links that are blocked, overloaded and dropped at some points of its sweep, and requirements that fail at some.
func overloadedHub() (engine.Scenario, Options) {
	link := engine.Network{Protocol: engine.BLE, Central: "hub", Interval: engine.Ms(15), IntervalMax: engine.Ms(20), SupervisionTimeout: engine.Ms(200)}
	s := engine.Scenario{Seed: 1, Duration: engine.Ms(600), BackgroundLoss: 0.2, Networks: []engine.Network{link, link}}
	s.Networks[0].Name, s.Networks[0].Uplink = "ecg", engine.Messages(240, engine.Ms(10))
	s.Networks[1].Name, s.Networks[1].Uplink, s.Networks[1].Count = "motion", engine.Messages(20, engine.Ms(50)), 2
	s.Require, s.RequireShare = []engine.Requirement{"drops == 0", "loss_rate <= 50%"}, 0.5
	return s, Options{Trials: 7, Sweep: []Axis{IntervalMax("", Times(engine.Ms(15), engine.Ms(90), engine.Ms(1.25))...)}}
}

func TestLargeSweepsLoseNothingByPacking(t *testing.T) {
	defer func(usual int) { mostKept = usual }(mostKept)
	mostKept = 1
	thinned := 0
	check := func(s engine.Scenario, o Options) {
		want := mustRun(t, s, o)
		for _, level := range []keep.Level{keep.Packed, keep.Notable} {
			ctx := keep.With(t.Context(), func() keep.Level { return level })
			o.Jobs = 3
			got, err := Run(ctx, s, o)
			if err != nil {
				t.Fatal(err)
			}
			compareLarge(t, got, want, level)
			if thinned += count(len(got.Summaries) < len(want.Summaries)); o.Precision == 0 {
				compareLarge(t, collectIn(ctx, t, s, o, 3, []int{2, 0, 1}, 50), want, level)
			}
		}
	}
	check(overloadedHub())
	plain, long := crowd(3, 2, 7.5, 10), []Axis{IntervalMax("", Times(engine.Ms(10), engine.Ms(60), engine.Ms(1.25))...)}
	check(plain, Options{Trials: 400, Precision: 0.2, Sweep: long})
	plain.Require = []engine.Requirement{"loss_rate <= 30%"}
	check(plain, Options{Trials: 1200, Threshold: 0.1, Sweep: long}) // which takes histograms
	seeds(t, 40, func(g generator) {
		s := g.scenario()
		if o := g.options(s); pointsIn(o.Sweep) > 1 {
			check(s, o)
		}
	})
	if thinned < 6 {
		t.Errorf("only %d results left out a summary", thinned)
	}
}

func compareLarge(t *testing.T, got, want *Result, level keep.Level) {
	t.Helper()
	if got.large == nil {
		t.Fatal("the sweep does not count as large")
	}
	manifest := func(r *Result) string {
		text, err := r.Manifest()
		if err != nil {
			t.Fatal(err)
		}
		return string(text)
	}
	brief, whole := got.Brief(), want.Brief()
	same := slices.Equal(brief.Lead, whole.Lead) && brief.Title == whole.Title && slices.Equal(got.Notes, want.Notes) && slices.Equal(got.worstCase(), want.worstCase())
	if !same || manifest(got) != manifest(want) {
		t.Fatalf("the notable points give\n%v\nand all give\n%v", brief, whole)
	}
	for i, s := range want.worstFirst()[:len(brief.Rows)] {
		if ours := got.worstFirst()[i]; ours.Point.Index != s.Point.Index || ours.Network != s.Network {
			t.Fatalf("row %d is %s at point %d, but should be %s at %d", i, ours.Network, ours.Point.Index, s.Network, s.Point.Index)
		}
	}
	if level != keep.Packed {
		return
	}
	decoded := func(r *Result) (value any) {
		text, err := json.Marshal(r)
		if err = cmp.Or(err, json.Unmarshal(text, &value)); err != nil {
			t.Fatal(err)
		}
		return value
	}
	if got.String() != want.String() || got.TableOf(lossRate).String() != want.TableOf(lossRate).String() || !reflect.DeepEqual(decoded(got), decoded(want)) {
		t.Fatalf("the packed sweep or its JSON differs:\n%v\n%v", got, want)
	}
}
