package scenario

import (
	"encoding/json"
	"errors"
	"strings"

	"go.yaml.in/yaml/v3"
)

// parseJSON returns a file as the nodes that the same YAML would give.
func (r *reader) parseJSON(text string) (*yaml.Node, error) {
	source := withoutExtras([]byte(text))
	var syntax *json.SyntaxError
	if err := json.Unmarshal(source, new(ignored)); errors.As(err, &syntax) {
		if strings.Contains(err.Error(), "max depth") {
			return nil, r.fail(lineAt(text, int(syntax.Offset)-1), "lists and mappings are nested more than %d deep, which is the limit", deepest)
		}
		return nil, r.fail(lineAt(text, int(syntax.Offset)-1), "this is not valid JSON: %v", err)
	}
	w := &jsonWalker{reader: r, text: string(source), line: 1}
	root, err := w.value(r.batchBytes > 0, true)
	return &yaml.Node{Kind: yaml.DocumentNode, Line: 1, Content: []*yaml.Node{root}}, err
}

// A jsonWalker makes nodes of JSON that is known to be valid. The decoder's tokens would carry no place.
type jsonWalker struct {
	*reader
	text     string
	at, line int
	values   int
}

// peek passes over spaces and separators, and returns the byte after them.
func (w *jsonWalker) peek() byte {
	for ; strings.IndexByte(" \t\n,:", w.text[w.at]) >= 0; w.at++ {
		if w.text[w.at] == '\n' {
			w.line++
		}
	}
	return w.text[w.at]
}

// value returns the next value. With later, a list of networks is left for [reader.items] to parse.
func (w *jsonWalker) value(later, isRoot bool) (*yaml.Node, error) {
	first := w.peek()
	n, start := &yaml.Node{Kind: yaml.ScalarNode, Line: w.line}, w.at
	if w.values++; w.values > mostValues {
		return nil, w.tooManyValues(w.line)
	}
	switch first {
	case '[':
		if n.Kind = yaml.SequenceNode; later {
			w.postpone(n)
			return n, nil
		}
	case '{':
		n.Kind = yaml.MappingNode
	case '"':
		w.at = endOfString(w.text, start) + 1
		if n.Style, n.Value = yaml.DoubleQuotedStyle, w.text[start+1:w.at-1]; strings.Contains(n.Value, `\`) {
			_ = json.Unmarshal([]byte(w.text[start:w.at]), &n.Value) // known to be valid
		}
		return n, nil
	default:
		for w.at < len(w.text) && strings.IndexByte(" \t\n,]}", w.text[w.at]) < 0 {
			w.at++
		}
		n.Value = w.text[start:w.at]
		return n, nil
	}
	for w.at++; w.peek() != ']' && w.peek() != '}'; {
		last := len(n.Content) - 1
		child, err := w.value(later && isRoot && last%2 == 0 && squash(n.Content[last].Value) == "networks", false)
		if err != nil {
			return nil, err
		}
		n.Content = append(n.Content, child)
	}
	w.at++
	return n, nil
}

// postpone passes over a list, whose items are then parsed one at a time.
func (w *jsonWalker) postpone(list *yaml.Node) {
	start := *w
	w.unparsed[list] = func(yield func(*yaml.Node, error) bool) {
		items := start
		for items.at++; items.peek() != ']'; {
			if items.values = 0; !yield(items.value(false, false)) {
				return
			}
		}
	}
	for depth := 0; w.at == start.at || depth > 0; w.at++ {
		switch w.peek() {
		case '[', '{':
			depth++
		case ']', '}':
			depth--
		case '"':
			w.at = endOfString(w.text, w.at)
		}
	}
}

// ignored takes any JSON value, so that only its syntax is checked.
type ignored struct{}

func (*ignored) UnmarshalJSON([]byte) error { return nil }

// endOfString returns the index of the quote that closes the one at start, or the length of the text.
func endOfString[Text string | []byte](text Text, start int) int {
	for i := start + 1; i < len(text); i++ {
		switch text[i] {
		case '\\':
			i++
		case '"':
			return i
		}
	}
	return len(text)
}

// withoutExtras blanks the comments and the final commas that people leave in JSON. All else keeps its place.
func withoutExtras(text []byte) []byte {
	comma := -1 // the last comma, while nothing has followed it
	blank := func(from int, end string) int {
		for i := from; i < len(text); i++ {
			switch done := len(text)-i >= len(end) && string(text[i:i+len(end)]) == end; {
			case done && end == "\n":
				return i
			case done:
				text[i], text[i+1] = ' ', ' '
				return i + 1
			case text[i] != '\n':
				text[i] = ' '
			}
		}
		return len(text)
	}
	for i := 0; i < len(text); i++ {
		switch c, next := text[i], text[min(i+1, len(text)-1)]; {
		case c == ' ' || c == '\t' || c == '\n':
		case c == '/' && next == '/':
			i = blank(i, "\n")
		case c == '/' && next == '*':
			text[i], text[i+1] = ' ', ' '
			i = blank(i+2, "*/")
		case c == ',':
			comma = i
		case c == '"':
			i, comma = endOfString(text, i), -1
		case (c == ']' || c == '}') && comma >= 0:
			text[comma], comma = ' ', -1
		default:
			comma = -1
		}
	}
	return text
}
