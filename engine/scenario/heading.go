package scenario

import (
	"slices"
	"strings"
	"unicode"

	"github.com/hopskip-sim/hopskip/engine"
)

// A keySet holds the keys that can stand in one kind of mapping.
type keySet struct {
	keys   []*key
	all    []*key // with the parts of keys after them
	prefix string // of the keys' names, which headings leave out

	// meanings are by squashed name, with and without its unit. A key's own name comes before terms.
	meanings map[string][]match
}

func newKeySet(prefix string, keys ...*key) *keySet {
	s := &keySet{keys: keys, prefix: prefix, meanings: map[string][]match{}}
	add := func(name string, m match) { s.meanings[squash(name)] = append(s.meanings[squash(name)], m) }
	for _, k := range keys {
		if s.all = append(s.all, k); k.parts != nil {
			s.all = append(s.all, k.parts.all...)
		}
	}
	for _, k := range s.all {
		stem, unit := k.cutUnit(s.nameOf(k))
		if add(stem, match{key: k}); unit != "" {
			add(s.nameOf(k), match{key: k, unit: unit})
		}
	}
	for _, k := range s.all {
		for i, t := range k.terms {
			m := match{key: k, term: &k.terms[i]}
			if _, m.unit = k.cutUnit("_" + t.name); k.isRange {
				_, m.end = cutEnd(words(t.name))
			}
			add(t.name, m)
		}
	}
	return s
}

func (s *keySet) nameOf(k *key) string { return strings.TrimPrefix(k.name, s.prefix) }

// A match is what a heading means. A heading is a key as a user wrote it, in a mapping or above a column.
type match struct {
	key     *key  // nil for an unknown heading
	term    *term // nil for the key's own name
	heading string
	end     rangeEnd

	// A bare number is in this unit, or else a multiple of scale, or else of the unit that an identifier implies.
	unit    string
	scale   engine.Time
	implied bool

	next *match // the meaning where this one does not apply
}

// A rangeEnd is the part of a range that a heading gives.
type rangeEnd int

const (
	bothEnds rangeEnd = iota
	lowerEnd
	upperEnd
)

var endWords = map[string]rangeEnd{"min": lowerEnd, "minimum": lowerEnd, "max": upperEnd, "maximum": upperEnd}

// cutEnd takes the first "min" or "max" out of a heading's words.
func cutEnd(parts []string) ([]string, rangeEnd) {
	for i, part := range parts {
		if end := endWords[part]; end != bothEnds {
			return slices.Concat(parts[:i], parts[i+1:]), end
		}
	}
	return parts, bothEnds
}

// overlaps reports whether two headings give the same thing.
func (m match) overlaps(other match) bool {
	return m.key == other.key && (m.end == other.end || m.end == bothEnds || other.end == bothEnds)
}

func (m match) ifFree() bool { return m.term != nil && m.term.ifFree }

// read reads a value for the heading.
func (m match) read(t target, v value) error {
	if m.term != nil && m.term.read != nil {
		return m.term.read(t, v)
	}
	return m.key.read(t, v)
}

// besides drops those meanings of a heading that give way to the other headings.
func (m match) besides(others []match) match {
	if m.next != nil {
		next := m.next.besides(others)
		if m.next = nil; next.key != nil {
			m.next = &next
		}
	}
	if !m.ifFree() {
		return m
	}
	taken, supported := false, m.term.needs == ""
	for _, other := range others {
		if other.key != nil && other.heading != m.heading {
			taken = taken || other.key == m.key || other.key.timing && m.key.timing
			supported = supported || other.key.name == m.term.needs
		}
	}
	switch {
	case supported && !taken:
		return m
	case m.next != nil:
		return *m.next
	}
	return match{heading: m.heading}
}

type heading struct {
	keys *keySet
	text string
}

func (r *reader) match(keys *keySet, text string) match {
	m, known := r.headings[heading{keys, text}]
	if !known {
		if m = keys.match(text); m.key != nil {
			r.headings[heading{keys, text}] = m
		}
	}
	return m
}

// match reads "first_channel", "First Channel", "firstChannel", "Interval (ms)", "interval_ms",
// "Interval (1.25 ms)" and "Min interval".
func (s *keySet) match(text string) match {
	name, scale := cutScale(withoutSettingPrefix(text))
	parts := words(name)
	found := s.lookUp(parts)
	if rest, end := cutEnd(parts); found == nil && end != bothEnds {
		for _, m := range s.lookUp(rest) {
			if m.key.isRange && m.end == bothEnds && !m.ifFree() {
				m.end = end
				found = append(found, m)
			}
		}
	}
	first := match{heading: text}
	for _, m := range slices.Backward(found) {
		if !scale.IsZero() && (m.unit != "" || !slices.Contains(m.key.units, "ms")) {
			continue
		}
		m.heading, m.scale = text, scale
		m.implied = m.term != nil && m.term.identifier && (name == m.term.name || name == strings.ToUpper(m.term.name))
		if first.key != nil {
			m.next = new(first)
		}
		first = m
	}
	return first
}

// lookUp returns the meanings of a name that may end in a unit. A unit must be a word
// of its own, or "offsets" would be an offset in seconds.
func (s *keySet) lookUp(parts []string) (found []match) {
	if found = s.meanings[strings.Join(parts, "")]; found != nil || len(parts) < 2 {
		return found
	}
	stem, unit := parts[:len(parts)-1], parts[len(parts)-1]
	if stem[len(stem)-1] == "in" {
		stem = stem[:len(stem)-1]
	}
	for _, m := range s.meanings[strings.Join(stem, "")] {
		if m.unit == "" && m.key.takesUnit(unit) {
			m.unit = unit
			found = append(found, m)
		}
	}
	return found
}

func (k *key) takesUnit(unit string) bool {
	return slices.Contains(k.units, unit) || unit == firmwareUnits && k.unit != nil
}

// words splits a heading at spaces, signs and the humps of camel case, and lowers its case.
func words(text string) []string {
	if len(text) > 200 {
		return nil
	}
	var b strings.Builder
	previous := ' '
	for _, c := range unitSpellings.Replace(text) {
		switch {
		case unicode.Is(unicode.Cf, c):
			continue
		case !unicode.IsLetter(c) && !unicode.IsDigit(c) && c != '%':
			c = ' '
		case unicode.IsUpper(c) && unicode.IsLower(previous):
			b.WriteByte(' ')
		}
		b.WriteRune(unicode.ToLower(c))
		previous = c
	}
	return strings.Fields(b.String())
}

// unitSpellings respells the units that camel case would split, and the two letters for micro.
var unitSpellings = strings.NewReplacer("dBm", " dbm", "dB", " db", "kHz", " khz", "mS", "ms", "uS", "us", "µS", "us", "μS", "us", "µ", "u", "μ", "u", "Μ", "U",
	"1/32768 s", " counts", "1/32768s", " counts", "# of", "number of")

// squash returns the letters and digits of a name, in lower case.
func squash(text string) string { return strings.Join(words(text), "") }
