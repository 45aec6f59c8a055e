package scenario

import (
	"errors"
	"strings"

	"github.com/hopskip-sim/hopskip/engine"
	"github.com/hopskip-sim/hopskip/engine/study"
)

// LoadText is [Load] for a scenario that stands in the code, written as in a file. The text may be indented.
func LoadText(text string) (engine.Scenario, error) { return validScenario(OpenText(text)) }

// OpenText is [Open] for such a text.
func OpenText(text string) (*File, error) { return Parse("the text", []byte(unindent(text)), "") }

// ParseSweep reads a sweep, written as under "sweep:" in a file, with a line for each axis. The text may be indented.
//
//	scenario.ParseSweep("watch.interval: 20ms..65ms step 1.25ms")
func ParseSweep(text string) ([]study.Axis, error) {
	if strings.TrimSpace(text) == "" {
		return nil, errors.New("the sweep is empty: write a key and its values, as in count: [2, 3, 5]")
	}
	r := newReader("the text")
	r.format = YAML
	document, err := r.parseYAML(unindent(text))
	if err != nil {
		return nil, err
	}
	sweep := resolve(document.Content[0])
	if len(sweep.Content) == 2 && sweep.Content[0].Value == "sweep" {
		sweep = resolve(sweep.Content[1])
	}
	if err := r.readSweep(sweep); err != nil {
		return nil, err
	}
	if err := r.marks.settle(); err != nil {
		return nil, err
	}
	return r.Sweep, nil
}

// unindent takes the indent of the first line that is not blank off every line.
func unindent(text string) string {
	var out strings.Builder
	indent, found := "", false
	for line := range strings.Lines(text) {
		if strings.TrimSpace(line) == "" {
			out.WriteString("\n")
			continue
		}
		if !found {
			indent, found = line[:len(line)-len(strings.TrimLeft(line, " \t"))], true
		}
		out.WriteString(strings.TrimPrefix(line, indent))
	}
	return out.String()
}
