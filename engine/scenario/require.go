package scenario

import (
	"slices"
	"strings"

	"go.yaml.in/yaml/v3"

	"github.com/hopskip-sim/hopskip/engine"
	"github.com/hopskip-sim/hopskip/engine/private/inner"
)

// requireKey takes a list of requirements, or one text in which semicolons or commas part them.
func requireKey(field func(target) *[]engine.Requirement) *key {
	return &key{
		name: "require",
		read: func(t target, v value) (err error) {
			*field(t), err = v.requirements()
			return err
		},
		write: func(t target) *yaml.Node {
			return listNode(*field(t), func(r engine.Requirement) *yaml.Node { return nameNode(string(r)) })
		},
	}
}

var limitSigns = strings.NewReplacer("≤", "<=", "≥", ">=")

func (v value) requirements() (list []engine.Requirement, err error) {
	items := []value{v}
	if v.node.Kind == yaml.SequenceNode {
		if len(v.node.Content) == 0 {
			return nil, nil
		}
		if items, err = v.list(separatingCommas); err != nil {
			return nil, err
		}
	}
	for _, item := range items {
		if item.node.Kind != yaml.ScalarNode {
			return nil, item.bad(`takes a list of limits, as in ["drops == 0", "uplink_delay_p95 <= 40ms"]`)
		}
		text, err := item.text()
		if err != nil {
			return nil, err
		}
		text = limitSigns.Replace(text)
		if v.format == CSV && !strings.ContainsAny(text, "<>=") { // tables had such columns before this was a key
			v.assume("own", "the column %s is passed over where it holds no limit, such as drops == 0", quote(v.heading))
			continue
		}
		for part := range strings.FieldsFuncSeq(text, func(c rune) bool { return strings.ContainsRune(";,", c) }) {
			r := engine.Requirement(strings.Trim(part, ` []"'`))
			if _, _, err := inner.Engine.Parse(r); err != nil {
				return nil, item.bad("%v", err)
			}
			if !slices.Contains(list, r) {
				list = append(list, r)
			}
		}
	}
	return list, nil
}
