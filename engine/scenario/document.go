package scenario

import (
	"cmp"
	"slices"
	"strings"

	"go.yaml.in/yaml/v3"

	"github.com/hopskip-sim/hopskip/engine"
)

// The versions of the file formats. A file may state its own as "format".
// Format 1 is from before there were controllers, so it means the bare model unless it names one.
const version, tasksVersion = 2, 1

// readDocument reads what parseYAML or parseJSON returned.
func (r *reader) readDocument(document *yaml.Node, err error) error {
	if err != nil {
		return err
	}
	root := resolve(document.Content[0])
	switch root.Kind {
	case yaml.SequenceNode:
		return r.readNetworks(root)
	case yaml.ScalarNode:
		return r.fail(root.Line, "expected \"networks:\" with a list of networks, or a table with a column \"interval\", but found %s", quote(root.Value))
	}
	// A newer format may have keys that this one lacks, so the version is the first thing to complain of.
	for i := 0; i < len(root.Content); i += 2 {
		if m := r.match(topKeys, root.Content[i].Value); m.key != nil && m.key.name == "format" {
			stated, err := r.checkVersion(value{reader: r, match: m, node: resolve(root.Content[i+1]), network: -1}, version)
			if err != nil {
				return err
			}
			if stated == 1 {
				r.Scenario.Controller = engine.NoController
			}
		}
	}
	entries, err := r.entries(root, topKeys)
	if err != nil {
		return err
	}
	var sweep *yaml.Node
	for _, e := range entries {
		switch e.key.name {
		case "format":
		case "networks":
			r.top.add("networks", place{line: e.line})
			err = r.readNetworks(e.node)
		case "sweep":
			sweep = e.node
		default:
			err = r.setOfScenario(e)
		}
		if err != nil {
			return err
		}
	}
	return r.readSweep(sweep)
}

func (r *reader) checkVersion(v value, newest int) (stated int, err error) {
	stated, err = v.whole()
	switch {
	case err != nil:
	case stated > newest:
		err = v.bad("this file is in format %d, but this hopskip reads only up to format %d: use a newer hopskip", stated, newest)
	case stated < 1:
		err = v.bad("must be %d, or left out", newest)
	}
	r.exactNames = true
	return stated, err
}

func (r *reader) readNetworks(list *yaml.Node) error {
	if list.Kind != yaml.SequenceNode && !isNull(list) {
		return r.fail(list.Line, "networks: must be a list, with a dash before each network")
	}
	for item, err := range r.items(list) {
		if err != nil {
			return err
		}
		if resolve(item).Kind != yaml.MappingNode {
			return r.fail(item.Line, "a network must have keys and values, as in {name: watch, interval: 30ms}")
		}
		entries, err := r.entries(resolve(item), networkKeys)
		if err == nil {
			err = r.addNetwork(item.Line, entries)
		}
		if err != nil {
			return err
		}
	}
	return nil
}

// entries returns the keys of a mapping, with those that it merges in by "<<".
func (r *reader) entries(mapping *yaml.Node, keys *keySet) ([]entry, error) {
	var own []entry
	var merged []*yaml.Node
	for i := 0; i+1 < len(mapping.Content); i += 2 {
		name, content := resolve(mapping.Content[i]), resolve(mapping.Content[i+1])
		line := mapping.Content[i].Line
		if name.Kind != yaml.ScalarNode {
			return nil, r.fail(line, "a key must be a word, not a list or a mapping")
		}
		if name.Tag == "!!merge" {
			if content.Kind == yaml.SequenceNode {
				merged = append(merged, content.Content...)
			} else {
				merged = append(merged, content)
			}
			continue
		}
		m := r.match(keys, name.Value)
		if m.key == nil {
			if err := r.unknownKey(line, name.Value, keys, content); err != nil {
				return nil, err
			}
			continue
		}
		if m.next != nil || m.ifFree() {
			if free := m.besides(r.matches(mapping, keys)); free.key != nil {
				m = free
			}
		}
		more, err := r.withParts(entry{match: m, line: line, node: content})
		for _, e := range more {
			err, own = cmp.Or(err, r.twice(e, own)), append(own, e)
		}
		if err != nil {
			return nil, err
		}
	}
	for _, source := range merged {
		if resolve(source).Kind != yaml.MappingNode {
			return nil, r.fail(source.Line, "only keys and values can be merged in with <<")
		}
		more, err := r.entries(resolve(source), keys)
		if err != nil {
			return nil, err
		}
		for _, e := range more {
			if !slices.ContainsFunc(own, func(o entry) bool { return o.overlaps(e.match) }) {
				own = append(own, e)
			}
		}
	}
	return own, nil
}

func (r *reader) matches(mapping *yaml.Node, keys *keySet) (all []match) {
	for i := 0; i < len(mapping.Content); i += 2 {
		all = append(all, r.match(keys, resolve(mapping.Content[i]).Value))
	}
	return all
}

// withParts returns the entries within an entry's mapping, if its key has parts, and otherwise the entry.
func (r *reader) withParts(e entry) ([]entry, error) {
	switch parts := e.key.parts; {
	case parts != nil && e.node.Kind == yaml.MappingNode:
		return r.entries(e.node, parts)
	case parts != nil && e.key.read == nil && !isNull(e.node):
		return nil, r.fail(e.node.Line, "%s: must have keys and values within { }, such as %s", e.key.name, parts.keys[0].bare())
	}
	return []entry{e}, nil
}

// unknownKey passes over a key that is plainly the user's own, and refuses any other.
func (r *reader) unknownKey(line int, name string, keys *keySet, content *yaml.Node) error {
	advice, near := advise(name, keys)
	if keys == taskKeys || keys == setKeys {
		advice, near = adviseForTasks(keys, name)
	}
	switch {
	case isPersonal(name), (keys == topKeys || keys == setKeys) && content.Anchor != "" && !near:
		if content.Anchor == "" { // a place to keep an anchor is no loss
			r.notice(line, "the key %s is passed over", quote(name))
		}
		return nil
	case isNull(content) && strings.IndexAny(name, "0123456789") == 0:
		advice = "within { } a comma ends a value, so write decimals with a point, and lists within [ ]"
	case isNull(content) && strings.Contains(name, ":"):
		advice = "put a space after the colon"
	case keys == taskKeys || keys == setKeys:
	case keys != networkKeys && networkKeys.match(name).key != nil:
		advice = "it belongs in a network, under \"networks:\""
	case keys != radioKeys && radioKeys.match(name).key != nil:
		advice = "it belongs under \"radio:\" at the top level"
	case keys != topKeys && topKeys.match(name).key != nil:
		advice = "it belongs at the top level"
	}
	return r.fail(line, "unknown key %s: %s", quote(name), advice)
}

// isNull reports whether a node is YAML's or JSON's null, which an empty value in YAML is too.
func isNull(n *yaml.Node) bool {
	return n.Kind == yaml.ScalarNode && n.Style == 0 && slices.Contains([]string{"", "~", "null", "Null", "NULL"}, n.Value)
}
