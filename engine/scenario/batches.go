package scenario

import (
	"errors"
	"iter"
	"strings"

	"go.yaml.in/yaml/v3"

	"github.com/hopskip-sim/hopskip/engine/private/lazy"
)

// Nodes take thirty times the memory of their text, so the networks of a large file are parsed a
// batch at a time. In YAML that is done by cutting the text of the list:
//
//	head    the file up to the list's first item, or to its last anchor
//	batches the other items, each batch parsed after the head, so that aliases find their anchors
//	tail    what follows the list, parsed with the head

const (
	batchBytes  = 256 << 10
	longestHead = 64 << 10
)

// errWhole says that a list has to be parsed in one piece after all.
var errWhole = errors.New("the list cannot be cut")

// items yields the items of a list, including those that have not been parsed yet.
func (r *reader) items(list *yaml.Node) iter.Seq2[*yaml.Node, error] {
	return func(yield func(*yaml.Node, error) bool) {
		for _, item := range list.Content {
			if !yield(item, nil) {
				return
			}
		}
		if rest := r.unparsed[list]; rest != nil {
			rest(yield)
		}
	}
}

// readYAML reads a file in batches if it is large and has the usual form.
func (r *reader) readYAML(text string) error {
	head, batches, tail := cutList(plainIndents(text), r.batchBytes)
	if batches == nil {
		return r.readDocument(r.parseYAML(text))
	}
	fresh := *r.File
	err := r.readBatches(head, batches, tail)
	if !errors.Is(err, errWhole) {
		return err
	}
	if _, over := overfull(text); over && r.syntax != nil {
		return r.syntax
	}
	*r = *newReader(r.Name)
	*r.File = fresh
	return r.readDocument(r.parseYAML(text))
}

func (r *reader) readBatches(head string, batches []string, tail string) error {
	headLines := strings.Count(head, "\n")
	// parse returns the head followed by more text, which in the file begins after skipped lines.
	parse := func(more string, skipped int) (document, list *yaml.Node, err error) {
		if document, err = r.parseYAML(head + more); err != nil {
			if located, ok := errors.AsType[*Error](err); ok && located.Line > headLines {
				located.Line += skipped
			}
			r.syntax = err
			return nil, nil, errWhole
		}
		shiftLines(document, headLines, skipped)
		if list = networksOf(document); list == nil {
			return nil, nil, errWhole
		}
		return document, list, nil
	}
	// A head that is sound by itself ends within the list, and not within quotes or brackets.
	_, first, err := parse("", 0)
	if err != nil {
		return err
	}
	skipped := 0
	for _, batch := range batches {
		skipped += strings.Count(batch, "\n")
	}
	document, list, err := parse(tail, skipped)
	if err != nil || len(list.Content) != len(first.Content) {
		return errWhole
	}
	r.unparsed[list] = func(yield func(*yaml.Node, error) bool) {
		skipped := 0
		for _, batch := range batches {
			_, longer, err := parse(batch, skipped)
			if err != nil {
				yield(nil, err)
				return
			}
			for _, item := range longer.Content[len(first.Content):] {
				if !yield(item, nil) {
					return
				}
			}
			skipped += strings.Count(batch, "\n")
		}
	}
	return r.readDocument(document, nil)
}

// networksOf returns a document's list of networks, if it is one with dashes.
func networksOf(document *yaml.Node) *yaml.Node {
	list := document.Content[0]
	if root := list; root.Kind == yaml.MappingNode {
		if at := find(root, topKeys, "networks"); at >= 0 {
			list = root.Content[at+1]
		}
	}
	if list.Kind != yaml.SequenceNode || list.Style != 0 || list.Anchor != "" {
		return nil
	}
	return list
}

func shiftLines(n *yaml.Node, after, by int) {
	if n.Line > after {
		n.Line += by
	}
	for _, child := range n.Content {
		shiftLines(child, after, by)
	}
}

var (
	networksLine = lazy.Regexp(`^["']?(?i:networks)["']? *: *(#.*)?\n`)
	anchor       = lazy.Regexp(`(^|[\s\[{,:?])&[\w-]`)
)

// cutList cuts the list of networks at its dashes into batches of about size bytes. It returns none
// for a file that is small, or has its list in another form.
func cutList(text string, size int) (head string, batches []string, tail string) {
	// YAML also ends lines at three characters outside ASCII, which would put the count of lines out.
	if size == 0 || len(text) <= size || strings.ContainsAny(text, "\u0085\u2028\u2029") {
		return "", nil, ""
	}
	var (
		opened, anchored = true, true // a list may come next; the item before must stay in the head
		indent, offset   = -1, 0      // of the dashes, and of the line
		cuts             []int
	)
lines:
	for line := range strings.Lines(text) {
		content := strings.TrimLeft(line, " ")
		depth, dash := len(line)-len(content), strings.HasPrefix(content, "- ") || content == "-\n"
		switch {
		case strings.TrimSpace(content) == "" || content[0] == '#':
		case indent < 0 && opened && dash:
			indent = depth
		case indent < 0:
			opened = networksLine().MatchString(line) || line == "---\n" && (offset == 0 || text[0] == '%')
		case depth > indent || content[0] == '}' || content[0] == ']':
		case depth < indent || !dash:
			break lines
		case anchored:
			cuts, anchored = append(cuts[:0], offset), false
		case offset-cuts[len(cuts)-1] >= size:
			cuts = append(cuts, offset)
		}
		if indent >= 0 && strings.Contains(line, "&") && anchor().MatchString(line) {
			anchored = true
		}
		offset += len(line)
	}
	if anchored || cuts[0] > longestHead {
		return "", nil, ""
	}
	for i, cut := range append(cuts[1:], offset) {
		batches = append(batches, text[cuts[i]:cut])
	}
	return text[:cuts[0]], batches, text[offset:]
}
