package scenario

import (
	"errors"
	"fmt"
	"iter"
	"strconv"
	"strings"

	"go.yaml.in/yaml/v3"

	"github.com/hopskip-sim/hopskip/engine"
	"github.com/hopskip-sim/hopskip/engine/internal/say"
)

// A reader fills in a [File].
type reader struct {
	*File
	row int // of a table, while it is being read

	// exactNames is set by a file that states its format, as those written by [Marshal] do.
	// Elsewhere, spaces around a name are taken for strays.
	exactNames bool

	// With batchBytes above 0, the networks of a file may be parsed only as they are read: see batches.go.
	batchBytes int
	unparsed   map[*yaml.Node]iter.Seq2[*yaml.Node, error]
	syntax     error // why a batch could not be parsed
	expanded   int   // the values parsed so far, with aliases written out
	listed     int   // the items of lists read so far

	own *ownColumns // if set, gathers those of a table

	marks      marks
	headings   map[heading]match      // a crowd repeats its keys,
	times      map[string]engine.Time // and many of its times
	noticed    map[string]bool
	unreported int // notices past the limit
}

func newReader(name string) *reader {
	return &reader{
		File: &File{Name: name}, unparsed: map[*yaml.Node]iter.Seq2[*yaml.Node, error]{},
		headings: map[heading]match{}, times: map[string]engine.Time{}, noticed: map[string]bool{},
	}
}

func (r *reader) fail(line int, format string, args ...any) error {
	return &Error{File: r.Name, Line: line, Row: r.row, Err: fmt.Errorf(format, args...)}
}

// notice records a remark, for the first line to which it applies.
func (r *reader) notice(line int, format string, args ...any) {
	const most = 20
	text := fmt.Sprintf(format, args...)
	switch {
	case r.noticed[text]:
	case len(r.Notices) == most:
		r.unreported++
	default:
		r.noticed[text] = true
		r.Notices = append(r.Notices, r.fail(line, "%s", text).Error())
	}
}

// An entry is one key of a network or of the scenario, with its value.
type entry struct {
	match
	line int // of the key
	node *yaml.Node
}

// addNetwork reads a network from its entries.
func (r *reader) addNetwork(line int, entries []entry) error {
	index := len(r.Scenario.Networks)
	if index == engine.MaxNetworks {
		return r.fail(line, "there are more networks than the limit of 100,000")
	}
	r.Scenario.Networks = append(r.Scenario.Networks, engine.Network{})
	r.networks = append(r.networks, places{place: place{line, r.row}})
	// The name comes first, since errors mention it.
	for _, isName := range []bool{true, false} {
		for _, e := range entries {
			if (e.key.name == "name") != isName {
				continue
			}
			if err := r.set(index, e); err != nil {
				return err
			}
		}
	}
	return nil
}

// set reads one entry of network number index, or with -1 of the scenario.
func (r *reader) set(index int, e entry) error {
	into, where := target{Scenario: &r.Scenario}, &r.top
	if index >= 0 {
		into.Network, where = &r.Scenario.Networks[index], &r.networks[index]
	}
	where.add(e.key.name, place{e.line, r.row})
	v := value{reader: r, match: e.match, node: e.node, network: index}
	if absent, err := v.absent(); absent || err != nil {
		return err
	}
	return e.key.read(into, v)
}

// finish makes the checks that need the whole file.
func (r *reader) finish() error {
	r.row = 0
	if len(r.Scenario.Networks) == 0 {
		return &Error{File: r.Name, Line: r.top.of("networks").line, Err: errors.New("there are no networks")}
	}
	if err := r.marks.settle(); err != nil {
		return err
	}
	r.compareDevices()
	if r.unreported > 0 {
		r.Notices = append(r.Notices, fmt.Sprintf("%s: and %d more notices", r.Name, r.unreported))
	}
	return nil
}

// compareDevices points out device names that differ only in case or spacing, since they share no radio.
func (r *reader) compareDevices() {
	spellings := map[string]string{}
	for i := range r.Scenario.Networks {
		for _, name := range []string{r.Scenario.Networks[i].Central, r.Scenario.Networks[i].Peripheral} {
			folded := strings.Join(strings.Fields(strings.ToLower(name)), "")
			if first, seen := spellings[folded]; !seen {
				spellings[folded] = name
			} else if first != name {
				r.notice(r.networks[i].line, "%s and %s count as two devices; spell them alike if they are one", quote(first), quote(name))
			}
		}
	}
}

// quote shows a user's text in a message: on one line, and not at any length.
func quote(text string) string {
	const most = 60
	count := 0
	for i := range text {
		if count++; count > most {
			return strconv.Quote(text[:i] + "…")
		}
	}
	return strconv.Quote(text)
}

// nameOf returns the name by which the engine knows network number index.
func nameOf(s *engine.Scenario, index int) string {
	return say.NetworkName(s.Networks[index].Name, index)
}
