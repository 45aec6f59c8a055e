package scenario

import (
	"bytes"
	"cmp"
	"slices"
	"strings"

	"go.yaml.in/yaml/v3"

	"github.com/hopskip-sim/hopskip/engine"
)

// Fill writes a changed scenario, such as one with a planner's choices, in the form of this file. From YAML
// to YAML it keeps the comments, the order, the sweep and the spelling of all that has not changed. From a
// table it keeps the user's own columns: as columns in a table, and as comments in YAML. Otherwise it is
// [Marshal]. The changed scenario has the file's networks in their order, and may have the copies of a
// network with a count in its place.
func (f *File) Fill(changed engine.Scenario, format Format) ([]byte, error) {
	return f.fill(&changed, format, ',')
}

func (f *File) fill(changed *engine.Scenario, format Format, separator rune) ([]byte, error) {
	if format == YAML && f.format == YAML {
		// A change to an anchored value would reach its aliases too. Reading back shows that, and they are then written out.
		for _, keepAliases := range []bool{true, false} {
			if edited := f.edit(changed, keepAliases); readsBackAs(changed, edited, YAML) {
				return edited, nil
			}
		}
	}
	return marshal(changed, format, separator, f.ownColumnsFor(changed))
}

// copiesOf returns how many networks of after, from number next on, stand for network number i of before.
func copiesOf(before *engine.Scenario, i int, after *engine.Scenario, next int) int {
	copies := 1
	if count := before.Networks[i].Count; count > 1 && next < len(after.Networks) && after.Networks[next].Name == nameOf(before, i)+"-1" {
		copies = count
	}
	return min(copies, len(after.Networks)-next)
}

// edit returns the file's text with the changes made, or nothing where it cannot.
func (f *File) edit(changed *engine.Scenario, keepAliases bool) []byte {
	r := newReader(f.Name)
	r.format = YAML
	document, err := r.parseYAML(f.text)
	if err != nil || r.readDocument(document, nil) != nil { // afresh, since callers may change f.Scenario
		return nil
	}
	if !keepAliases {
		document = writtenOut(document)
	}
	before, after := target{Scenario: &r.Scenario}, target{Scenario: changed}
	root := document.Content[0]
	networks := root
	if root.Kind == yaml.MappingNode {
		update(root, topKeys, before, after)
		if at := find(root, topKeys, "networks"); at >= 0 {
			networks = root.Content[at+1]
		}
	}
	if networks.Kind != yaml.SequenceNode {
		return nil
	}
	updateNetworks(networks, &r.Scenario, changed)
	untagMerges(document)

	var out bytes.Buffer
	encoder := yaml.NewEncoder(&out)
	encoder.SetIndent(2)
	if cmp.Or(encoder.Encode(document), encoder.Close()) != nil {
		return nil
	}
	return withBlankLines(out.String(), f.text)
}

func updateNetworks(list *yaml.Node, before, after *engine.Scenario) {
	var items []*yaml.Node
	for i, item := range list.Content {
		old, copies := &before.Networks[i], copiesOf(before, i, after, len(items))
		for c := range copies {
			n := item
			if copies > 1 || n.Kind == yaml.AliasNode {
				if n = writtenOut(item); c > 0 {
					dropComments(n)
				}
			}
			update(n, networkKeys, target{Scenario: before, Network: old}, target{Scenario: after, Network: &after.Networks[len(items)]})
			items = append(items, n)
		}
	}
	for len(items) < len(after.Networks) {
		items = append(items, mappingOf(networkKeys, target{Scenario: after, Network: &after.Networks[len(items)]}))
	}
	list.Content = items
}

// update rewrites those keys of a mapping whose values differ.
func update(mapping *yaml.Node, keys *keySet, before, after target) {
	text := func(n *yaml.Node) string {
		if n == nil {
			return ""
		}
		return string(appendFlow(nil, n, YAML))
	}
	for _, k := range keys.keys {
		n := k.node(after)
		if mapping.Kind != yaml.MappingNode || text(n) == text(k.node(before)) {
			continue
		}
		at := find(mapping, keys, k.name)
		if k.parts != nil && at >= 0 && mapping.Content[at+1].Kind == yaml.MappingNode && (n == nil || n.Kind == yaml.MappingNode) {
			update(mapping.Content[at+1], k.parts, before, after)
			continue
		}
		for i := len(mapping.Content) - 2; at >= 0 && i > at; i -= 2 { // such as the other end of a range
			if keys.match(mapping.Content[i].Value).key == k {
				remove(mapping, i)
			}
		}
		merges := slices.ContainsFunc(mapping.Content, func(n *yaml.Node) bool { return n.Tag == "!!merge" })
		if n == nil && merges {
			n = literalNode("null") // or the merged value would hold
		}
		switch {
		case at < 0 && n != nil:
			insert(mapping, wordNode(k.bare()), n)
		case at < 0:
		case n == nil:
			remove(mapping, at)
		default:
			old := mapping.Content[at+1]
			n.HeadComment, n.LineComment, n.FootComment = old.HeadComment, old.LineComment, old.FootComment
			mapping.Content[at].Value, mapping.Content[at+1] = k.bare(), n // the heading may have named another unit
		}
	}
}

// find returns the index of a key within a mapping's content, or -1.
func find(mapping *yaml.Node, keys *keySet, name string) int {
	found := -1
	for i := 0; i < len(mapping.Content); i += 2 {
		m := keys.match(mapping.Content[i].Value)
		if m.key != nil && m.key.name == name {
			return i
		}
		if m.next != nil && m.next.key.name == name && !m.next.ifFree() {
			found = i // as "period: 30ms" is an interval
		}
	}
	return found
}

// insert adds a key: before the networks, after a network's interval, or else at the end.
func insert(mapping, name, content *yaml.Node) {
	at := len(mapping.Content)
	if networks := find(mapping, topKeys, "networks"); networks >= 0 {
		if at = networks; at == 0 { // the comment at the top of the file stays there
			name.HeadComment, mapping.Content[0].HeadComment = mapping.Content[0].HeadComment, ""
		}
	} else if interval := find(mapping, networkKeys, "interval"); interval >= 0 && name.Value == "offset" {
		at = interval + 2
	}
	mapping.Content = slices.Insert(mapping.Content, at, name, content)
}

// remove deletes a key, and hands its comments to a neighbour.
func remove(mapping *yaml.Node, at int) {
	name, content := mapping.Content[at], mapping.Content[at+1]
	mapping.Content = slices.Delete(mapping.Content, at, at+2)
	if len(mapping.Content) == 0 {
		return
	}
	comments := []string{name.HeadComment, name.LineComment, content.LineComment, name.FootComment}
	kept := &mapping.Content[len(mapping.Content)-2].FootComment
	if at < len(mapping.Content) {
		kept = &mapping.Content[at].HeadComment
	}
	*kept = strings.Join(slices.DeleteFunc(append(comments, *kept), func(c string) bool { return c == "" }), "\n")
}

// writtenOut returns a copy of a node with no anchors or aliases.
func writtenOut(n *yaml.Node) *yaml.Node {
	c := *resolve(n)
	c.Anchor, c.Content = "", nil
	for _, child := range resolve(n).Content {
		c.Content = append(c.Content, writtenOut(child))
	}
	if n.Kind == yaml.AliasNode {
		dropComments(&c)
		c.HeadComment, c.LineComment, c.FootComment = n.HeadComment, n.LineComment, n.FootComment
	}
	return &c
}

func dropComments(n *yaml.Node) {
	n.HeadComment, n.LineComment, n.FootComment = "", "", ""
	for _, child := range n.Content {
		dropComments(child)
	}
}

// untagMerges keeps the encoder from writing "!!merge <<".
func untagMerges(n *yaml.Node) {
	if n.Tag == "!!merge" {
		n.Tag = ""
	}
	for _, child := range n.Content {
		untagMerges(child)
	}
}

// withBlankLines puts back the empty lines that the encoder drops: above the lines that still begin
// as they did, and above new networks if the file sets its networks apart.
func withBlankLines(edited, original string) []byte {
	start := func(line string) string {
		line, _, _ = strings.Cut(line, ",")
		return strings.Join(strings.Fields(line), " ")
	}
	spaced, blank, itemsApart := map[string][]bool{}, false, false
	for line := range strings.Lines(original) {
		s := start(line)
		itemsApart = itemsApart || blank && strings.HasPrefix(s, "- name:")
		spaced[s], blank = append(spaced[s], blank), s == ""
	}
	var out []byte
	previous := ""
	for line := range strings.Lines(edited) {
		s := start(line)
		apart := itemsApart && strings.HasPrefix(s, "- name:") && !strings.HasPrefix(previous, "#") && !strings.HasSuffix(previous, ":")
		if len(spaced[s]) > 0 {
			apart, spaced[s] = spaced[s][0], spaced[s][1:]
		}
		if apart && s != "" && previous != "" {
			out = append(out, '\n')
		}
		out, previous = append(out, line...), s
	}
	return out
}
