package chart_test

import (
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/hopskip-sim/hopskip/export/chart"
	"github.com/hopskip-sim/hopskip/export/internal/rig"
)

// wordy has long text in every place that takes some.
func wordy() *chart.Chart {
	long := strings.Repeat("Events lost by the headphones beyond 100000 ", 4)
	var series []chart.Series
	for _, name := range []string{"headphones under 1000", "DOOR HANDLE OUTDOORS", "0000000000 <=> 8888888888", "a", "bandage on the hand", "mouse"} {
		series = append(series, chart.Series{Name: name, X: []float64{0, 88888}, Y: []float64{-88888, 88888}})
	}
	axis := chart.Axis{Title: long}
	return rig.Must(chart.Lines(chart.Plot{Title: long, Subtitle: long, Notes: []string{long}, X: axis, Y: axis}, series...))
}

func TestTextFitsWithoutArial(t *testing.T) {
	pictures := map[string]string{"wordy": rig.Must(wordy().SVG())}
	for _, e := range gallery() {
		if e.data == "log" { // which another test has drawn
			pictures[e.name()] = rig.Must(e.SVG())
		}
	}
	for _, fault := range rig.TextFaults(t, "DejaVu Sans", pictures) {
		t.Error(fault)
	}
}

func TestALiveChartFollowsItsPane(t *testing.T) {
	path := filepath.Join(t.TempDir(), "pane.html")
	if err := os.WriteFile(path, []byte(wordy().HTML()), 0o666); err != nil {
		t.Fatal(err)
	}
	// The page has a margin of 16 pixels on each side.
	panes := []rig.Pane{{Width: 1500}, {Width: 532, Dark: true}, {Width: 382, Dark: true, Restore: true}, {Width: 732}}
	for i, seen := range rig.Resize(t, path, panes...) {
		if want := min(panes[i].Width-32, 760); seen.Width != want || seen.PlotRight > want || seen.PlotRight < want-50 {
			t.Errorf("in %+v the chart is %d wide and its plot ends at %d, want %d", panes[i], seen.Width, seen.PlotRight, want)
		}
		if dark := seen.Paper < 60 && seen.Ink > 200; dark != panes[i].Dark || !dark && (seen.Paper != 255 || seen.Ink > 60) {
			t.Errorf("in %+v the paper has the lightness %d, and the title %d", panes[i], seen.Paper, seen.Ink)
		}
		if len(seen.Problems) > 0 || seen.Zoomed != (i < 2) {
			t.Errorf("in %+v the chart is zoomed: %t, and has the problems %q", panes[i], seen.Zoomed, seen.Problems)
		}
	}
}

func TestSeriesTakeColours(t *testing.T) {
	y := []float64{1, 2}
	a, b := chart.Series{Name: "a", Y: y, Low: y, High: y}, chart.Series{Name: "b", Y: y, Colour: "#123456"}
	for want, c := range map[string]*chart.Chart{
		"#009e73 #123456":         rig.Must(chart.Lines(chart.Plot{Colours: []string{"Green", "red"}}, a, b)),
		"#0072b2 #123456":         rig.Must(chart.Scatter(chart.Plot{}, a, b)),
		"#0072b2 #24292f #abc":    rig.Must(chart.Bars(chart.Plot{}, []string{"x", "y"}, a, chart.Series{Y: y, Colour: "#abc"})),
		"#e69f00":                 rig.Must(chart.HistogramOf(chart.Plot{Colours: []string{"orange"}}, chart.Sample{Values: y})),
		"#009e73 #d55e00 #333333": rig.Must(chart.Lines(chart.Plot{Colours: []string{"green", "", "black"}}, a, a, a)),
	} {
		var got []string
		for _, rest := range strings.Split(c.JSON(), `"itemStyle":{"color":"`)[1:] {
			colour, _, _ := strings.Cut(rest, `"`)
			got = append(got, colour)
		}
		if got := strings.Join(slices.Compact(got), " "); got != want {
			t.Errorf("the colours are %s, want %s", got, want)
		}
	}
	_, err := chart.Lines(chart.Plot{}, chart.Series{Y: y, Colour: `red" onload="x`})
	rig.Refused(t, err, "is not a colour", "blue, ")
}
