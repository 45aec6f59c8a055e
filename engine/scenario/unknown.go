package scenario

import (
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/hopskip-sim/hopskip/engine/private/lazy"
	"github.com/hopskip-sim/hopskip/engine/private/suggest"
)

// This file deals with headings that are no key: what to advise, and which are the user's own.

const noAdvice = "no key has this name; a key of your own can begin with x-"

// advise says what to write in place of an unknown heading, and whether it is a near miss
// of a key in one of the sets. It names no key that is merely the least unlike.
func advise(text string, sets ...*keySet) (advice string, near bool) {
	parts := words(text)
	tries := []string{strings.Join(parts, "")}
	if bracket := strings.IndexAny(text, "(["); bracket > 0 {
		tries = append(tries, squash(text[:bracket]))
	} else if last := len(parts) - 1; last > 0 && isUnit(parts[last]) {
		tries = append(tries, strings.Join(parts[:last], ""))
	}
	for _, s := range sets {
		for _, letters := range tries {
			if found := s.meanings[letters]; found != nil && !found[0].ifFree() && len(found[0].key.units) > 0 {
				return fmt.Sprintf("did you mean %q? Its unit can be %s", s.nameOf(found[0].key), found[0].key.unitList()), true
			}
		}
		for _, letters := range tries {
			if k := s.meant(letters); k != nil {
				return fmt.Sprintf("did you mean %q?", s.nameOf(k)), true
			}
		}
	}
	return noAdvice, false
}

// realWords are spelled much like a key, but are no slip of the keyboard.
var realWords = []string{"channel", "country", "county", "control", "center", "centre", "speed", "ids", "hope", "counted"}

// meant returns the key that a squashed name is a hint for or a misspelling of, or nil.
func (s *keySet) meant(letters string) *key {
	if i := slices.IndexFunc(s.all, func(k *key) bool { return slices.Contains(k.hints, letters) }); i >= 0 {
		return s.all[i]
	}
	// Many words are one letter from a short term, and "Number of zones" is two from "Number of nodes".
	names := slices.DeleteFunc(slices.Sorted(maps.Keys(s.meanings)), func(name string) bool {
		m := s.meanings[name][0]
		return m.term != nil && (len(name) < 10 || m.ifFree() || m.key.name == "count")
	})
	if name, near := suggest.Nearest(letters, names); near && !slices.Contains(realWords, letters) {
		return s.meanings[name][0].key
	}
	return nil
}

// within returns the key whose own name is among a heading's words, as in "Central location", or nil.
func (s *keySet) within(text string) *key {
	parts := words(text)
	for length := min(len(parts), 3); length > 0; length-- {
		for start := range len(parts) - length + 1 {
			if found := s.meanings[strings.Join(parts[start:start+length], "")]; found != nil && found[0].term == nil {
				return found[0].key
			}
		}
	}
	return nil
}

func isUnit(word string) bool {
	return slices.Contains(longTimeUnits, word) || slices.Contains([]string{"ppm", "db", "dbm", "bytes", "hz", "mw", "slots", firmwareUnits}, word)
}

// isPersonal reports whether a heading is plainly the user's own.
func isPersonal(text string) bool {
	parts := words(text)
	if lower := strings.ToLower(strings.TrimSpace(text)); strings.HasPrefix(lower, "x-") || strings.HasPrefix(lower, "x_") || lower == "$schema" || lower == "//" {
		return true
	}
	return len(parts) > 0 && slices.Contains([]string{"comment", "comments", "note", "notes", "description", "remark", "remarks", "title", "author"}, parts[len(parts)-1])
}

// countedThings are what a network stands for, in the plural.
var countedThings = []string{"devices", "networks", "links", "connections", "nodes", "sensors", "peripherals", "slaves", "tags", "units", "copies"}

// numbersOf returns the ways to say how many there are of some things.
func numbersOf(plurals []string) (names []string) {
	for _, things := range plurals {
		for _, before := range []string{"number_of_", "no_of_", "nr_of_", "num_of_", "num_", "n_", "total_"} {
			names = append(names, before+things)
		}
		names = append(names, strings.TrimSuffix(things, "s")+"_count")
	}
	return names
}

// The words by which a heading shows what its column measures.
var (
	countWords = slices.Concat(countedThings, []string{"count", "quantity", "qty", "amount", "many", "pieces", "packets", "retries", "beacons", "users"})
	timeWords  = slices.Concat(timeUnits, []string{"h", "minutes", "hours", "time", "interval", "itvl", "int", "period", "timeout", "delay", "latency", "window", "duration", "offset", "spacing", "gap", "every", "slots"})
	sizeWords  = []string{"bytes", "byte", "octets", "bits", "size", "length", "len", "mtu", "dle", "payload", "pdu", "sdu"}
	// With one of these, it is not about the radio.
	otherWords = []string{"battery", "warranty", "age", "price", "cost", "ram", "flash", "memory", "storage", "screen", "display", "m", "cm", "mm", "inch"}

	startsWithNumber = lazy.Regexp(`^(0x[\da-fA-F]+$|[~<>≤≥±+-]? ?\d[\d.,' ]*(-[\d.,]+)? ?(\pL*)$)`)
)

// measured says what a cell of an unknown column looks like: "a count", "a time", "a size" or "".
// A column "Number" that has the position of each row does not look like a count.
func measured(heading, cell string, position int) string {
	cell = tidy(cell)
	number := startsWithNumber().FindStringSubmatch(cell)
	if number == nil || isPersonal(heading) {
		return ""
	}
	parts, unit := words(heading), squash(number[3])
	has := func(list ...string) bool {
		return slices.ContainsFunc(parts, func(part string) bool { return slices.Contains(list, part) })
	}
	if len(unit) == 1 && !strings.Contains(cell, " ") && number[3] != "s" { // a model, such as 4B
		unit = ""
	}
	switch {
	case has(otherWords...) || slices.Contains(otherWords, unit):
		return ""
	case has(timeWords...) || strings.Contains(heading, "(min)") || slices.Contains(longTimeUnits, unit):
		return "a time"
	case has(sizeWords...) || slices.Contains(byteUnits, unit):
		return "a size"
	case has(countWords...), len(parts) > 1 && slices.Contains([]string{"number", "num", "no", "nr", "n"}, parts[0]),
		len(parts) == 1 && has("number", "num", "n") && cell != fmt.Sprint(position):
		return "a count"
	}
	return ""
}
