package chart

import (
	"cmp"
	"fmt"

	"github.com/hopskip-sim/hopskip/engine"
	"github.com/hopskip-sim/hopskip/engine/study"
	"github.com/hopskip-sim/hopskip/engine/table"
)

// Capacity shows the counts that a search for the capacity studied, each with its
// 95% confidence interval, against the limit.
func Capacity(r *study.CapacityResult, options ...Option) (*Chart, error) {
	if r == nil || len(r.Steps) == 0 {
		return nil, errNoResult
	}
	var s Series
	for _, step := range r.Steps {
		s.X, s.Y = append(s.X, float64(step.Copies)), append(s.Y, step.Value)
		s.Low, s.High = append(s.Low, step.Low), append(s.High, step.High)
	}
	x, y := Axis{Title: "Copies of " + r.Network}, kindAxis(r.Quantity, cmp.Or(r.Kind, engine.MeasureRate))
	y.Marks = []Mark{{r.Limit, "Limit: " + r.Kind.Text(r.Limit)}}
	if r.Copies > 0 {
		x.Marks = []Mark{{float64(r.Copies), table.Count(int64(r.Copies)) + " within the limit"}}
	}
	// The quantity can be a whole sentence, which fits above the plot but not beside it.
	if textWidth(y.Title, axisSize) > defaultPlotHeight {
		if y.Title = "Mean"; y.Percent {
			y.Title = "Share"
		}
	}
	return Lines(Plot{
		Title: "How many copies of " + r.Network + " fit", X: x, Y: y, Notes: r.Notes,
		Subtitle: fmt.Sprintf("%s, with its 95%% confidence interval · seed %d", r.Quantity, r.Scenario.Seed),
	}.with(options), s)
}
