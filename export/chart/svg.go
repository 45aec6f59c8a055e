package chart

import (
	"fmt"
	"hash/crc32"
	"html"
	"regexp"
	"strings"
	"sync"

	"github.com/dop251/goja"
)

// The one JavaScript machine of a process, which draws one chart at a time.
var (
	loadRenderer = sync.OnceValues(newRenderer)
	rendering    sync.Mutex
)

// newRenderer runs ECharts in goja, and returns a function from an option to SVG.
func newRenderer() (func(option string) (string, error), error) {
	vm := goja.New()
	// ECharts starts a timer for animations, of which a picture has none.
	const timers = "function setTimeout() {} function clearTimeout() {}\n"
	// It would space the legend for Arial, which the viewer may lack.
	const measure = `echarts.setPlatformAPI({measureText: function (text, font) {
		return {width: textWidth(String(text), +/([\d.]+)px/.exec(font || "12px")[1])};
	}})`
	if err := vm.Set("textWidth", textWidth); err != nil {
		return nil, err
	}
	value, err := vm.RunString(timers + library + ";\n" + measure + ";\nvar draw = " + script +
		"; (function (json) { return draw(echarts, null, JSON.parse(json)); })")
	if err != nil {
		return nil, err
	}
	var render func(string) (string, error)
	return render, vm.ExportTo(value, &render)
}

func renderSVG(option, title string) (string, error) {
	render, err := loadRenderer()
	if err != nil {
		return "", fmt.Errorf("loading ECharts: %w", err)
	}
	rendering.Lock()
	defer rendering.Unlock()
	svg, err := render(option)
	if err != nil {
		return "", fmt.Errorf("drawing %q: %w", title, err)
	}
	// ECharts numbers ids by how many charts came before. These depend only on
	// the chart, and still differ between the charts of one page.
	prefix := fmt.Sprintf("${1}h%08x-", crc32.ChecksumIEEE([]byte(option)))
	svg = regexp.MustCompile(`( id="| class="|="url\(#)zr\d+-`).ReplaceAllString(svg, prefix)
	return strings.Replace(svg, ">", ` role="img"><title>`+html.EscapeString(title)+"</title>", 1), nil
}
