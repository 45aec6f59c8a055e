package export_test

import (
	"context"
	"encoding/json"
	"fmt"
	"math"
	"path/filepath"
	"reflect"
	"slices"
	"strings"
	"testing"

	"github.com/hopskip-sim/hopskip/engine"
	"github.com/hopskip-sim/hopskip/engine/scenario"
	"github.com/hopskip-sim/hopskip/engine/study"
	"github.com/hopskip-sim/hopskip/export"
	"github.com/hopskip-sim/hopskip/export/internal/rig"
)

const formula = `=HYPERLINK("x","µ; y")`

func inBothFormats(t *testing.T, test func(t *testing.T, path string)) {
	for _, name := range []string{"x.parquet", "x.csv"} {
		t.Run(name, func(t *testing.T) { test(t, filepath.Join(t.TempDir(), name)) })
	}
}

func check(t testing.TB, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

// same compares values by their Go syntax, in which NaN equals itself. They must hold no pointers.
func same(t *testing.T, got, want any) {
	t.Helper()
	g, w := fmt.Sprintf("%#v", got), fmt.Sprintf("%#v", want)
	if g != w {
		at := 0
		for at < min(len(g), len(w)) && g[at] == w[at] {
			at++
		}
		t.Errorf("got  …%.200s\nwant …%.200s", g[max(at-100, 0):], w[max(at-100, 0):])
	}
}

func keepRows(kept *[]study.Row) func([]study.Row) error {
	return func(rows []study.Row) error {
		for _, r := range rows {
			r.DropTimes = append([]engine.Time(nil), r.DropTimes...)
			*kept = append(*kept, r)
		}
		return nil
	}
}

func readTrials(t *testing.T, path string) (rows []study.Row) {
	t.Helper()
	check(t, export.ReadTrials(t.Context(), path, keepRows(&rows)))
	return rows
}

func asJSON(v any) string { return string(rig.Must(json.Marshal(v))) }

func wardStudy() (engine.Scenario, study.Options) {
	s := rig.Ward(formula)
	s.Duration, s.Seed = engine.Seconds(1.5), math.MaxUint64
	return s, study.Options{Trials: 3, Threshold: 0.1, Sweep: []study.Axis{study.Payload("watch", 0, 27), study.IntervalMax("trolley", engine.Ms(10), engine.Ms(12.5))}}
}

func TestResultReadsBack(t *testing.T) {
	empty := rig.Alone("late")
	empty.Duration, empty.Networks[0].Offset = engine.Ms(1), engine.Ms(20)
	for name, s := range map[string]engine.Scenario{"window": rig.Ward(formula), "long run": rig.Paper(), "no event": empty} {
		t.Run(name, func(t *testing.T) {
			want := rig.Must(engine.Run(t.Context(), s, engine.Options{Trial: 5, Fractions: s.Duration.IsZero()}))
			path := filepath.Join(t.TempDir(), "result.parquet")
			check(t, export.Result(path, s, want))
			got, err := export.ReadResult(path)
			check(t, err)
			same(t, asJSON(got), asJSON(want))
			for _, r := range []*engine.Result{got, want} {
				r.Hyperperiod = engine.Hyperperiod{} // these pointers were compared as JSON
				for i := range r.Networks {
					r.Networks[i].EventFraction, r.Networks[i].PacketFraction = nil, nil
				}
			}
			same(t, *got, *want)
		})
	}
}

func TestTrialsReadBack(t *testing.T) {
	inBothFormats(t, func(t *testing.T, path string) {
		var want []study.Row
		s, o := wardStudy()
		o.OnRows = keepRows(&want)
		rig.Must(export.Trials(t.Context(), path, s, o))
		if len(want) != 4*3*5 || !slices.ContainsFunc(want, func(r study.Row) bool { return r.Drops > 0 }) {
			t.Fatalf("the study has %d rows, or no drop", len(want))
		}
		same(t, readTrials(t, path), want)
	})
}

func TestPacketsReadBack(t *testing.T) {
	inBothFormats(t, func(t *testing.T, path string) {
		var want []engine.Packet
		s, _ := wardStudy()
		r := rig.Must(export.Trace(t.Context(), path, s, engine.Options{OnPacket: func(p engine.Packet) error { want = append(want, p); return nil }}))
		got, err := export.ReadPackets(path)
		check(t, err)
		same(t, got, want)
		var sent int64
		for _, n := range r.Networks {
			sent += n.Packets
		}
		same(t, int64(len(got)), sent)
	})
}

func TestSummariesReadBack(t *testing.T) {
	r := rig.Study(wardStudy())
	inBothFormats(t, func(t *testing.T, path string) {
		check(t, export.Summaries(path, r))
		var got []struct {
			Upper float64 `parquet:"trolley_interval_max_ms"`
			export.Summary
		}
		check(t, export.Read(path, &got))
		same(t, len(got), len(r.Summaries))
		for i, want := range r.Summaries {
			g := got[i]
			low, high := want.LossRate.CI()
			same(t,
				[]any{g.Upper, g.Network, g.Trials, g.Window, g.LossRate.Mean, g.LossRate.CILow, g.LossRate.CIHigh, g.BlockedRate.Max, g.Drop.Share, g.FirstDropSeconds.P50, *g.LossRate.MaxTrial, g.Seed},
				[]any{want.Point.Values[1], want.Network, want.Trials, want.Window, want.LossRate.Mean, low, high, want.BlockedRate.Max, want.Drop.Share, want.FirstDropSeconds.Quantile(0.5), int64(want.LossRate.MaxTrial), r.Seed})
		}
	})
}

func TestMetadata(t *testing.T) {
	s, o := wardStudy()
	for kind, path := range writeEveryKind(t, t.TempDir(), ".parquet") {
		info, err := export.Stat(path)
		check(t, err)
		if info.Kind != kind || info.FormatVersion != 1 || info.Version != engine.Version || info.Rows == 0 || !strings.Contains(info.String(), string(kind)) {
			t.Errorf("%s: %+v", kind, info)
		}
		if kind == export.KindRows {
			continue
		}
		stored := rig.Must(scenario.Parse("stored", []byte(info.Scenario), scenario.YAML)).Scenario
		if info.Seed != s.Seed || !reflect.DeepEqual(stored, s) || !strings.Contains(strings.Join(info.Notes, " "), "ANT+") {
			t.Errorf("%s has the seed %d, the notes %q and the scenario\n%s", kind, info.Seed, info.Notes, info.Scenario)
		}
		if kind == export.KindTrials {
			same(t, info.StudyID, rig.Must(study.ID(t.Context(), s, o)))
		}
	}
}

// writeEveryKind returns the paths of files that are named after their kind.
func writeEveryKind(t *testing.T, folder, extension string) map[export.Kind]string {
	t.Helper()
	paths := map[export.Kind]string{}
	for _, kind := range []export.Kind{export.KindResult, export.KindTrials, export.KindSummaries, export.KindPackets, export.KindRows} {
		paths[kind] = filepath.Join(folder, string(kind)+extension)
	}
	s, o := wardStudy()
	check(t, export.Result(paths[export.KindResult], s, rig.Run(s)))
	check(t, export.Summaries(paths[export.KindSummaries], rig.Must(export.Trials(t.Context(), paths[export.KindTrials], s, o))))
	rig.Must(export.Trace(t.Context(), paths[export.KindPackets], s, engine.Options{Network: "watch"}))
	check(t, export.Write(paths[export.KindRows], samples()))
	return paths
}

func TestSweptNameThatIsTaken(t *testing.T) {
	path := filepath.Join(t.TempDir(), "x.parquet")
	s := rig.Paper()
	s.Networks = append(s.Networks, engine.Network{Name: "other", Interval: engine.Ms(10)})
	words := study.Axis{Name: "mode", Values: []float64{0, 1}, Labels: []string{"slow", "=fast"}, Set: func(*engine.Scenario, float64) error { return nil }}
	rig.Must(export.Trials(t.Context(), path, s, study.Options{Trials: 1, Network: "other", Sweep: []study.Axis{study.Channels("", 2, 5), words}}))
	type row struct {
		SweptChannels, Channels int
		Mode                    string
	}
	var got []row
	check(t, export.Read(path, &got))
	same(t, got, []row{{2, 2, "slow"}, {2, 2, "=fast"}, {5, 5, "slow"}, {5, 5, "=fast"}})
}

// BenchmarkTrials is the paper's study of five networks, as the command runs it.
func BenchmarkTrials(b *testing.B) {
	file := rig.Must(scenario.Parse("five.yaml", []byte("networks: [{count: 5, interval: 7.5ms..100ms, channels: 2}]"), scenario.YAML))
	o := study.Options{Trials: 100_000, Jobs: 1}
	b.Run("no file", func(b *testing.B) {
		for b.Loop() {
			rig.Study(file.Scenario, o)
		}
	})
	for _, name := range []string{"x.parquet", "x.csv"} {
		b.Run(name, func(b *testing.B) {
			path := filepath.Join(b.TempDir(), name)
			for b.Loop() {
				rig.Must(export.Trials(context.Background(), path, file.Scenario, o))
			}
		})
	}
}
