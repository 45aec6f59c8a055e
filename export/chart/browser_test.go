package chart_test

import (
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/hopskip-sim/hopskip/export/chart"
	"github.com/hopskip-sim/hopskip/export/internal/page"
	"github.com/hopskip-sim/hopskip/export/internal/rig"
)

func TestChromiumDrawsEveryChart(t *testing.T) {
	folder, exhibits := t.TempDir(), gallery()
	all := rig.Visit{Path: filepath.Join(folder, "gallery.html")}
	p := page.Page{Library: chart.ECharts(), Script: chart.Script()}
	for i, e := range exhibits {
		p.Chart(e.Title(), e.JSON())
		if all.Names = append(all.Names, e.name()); e.data == "log" {
			all.Handle = append(all.Handle, i)
		}
	}
	if err := os.WriteFile(all.Path, []byte(p.String()), 0o666); err != nil {
		t.Fatal(err)
	}
	alone := rig.Visit{Path: filepath.Join(folder, "alone.html"), Handle: []int{0}}
	c := rig.Must(chart.Lines(chart.Plot{Title: rig.Markup, X: chart.Axis{Title: "Interval", Unit: "ms"}, Y: chart.Axis{Percent: true, Log: true}},
		chart.Series{Name: rig.Markup, X: []float64{7.5, 10, 20}, Y: []float64{0, 0.188, 1e-9}}))
	if err := c.Save(alone.Path); err != nil {
		t.Fatal(err)
	}

	sights := rig.Browse(t, all, alone)
	for _, s := range sights {
		if len(s.Problems) > 0 || s.Bold > 0 {
			t.Errorf("the page has %d bold elements, and these problems: %q", s.Bold, s.Problems)
		}
	}
	for i, e := range exhibits {
		seen := sights[0].Charts[i]
		nothingLost := (e.kind == "losses" || e.kind == "outages") && slices.Contains(seen.Texts, "No event was lost.")
		if seen.Shapes == 0 && !nothingLost || seen.Inked < 0.005 || !slices.Contains(seen.Texts, e.Title()) {
			t.Errorf("%s is not drawn: %+v", e.name(), seen)
		}
		if text := strings.Join(seen.Texts, " ") + seen.Tooltip; strings.Contains(text, "NaN") || strings.Contains(text, "undefined") || strings.Contains(text, "Inf") {
			t.Errorf("%s says %q", e.name(), text)
		}
		if slices.Contains(all.Handle, i) && (seen.Tooltip == "" || !(seen.Zoom < 0.99)) {
			t.Errorf("%s has the tooltip %q, and the wheel leaves %v of its range", e.name(), seen.Tooltip, seen.Zoom)
		}
	}
	seen := sights[1].Charts[0]
	if want := "Interval: 10 ms\n" + rig.Markup + ": 18.8%"; seen.Tooltip != want || !(seen.Zoom < 0.99) {
		t.Errorf("got the tooltip %q and the zoom %v, want %q and less than 1", seen.Tooltip, seen.Zoom, want)
	}
	if !slices.Contains(seen.Texts, "0%") || !slices.Contains(seen.Texts, "100%") {
		t.Errorf("the log axis does not reach from 0%% to 100%%: %q", seen.Texts)
	}
}
