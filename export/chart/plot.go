package chart

// A Plot is the frame of a chart. Every field is optional.
type Plot struct {
	Title, Subtitle string
	X, Y            Axis
	// Colour is the scale of a heat map or a floor plan.
	Colour Axis
	// Colours are those of the series, in the order of the legend. Each is written as in [Series.Colour].
	Colours []string
	// Notes are sentences in small print under the chart.
	Notes []string
	// Width and Height are in CSS pixels. The default is 760 wide, and as high as the content needs.
	// A live chart shrinks to fit a narrower pane. In a notebook, one that is given no Width also grows.
	Width, Height int
}

// An Axis says what is measured along one direction, and how.
type Axis struct {
	// Title and Unit are shown as "Interval (ms)".
	Title, Unit string
	// Log makes the axis logarithmic. Zeros stand at its foot, and a negative value is an error.
	Log bool
	// Percent shows shares as percentages: 0.188 reads as 18.8%.
	Percent bool
	// Min and Max fix the range unless both are 0. Then it fits the data.
	Min, Max float64
	// Marks are reference lines across the plot, at values of this axis.
	Marks []Mark
}

// A Mark is a reference line, such as a limit or a mean.
type Mark struct {
	At    float64
	Label string
}

// A Series is one set of points, with one entry in the legend.
type Series struct {
	Name string
	// X and Y have the same length. Without X, the points stand at 0, 1, 2 and so on.
	X, Y []float64
	// Low and High, if given, bound each Y: as a band around a line, and else as error bars.
	Low, High []float64
	// Style overrides how [Lines] and [Scatter] draw this series, so that one chart can mix styles.
	Style Style
	// Colour is "#rrggbb", "#rgb", or one of blue, red, green, purple, orange, sky, yellow, black and grey.
	// The default is the next of eight that suit colour-blind readers.
	Colour string
}

// A Style is a way to draw a series.
type Style string

// The styles.
const (
	Solid  Style = "solid"
	Dashed Style = "dashed"
	Steps  Style = "steps" // each value holds until the next
	Dots   Style = "dots"
)

// An Option changes the frame that a chart of a result would have.
type Option func(*Plot)

// Title replaces the title.
func Title(text string) Option { return func(p *Plot) { p.Title = text } }

// Colours sets [Plot.Colours].
func Colours(colours ...string) Option { return func(p *Plot) { p.Colours = colours } }

// LogX makes the horizontal axis logarithmic.
func LogX() Option { return func(p *Plot) { p.X.Log = true } }

// LogY makes the vertical axis logarithmic.
func LogY() Option { return func(p *Plot) { p.Y.Log = true } }

// LogColour makes the colour scale logarithmic.
func LogColour() Option { return func(p *Plot) { p.Colour.Log = true } }

// Size sets the width and the height in CSS pixels.
func Size(width, height int) Option { return func(p *Plot) { p.Width, p.Height = width, height } }

func (p Plot) with(options []Option) Plot {
	for _, change := range options {
		if change != nil {
			change(&p)
		}
	}
	return p
}

// caption returns the title with its unit.
func (a Axis) caption() string {
	if a.Unit == "" || a.Title == "" {
		return a.Title + a.Unit
	}
	return a.Title + " (" + a.Unit + ")"
}
