package scenario

import (
	"fmt"
	"slices"
	"strings"
	"unicode"

	"github.com/hopskip-sim/hopskip/engine/internal/suggest"
)

// A keySet holds the keys that can stand in one kind of mapping.
type keySet struct {
	keys     []*key
	squashed map[string]*key // by their letters alone, and without their units
}

func newKeySet(keys ...*key) *keySet {
	s := &keySet{keys: keys, squashed: map[string]*key{}}
	for _, k := range keys {
		s.squashed[squash(k.stem())] = k
	}
	return s
}

// A match is the key that a heading stands for, and the unit that the heading gives. A heading
// is a key as a user wrote it, in a mapping or above a column.
type match struct {
	key  *key // nil for an unknown heading
	unit string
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

// match reads "first_channel", "First Channel", "firstChannel", "Interval (ms)" and "interval_ms".
// A unit must be a word of its own, or "offsets" would be an offset in seconds.
func (s *keySet) match(text string) match {
	parts := words(text)
	letters := strings.Join(parts, "")
	if k := s.squashed[letters]; k != nil {
		return match{key: k}
	}
	for _, k := range s.keys {
		if k.stem() != k.bare() && letters == squash(k.bare()) {
			return match{key: k, unit: k.units[0]}
		}
	}
	if len(parts) < 2 {
		return match{}
	}
	stem, unit := parts[:len(parts)-1], parts[len(parts)-1]
	if stem[len(stem)-1] == "in" {
		stem = stem[:len(stem)-1]
	}
	if k := s.squashed[strings.Join(stem, "")]; k != nil && slices.Contains(k.units, unit) {
		return match{key: k, unit: unit}
	}
	return match{}
}

// words splits a heading at spaces, signs and the humps of camel case, and lowers its case.
func words(text string) []string {
	if len(text) > 200 {
		return nil
	}
	var b strings.Builder
	previous := ' '
	for _, c := range humpless.Replace(text) {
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

// humpless respells the units that camel case would split, and the two letters for micro.
var humpless = strings.NewReplacer("dBm", " dbm", "dB", " db", "mS", "ms", "uS", "us", "µS", "us", "μS", "us", "µ", "u", "μ", "u", "Μ", "U")

func squash(text string) string { return strings.Join(words(text), "") }

// synonyms are what other tools and people call a key. They are not accepted, but they are not passed over either.
var synonyms = map[string]string{
	"conninterval": "interval", "ci": "interval", "timeout": "supervision_timeout", "supervision": "supervision_timeout",
	"quantity": "count", "qty": "count", "copies": "count", "power": "tx_power_dbm", "tx": "tx_power_dbm",
	"ppm": "drift_ppm", "map": "channel_map", "chm": "channel_map", "aa": "access_address", "csa": "algorithm",
	"master": "central", "slave": "peripheral", "encryption": "encrypted", "phase": "offset", "airtime": "packets",
	"tifs": "ifs", "devices": "networks", "links": "networks", "window": "duration",
}

// nearest returns the key that an unknown heading is most like, and whether it is a near miss.
func (s *keySet) nearest(text string) (k *key, near bool) {
	stems := make([]string, len(s.keys))
	for i, k := range s.keys {
		stems[i] = squash(k.stem())
	}
	parts := words(text)
	tries := []string{strings.Join(parts, "")}
	if last := len(parts) - 1; last > 0 && (isUnit(parts[last]) || strings.ContainsAny(text, "([")) {
		tries = append(tries, strings.Join(parts[:last], ""))
	}
	for _, letters := range tries {
		stem, near := suggest.Nearest(letters, stems)
		if i := slices.IndexFunc(s.keys, func(k *key) bool { return k.name == synonyms[letters] }); i >= 0 {
			return s.keys[i], true
		}
		if k = s.squashed[stem]; near {
			return k, true
		}
	}
	if within := s.within(text); within != nil {
		return within, false
	}
	return k, false
}

// within returns the key that is spelled by some of a heading's words, as in "Connection interval".
func (s *keySet) within(text string) *key {
	parts := words(text)
	for length := min(len(parts), 3); length > 0; length-- {
		for start := range len(parts) - length + 1 {
			if k := s.squashed[strings.Join(parts[start:start+length], "")]; k != nil {
				return k
			}
		}
	}
	return nil
}

// advise says what to write in place of an unknown heading, and whether it is a near miss.
func (s *keySet) advise(text string) (advice string, near bool) {
	k, near := s.nearest(text)
	parts := words(text)
	switch within := s.within(text); {
	case k == nil:
		return "it is like no key of a scenario", false
	case within != nil && within.name == "interval" && slices.ContainsFunc(parts, isBound):
		return "write a range as one value, as in interval: 7.5ms..100ms", true
	case len(parts) > 1 && len(k.units) > 0 && strings.Join(parts[:len(parts)-1], "") == squash(k.stem()):
		return fmt.Sprintf("did you mean %q? Its unit can be %s", k.name, k.unitList()), true
	case near || within != nil:
		return fmt.Sprintf("did you mean %q?", k.bare()), near
	}
	return fmt.Sprintf("the nearest is %q; a key of your own can begin with x-", k.bare()), false
}

func isBound(word string) bool {
	return slices.Contains([]string{"min", "max", "minimum", "maximum", "from", "to"}, word)
}

func isUnit(word string) bool {
	return slices.Contains(longTimeUnits, word) || slices.Contains([]string{"ppm", "db", "dbm", "bytes", "hz", "mw"}, word)
}

// isPersonal reports whether a heading is plainly the user's own.
func isPersonal(text string) bool {
	parts := words(text)
	if lower := strings.ToLower(strings.TrimSpace(text)); strings.HasPrefix(lower, "x-") || strings.HasPrefix(lower, "x_") || lower == "$schema" || lower == "//" {
		return true
	}
	return len(parts) > 0 && slices.Contains([]string{"comment", "comments", "note", "notes", "description", "remark", "remarks", "title", "author"}, parts[len(parts)-1])
}
