package scenario

import (
	"slices"
	"strings"

	"go.yaml.in/yaml/v3"

	"github.com/hopskip-sim/hopskip/engine"
	"github.com/hopskip-sim/hopskip/engine/internal/compiled"
)

// This file has the keys that leave values to a planner: choose, and intervals as a list or in steps.

// choosable lists what choose takes.
var choosable = []struct {
	choice[string]
	field func(*engine.Choice) *bool
}{
	{word("interval"), func(c *engine.Choice) *bool { return &c.Interval }},
	{word("offset"), func(c *engine.Choice) *bool { return &c.Offset }},
	{word("phy"), func(c *engine.Choice) *bool { return &c.PHY }},
	{word("data_length"), func(c *engine.Choice) *bool { return &c.DataLength }},
	{word("event_length"), func(c *engine.Choice) *bool { return &c.EventLength }},
	{word("spacing"), func(c *engine.Choice) *bool { return &c.Spacing }},
	{word("latency"), func(c *engine.Choice) *bool { return &c.Latency }},
	{word("supervision_timeout", "timeout"), func(c *engine.Choice) *bool { return &c.SupervisionTimeout }},
	{word("window"), func(c *engine.Choice) *bool { return &c.Window }},
}

func readChoice(t target, v value) error {
	t.Choose = engine.Choice{}
	if v.node.Kind == yaml.SequenceNode && len(v.node.Content) == 0 {
		return nil
	}
	var words []choice[string]
	for _, c := range choosable {
		words = append(words, c.choice)
	}
	items, err := v.list(separatingCommas)
	for _, item := range items {
		chosen, err := oneOf(item, append(words, word("both"), word("none"))...)
		if err != nil {
			return err
		}
		for _, c := range choosable {
			if c.word == chosen || chosen == "both" && (c.word == "interval" || c.word == "offset") {
				*c.field(&t.Choose) = true
			}
		}
	}
	return err
}

func writeChoice(t target) *yaml.Node {
	var chosen []string
	for _, c := range choosable {
		if *c.field(&t.Choose) {
			chosen = append(chosen, c.word)
		}
	}
	return listNode(chosen, wordNode)
}

// orListed lets the key of a network's interval also take [15ms, 30ms, 60ms] and "15ms..60ms step 15ms".
func (k *key) orListed() *key {
	readRange, writeRange := k.read, k.write
	k.read = func(t target, v value) (err error) {
		t.Interval, t.IntervalMax, t.Intervals = engine.Time{}, engine.Time{}, nil
		switch text := strings.ToLower(v.node.Value); {
		case v.node.Kind == yaml.SequenceNode || strings.HasPrefix(text, "["):
			t.Intervals, err = v.timeList()
		case v.node.Kind == yaml.ScalarNode && strings.Contains(text, "step"):
			t.Intervals, err = v.timeSteps()
		default:
			err = readRange(t, v)
		}
		return err
	}
	k.write = func(t target) *yaml.Node {
		list := t.Intervals
		if list == nil {
			return writeRange(t)
		}
		even := len(list) > 3 && slices.IsSortedFunc(list, engine.Time.Compare) && list[0] != list[1]
		for i := 2; even && i < len(list); i++ {
			even = list[i].Sub(list[i-1]) == list[1].Sub(list[0])
		}
		if even {
			return wordNode(list[0].String() + ".." + list[len(list)-1].String() + " step " + list[1].Sub(list[0]).String())
		}
		return listNode(list, timeNode)
	}
	return k
}

func (v value) timeList() ([]engine.Time, error) {
	items, err := v.list(decimalCommas)
	list := make([]engine.Time, len(items))
	for i := 0; i < len(items) && err == nil; i++ {
		list[i], err = items[i].time()
	}
	return list, err
}

func (v value) timeSteps() (list []engine.Time, err error) {
	span, stride, _ := strings.Cut(strings.ToLower(v.node.Value), "step")
	low, high, err := v.part(strings.TrimSpace(span)).timeRange()
	if err != nil {
		return nil, err
	}
	step, err := v.part(strings.TrimSpace(stride)).time()
	switch {
	case err != nil:
		return nil, err
	case high.IsZero():
		return nil, v.bad("%s has a step but no range: write 15ms..60ms step 15ms", quote(v.node.Value))
	case low.Ticks() <= 0 || high.Compare(low) < 0:
		return nil, v.bad("the range %s must be positive and run upwards", quote(v.node.Value))
	case step.Ticks() <= 0:
		return nil, v.bad("the step of %s must be positive", quote(v.node.Value))
	}
	count := high.Sub(low).Ticks()/step.Ticks() + 1
	if v.listed += int(min(count, mostListed)); count > compiled.MaxIntervals || v.listed > mostListed {
		return nil, v.bad("%s holds too many intervals: the limit is 65,536, and 10,000,000 in a file", quote(v.node.Value))
	}
	for k := range count {
		list = append(list, low.Add(step.Mul(k)))
	}
	return list, nil
}
