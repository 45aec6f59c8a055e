package report_test

import (
	"context"
	"errors"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/hopskip-sim/hopskip/engine"
	"github.com/hopskip-sim/hopskip/engine/study"
	"github.com/hopskip-sim/hopskip/engine/table"
	"github.com/hopskip-sim/hopskip/export"
	"github.com/hopskip-sim/hopskip/export/internal/rig"
	"github.com/hopskip-sim/hopskip/export/report"
)

func mustSay(t *testing.T, text string, sentences ...string) {
	t.Helper()
	for _, sentence := range sentences {
		if !strings.Contains(text, sentence) {
			t.Errorf("the report does not say %q:\n%s", sentence, text)
		}
	}
}

func words(r *report.Report) string { return strings.Join(slices.Concat(r.Findings, r.Caveats), "\n") }

func ofRun(t *testing.T, s engine.Scenario) *report.Report {
	return rig.Must(report.Run(t.Context(), s, rig.Run(s)))
}

func ofStudy(t *testing.T, result *study.Result) *report.Report {
	r := rig.Must(report.Study(result))
	return rig.Must(r, r.AddWorstTrial(t.Context(), result))
}

func TestBothPagesInChromium(t *testing.T) {
	swept := rig.Study(rig.Gym(rig.Markup), study.Options{Trials: 12, Threshold: 0.05, Sweep: []study.Axis{study.Count("", 2, 8), study.Payload("", 0, 100)}})
	reports := []*report.Report{ofRun(t, rig.Ward(rig.Markup)), ofStudy(t, swept)}
	var visits []rig.Visit
	for i, name := range []string{"run.html", "study.html"} {
		visits = append(visits, rig.Visit{Path: filepath.Join(t.TempDir(), name), Handle: []int{0}})
		if err := reports[i].Save(visits[i].Path); err != nil {
			t.Fatal(err)
		}
	}
	for i, sight := range rig.Browse(t, visits...) {
		if len(sight.Problems) > 0 || sight.Bold > 0 || len(sight.Charts) != []int{5, 11}[i] {
			t.Fatalf("%s has %d charts, %d bold elements and the problems %q", reports[i].Title, len(sight.Charts), sight.Bold, sight.Problems)
		}
		mustSay(t, sight.Text, append(reports[i].Findings, "supervision_timeout:", rig.Markup)...)
		for k, c := range sight.Charts {
			if c.Shapes == 0 || k == 0 && (c.Tooltip == "" || !(c.Zoom < 0.99)) {
				t.Errorf("%s does not work: %+v", reports[i].Charts[k], c)
			}
		}
	}
}

func TestFindingsOfARun(t *testing.T) {
	mustSay(t, words(ofRun(t, rig.Ward("sensor"))),
		"Links that drop: 1 of the 2 with a supervision timeout. sensor drops 3 times, first at",
		"The most harm to sensor comes from monitor", "sensor and monitor drift through each other once every 4.01 s",
		"A shared radio is busy for 9.03% of its events", "ANT+ periods are fixed here", "only one draw of them (seed 7, trial 0)")
	mustSay(t, words(ofRun(t, rig.Alone("a"))), "Over 1 s no event is lost.", "No link with a supervision timeout drops within the 1 s.")

	locked := engine.Scenario{Networks: []engine.Network{
		{Name: "slow", Interval: engine.Ms(20), Offset: engine.Ms(0), Channels: 1}, {Name: "fast", Interval: engine.Ms(10), Offset: engine.Ms(0), Channels: 1},
	}}
	mustSay(t, words(ofRun(t, locked)), "In the long run the 2 networks lose from 50.0% to 100%", "slow loses 100% of its events", "slow and fast are locked together")

	rough := rig.Run(locked)
	rough.Exact, rough.Networks[0].Exact, rough.Networks[0].EventMargin = false, false, 0.02
	mustSay(t, words(rig.Must(report.Run(t.Context(), locked, rough))), "by estimate", "slow loses an estimated 100% ± 2.00%")

	late := rig.Alone("a")
	late.Duration, late.Networks[0].Offset = engine.Ms(1), engine.Ms(20)
	mustSay(t, words(ofRun(t, late)), "there is no event to count")
	mustSay(t, words(ofStudy(t, rig.Study(late, study.Options{Trials: 2}))), "No trial has an event")
}

func TestFindingsOfAStudy(t *testing.T) {
	paper := rig.Study(rig.Paper(), study.Options{Trials: 500})
	mustSay(t, words(ofStudy(t, paper)),
		"Each of the 3 copies of link loses on average "+table.Percent(paper.Summaries[0].LossRate.Mean), "The closed form gives 18.8%",
		"the median such link loses 0%", "In that trial, the most harm to link-", "are locked together")
	paper.Summaries[0].EstimatedTrials = 1
	mustSay(t, words(ofStudy(t, paper)), "of its events, by estimate")

	ward := ofStudy(t, rig.Study(rig.Ward("sensor"), study.Options{Trials: 2, Sweep: []study.Axis{study.Payload("watch", 0, 27)}}))
	mustSay(t, words(ward)+ward.Scenario, "the network sensor has a chance of 100%", "the chance that some link drops is 100%",
		"the most harm to sensor comes from monitor", "ANT+ periods are fixed here", "# swept watch_payload_bytes: 0, 27\n")
	if len(ward.Charts) < 4 || !strings.HasPrefix(ward.Charts[0].Title(), "The radio of hub") || ward.Charts[len(ward.Charts)-3].Title() != "Floor plan" {
		t.Errorf("got the charts %v, want the worst trial's timeline and floor plan", ward.Charts)
	}
	mustSay(t, words(ofStudy(t, rig.Study(rig.Alone("a"), study.Options{Trials: 100}))), "No link drops in any trial", "at 3.62% or less")
}

func TestStoredStudyWithAMissingShard(t *testing.T) {
	path := filepath.Join(t.TempDir(), "shard.parquet")
	build := func(s *engine.Scenario, _ study.Trial) error { *s = rig.Paper(); return nil }
	rig.Must(export.Trials(t.Context(), path, engine.Scenario{}, study.Options{Trials: 100, Build: build, Shard: study.Shard{Index: 1, Count: 2}}))
	mustSay(t, words(ofStudy(t, rig.Must(export.ReadStudy(t.Context(), path)))), "The study is incomplete: it lacks 1 shard of 2", "The worst trial is not examined")
}

func TestWhatIsRefused(t *testing.T) {
	_, err := report.Study(nil)
	rig.Refused(t, err, "no result")
	rig.Refused(t, new(report.Report).Save("x.pdf"), "must end in .html")
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	if _, err := report.Run(ctx, rig.Paper(), rig.Run(rig.Paper())); !errors.Is(err, context.Canceled) {
		t.Errorf("got %v after a cancel", err)
	}
}

func TestAPageOpensWithItsVerdictAndLeavesOutFlatCharts(t *testing.T) {
	locked := engine.Scenario{Duration: engine.Seconds(1), Require: []engine.Requirement{"loss_rate <= 5%"}, Networks: []engine.Network{
		{Name: "a", Interval: engine.Ms(10), Offset: engine.Ms(0), Channels: 1}, {Name: "b", Interval: engine.Ms(10), Offset: engine.Ms(0), Channels: 1},
	}}
	r := ofRun(t, locked)
	page := r.HTML()
	if verdict := strings.Index(page, `class="verdict fail"`); verdict < 0 || verdict > strings.Index(page, "<table") {
		t.Errorf("the page does not open with its verdict, %q", r.Verdict)
	}
	for _, c := range r.Charts {
		if strings.HasPrefix(c.Title(), "Lost events of") || strings.HasPrefix(c.Title(), "Outages of") {
			t.Errorf("%v would be one flat block", c)
		}
	}
}
