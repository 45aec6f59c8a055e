package scenario

import "go.yaml.in/yaml/v3"

// channelsKey takes one channel or a list of them, whose order is kept.
func channelsKey(name string, field func(target) *[]int) *key {
	return &key{
		name: name, sweep: labels, isList: true,
		read: func(t target, v value) error {
			items, err := v.list(separatingCommas)
			if text, _ := v.text(); squash(text) == "none" {
				items = nil
			}
			var channels []int
			for i := 0; i < len(items) && err == nil; i++ {
				channels = append(channels, 0)
				channels[i], err = items[i].whole()
			}
			*field(t) = channels
			return err
		},
		write: func(t target) *yaml.Node { return listNode(*field(t), wholeNode) },
	}
}

// countOrSwitch takes a whole number, or yes for one and no for none.
func (v value) countOrSwitch() (int, error) {
	count, err := v.whole()
	if yes, notSwitch := v.yesOrNo(); err != nil && notSwitch == nil {
		if err = nil; yes {
			count = 1
		}
	}
	return count, err
}
