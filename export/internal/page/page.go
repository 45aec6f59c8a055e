// Package page puts text, tables and charts into one HTML file that needs nothing else.
package page

import (
	_ "embed" // for the style sheet
	"fmt"
	"html"
	"strings"

	"github.com/hopskip-sim/hopskip/engine/table"
)

//go:embed page.css
var style string

// A Page is built from top to bottom. Its methods take plain text, and escape it.
type Page struct {
	Title           string
	Library, Script string // ECharts, and the function that draws a chart with it

	body          strings.Builder
	parts, charts int
}

func (p *Page) add(markup string) {
	p.body.WriteString(markup + "\n")
	p.parts++
}

func element(tag, text string) string {
	return "<" + tag + ">" + html.EscapeString(strings.ToValidUTF8(text, "\uFFFD")) + "</" + tag + ">"
}

// Text adds an element such as "h2", "p" or "pre".
func (p *Page) Text(tag, text string) { p.add(element(tag, text)) }

// List adds a list with a bullet for each item.
func (p *Page) List(items []string) {
	p.add("<ul>")
	for _, item := range items {
		p.Text("li", item)
	}
	p.add("</ul>")
}

// Table adds a table with its title and notes.
func (p *Page) Table(t table.Table) { p.add(t.HTML()) }

// Verdict adds the sentences that a page opens with. A first word such as PASS or FAIL gives them their colour.
func (p *Page) Verdict(sentences []string) {
	first, _, _ := strings.Cut(sentences[0], " ")
	class := map[string]string{"PASS": " pass", "FAIL": " fail", "NOT": " open"}[strings.TrimRight(first, ":.,")]
	p.add(`<section class="verdict` + class + `">`)
	for _, sentence := range sentences {
		if command, isNext := strings.CutPrefix(sentence, "Next: "); isNext {
			p.add("<p>Next: " + element("code", command) + "</p>")
		} else {
			p.Text("p", sentence)
		}
	}
	p.add("</section>")
}

// Folded adds what a reader opens on request.
func (p *Page) Folded(title string, content func()) {
	p.add("<details>" + element("summary", title))
	content()
	p.add("</details>")
}

// Chart adds a chart, whose option must be JSON with < escaped.
func (p *Page) Chart(title, option string) {
	p.add(fmt.Sprintf(`<figure><div class="chart" role="img" aria-label="%s"></div><script type="application/json">%s</script></figure>`,
		html.EscapeString(title), option))
	p.charts++
}

// The policy keeps a page off the network, whatever is in it.
const head = `<!DOCTYPE html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; script-src 'unsafe-inline'; style-src 'unsafe-inline'; img-src data:">
<meta name="viewport" content="width=device-width, initial-scale=1">
<link rel="icon" href="data:,">
`

// String returns the whole page.
func (p *Page) String() string {
	var b strings.Builder
	b.WriteString(head + element("title", p.Title) + "\n<style>\n" + style + "</style>\n</head>\n<body>\n<main>\n" + p.body.String())
	if p.charts > 0 {
		b.WriteString("<noscript><p>The charts need JavaScript.</p></noscript>\n<script>" + p.Library + "</script>\n")
		fmt.Fprintf(&b, `<script>
const draw = %s;
for (const element of document.querySelectorAll(".chart")) {
  element.toggleAttribute("data-alone", %t);
  draw(echarts, element, JSON.parse(element.nextElementSibling.textContent));
}
</script>
`, strings.TrimSpace(p.Script), p.parts == 1)
	}
	return b.String() + "</main>\n</body>\n</html>\n"
}
