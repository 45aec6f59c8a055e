package chart

import (
	"math"
	"strconv"

	"github.com/go-echarts/go-echarts/v2/charts"
	"github.com/go-echarts/go-echarts/v2/opts"
)

// These types are go-echarts' own, with the keys that it lacks. Its renderer is not
// used, since it loads ECharts from the network and does not escape names.

type option struct {
	Animation  bool            `json:"animation"`
	Background string          `json:"backgroundColor"`
	TextStyle  opts.TextStyle  `json:"textStyle"`
	Tooltip    opts.Tooltip    `json:"tooltip"`
	Toolbox    toolbox         `json:"toolbox"`
	DataZoom   []opts.DataZoom `json:"dataZoom"`
	layout
	Series []layer `json:"series"`
	Own    fitting `json:"hopskip"`
}

// A layout is the part of an option that depends on the width.
type layout struct {
	Grid    opts.Grid `json:"grid"`
	Legend  legend    `json:"legend"`
	Graphic []graphic `json:"graphic"`
	XAxis   axis      `json:"xAxis"`
	YAxis   axis      `json:"yAxis"`
}

type sizedLayout struct {
	Layout layout `json:"layout"`
	frame
}

// A fitting tells draw.js how to fit a live chart to its pane.
type fitting struct {
	frame
	Widest   int               `json:"widest"` // to which it grows in a notebook
	Narrower []sizedLayout     `json:"narrower,omitempty"`
	Rigid    bool              `json:"rigid,omitempty"` // the plot must not be stretched
	Dark     map[string]string `json:"dark"`            // the colours that change on a dark page
}

type frame struct {
	Width  int `json:"width"`
	Height int `json:"height"`
}

type legend struct {
	opts.Legend
	ItemGap int `json:"itemGap"`
}

type toolbox struct {
	opts.Toolbox
	ItemSize int `json:"itemSize"`
	Feature  struct {
		Zoom struct {
			FilterMode string `json:"filterMode"`
		} `json:"dataZoom"`
		Restore opts.ToolBoxFeatureRestore     `json:"restore"`
		Save    opts.ToolBoxFeatureSaveAsImage `json:"saveAsImage"`
	} `json:"feature"`
}

type axis struct {
	opts.XAxis
	NameTextStyle opts.TextStyle `json:"nameTextStyle"`
	Own           axisReading    `json:"hopskip"`
}

// An axisReading tells draw.js how to turn a position into words.
type axisReading struct {
	Title    string   `json:"title"`
	Unit     string   `json:"unit"`
	Percent  bool     `json:"percent,omitempty"`
	Log      bool     `json:"log,omitempty"`
	ZeroAt   *float64 `json:"zeroAt,omitempty"`
	LastTick *float64 `json:"lastTick,omitempty"`
	Labels   []string `json:"labels,omitempty"`
}

// A layer is one ECharts series. A [Series] with a band takes two.
type layer struct {
	charts.SingleSeries
	Z   int    `json:"z"`
	Own extras `json:"hopskip"`
}

// extras are read by draw.js. The slices have an element for each row.
type extras struct {
	Shape    shape    `json:"shape,omitempty"`
	Silent   bool     `json:"silent,omitempty"`   // has no tooltip
	Least    float64  `json:"least,omitempty"`    // the least width and height of a box, in pixels
	Seamless bool     `json:"seamless,omitempty"` // boxes get an edge of their own colour, which hides the joins
	Tips     []string `json:"tips,omitempty"`
	Colours  []string `json:"colours,omitempty"`
	Labels   []string `json:"labels,omitempty"`
	Inks     []string `json:"inks,omitempty"` // puts the labels inside their boxes, in these colours
}

// A shape names a function in draw.js, which also says what a row holds.
type shape string

const (
	boxes   shape = "boxes"
	strokes shape = "strokes"
	areas   shape = "areas"
	rules   shape = "rules"
)

// The order of layers, from the back.
const (
	zGrid = iota - 1
	_
	zBand
	zData
	zAbove
	zMarks
)

// shapes returns a layer that draw.js draws, in one colour.
func shapes(s shape, name, colour string, data rows) layer {
	return layer{Z: zData, Own: extras{Shape: s}, SingleSeries: charts.SingleSeries{
		Type: "custom", Name: name, Data: data,
		ItemStyle: &opts.ItemStyle{Color: colour}, LineStyle: &opts.LineStyle{Color: colour, Width: 1.25},
	}}
}

// backdrop returns the layer at another depth and without tooltips.
func (l layer) backdrop(z int) layer {
	l.Z, l.Own.Silent = z, true
	return l
}

// dots returns a layer of markers.
func dots(name, colour, symbol string, size float64, data rows) layer {
	return layer{Z: zAbove, SingleSeries: charts.SingleSeries{
		Type: "scatter", Name: name, Data: data, Symbol: symbol, SymbolSize: size,
		ItemStyle: &opts.ItemStyle{Color: colour, Opacity: opts.Float(1)},
	}}
}

// rows hold positions. NaN is written as null, which ECharts takes as a gap.
type rows [][]float64

func (r rows) MarshalJSON() ([]byte, error) {
	b := []byte{'['}
	for i, row := range r {
		if i > 0 {
			b = append(b, ',')
		}
		b = append(b, '[')
		for j, v := range row {
			if j > 0 {
				b = append(b, ',')
			}
			if finite(v) {
				b = strconv.AppendFloat(b, v, 'g', 13, 64)
			} else {
				b = append(b, "null"...)
			}
		}
		b = append(b, ']')
	}
	return append(b, ']'), nil
}

// tidy drops the rounding noise in the last digits, as rows do.
func tidy(v float64) float64 {
	v, _ = strconv.ParseFloat(strconv.FormatFloat(v, 'g', 13, 64), 64)
	return v
}

// A graphic is text or a rectangle at a fixed place on the page.
type graphic struct {
	Type     string       `json:"type"`
	X        float64      `json:"x"`
	Y        float64      `json:"y"`
	Rotation float64      `json:"rotation,omitempty"`
	Silent   bool         `json:"silent"`
	Shape    *frame       `json:"shape,omitempty"`
	Style    graphicStyle `json:"style"`
}

type graphicStyle struct {
	opts.TextStyle
	Text string `json:"text,omitempty"`
	Fill string `json:"fill"`
}

func words(text string, x, y float64, size int, colour string) graphic {
	style := opts.TextStyle{FontSize: size, FontFamily: fontFamily, VerticalAlign: "middle"}
	return graphic{Type: "text", X: math.Round(x), Y: math.Round(y), Silent: true, Style: graphicStyle{style, text, colour}}
}

func pixels(v float64) string { return strconv.Itoa(int(math.Round(v))) }
