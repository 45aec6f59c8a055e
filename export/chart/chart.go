// Package chart draws results, and any other data, as interactive pages and as SVG.
//
// Each chart is one call that returns a [*Chart]. A notebook shows it when it is the last
// expression of a cell, and [Chart.Save] writes it to a file. Pages need no network.
//
// NaN and infinite values are left out. Large data is thinned without losing its peaks, and
// zeros on a log axis are drawn at its foot. A note under the chart says when any of this happened.
package chart

import (
	"errors"
	"fmt"
	"path/filepath"
	"strings"
	"sync"

	"github.com/hopskip-sim/hopskip/export/internal/page"
	"github.com/hopskip-sim/hopskip/export/internal/whole"
)

// A Chart is a finished drawing. It never changes, and is safe for concurrent use.
type Chart struct {
	title         string
	width, height int
	option        string
	svg           func() (string, error)
}

func newChart(title string, width, height int, option string) *Chart {
	svg := sync.OnceValues(func() (string, error) { return renderSVG(option, title) })
	return &Chart{title: title, width: width, height: height, option: option, svg: svg}
}

// Title returns the chart's title, or else words made from its axes.
func (c *Chart) Title() string { return c.title }

// Size returns the width and the height in CSS pixels.
func (c *Chart) Size() (width, height int) { return c.width, c.height }

// String describes the chart where it cannot be shown.
func (c *Chart) String() string { return "Chart: " + c.title }

// JSON returns the ECharts option, for [Script] to draw. It holds no code, and
// <, > and & are escaped in it, so it can stand inside a script element.
func (c *Chart) JSON() string { return c.option }

// SVG returns the chart as a picture. The same chart always gives the same bytes.
// The first call in a process takes a moment, to load ECharts.
func (c *Chart) SVG() (string, error) {
	if c.svg == nil {
		return "", errNoChart
	}
	return c.svg()
}

// HTML returns a whole page with zoom and tooltips, which works offline.
func (c *Chart) HTML() string {
	p := page.Page{Title: c.title, Library: ECharts(), Script: Script()}
	p.Chart(c.title, c.option)
	return p.String()
}

var errNoChart = errors.New("the chart is empty: make one with a function such as chart.Lines")

// Save writes the chart to a file that ends in .html or .svg. The file appears whole or not at all.
func (c *Chart) Save(path string) error {
	if c == nil || c.option == "" {
		return errNoChart
	}
	switch strings.ToLower(filepath.Ext(path)) {
	case ".html", ".htm":
		return whole.WriteFile(path, []byte(c.HTML()))
	case ".svg":
		svg, err := c.SVG()
		if err != nil {
			return err
		}
		return whole.WriteFile(path, []byte(svg))
	}
	return fmt.Errorf("cannot write %s: a chart's file must end in .html or .svg", path)
}
