package scenario

import (
	"errors"
	"io"
	"strconv"
	"strings"

	"go.yaml.in/yaml/v3"

	"github.com/hopskip-sim/hopskip/engine/private/lazy"
)

const (
	// mostValues bounds the memory of the nodes that are parsed at once, at about 200 bytes each.
	mostValues = 1_500_000
	// mostExpanded bounds the work of reading a file, which aliases multiply.
	mostExpanded = 20_000_000
	deepest      = 100
)

func (r *reader) tooManyValues(line int) error {
	return r.fail(line, "there are more keys and values than the limit of 1,500,000: only a list of networks can be longer, and in YAML it then needs a dash before each network and its anchors near the top")
}

// parseYAML returns the one document of a file.
func (r *reader) parseYAML(text string) (*yaml.Node, error) {
	if line, over := overfull(text); over {
		return nil, r.tooManyValues(line)
	}
	var found *yaml.Node
	for decoder := yaml.NewDecoder(strings.NewReader(asYAML11(plainIndents(text)))); ; {
		document := new(yaml.Node)
		switch err := decoder.Decode(document); {
		case errors.Is(err, io.EOF) && found == nil:
			return nil, r.fail(0, "the file holds nothing but comments")
		case errors.Is(err, io.EOF):
			if strings.Contains(text, `\/`) {
				restoreSlashes(found)
			}
			size, err := r.expandedSize(found, map[*yaml.Node]int{}, 0)
			r.expanded += size
			return found, err
		case err != nil:
			return nil, r.badYAML(text, err)
		case len(document.Content) == 0 || document.Content[0].ShortTag() == "!!null":
		case found != nil:
			return nil, r.fail(document.Line, "a second document begins here, but a file holds one scenario")
		default:
			found = document
		}
	}
}

// overfull counts the signs that can begin a value, since the parser builds all nodes before any can be counted.
// A colon stands for a key and a value; so does a comma that has no colon to go with, within { }.
func overfull(text string) (line int, over bool) {
	values := 0
	for content := range strings.Lines(text) {
		line++
		if strings.HasPrefix(strings.TrimLeft(content, " "), "#") && !strings.ContainsAny(content, `"'`) {
			continue
		}
		pairs, commas := 0, 0
		for i := range len(content) {
			switch content[i] {
			case ':', '?':
				pairs++
			case ',':
				commas++
			case '[', '{':
				values, commas = values+1, commas+1
			case '-':
				if i+1 < len(content) && content[i+1] <= ' ' {
					values++
				}
			}
		}
		if values += 2 * max(pairs, commas); values > mostValues {
			return line, true
		}
	}
	return 0, false
}

// plainIndents undoes what a web page does to YAML that is copied from it. YAML takes a no-break space for a letter.
func plainIndents(text string) string { return strings.ReplaceAll(text, "\u00a0", " ") }

var yaml12 = lazy.Regexp(`\A((?:\s*(?:#|%TAG).*\n)*\s*%YAML[ \t]+1\.)2`)

// slash is how YAML 1.1 escapes a slash, at a length that nobody types.
const slash = `\U0000002f`

// asYAML11 respells the two things of YAML 1.2 that the parser refuses: its directive, and the escape \/.
// The versions also differ in the types of values, which this package does not use.
func asYAML11(text string) string {
	if strings.Contains(text, "%YAML") {
		text = yaml12().ReplaceAllString(text, "${1}1")
	}
	if strings.Contains(text, `\/`) {
		text = strings.NewReplacer(`\\`, `\\`, `\/`, slash).Replace(text)
	}
	return text
}

// restoreSlashes undoes asYAML11 outside double quotes, where a backslash is no escape.
func restoreSlashes(n *yaml.Node) {
	for _, text := range []*string{&n.Value, &n.HeadComment, &n.LineComment, &n.FootComment} {
		*text = strings.ReplaceAll(*text, slash, `\/`)
	}
	for _, child := range n.Content {
		restoreSlashes(child)
	}
}

// expandedSize returns what a node amounts to with its aliases written out, and refuses too much.
// Each anchor is measured once.
func (r *reader) expandedSize(n *yaml.Node, sizes map[*yaml.Node]int, depth int) (int, error) {
	switch {
	case depth > deepest:
		return 0, r.fail(n.Line, "lists and mappings are nested more than %d deep, which is the limit", deepest)
	case n.Kind == yaml.AliasNode && sizes[n.Alias] == 0:
		return 0, r.fail(n.Line, "the alias %s stands within its own anchor", quote(n.Value))
	case n.Kind == yaml.AliasNode:
		return sizes[n.Alias], nil
	}
	size := 1 + len(n.Value)/16
	for _, child := range n.Content {
		more, err := r.expandedSize(child, sizes, depth+1)
		if err != nil {
			return 0, err
		}
		if size += more; r.expanded+size > mostExpanded {
			return 0, r.fail(child.Line, "the aliases expand to more values than the limit of 20,000,000")
		}
	}
	if n.Anchor != "" {
		sizes[n] = size
	}
	return size, nil
}

var yamlLine = lazy.Regexp(`^line (\d+): `)

// badYAML puts the parser's complaint into this package's form, with advice for the usual slips.
func (r *reader) badYAML(text string, err error) error {
	cause, line := strings.TrimPrefix(err.Error(), "yaml: "), 1
	if m := yamlLine().FindStringSubmatch(cause); m != nil {
		line, _ = strconv.Atoi(m[1]) // digits, by the pattern
		cause = cause[len(m[0]):]
	}
	if anchor, unknown := strings.CutPrefix(cause, "unknown anchor '"); unknown {
		anchor, _, _ = strings.Cut(anchor, "'")
		return r.fail(lineAt(text, strings.Index(text, "*"+anchor)), "the alias %s has no anchor before it", quote(anchor))
	}
	advice := ""
	switch tab := strings.Index(text, "\n\t"); {
	case tab >= 0 && (strings.Contains(cause, "tab") || strings.Contains(cause, "cannot start any token")):
		line, advice = lineAt(text, tab+1), "; indent with spaces, not tabs"
	case strings.Contains(cause, "max depth"):
		return r.fail(line, "lists and mappings are nested more than %d deep, which is the limit", deepest)
	case strings.Contains(cause, "control characters"):
		line = lineAt(text, strings.IndexFunc(text, func(c rune) bool { return c < ' ' && c != '\n' && c != '\t' || c >= 0x7f && c < 0xa0 }))
	case strings.Contains(cause, "expected ','"):
		// The parser names the line before the one on which the bracket opens, except on the first.
		line, advice = openBracket(text, line), "; a bracket that opens here is not closed, or a comma is missing"
	case strings.Contains(cause, "expected key"), strings.Contains(cause, "expected '-'"):
		advice = "; check the indentation from here on"
	case strings.Contains(cause, "mapping values are not allowed"):
		advice = "; check the indentation, and put text that holds a colon in quotes"
	}
	return r.fail(line, "this is not valid YAML: %.200s%s", cause, advice)
}

// openBracket returns the line after the given one if a bracket opens there, and otherwise the given one.
func openBracket(text string, line int) int {
	number := 0
	for content := range strings.Lines(text) {
		if number++; number == line+1 && strings.ContainsAny(content, "[{") {
			return number
		}
	}
	return line
}

// resolve follows an alias.
func resolve(n *yaml.Node) *yaml.Node {
	if n.Kind == yaml.AliasNode {
		return n.Alias
	}
	return n
}
