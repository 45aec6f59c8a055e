package notebooks

import (
	"encoding/json"
	"fmt"
	"maps"
	"regexp"
	"slices"
	"strings"
	"testing"
)

const sizeLimit = 1_000_000 // bytes

type notebook struct {
	Cells []cell
}

type cell struct {
	Type     string `json:"cell_type"`
	Count    int    `json:"execution_count"`
	Metadata struct{ Tags []string }
	Source   text
	Outputs  []struct {
		Type      string `json:"output_type"`
		Name      string // of a stream
		Text      text
		Data      map[string]text // by media type
		Traceback []string
	}
}

// A text is stored as one string or as a list of lines.
type text string

func (t *text) UnmarshalJSON(data []byte) error {
	var lines []string
	if json.Unmarshal(data, &lines) == nil {
		*t = text(strings.Join(lines, ""))
		return nil
	}
	return json.Unmarshal(data, (*string)(t))
}

func parse(t *testing.T, file []byte) (n notebook) {
	t.Helper()
	if err := json.Unmarshal(file, &n); err != nil {
		t.Fatal(err)
	}
	return n
}

func (c cell) timed() bool { return slices.Contains(c.Metadata.Tags, "timing") }

// words returns the cell's outputs as a terminal would show them.
func (c cell) words() (all string) {
	for _, o := range c.Outputs {
		all += string(o.Text+o.Data["text/plain"]) + "\n"
	}
	return all
}

// markup returns the cell's outputs in all their forms.
func (c cell) markup() (all string) {
	for _, o := range c.Outputs {
		all += o.Type + "\n" + string(o.Text)
		for _, media := range slices.Sorted(maps.Keys(o.Data)) {
			all += media + "\n" + string(o.Data[media]) + "\n"
		}
	}
	return all
}

// faults lists what is wrong with an execution in itself.
func faults(t *testing.T, run execution) (found []string) {
	add := func(format string, args ...any) { found = append(found, fmt.Sprintf(format, args...)) }
	if len(run.file) >= sizeLimit {
		add("it has %d bytes, and must stay under 1 MB", len(run.file))
	}
	for _, name := range run.stray {
		add("it leaves %s in its folder", name)
	}
	hasChart, results := false, ""
	for _, c := range parse(t, run.file).Cells {
		for _, o := range c.Outputs {
			switch {
			case o.Type == "error":
				add("In [%d] fails: %s", c.Count, strings.Join(o.Traceback, "\n"))
			case o.Name == "stderr":
				add("In [%d] writes to standard error: %s", c.Count, o.Text)
			}
			hasChart = hasChart || strings.Contains(string(o.Data["text/html"]), "data:image/svg+xml")
		}
		if strings.Contains(c.words(), run.temp) {
			add("In [%d] shows a path of this machine", c.Count)
		}
		if c.Type == "markdown" {
			for _, figure := range unfounded(string(c.Source), results) {
				add("the text quotes %q, which no output above it shows", figure)
			}
		} else if !c.timed() {
			results += c.words()
		}
	}
	if !hasChart {
		add("it has no chart")
	}
	return found
}

var boldFigure = regexp.MustCompile(`\*\*(\d[^*]*)\*\*`)

// unfounded returns the figures in bold that the results do not hold as whole numbers: 18.8% is no source for 8.8%.
func unfounded(prose, results string) (figures []string) {
	for _, match := range boldFigure.FindAllStringSubmatch(prose, -1) {
		if !regexp.MustCompile(`(^|[^\d.,])` + regexp.QuoteMeta(match[1]) + `[.,]?([^\d.,]|$)`).MatchString(results) {
			figures = append(figures, match[1])
		}
	}
	return figures
}

// changes lists the cells whose outputs are not the stored ones, but for those tagged "timing".
func changes(stored, fresh notebook) (found []string) {
	for i, now := range fresh.Cells {
		switch was := stored.Cells[i]; {
		case now.timed():
			if len(was.Outputs) != len(now.Outputs) {
				found = append(found, fmt.Sprintf("In [%d] has %d outputs stored, and now gives %d", now.Count, len(was.Outputs), len(now.Outputs)))
			}
		case was.words() != now.words():
			found = append(found, fmt.Sprintf("In [%d] has changed from\n%s\nto\n%s", now.Count, was.words(), now.words()))
		case was.markup() != now.markup():
			found = append(found, fmt.Sprintf("In [%d] is drawn differently: %s", now.Count, firstDifference(was.markup(), now.markup())))
		}
	}
	return found
}

func firstDifference(was, now string) string {
	at := 0
	for at < min(len(was), len(now)) && was[at] == now[at] {
		at++
	}
	around := func(s string) string { return s[max(at-60, 0):min(at+60, len(s))] }
	return fmt.Sprintf("%q is now %q", around(was), around(now))
}
