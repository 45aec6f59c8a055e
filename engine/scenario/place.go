package scenario

import (
	"slices"
	"strings"

	"go.yaml.in/yaml/v3"

	"github.com/hopskip-sim/hopskip/engine"
)

// named returns the values of a mapping in the order of the names. Those that it lacks are nil.
func (v value) named(names ...string) ([]*yaml.Node, error) {
	found := make([]*yaml.Node, len(names))
	for i := 0; i+1 < len(v.node.Content); i += 2 {
		name := v.with(v.node.Content[i])
		switch slot := slices.Index(names, squash(name.node.Value)); {
		case slot < 0:
			return nil, name.bad("unknown key %s: use %s", quote(name.node.Value), orList(names))
		case found[slot] != nil:
			return nil, name.bad("%s is given twice", names[slot])
		default:
			found[slot] = v.node.Content[i+1]
		}
	}
	return found, nil
}

// distances reads a list of metres, or a mapping of the names to them.
func (v value) distances(names ...string) ([]engine.Metres, error) {
	items, err := v.coordinates(names)
	list := make([]engine.Metres, len(items))
	for i, item := range items {
		if err == nil {
			var metres float64
			metres, err = item.decimal()
			list[i] = engine.Metres(metres)
		}
	}
	return list, err
}

func (v value) coordinates(names []string) (items []value, err error) {
	switch v.node.Kind {
	case yaml.MappingNode:
		nodes, err := v.named(names...)
		for i, n := range nodes {
			if n != nil {
				items = append(items, v.with(n))
			} else if i < 2 {
				return nil, v.bad("lacks %s", names[i])
			}
		}
		return items, err
	case yaml.SequenceNode:
		// [1,5, 2] is a list of three to YAML, but its writer meant 1.5 and 2.
		tight, loose := false, false
		for i := 1; i < len(v.node.Content) && v.format == YAML; i++ {
			a, b := v.node.Content[i-1], v.node.Content[i]
			joined := a.Line == b.Line && a.Column+len(a.Value)+1 == b.Column && allDigits(strings.TrimPrefix(a.Value, "-")) && allDigits(b.Value)
			tight, loose = tight || joined, loose || a.Column+len(a.Value)+1 != b.Column
		}
		if tight && loose {
			return nil, v.bad("within [ ] a comma ends a value: write decimals with a point, and a space after each comma")
		}
		return v.list(decimalCommas)
	}
	if items, err = v.list(decimalCommas); len(items) == 1 { // a place has two coordinates, so "3,4" is not 3.4
		return v.list(separatingCommas)
	}
	return items, err
}

func (v value) point() (engine.Point, error) {
	c, err := v.distances("x", "y", "z")
	switch {
	case err != nil:
		return engine.Point{}, err
	case len(c) == 2:
		return engine.Point{X: c[0], Y: c[1]}, nil
	case len(c) == 3:
		return engine.Point{X: c[0], Y: c[1], Z: c[2]}, nil
	}
	return engine.Point{}, v.bad("a place has two or three coordinates in metres, as in [2.5, 4], not %d", len(c))
}

// path reads a list of {time, at}. In a cell it is written flat: "0s 1 1 30s 8 1".
func (v value) path() ([]engine.Waypoint, error) {
	items, err := v.list(decimalCommas)
	if err != nil {
		return nil, err
	}
	var path []engine.Waypoint
	for i := 0; i < len(items); i++ {
		item, parts := items[i], []*yaml.Node{nil, nil}
		switch {
		case item.node.Kind == yaml.MappingNode:
			parts, err = item.named("time", "at")
		case v.node.Kind == yaml.ScalarNode && endsInTimeUnit(item.node.Value):
			parts = []*yaml.Node{item.node, {Kind: yaml.SequenceNode, Line: item.node.Line}}
			for ; i+1 < len(items) && !endsInTimeUnit(items[i+1].node.Value); i++ {
				parts[1].Content = append(parts[1].Content, items[i+1].node)
			}
		}
		if err == nil && (parts[1] == nil || parts[0] == nil && len(path) > 0) {
			err = item.bad("a waypoint needs a time and a place: {time: 30s, at: [8, 1]}, or in a table 30s 8 1")
		}
		var w engine.Waypoint
		if err == nil && parts[0] != nil {
			w.Time, err = v.with(parts[0]).time()
		}
		if err == nil {
			w.At, err = v.with(parts[1]).point()
		}
		if err != nil {
			return nil, err
		}
		path = append(path, w)
	}
	return path, nil
}

func endsInTimeUnit(text string) bool {
	_, unit := cutUnit(text)
	return unit != ""
}

func pointNode(p engine.Point) *yaml.Node {
	coordinates := []float64{float64(p.X), float64(p.Y), float64(p.Z)}
	if p.Z == 0 {
		coordinates = coordinates[:2]
	}
	return listNode(coordinates, decimalNode)
}

func waypointNode(w engine.Waypoint) *yaml.Node {
	n := &yaml.Node{Kind: yaml.MappingNode, Style: yaml.FlowStyle}
	if !w.Time.IsZero() {
		n.Content = append(n.Content, wordNode("time"), wordNode(w.Time.String()))
	}
	n.Content = append(n.Content, wordNode("at"), pointNode(w.At))
	return n
}
