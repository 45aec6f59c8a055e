package chart

import (
	"cmp"
	"errors"
	"fmt"
	"math"
)

// A Grid has a value for each pair of an x and a y.
type Grid struct {
	// Values[j][i] belongs to Y[j] and X[i]. Row 0 is drawn at the bottom.
	Values [][]float64
	// X and Y head the columns and the rows, which are evenly spaced. The default is 0, 1, 2 and so on.
	X, Y []float64
	// XLabels and YLabels do that with words instead.
	XLabels, YLabels []string
}

const mostCells = 3000

// HeatMapOf colours each cell of a grid by its value, on the scale of the plot's Colour.
func HeatMapOf(p Plot, g Grid) (*Chart, error) {
	if len(g.Values) == 0 || len(g.Values[0]) == 0 {
		return nil, errors.New("a heat map needs at least one value")
	}
	f, across, up := newFigure(p), len(g.Values[0]), len(g.Values)
	f.colour = newScale("colour", p.Colour)
	for j, row := range g.Values {
		if len(row) != across {
			return nil, fmt.Errorf("row %d of the heat map has %d values, but row 0 has %d", j, len(row), across)
		}
		f.colour.include(row...)
	}
	if err := cmp.Or(f.x.head(g.X, g.XLabels, across), f.y.head(g.Y, g.YLabels, up)); err != nil {
		return nil, err
	}
	f.colour.fromZero, f.zoomY, f.plotHeight = p.Colour.Percent, true, min(max(44*float64(up), 120), 340)
	if err := f.settle(); err != nil {
		return nil, err
	}

	// A box stands for a block of cells, wide by high.
	wide, high := 1, 1
	for (across+wide-1)/wide*((up+high-1)/high) > mostCells {
		if across/wide > 2*up/high {
			wide++
		} else {
			high++
		}
	}
	if wide*high > 1 {
		f.note("Each box shows the largest value among %d × %d cells.", wide, high)
	}
	var data rows
	var own extras
	for j := 0; j < up; j += high {
		for i := 0; i < across; i += wide {
			right, top := min(i+wide, across), min(j+high, up)
			value, atX, atY := g.largest(i, j, right, top)
			share := f.colour.share(f.colour.at(value))
			data = append(data, []float64{float64(i) - 0.5, float64(j) - 0.5, float64(right) - 0.5, float64(top) - 0.5})
			own.Colours, own.Inks = append(own.Colours, shade(share)), append(own.Inks, inkOn(share))
			own.Labels = append(own.Labels, f.colour.text(value))
			own.Tips = append(own.Tips, tip(cmp.Or(p.Colour.Title, "Value")+": "+f.colour.reading(value), f.x.heading(atX), f.y.heading(atY)))
			if math.IsNaN(share) {
				f.note("Grey cells have no value.")
			}
		}
	}
	l := shapes(boxes, "", ink, data)
	own.Shape, l.ItemStyle.BorderColor, l.ItemStyle.BorderWidth = boxes, white, 1
	if (widest(own.Labels, noteSize)+6)*float64(across) > float64(f.Width)-200 || 16*float64(up) > f.plotHeight || wide*high > 1 {
		own.Labels, own.Inks = nil, nil
	}
	if max(across, up) > 40 {
		own.Seamless, l.ItemStyle.BorderColor = true, ""
	}
	l.Own = own
	f.add(l)
	return f.finish()
}

// largest returns the largest finite value of a block, or NaN, and where it is.
func (g *Grid) largest(left, bottom, right, top int) (value float64, x, y int) {
	value, x, y = math.NaN(), left, bottom
	for j := bottom; j < top; j++ {
		for i := left; i < right; i++ {
			if v := g.Values[j][i]; finite(v) && (math.IsNaN(value) || v > value) {
				value, x, y = v, i, j
			}
		}
	}
	return value, x, y
}

// head makes the scale one of n categories, from their labels or else their values.
func (s *scale) head(values []float64, labels []string, n int) error {
	if values != nil && len(values) != n || labels != nil && len(labels) != n {
		return fmt.Errorf("the heat map has %d cells along %s, but %d values and %d labels for them", n, s.name, len(values), len(labels))
	}
	s.Log, s.Marks, s.labels = false, nil, make([]string, n)
	for i := range n {
		switch {
		case labels != nil:
			s.labels[i] = shorten(labels[i], labelSize, 150)
		case values != nil:
			s.labels[i] = s.tickText(values[i])
		default:
			s.labels[i] = fmt.Sprint(i)
		}
	}
	return nil
}

// heading names a category in a tooltip.
func (s *scale) heading(i int) string { return cmp.Or(s.caption(), s.name) + ": " + s.labels[i] }
