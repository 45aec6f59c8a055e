package chart

import (
	"cmp"
	"errors"

	"github.com/hopskip-sim/hopskip/engine/table"
)

const (
	mostLyingBars = 80  // past this the chart would be too high
	mostBars      = 800 // of all series together
)

// Bars draws a group of bars for each category, with one bar from each series' Y. The plot's X is the
// axis of the categories and Y that of the values, also when long names make the bars lie on their side.
func Bars(p Plot, categories []string, series ...Series) (*Chart, error) {
	return newFigure(p).bars(categories, series, false)
}

func (f *figure) bars(categories []string, series []Series, lying bool) (*Chart, error) {
	switch {
	case len(series) == 0:
		return nil, errNoSeries
	case len(categories) == 0:
		return nil, errors.New("bars need at least one category")
	}
	f.takeColours(series)
	names, values := f.x, f.y
	for i := range series {
		if series[i].X != nil {
			return nil, errors.New("bars stand at their categories, so their series must have no X")
		}
		if err := series[i].check(i, len(categories), "categories"); err != nil {
			return nil, err
		}
		values.includeSeries(&series[i])
	}
	width, count := float64(cmp.Or(f.Width, defaultWidth)), len(categories)*len(series)
	for _, name := range categories {
		names.labels = append(names.labels, shorten(name, labelSize, width/4))
	}
	values.fromZero = true
	lying = count <= mostLyingBars && (lying || (names.labelWidth()+12)*float64(len(categories)) > width-120)
	if lying {
		f.x, f.y, names.downward, values.headroom = values, names, true, 0.12
		f.plotHeight = max(90, float64(len(categories)*(15*len(series)+10)))
	}
	if err := f.settle(); err != nil {
		return nil, err
	}
	// place orders a position among the categories and one among the values as x and y.
	place := func(category, value float64) []float64 {
		if lying {
			return []float64{value, category}
		}
		return []float64{category, value}
	}
	thickness, missing := min(0.76, 0.2*float64(len(categories)*len(series))), 0
	if lying {
		thickness = min(0.76, 22*float64(count)/f.plotHeight)
	}
	thickness /= float64(len(series))
	for i := range series {
		s := &series[i]
		name, t := f.legendName(s.Name, i, len(series)), trace{s, names, values}
		var data, whiskers rows
		var tips, labels []string
		kept := t.thinLine(max(mostBars/3/len(series), 30))
		for k, row := range t.rows(kept) {
			middle, y := row[0]+thickness*(float64(i)-float64(len(series)-1)/2), s.Y[kept[k]]
			end, reach, text := row[1], row[1], values.reading(y)
			if !finite(y) {
				end, reach = values.foot(), values.foot()
			}
			if bounded(row) {
				whiskers, reach = append(whiskers, append(place(middle, row[2]), place(middle, row[3])...)), max(reach, row[3])
				text += " (" + values.text(s.Low[kept[k]]) + " to " + values.text(s.High[kept[k]]) + ")"
			}
			box := append(place(middle-thickness*0.47, values.foot()), place(middle+thickness*0.47, end)...)
			data, labels = append(data, append(box, max(reach, values.foot()))), append(labels, values.text(y))
			tips = append(tips, tip(categories[kept[k]], cmp.Or(s.Name, values.Title, "Value")+": "+text))
		}
		l := shapes(boxes, name, palette[i%len(palette)], data)
		if l.Own.Tips = tips; lying {
			l.Own.Labels = labels
		} else if count > mostLyingBars {
			l.Own.Least = 1
		}
		f.add(l)
		if whiskers != nil {
			f.add(shapes(strokes, name, ink, whiskers).backdrop(zAbove))
		}
		if missing += t.missing(); len(kept) < len(categories)-t.missing() {
			f.note("Thinned from %s bars, keeping the extremes.", table.Count(int64(count)))
		}
	}
	f.noteMissing(missing, count)
	return f.finish()
}
