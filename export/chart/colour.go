package chart

import (
	"fmt"
	"math"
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
