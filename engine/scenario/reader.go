package scenario

import (
	"cmp"
	"errors"
	"fmt"
	"iter"
	"slices"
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

	marks         marks
	thousandsMark byte                   // once a first reading of a table has shown it
	headings      map[heading]match      // a crowd repeats its keys,
	times         map[string]engine.Time // and many of its times
	named         map[string]int         // see freeName
	noticed       map[string]bool
	unreported    int // notices past the limit
}

func newReader(name string) *reader {
	return &reader{
		File: &File{Name: name}, unparsed: map[*yaml.Node]iter.Seq2[*yaml.Node, error]{},
		headings: map[heading]match{}, times: map[string]engine.Time{}, named: map[string]int{}, noticed: map[string]bool{},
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
	case len(r.Notices) >= most:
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

// twice returns an error if an entry gives what an earlier one does. Two names may give a key the same value.
func (r *reader) twice(e entry, earlier []entry) error {
	for _, first := range earlier {
		switch {
		case !e.overlaps(first.match):
		case e.term == first.term && e.end == first.end:
			return r.fail(e.line, "%s is given twice, first on line %d", e.key.name, first.line)
		case e.end != first.end:
			return r.fail(e.line, "%s and %s both give %s: write a range as one value, as in 7.5ms..100ms, or as %[3]s_min and %[3]s_max", quote(first.heading), quote(e.heading), e.key.column())
		case e.unit != first.unit || e.scale != first.scale || e.implied != first.implied || cellOf(e.node) != cellOf(first.node):
			return r.fail(e.line, "%s is given twice, as %s and as %s: keep one", e.key.name, quote(first.heading), quote(e.heading))
		}
	}
	return nil
}

// addNetwork reads a network from its entries.
func (r *reader) addNetwork(line int, entries []entry) error {
	index := len(r.Scenario.Networks)
	if index == engine.MaxNetworks {
		return r.fail(line, "there are more networks than the limit of 100,000")
	}
	r.Scenario.Networks = append(r.Scenario.Networks, engine.Network{})
	r.networks = append(r.networks, places{place: place{line, r.row}})
	return r.readEntries(target{Scenario: &r.Scenario, Network: &r.Scenario.Networks[index]}, index, &r.networks[index], entries)
}

// setOfScenario reads a key of the whole scenario.
func (r *reader) setOfScenario(e entry) error {
	return r.readEntries(target{Scenario: &r.Scenario}, -1, &r.top, []entry{e})
}

// readEntries reads the entries of network number index, or with -1 of something else, and records where they are.
func (r *reader) readEntries(into target, index int, where *places, entries []entry) error {
	slices.SortStableFunc(entries, func(a, b entry) int { return cmp.Compare(a.key.turn(), b.key.turn()) })
	kind, given := defaultKind, entries[:0]
	for _, e := range entries {
		v := value{reader: r, match: e.match, node: e.node, network: index}
		absent, err := v.absent()
		if err == nil && !absent {
			v, err = v.meaning(into, kind)
		}
		if err != nil {
			return err
		}
		where.add(v.key.name, place{e.line, r.row})
		if absent {
			continue
		}
		e.match = v.match
		if err := r.twice(e, given); err != nil {
			return err
		}
		if given = append(given, e); e.end != bothEnds {
			continue
		}
		if e.key.name == "name" && e.ifFree() && e.node.Kind == yaml.ScalarNode {
			v = v.part(r.freeName(v))
		}
		if err := v.read(into, v); err != nil {
			return err
		}
		if e.key.name == "kind" {
			kind = cmp.Or(cellOf(e.key.node(into)), kind)
		}
	}
	return r.readEnds(into, index, given)
}

// readEnds reads the ranges whose ends are given apart, as by interval_min and interval_max.
func (r *reader) readEnds(into target, index int, given []entry) error {
	for _, e := range given {
		if e.end == bothEnds {
			continue
		}
		v := value{reader: r, match: e.match, node: e.node, network: index}
		other := slices.IndexFunc(given, func(o entry) bool { return o.key == e.key && o.end != e.end })
		if other < 0 {
			return v.bad("%s is one end of a range: give both %[2]s_min and %[2]s_max, or %[2]s alone", quote(e.heading), e.key.column())
		}
		if e.end == upperEnd {
			continue
		}
		low, err := v.time()
		if err != nil {
			return err
		}
		high, err := value{reader: r, match: given[other].match, node: given[other].node, network: index}.time()
		if err != nil {
			return err
		}
		if high == low {
			high = engine.Time{}
		}
		if err := e.key.read(into, exactValue(e.key, rangeNode(low, high))); err != nil {
			return err
		}
	}
	return nil
}

// exactValue returns a value that this package wrote, so that nothing in it is in doubt.
func exactValue(k *key, n *yaml.Node) value {
	r := newReader("")
	r.format = JSON
	return value{reader: r, match: match{key: k}, node: n, network: -1}
}

// freeName numbers the repeats in a column such as "Device", which may name a model rather than one device.
func (r *reader) freeName(v value) string {
	name := plainName(v.node.Value)
	if r.named[name]++; r.named[name] == 1 {
		return name
	}
	numbered := fmt.Sprintf("%s (%d)", name, r.named[name])
	v.assume("repeat", "%s comes again under %s, and is named %s here", quote(name), quote(v.heading), quote(numbered))
	return numbered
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
		for _, name := range []string{r.Scenario.Networks[i].Central, r.Scenario.Networks[i].Peripheral, r.Scenario.Networks[i].Device} {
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
