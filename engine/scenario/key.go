package scenario

import (
	"slices"
	"strings"

	"go.yaml.in/yaml/v3"

	"github.com/hopskip-sim/hopskip/engine"
	"github.com/hopskip-sim/hopskip/engine/private/suggest"
	"github.com/hopskip-sim/hopskip/engine/study"
	"github.com/hopskip-sim/hopskip/engine/tasks"
)

// A target is what a key is read into. Only the parts that the key belongs to are set.
type target struct {
	*engine.Scenario
	*engine.Network
	set  *tasks.Set
	task *tasks.Task
}

// emptyTarget returns a target for trying a value out.
func emptyTarget() target {
	return target{Scenario: new(engine.Scenario), Network: new(engine.Network)}
}

// A key is one field of a scenario as files spell it, in every format and in sweeps.
type key struct {
	name  string   // as in an [engine.InputError]
	units []string // that a heading or a value may name, the usual one first

	read  func(target, value) error
	write func(target) *yaml.Node // returns nil when the field is not set

	// parts are the keys of a mapping that this key takes, each named "key.part". In tables and sweeps
	// they stand by themselves. If the key takes a single value too, it also has read and write.
	parts *keySet

	isName, isList, isRange bool
	commas                  commaRole // within a list
	limit                   string    // for the message about a number that is too large
	noColumn                bool      // a column of this name is more likely the user's own
	first, timing           bool      // see readFirst and givesTiming

	// Where a key does not apply, its heading takes its next meaning, if it has one.
	kinds   []string
	applies func(target, value) bool

	choices []string // the words that it takes, if it takes words
	terms   []term
	hints   []string

	unit      func(*engine.Network) engine.Time // see countedIn
	mostUnits int

	sweep    sweepType
	axisUnit string
	decimal  func(value) (float64, error) // reads a sweep's decimals, where they may have a unit
	axis     func(network string) study.Axis
}

// A term is another name by which a key is accepted.
type term struct {
	name       string
	identifier bool                      // spelled exactly so, it implies the key's unit
	ifFree     bool                      // it holds only if nothing else gives the key,
	needs      string                    // and this key is given too
	read       func(target, value) error // in place of the key's
}

// A sweepType is that of the values that a sweep gives a key.
type sweepType int

const (
	unswept sweepType = iota
	times
	wholes
	decimals
	labels // words and lists
)

// also accepts the key by other names, in any case and spacing, and with a unit after them.
func (k *key) also(names ...string) *key { return k.addTerms(term{}, names) }

// alsoIfFree is also for names that may mean something else, so that they give way to any other name of the key.
func (k *key) alsoIfFree(like term, names ...string) *key {
	like.ifFree = true
	return k.addTerms(like, names)
}

// countedIn gives the unit in which firmware counts a time, and the most units that it allows. The
// identifiers are names that only firmware has, so that a bare number after them is in that unit.
func (k *key) countedIn(unit func(*engine.Network) engine.Time, most int, identifiers ...string) *key {
	k.unit, k.mostUnits = unit, most
	return k.addTerms(term{identifier: true}, identifiers)
}

func (k *key) addTerms(like term, names []string) *key {
	for _, name := range names {
		like.name = name
		k.terms = append(k.terms, like)
	}
	return k
}

// suggestedFor names the key in the error for words that are too vague to accept.
func (k *key) suggestedFor(words ...string) *key {
	for _, w := range words {
		k.hints = append(k.hints, squash(w))
	}
	return k
}

func (k *key) inNoColumn() *key {
	k.noColumn = true
	return k
}

// mayBeOwnColumn is for a key that takes words, and whose name tables had for their own columns before it was a key.
// A cell that is nothing like its words is passed over with a notice.
func (k *key) mayBeOwnColumn() *key {
	read := k.read
	k.read = func(t target, v value) error {
		err := read(t, v)
		if _, near := suggest.Nearest(v.node.Value, k.choices); err != nil && v.format == CSV && !near {
			v.assume("own", "the column %s is passed over where it holds something other than %s", quote(v.heading), orList(k.choices))
			return nil
		}
		return err
	}
	return k
}

// defaultKind is that of a network without the key "kind".
const defaultKind = "link"

// onlyFor refuses the key in networks of other kinds. The key named "kind" gives the kind, and must be read first.
func (k *key) onlyFor(kinds ...string) *key {
	k.kinds = kinds
	return k
}

// readFirst marks a key on which the reading of others depends.
func (k *key) readFirst() *key {
	k.first = true
	return k
}

// turn orders the keys of a network for reading. The name comes first, since errors mention it.
func (k *key) turn() int {
	switch {
	case k.name == "name":
		return 0
	case k.first:
		return 1
	}
	return 2
}

// givesTiming marks a key that can make a network by itself. A table needs a column of one.
func (k *key) givesTiming() *key {
	k.timing = true
	return k
}

func (k *key) sweptAs(values sweepType) *key {
	k.sweep = values
	return k
}

// sweptWith is for decimals that need a reader of their own.
func (k *key) sweptWith(read func(value) (float64, error)) *key {
	k.decimal = read
	return k
}

// sweptIn gives the unit of a sweep's column of times, where that is not ms.
func (k *key) sweptIn(unit string) *key {
	k.axisUnit = unit
	return k
}

// sweptBy names the study's own axis for the key.
func (k *key) sweptBy(axis func(network string) study.Axis) *key {
	k.axis = axis
	return k
}

func noValues[T any](axis func(network string, values ...T) study.Axis) func(string) study.Axis {
	return func(network string) study.Axis { return axis(network) }
}

// bare returns the name without that of the mapping in which the key stands.
func (k *key) bare() string { return k.name[strings.LastIndexByte(k.name, '.')+1:] }

// column returns the name in a table or a sweep.
func (k *key) column() string {
	return strings.ReplaceAll(strings.TrimPrefix(k.name, radioKeysPrefix), ".", "_")
}

const radioKeysPrefix = "radio."

// cutUnit splits off the key's usual unit, if a name ends in it.
func (k *key) cutUnit(name string) (stem, unit string) {
	if len(k.units) > 0 {
		if stem, found := strings.CutSuffix(name, "_"+k.units[0]); found {
			return stem, k.units[0]
		}
	}
	return name, ""
}

func (k *key) unitList() string {
	if k.sweep == times || slices.Equal(k.units, timeUnits) {
		return strings.Join(k.units[:4], ", ") + " and the like"
	}
	return k.units[0]
}

// node returns the key's whole value, or nil when it is not set.
func (k *key) node(t target) (n *yaml.Node) {
	if k.write != nil {
		n = k.write(t)
	}
	if n == nil && k.parts != nil {
		n = mappingOf(k.parts, t)
		return when(n.Content != nil, n)
	}
	return n
}
