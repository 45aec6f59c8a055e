package chart

import (
	"math"

	"github.com/go-echarts/go-echarts/v2/opts"
)

const (
	toolboxWidth   = 100
	legendGap      = 14
	legendIcon     = 22
	colourBarWidth = 14
	leastPlotSide  = 80
)

// narrowWidths are those for which a chart has further layouts, widest first. In a pane,
// draw.js takes the widest that fits, and stretches its plot.
var narrowWidths = [...]int{900, 600, 460, leastWidth}

// layOut gives the option its own layout, and the narrower ones.
func (f *figure) layOut(o *option) {
	o.layout, o.Own.frame = f.layoutAt(f.Width)
	for _, width := range narrowWidths {
		if width < f.Width {
			l, size := f.layoutAt(width)
			l.XAxis.Own, l.YAxis.Own = axisReading{}, axisReading{} // They are read from the option.
			o.Own.Narrower = append(o.Own.Narrower, sizedLayout{l, size})
		}
	}
}

// layoutAt places the parts from the top: title, subtitle, legend, plot, notes.
func (f *figure) layoutAt(pixelsWide int) (o layout, size frame) {
	width, y := float64(pixelsWide), float64(margin)
	paragraph := func(text string, size int, colour, weight string, room float64) {
		for _, line := range wrap(text, float64(size), room) {
			g := words(line, margin, y+0.65*float64(size), size, colour)
			g.Style.FontWeight = weight
			o.Graphic, y = append(o.Graphic, g), y+1.35*float64(size)
		}
	}
	const boldWidth = 1.15
	paragraph(f.Title, titleSize, ink, "bold", (width-2*margin-toolboxWidth)/boldWidth)
	if f.Title == "" {
		y += 14 // the toolbox is here
	}
	paragraph(f.Subtitle, labelSize, faintInk, "", width-2*margin)
	o.Legend = legend{ItemGap: legendGap, Legend: opts.Legend{
		Show: opts.Bool(len(f.legend) > 0), Data: append([]string{}, f.legend...), Left: pixels(margin), Top: pixels(y + 7), Padding: 0,
		Width: pixels(width - 2*margin), ItemWidth: legendIcon, ItemHeight: 9, TextStyle: &opts.TextStyle{Color: ink, FontSize: labelSize},
	}}
	top := y + float64(f.legendRows(width))*(labelSize+legendGap) + 14

	nameGap := max(f.y.labelWidth(), 24) + 16
	left, right := margin+nameGap, max(24, f.x.labelWidth()/2+4)
	if f.y.caption() != "" {
		left += axisSize
	}
	if f.colour != nil {
		right = 16 + colourBarWidth + 6 + f.colour.labelWidth() + 2*axisSize + margin/2
	}
	below := 30.0
	if f.x.caption() != "" {
		below += 22
	}
	notes := 0.0
	for _, note := range f.Notes {
		notes += 1.35 * noteSize * float64(len(wrap(note, noteSize, width-2*margin)))
	}

	plotWidth, plotHeight := max(width-left-right, leastPlotSide), f.plotHeight
	if f.Height != 0 {
		plotHeight = max(float64(f.Height)-top-below-notes-margin, leastPlotSide)
	}
	room := plotHeight
	if f.sameScale {
		across, up := f.x.high-f.x.low, f.y.high-f.y.low
		unit := min(plotWidth/across, plotHeight/up)
		plotWidth, plotHeight = unit*across, unit*up
		if f.Height == 0 {
			room = plotHeight
		}
	}
	o.Grid = opts.Grid{Left: pixels(left), Top: pixels(top), Width: pixels(plotWidth), Height: pixels(plotHeight)}
	f.x.spaceLabels(plotWidth, f.x.labelWidth()+12)
	f.y.spaceLabels(plotHeight, labelSize+2)
	o.XAxis, o.YAxis = f.x.axis(plotWidth, 32), f.y.axis(plotHeight, nameGap)
	if f.colour != nil {
		o.Graphic = append(o.Graphic, f.colour.bar(left+plotWidth+16, top, plotHeight)...)
	}

	y = top + room + below
	for _, note := range f.Notes {
		paragraph(note, noteSize, faintInk, "", width-2*margin)
	}
	return o, frame{Width: pixelsWide, Height: int(math.Round(y + margin))}
}

func (f *figure) legendRows(width float64) (n int) {
	x := math.Inf(1)
	for _, name := range f.legend {
		entry := legendIcon + 5 + textWidth(name, labelSize)
		if x+entry > width-2*margin {
			n, x = n+1, 0
		}
		x += entry + legendGap
	}
	return n
}

// spaceLabels labels only every so many categories, when each label needs more room than a category has.
func (s *scale) spaceLabels(length, need float64) {
	if s.labels != nil {
		s.step *= max(1, math.Ceil(need*float64(len(s.labels))/length/s.step))
	}
}

// bar draws a colour scale with its ticks and its title.
func (s *scale) bar(x, top, height float64) (parts []graphic) {
	const slices = 32
	edge := func(i int) float64 { return math.Round(top + height*(1-float64(i)/slices)) }
	for i := range slices {
		parts = append(parts, graphic{
			Type: "rect", X: math.Round(x), Y: edge(i + 1), Silent: true, Style: graphicStyle{Fill: shade((float64(i) + 0.5) / slices)},
			Shape: &frame{Width: colourBarWidth, Height: int(edge(i) - edge(i+1))},
		})
	}
	for k := math.Ceil(s.low/s.step - 1e-9); k*s.step <= s.high+s.step*1e-9; k++ {
		parts = append(parts, words(s.tickText(k*s.step), x+colourBarWidth+6, top+height*(1-s.share(k*s.step)), labelSize, ink))
	}
	title := words(shorten(s.caption(), axisSize, height+60), x+colourBarWidth+6+s.labelWidth()+axisSize, top+height/2, axisSize, ink)
	title.Rotation, title.Style.Align = math.Pi/2, "center"
	return append(parts, title)
}
