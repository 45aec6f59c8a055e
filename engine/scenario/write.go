package scenario

import (
	"cmp"
	"crypto/rand"
	"errors"
	"fmt"
	"io/fs"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"unicode"
	"unicode/utf16"

	"go.yaml.in/yaml/v3"

	"github.com/hopskip-sim/hopskip/engine"
	"github.com/hopskip-sim/hopskip/engine/private/lazy"
)

// Marshal writes a scenario with one network a line. It leaves out what is not set, so that a valid
// scenario reads back as an identical one. The same scenario always gives the same bytes.
// YAML and JSON hold any scenario; one that a table cannot hold, such as one with a room, is an error.
func Marshal(s engine.Scenario, format Format) ([]byte, error) {
	return marshal(&s, format, ',', ownColumns{})
}

func marshal(s *engine.Scenario, format Format, separator rune, own ownColumns) ([]byte, error) {
	switch format {
	case YAML, JSON:
		return marshalDocument(s, format, own), nil
	case CSV:
		return marshalTable(s, separator, own)
	}
	return nil, format.unknown()
}

func marshalDocument(s *engine.Scenario, format Format, own ownColumns) []byte {
	// What begins the file, joins its keys, begins its list and joins its networks, and what ends it.
	begin, nextKey, list, nextNetwork, end := "", "\n", "\n  - ", "\n  - ", "\n"
	if format == JSON {
		begin, nextKey, list, nextNetwork, end = "{\n  ", ",\n  ", " [\n    ", ",\n    ", "\n  ]\n}\n"
	}
	top := mappingOf(topKeys, target{Scenario: s})
	top.Content = slices.Insert(top.Content, 0, wordNode("format"), wholeNode(version))
	out := []byte(begin)
	for i := 0; i < len(top.Content); i += 2 {
		out = append(appendFlow(out, top.Content[i], format), ": "...)
		out = append(appendFlow(out, top.Content[i+1], format), nextKey...)
	}
	out = append(appendFlow(out, wordNode("networks"), format), ":"+list...)
	for i := range s.Networks {
		if i > 0 {
			out = append(out, nextNetwork...)
		}
		out = appendFlow(out, mappingOf(networkKeys, target{Scenario: s, Network: &s.Networks[i]}), format)
		if format == YAML {
			out = append(out, own.comment(i)...)
		}
	}
	return append(out, end...)
}

// Save validates a scenario and writes it to a file: as JSON, CSV or TSV if the path ends so, and
// otherwise as YAML. The file appears whole or not at all.
func Save(path string, s engine.Scenario) error {
	return new(File).SaveFilled(path, s)
}

// SaveFilled is [Save] by way of [File.Fill].
func (f *File) SaveFilled(path string, changed engine.Scenario) error {
	if err := changed.Validate(); err != nil {
		return err
	}
	if strings.EqualFold(filepath.Ext(path), ".xlsx") {
		return fmt.Errorf("cannot write %s: workbooks are only read; write CSV, which spreadsheets open", path)
	}
	separator := '\t'
	if strings.EqualFold(filepath.Ext(path), ".csv") {
		separator = ','
	}
	data, err := f.fill(&changed, cmp.Or(formatOf(path), YAML), separator)
	if err == nil {
		err = replaceFile(path, data)
	}
	if err != nil {
		return fmt.Errorf("cannot write %s: %w", path, withoutPath(err))
	}
	return nil
}

// replaceFile renames a finished draft to path, or to what a link there points to.
func replaceFile(path string, data []byte) error {
	if resolved, err := filepath.EvalSymlinks(path); err == nil {
		path = resolved
	}
	earlier, err := os.Stat(path)
	switch {
	case errors.Is(err, fs.ErrNotExist):
	case err != nil:
		return err
	case !earlier.Mode().IsRegular() || earlier.Mode().Perm()&0o222 == 0:
		return errors.New("it is read-only, or a folder or a device")
	}
	draft, err := os.OpenFile(filepath.Join(filepath.Dir(path), ".hopskip-"+rand.Text()+".tmp"), os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o666)
	if err != nil {
		return err
	}
	if earlier != nil {
		_ = draft.Chmod(earlier.Mode().Perm()) // some file systems have no modes
	}
	_, err = draft.Write(data)
	if err = cmp.Or(err, draft.Sync(), draft.Close()); err == nil {
		err = os.Rename(draft.Name(), path)
	}
	if err != nil {
		_ = os.Remove(draft.Name()) // the first error is the one to tell
	}
	return err
}

func mappingOf(keys *keySet, t target) *yaml.Node {
	mapping := &yaml.Node{Kind: yaml.MappingNode, Style: yaml.FlowStyle}
	for _, k := range keys.keys {
		if n := k.node(t); n != nil {
			mapping.Content = append(mapping.Content, wordNode(k.bare()), n)
		}
	}
	return mapping
}

// appendFlow writes a node on one line.
func appendFlow(out []byte, n *yaml.Node, format Format) []byte {
	if n.Kind == yaml.ScalarNode {
		if n.Style == yaml.DoubleQuotedStyle || format == JSON && n.Style != yaml.FlowStyle {
			return appendQuoted(out, n.Value, format)
		}
		return append(out, n.Value...)
	}
	brackets := "[]"
	if n.Kind == yaml.MappingNode {
		brackets = "{}"
	}
	out = append(out, brackets[0])
	for i, child := range n.Content {
		if n.Kind == yaml.MappingNode && i%2 == 1 {
			out = append(out, ": "...)
		} else if i > 0 {
			out = append(out, ", "...)
		}
		out = appendFlow(out, child, format)
	}
	return append(out, brackets[1])
}

// appendQuoted escapes all that is not plain to see, so that tidying a file on reading cannot change it.
func appendQuoted(out []byte, text string, format Format) []byte {
	out = append(out, '"')
	for _, c := range text {
		switch {
		case c == '"' || c == '\\':
			out = append(out, '\\', byte(c))
		case unicode.IsPrint(c):
			out = append(out, string(c)...)
		case c <= 0xFFFF:
			out = fmt.Appendf(out, `\u%04x`, c)
		case format == YAML:
			out = fmt.Appendf(out, `\U%08x`, c)
		default:
			high, low := utf16.EncodeRune(c)
			out = fmt.Appendf(out, `\u%04x\u%04x`, high, low)
		}
	}
	return append(out, '"')
}

// wordNode is text that needs quotes in JSON alone.
func wordNode(text string) *yaml.Node { return &yaml.Node{Kind: yaml.ScalarNode, Value: text} }

// literalNode needs no quotes in either format. FlowStyle, which means nothing for a scalar in YAML, marks it.
func literalNode(text string) *yaml.Node {
	return &yaml.Node{Kind: yaml.ScalarNode, Style: yaml.FlowStyle, Value: text}
}

var needsNoQuotes = lazy.Regexp(`^\pL([\pL\d_./ -]*[\pL\d_])?$`)

// nameNode quotes a name that any reader of YAML could take for something else.
func nameNode(name string) *yaml.Node {
	n := wordNode(name)
	if !needsNoQuotes().MatchString(name) || slices.Contains([]string{"null", "true", "false", "yes", "no", "y", "n", "on", "off"}, strings.ToLower(name)) {
		n.Style = yaml.DoubleQuotedStyle
	}
	return n
}

func timeNode(t engine.Time) *yaml.Node { return wordNode(t.String()) }

func wholeNode(n int) *yaml.Node { return literalNode(strconv.Itoa(n)) }

func decimalNode(x float64) *yaml.Node {
	if size := math.Abs(x); size != 0 && (size < 1e-6 || size > 1e15) {
		return literalNode(strconv.FormatFloat(x, 'e', -1, 64))
	}
	return literalNode(strconv.FormatFloat(x, 'f', -1, 64))
}

// listNode returns nil for a nil list.
func listNode[Item any](items []Item, node func(Item) *yaml.Node) *yaml.Node {
	if items == nil {
		return nil
	}
	list := &yaml.Node{Kind: yaml.SequenceNode, Style: yaml.FlowStyle}
	for _, item := range items {
		list.Content = append(list.Content, node(item))
	}
	return list
}

func when(set bool, n *yaml.Node) *yaml.Node {
	if set {
		return n
	}
	return nil
}
