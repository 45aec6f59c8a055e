package golang

import (
	"bytes"
	"compress/gzip"
	"context"
	_ "embed" // for the scripts
	"encoding/base64"
	"fmt"
	"html"
	"io"
	"strings"

	"github.com/hopskip-sim/hopskip/export/chart"
	"github.com/hopskip-sim/hopskip/kernel/internal/server"
)

// ECharts is a megabyte, too much to store in a notebook even once. So a chart
// is stored as a picture, which shows anywhere, beside its data and a short
// script. Where Jupyter runs that script, which is in a trusted notebook, it
// loads the library from the kernel's own folder and swaps the picture for a
// live chart. No element has an id, so the same chart gives the same output.

// KernelName and ChartLibraryFile make the address that load.js asks for.
const (
	KernelName       = "hopskip"
	ChartLibraryFile = "charts.js"
)

var (
	//go:embed load.js
	loadScript string
	//go:embed library.js
	libraryScript string
)

// ChartLibrary returns the content of ChartLibraryFile.
func ChartLibrary() string {
	return strings.NewReplacer("ECHARTS;", chart.ECharts(), "DRAW;", chart.Script()+";").Replace(libraryScript)
}

// maxSpareSVGBytes bounds the copy of the picture that is stored beside the
// HTML. It serves only what cannot show HTML, such as an export to PDF.
const maxSpareSVGBytes = 64 << 10

// addChart gives up at an interrupt, since a dense picture takes seconds.
func addChart(b server.Bundle, c *chart.Chart, interrupted <-chan struct{}) error {
	var svg string
	drawn := make(chan error, 1)
	go func() {
		var err error
		svg, err = c.SVG()
		drawn <- err
	}()
	select {
	case <-interrupted:
		return context.Canceled
	case err := <-drawn:
		if err != nil {
			return err
		}
	}

	if len(svg) <= maxSpareSVGBytes {
		b["image/svg+xml"] = svg
	}
	width, _ := c.Size()
	encode := base64.StdEncoding.EncodeToString
	// The data is in a script element because Jupyter strips those from untrusted
	// output. In an attribute, a trusted chart on the same page would draw it.
	b["text/html"] = fmt.Sprintf(`<div class="hopskip-chart tex2jax_ignore mathjax_ignore">`+
		`<img alt="%s" width="%d" style="max-width:100%%" src="data:image/svg+xml;base64,%s">`+"\n"+
		`<script type="application/gzip">%s</script>`+"\n<script>\n%s</script></div>",
		html.EscapeString(c.Title()), width, encode([]byte(svg)), encode(compress(c.JSON())), loadScript)
	return nil
}

func compress(text string) []byte {
	var b bytes.Buffer
	w := gzip.NewWriter(&b)
	_, _ = io.WriteString(w, text) // A buffer takes everything.
	_ = w.Close()
	return b.Bytes()
}
