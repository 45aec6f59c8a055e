package chart

import _ "embed" // for the files below

var (
	//go:embed echarts/echarts.min.js
	library string
	//go:embed echarts/NOTICE
	libraryNotice string
	//go:embed echarts/LICENSE
	libraryLicence string
	//go:embed echarts/LICENSE-d3
	d3Licence string
	//go:embed echarts/LICENSE-zrender
	zrenderLicence string
	//go:embed draw.js
	script string
)

// ECharts returns echarts.min.js of Apache ECharts 5.4.3, unchanged.
func ECharts() string { return library }

// EChartsLicence returns the notice and the licences that go with a copy of [ECharts].
func EChartsLicence() string {
	return libraryNotice + "\n" + libraryLicence + "\n" + d3Licence + "\nZRender, which ECharts includes:\n\n" + zrenderLicence
}

// Script returns a JavaScript expression whose value is a function that draws a chart:
//
//	draw(echarts, element, option)
//
// The option is the parsed [Chart.JSON]. The function sizes the element, uses no
// globals, and returns the ECharts instance. The chart shrinks with the element's parent, and grows
// with it too if the element has the attribute data-fill. Where the page's text is light, it is drawn dark.
func Script() string { return script }
