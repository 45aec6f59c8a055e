package chart

import (
	"fmt"
	"maps"
	"math"
	"slices"
	"strings"

	"github.com/hopskip-sim/hopskip/engine/private/lazy"
)

const (
	ink       = "#24292f"
	faintInk  = "#57606a"
	gridInk   = "#e4e7eb"
	minorInk  = "#f2f4f6"
	noDataInk = "#c8cdd3"
	white     = "#ffffff"

	blue       = "#0072b2"
	vermilion  = "#d55e00"
	green      = "#009e73"
	purple     = "#cc79a7"
	orange     = "#e69f00"
	skyBlue    = "#56b4e9"
	nearBlack  = "#333333"
	paleSlate  = "#8c959f"
	rampLength = len(ramp) - 1
)

// The colours of Okabe and Ito, which stay apart under each kind of colour blindness.
// Their yellow is too faint on white, so grey takes its place.
var palette = [...]string{blue, vermilion, green, purple, orange, skyBlue, nearBlack, paleSlate}

// onDark holds the colours that change on a dark page.
var onDark = map[string]string{
	ink: "#e6edf3", faintInk: "#a5aeb8", gridInk: "#3a3f46", minorInk: "#272b30", noDataInk: "#4a5058", white: "#111111",
	blue: "#2b8fd6", nearBlack: "#dddddd", "rgba(255,255,255,0.85)": "rgba(17,17,17,0.85)",
}

var (
	namedColours = map[string]string{
		"blue": blue, "red": vermilion, "green": green, "purple": purple, "orange": orange, "sky": skyBlue,
		"yellow": "#d9c400", "black": nearBlack, "grey": paleSlate, "gray": paleSlate,
	}
	hexColour = lazy.Regexp(`^#([[:xdigit:]]{3}){1,2}$`)
)

// recolour gives each series the colour that the user chose, in place of the palette's.
func (f *figure) recolour() error {
	for i, name := range f.Colours {
		colour, named := namedColours[strings.ToLower(name)]
		switch {
		case name == "":
			continue
		case hexColour().MatchString(name):
			colour = name
		case !named:
			return fmt.Errorf("%q is not a colour: write one such as \"#d55e00\", or one of %s", name, strings.Join(slices.Sorted(maps.Keys(namedColours)), ", "))
		}
		f.Colours[i] = colour
	}
	for _, l := range f.layers {
		i := slices.Index(f.legend, l.Name)
		if len(f.legend) == 0 {
			i = 0
		}
		if i < 0 || i >= len(f.Colours) || f.Colours[i] == "" || l.ItemStyle == nil || !slices.Contains(palette[:], l.ItemStyle.Color) {
			continue
		}
		if l.ItemStyle.Color = f.Colours[i]; l.LineStyle != nil {
			l.LineStyle.Color = f.Colours[i]
		}
	}
	return nil
}

// Series differ in shape as well, for print in grey and for more series than colours.
var (
	symbols = [...]string{"circle", "rect", "triangle", "diamond"}
	dashes  = [...]string{"solid", "dashed", "dotted"}
)

// Viridis from light to dark. It is even in lightness, so more always looks darker.
var ramp = [...][3]float64{
	{253, 231, 37}, {173, 220, 48}, {94, 201, 98}, {40, 174, 128}, {33, 145, 140},
	{44, 114, 142}, {59, 82, 139}, {71, 45, 123}, {68, 1, 84},
}

// shade returns the colour at a share of the ramp.
func shade(share float64) string {
	if math.IsNaN(share) {
		return noDataInk
	}
	position := min(max(share, 0), 1) * float64(rampLength)
	i := min(int(position), rampLength-1)
	mix := func(c int) int { return int(math.Round(ramp[i][c] + (ramp[i+1][c]-ramp[i][c])*(position-float64(i)))) }
	return fmt.Sprintf("#%02x%02x%02x", mix(0), mix(1), mix(2))
}

// inkOn returns a colour for text on shade(share).
func inkOn(share float64) string {
	if share > 0.45 {
		return white
	}
	return "#000000"
}
