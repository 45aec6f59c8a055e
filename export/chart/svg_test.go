package chart_test

import (
	"encoding/xml"
	"errors"
	"io"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"sync"
	"testing"

	"github.com/hopskip-sim/hopskip/export/chart"
	"github.com/hopskip-sim/hopskip/export/internal/rig"
)

// svgTexts returns what is written in a picture, which must be well-formed and hold nothing but drawing.
func svgTexts(t *testing.T, svg string) (texts []string) {
	t.Helper()
	drawing := []string{"svg", "title", "rect", "g", "path", "text", "polyline", "polygon", "defs", "clipPath"}
	for decoder := xml.NewDecoder(strings.NewReader(svg)); ; {
		token, err := decoder.Token()
		if errors.Is(err, io.EOF) {
			return texts
		}
		switch token := token.(type) {
		case nil:
			t.Fatal(err)
		case xml.StartElement:
			if !slices.Contains(drawing, token.Name.Local) {
				t.Errorf("the picture has an element <%s>", token.Name.Local)
			}
		case xml.CharData:
			texts = append(texts, string(token))
		}
	}
}

func TestEveryChartRendersToSVG(t *testing.T) {
	t.Parallel()
	for i, e := range gallery() {
		// The interpreter is slow, so of the other forms each kind gets one. Chromium draws them all.
		if e.data != "log" && i%3 != 0 && !rig.Keeping() {
			continue
		}
		svg := rig.Must(e.SVG())
		rig.Keep(t, e.name()+".svg", svg)
		texts := svgTexts(t, svg)
		if texts[0] != e.Title() || !slices.Contains(texts[1:], e.Title()) || strings.Contains(svg, "NaN") || strings.Contains(svg, "undefined") {
			t.Errorf("%s is not drawn properly: %q", e.name(), texts)
		}
		for _, odd := range []string{"-0%", "120%", "1000%", "series 1"} {
			if slices.Contains(texts, odd) {
				t.Errorf("%s says %q", e.name(), odd)
			}
		}
	}
}

func TestSVGIsTheSameEveryTime(t *testing.T) {
	var pictures [3]string
	var all sync.WaitGroup
	odd := []chart.Series{{Name: "{a|b} & \"\x00\u202e", Y: []float64{1, 2}}, {Name: "__proto__", Y: []float64{2, 3}}, {Name: "x__f__", Y: []float64{3, 1}}}
	for i := range pictures {
		all.Go(func() {
			path := filepath.Join(t.TempDir(), "x.svg")
			if err := rig.Must(chart.Lines(chart.Plot{}, odd...)).Save(path); err != nil {
				t.Error(err)
			}
			pictures[i] = string(rig.Must(os.ReadFile(path)))
		})
	}
	all.Wait()
	if pictures[0] != pictures[1] || pictures[0] != pictures[2] {
		t.Errorf("the pictures differ:\n%s", strings.Join(pictures[:], "\n"))
	}
	texts := strings.Join(svgTexts(t, pictures[0]), "\n")
	for _, name := range []string{"{a|b} & \"\ufffd\ufffd", "__proto__", "x__f__"} {
		if !strings.Contains(texts, name) {
			t.Errorf("the legend lacks %q", name)
		}
	}
}
