package rig

import (
	_ "embed" // for the script
	"testing"
)

//go:embed fit.js
var fitScript string

// TextFaults has Chromium draw SVG pictures in a font, and lists the texts that leave their picture or touch another.
func TextFaults(t *testing.T, font string, pictures map[string]string) (faults []string) {
	t.Helper()
	request := map[string]any{"chromium": program(t, "chromium"), "screenshots": *screenshots, "font": font, "pictures": pictures}
	node(t, "playwright-core", fitScript, "", request, &faults)
	return faults
}

// A Pane is a state of the browser's window.
type Pane struct {
	Width         int
	Dark, Restore bool // Restore uses the chart's tool of that name
}

// A Fit is how a chart looked in a pane.
type Fit struct {
	Width, PlotRight int
	Paper, Ink       int // the lightness of the background and of the title, from 0 to 255
	Zoomed           bool
	Problems         []string // errors, and texts that leave the chart
}

// Resize opens a page of one chart, zooms in, and then puts it in each pane in turn.
func Resize(t *testing.T, path string, panes ...Pane) (fits []Fit) {
	t.Helper()
	request := map[string]any{"chromium": program(t, "chromium"), "screenshots": *screenshots, "path": path, "panes": panes}
	node(t, "playwright-core", fitScript, "", request, &fits)
	return fits
}
