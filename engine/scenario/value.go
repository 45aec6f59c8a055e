package scenario

import (
	"fmt"
	"slices"
	"strings"
	"unicode"

	"go.yaml.in/yaml/v3"
	"golang.org/x/text/unicode/norm"

	"github.com/hopskip-sim/hopskip/engine"
	"github.com/hopskip-sim/hopskip/engine/private/lazy"
)

// A value is what a file gives for a key, or a part of that. Its methods read it as one type or another.
// They go by its text and never by YAML's types, to which 010 is 8 and 1e3 is no name.
type value struct {
	*reader
	match
	node    *yaml.Node
	network int // -1 for a key of the scenario
}

func (v value) bad(format string, args ...any) error {
	cause := &engine.InputError{Network: v.network, Key: v.key.name, Reason: fmt.Sprintf(format, args...)}
	if v.network >= 0 {
		cause.Name = fmt.Sprintf("%.100s", nameOf(&v.Scenario, v.network))
	}
	return &Error{File: v.Name, Line: v.node.Line, Row: v.row, Err: cause}
}

// assume gives a notice of how a value was understood: the first for each key and topic, however many others there are.
func (v value) assume(topic, format string, args ...any) {
	if topic = v.key.name + "\x00" + topic; !v.noticed[topic] {
		v.noticed[topic] = true
		v.Notices = append(v.Notices, v.fail(v.node.Line, format, args...).Error())
	}
}

// meaning returns the value under the first meaning of its heading that applies to a network of some kind.
func (v value) meaning(t target, kind string) (value, error) {
	for m := &v.match; m != nil; m = m.next {
		meant := v
		meant.match = *m
		if (m.key.kinds == nil || slices.Contains(m.key.kinds, kind)) && (m.key.applies == nil || m.key.applies(t, meant)) {
			return meant, nil
		}
	}
	return v, v.bad("does not apply to the kind %s, only to %s", kind, orList(v.key.kinds))
}

// with returns the value for a node within this one.
func (v value) with(n *yaml.Node) value {
	v.node = resolve(n)
	return v
}

// part returns the value for some of this one's text.
func (v value) part(text string) value {
	return v.with(&yaml.Node{Kind: yaml.ScalarNode, Style: v.node.Style, Line: v.node.Line, Value: text})
}

// absent reports whether the value is null or "", as exports write an empty cell.
// A key with nothing after it is more likely a slip.
func (v value) absent() (bool, error) {
	switch n := v.node; {
	case n.Kind != yaml.ScalarNode:
		return false, nil
	case n.Value == "" && n.Style == 0:
		return false, v.bad("is empty: give a value, or leave the key out")
	case n.Value == "":
		return !v.key.isList, nil
	}
	return isNull(v.node), nil
}

// tidy makes spaces, minus signs and full-width letters plain ones, and drops what is invisible.
func tidy(text string) string {
	return strings.TrimSpace(strings.Map(func(c rune) rune {
		switch {
		case c > ' ' && c < 0x7f:
			return c
		case unicode.IsSpace(c):
			return ' '
		case unicode.Is(unicode.Cf, c):
			return -1
		case c == '−' || c == '–' || c == '‑':
			return '-'
		case c >= '！' && c <= '～':
			return c - '！' + '!'
		}
		return c
	}, text))
}

const longestValue = 400

// text returns a single short value.
func (v value) text() (string, error) {
	if v.node.Kind != yaml.ScalarNode {
		return "", v.bad("takes one value here, not a list or a mapping")
	}
	text := tidy(v.node.Value)
	if len(text) > longestValue {
		return "", v.bad("%s is longer than the limit of %d bytes for a value", quote(text), longestValue)
	}
	return text, nil
}

// placeholders are what people and programs put in a cell that has no value.
var placeholders = []string{"-", "--", "–", "—", "?", "n/a", "#n/a", "na", "nan", "null", "none", `\n`}

func (v value) name() (string, error) {
	name := v.node.Value
	switch {
	case v.node.Kind != yaml.ScalarNode:
		return "", v.bad("takes one name, not a list or a mapping")
	case v.exactNames:
	case v.format == CSV && v.key.name != "name" && slices.Contains(placeholders, strings.ToLower(name)):
		return "", v.bad("%s would be one device that all such rows share: leave the cell empty, or give a name", quote(name))
	default:
		name = plainName(name)
	}
	return strings.Clone(name), nil // so that the file's text can be freed
}

// plainName drops stray spaces, and composes accents, which some systems store apart from their letters.
func plainName(name string) string { return norm.NFC.String(strings.TrimFunc(name, isBlank)) }

func isBlank(c rune) bool { return unicode.IsSpace(c) || c == '\u200b' || c == '\uFEFF' }

// yesOrNo also knows the words that spreadsheets in some other languages write for TRUE and FALSE.
func (v value) yesOrNo() (bool, error) {
	text, err := v.text()
	switch strings.ToLower(text) {
	case "true", "yes", "y", "t", "on", "1", "x", "enabled", "wahr", "vrai", "verdadero", "vero", "waar", "ja", "oui":
		return true, nil
	case "false", "no", "n", "f", "off", "0", "disabled", "falsch", "faux", "falso", "onwaar", "nein", "non":
		return false, nil
	}
	if err == nil {
		err = v.bad("%s is neither true nor false", quote(text))
	}
	return false, err
}

// dashedRange matches "7.5-100 ms" and "0 to 10", but not a negative number or an exponent.
var dashedRange = lazy.Regexp(`^([-+]?[\d.,]+(?: ?[^\d\s.,eE-][^\d\s-]*)?)(?: to | - |-)([-+]?[\d.].*)$`)

// ends splits a range. A unit after the upper end holds for both. Any other value is both of its ends.
func (v value) ends() (low, high value, isRange bool) {
	text, err := v.text()
	if err != nil {
		return v, v, false // reading it gives the error again
	}
	from, to, isRange := strings.Cut(strings.NewReplacer("...", "..", "…", "..").Replace(text), "..")
	if !isRange && (strings.LastIndexByte(text, '-') > 0 || strings.Contains(text, " to ")) {
		if m := dashedRange().FindStringSubmatch(text); m != nil {
			from, to, isRange = m[1], m[2], true
		}
	}
	if !isRange {
		return v, v, false
	}
	low, high = v.part(from), v.part(to)
	if _, unit := cutUnit(tidy(to)); unit != "" && v.unit == "" {
		low.unit = unit
	}
	return low, high, true
}

// A commaRole is what a comma between two digits means within a list that is written as text.
type commaRole int

const (
	separatingCommas commaRole = iota
	decimalCommas
)

// mostListed bounds the work of reading lists that are written as text, which aliases can repeat.
const mostListed = 10_000_000

// list returns the items of a list, which may be written as one text: "244 0", "[244, 0]", "296 µs; 80 µs".
func (v value) list(commas commaRole) (items []value, err error) {
	switch v.node.Kind {
	case yaml.MappingNode:
		return nil, v.bad("takes a list within [ ], not a mapping")
	case yaml.SequenceNode:
		for _, n := range v.node.Content {
			items = append(items, v.with(n))
		}
	default:
		if items, err = v.split(commas); err != nil {
			return nil, err
		}
	}
	if v.listed += len(items); v.listed > mostListed {
		return nil, v.bad("the file's lists hold more values than the limit of 10,000,000")
	}
	if len(items) == 0 {
		return nil, v.bad("is empty: list at least one value, or leave the key out")
	}
	return items, nil
}

var (
	spacedRange     = lazy.Regexp(` *(\.\.+|…) *| +(-) +`)
	spacedThousands = lazy.Regexp(`(^|[^\d.,])[1-9]\d{0,2}([\x{a0}\x{202f}\x{2009}]\d{3}| 0\d\d)($|\D)`)
	wholeWithComma  = lazy.Regexp(`^-?\d+,\d+$`)
)

func (v value) split(commas commaRole) (items []value, err error) {
	const longest = 1 << 20
	text := v.node.Value
	switch {
	case len(text) > longest:
		return nil, v.bad("the list is longer than the limit of 1 MB")
	case commas == decimalCommas && spacedThousands().MatchString(text):
		return nil, v.bad("%s could be a list, or hold a number with a space between its thousands: write numbers without spaces or leading zeros", quote(text))
	}
	if text = tidy(text); strings.ContainsAny(text, ".…-") {
		text = spacedRange().ReplaceAllString(text, "$1$2")
	}
	if wholeWithComma().MatchString(text) {
		v.doubtComma(text, commas)
	}
	letters := []byte(text)
	for i, c := range letters {
		inNumber := c == ',' && i > 0 && i+1 < len(text) && isDigit(text[i-1]) && isDigit(text[i+1])
		if strings.IndexByte("[](),;|'\"", c) >= 0 && (!inNumber || commas == separatingCommas) {
			letters[i] = ' '
		}
	}
	for field := range strings.FieldsSeq(string(letters)) {
		// A unit after a space belongs to the number before it.
		if number, _ := cutUnit(field); number == "" && len(items) > 0 && isDigit(lastByte(items[len(items)-1].node.Value)) {
			items[len(items)-1].node.Value += " " + field
		} else {
			items = append(items, v.part(field))
		}
	}
	return items, nil
}

func lastByte(text string) byte { return text[len(text)-1] }
