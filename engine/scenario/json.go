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
		return nil, r.fail(lineAt(text, int(syntax.Offset)-1), "this is not valid JSON: %v", err)
	}
	// The decoder's tokens carry no place, but valid JSON is simple to walk.
	text = string(source)
	document := &yaml.Node{Kind: yaml.DocumentNode, Line: 1}
	open := []*yaml.Node{document}
	for i, line, values := 0, 1, 0; i < len(text); i++ {
		switch text[i] {
		case '\n':
			line++
			continue
		case ' ', '\t', ',', ':':
			continue
		case '}', ']':
			open = open[:len(open)-1]
			continue
		}
		if values++; values > mostValues {
			return nil, r.tooManyValues(line)
		}
		n, parent := &yaml.Node{Kind: yaml.ScalarNode, Line: line}, open[len(open)-1]
		parent.Content = append(parent.Content, n)
		switch start := i; text[i] {
		case '{':
			n.Kind, open = yaml.MappingNode, append(open, n)
		case '[':
			n.Kind, open = yaml.SequenceNode, append(open, n)
		case '"':
			i = endOfString(source, i)
			if n.Style, n.Value = yaml.DoubleQuotedStyle, text[start+1:i]; strings.Contains(n.Value, `\`) {
				_ = json.Unmarshal(source[start:i+1], &n.Value) // found valid above
			}
		default:
			for i+1 < len(text) && !strings.ContainsRune(" \t\n,]}", rune(text[i+1])) {
				i++
			}
			n.Value = text[start : i+1]
		}
	}
	return document, nil
}

// ignored takes any JSON value, so that only its syntax is checked.
type ignored struct{}

func (*ignored) UnmarshalJSON([]byte) error { return nil }

// endOfString returns the index of the quote that closes the one at start, or the length of the text.
func endOfString(text []byte, start int) int {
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
			done := len(text)-i >= len(end) && string(text[i:i+len(end)]) == end
			if done && end == "\n" {
				return i
			} else if done {
				text[i], text[i+1] = ' ', ' '
				return i + 1
			} else if text[i] != '\n' {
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
