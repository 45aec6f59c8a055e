package scenario

import (
	"fmt"
	"strconv"
	"strings"

	"go.yaml.in/yaml/v3"

	"github.com/hopskip-sim/hopskip/engine"
	"github.com/hopskip-sim/hopskip/engine/private/lazy"
)

// This file reads and writes the keys whose values have a form of their own.

func (v value) seed() (uint64, error) {
	text, err := v.text()
	if err != nil {
		return 0, err
	}
	if seed, err := strconv.ParseUint(text, 10, 64); err == nil {
		return seed, nil
	}
	seed, err := v.whole()
	if err != nil || seed < 0 {
		return 0, v.bad("%s is not a whole number from 0 to 18446744073709551615", quote(text))
	}
	return uint64(seed), nil
}

func readRoom(t target, v value) error {
	if v.node.Kind == yaml.ScalarNode {
		v = v.part(strings.NewReplacer("x", " ", "×", " ").Replace(v.node.Value))
	}
	sides, err := v.distances("width", "depth")
	switch {
	case err != nil:
		return err
	case len(sides) != 2 || min(sides[0], sides[1]) <= 0:
		return v.bad("needs a positive width and depth in metres, as in [12, 8]")
	}
	t.Room = engine.Room{Width: sides[0], Depth: sides[1]}
	return nil
}

func writeRoom(t target) *yaml.Node {
	return when(t.Room != engine.Room{}, listNode([]float64{float64(t.Room.Width), float64(t.Room.Depth)}, decimalNode))
}

// timeRange reads a time, for which high is not set, or a range.
func (v value) timeRange() (low, high engine.Time, err error) {
	if v.node.Kind == yaml.SequenceNode {
		return low, high, v.bad("takes one time, or a range as in 7.5ms..100ms, not a list")
	}
	from, to, isRange := v.ends()
	if !isRange {
		low, err = v.time()
		return low, high, err
	}
	if high, err = to.time(); err == nil {
		low, err = from.time()
	}
	if from.isRate() && to.isRate() && low.Compare(high) > 0 {
		low, high = high, low
	}
	return low, high, err
}

func rangeNode(low, high engine.Time) *yaml.Node {
	if high.IsZero() {
		return timeNode(low)
	}
	return wordNode(low.String() + ".." + high.String())
}

func cutPlusMinus(text string) (bound string, found bool) {
	for _, sign := range []string{"±", "+/-", "+-"} {
		if bound, found := strings.CutPrefix(text, sign); found {
			return strings.TrimSpace(bound), true
		}
	}
	return text, false
}

func (v value) drift() (engine.Drift, error) {
	low, high, _ := v.ends()
	if bound, found := cutPlusMinus(tidy(v.node.Value)); found {
		low, high = v.part("-"+bound), v.part(bound)
	}
	most, err := high.decimal()
	if err != nil {
		return engine.Drift{}, err
	}
	least, err := low.decimal()
	return engine.PPMBetween(least, most), err
}

func driftNode(d engine.Drift) *yaml.Node {
	low, high := d.RangePPM()
	if low != high {
		return wordNode(decimalNode(low).Value + ".." + decimalNode(high).Value)
	}
	return decimalNode(low)
}

func readChannelMap(t target, v value) (err error) {
	if t.ChannelMap, err = v.channelMask(t.Channels); t.ChannelMap != nil || err != nil {
		return err
	}
	items, err := v.list(separatingCommas)
	if err != nil {
		return err
	}
	for _, item := range items {
		low, high, _ := item.ends()
		if strings.HasPrefix(strings.ToLower(low.node.Value), "0x") {
			return item.bad("takes channel numbers, as in [0..10, 20], or a mask: one number such as 0x1FFFFFFFFF, or its five bytes")
		}
		first, err := low.whole()
		if err != nil {
			return err
		}
		switch last, err := high.whole(); {
		case err != nil:
			return err
		case last < first:
			return item.bad("the range %d..%d runs backwards", first, last)
		case first < 0 || last >= engine.MaxChannels:
			return item.bad("%s is outside 0..%d, the most channels that there can be", quote(item.node.Value), engine.MaxChannels-1)
		case len(t.ChannelMap)+last-first >= engine.MaxChannels:
			return item.bad("lists channels twice")
		default:
			for channel := first; channel <= last; channel++ {
				t.ChannelMap = append(t.ChannelMap, channel)
			}
		}
	}
	return nil
}

func writeChannelMap(t target) *yaml.Node {
	return when(t.ChannelMap != nil, channelsNode(t.ChannelMap))
}

func channelsNode(channels []int) *yaml.Node {
	list := &yaml.Node{Kind: yaml.SequenceNode, Style: yaml.FlowStyle}
	for rest := channels; len(rest) > 0; {
		run := 1
		for run < len(rest) && rest[run] == rest[0]+run {
			run++
		}
		if run < 4 {
			list.Content, rest = append(list.Content, wholeNode(rest[0])), rest[1:]
		} else {
			list.Content, rest = append(list.Content, wordNode(fmt.Sprintf("%d..%d", rest[0], rest[run-1]))), rest[run:]
		}
	}
	return list
}

func readAlgorithm(t target, v value) error {
	text, err := v.text()
	if err != nil {
		return err
	}
	n, err := v.part(strings.TrimLeft(strings.TrimPrefix(strings.ToLower(text), "csa"), " #")).whole()
	if t.Algorithm = engine.Algorithm(n); err != nil || n < 1 || n > 2 {
		return v.bad("must be 1 or 2, not %s", quote(text))
	}
	return nil
}

func writeAlgorithm(t target) *yaml.Node { return when(t.Algorithm != 0, wholeNode(int(t.Algorithm))) }

var (
	hexAddress     = lazy.Regexp(`^(0[xX])?[0-9a-fA-F]+$`)
	addressInBytes = lazy.Regexp(`^([0-9a-fA-F]{2}[: -]){3}[0-9a-fA-F]{2}$`)
)

// readAddress takes hexadecimal with or without 0x. Digits alone could be decimal too, and are
// taken for that only where they, or the file's other addresses, cannot be meant as hexadecimal.
func readAddress(t target, v value) error {
	text, err := v.text()
	if err != nil {
		return err
	}
	if addressInBytes().MatchString(text) {
		text = "0x" + text[0:2] + text[3:5] + text[6:8] + text[9:]
	}
	if !hexAddress().MatchString(text) {
		return v.bad("%s is not an access address: write 0x and eight hexadecimal digits, as in 0x8E89BED6", quote(text))
	}
	base, isNumber := 16, v.format != CSV && v.node.Style == 0
	if allDigits(text) && v.unit == "" && len(strings.TrimLeft(text, "0")) > 1 {
		base = 10
		doubtful := len(text) == 8 && (!isNumber || v.format != JSON) || len(text) < 8 && !isNumber
		if v.marks.decimalAddress = v.marks.decimalAddress || len(text) > 8; doubtful && v.marks.needsDecimalAddress == nil {
			decimal, _ := strconv.Atoi(text)
			v.marks.needsDecimalAddress = v.bad("%s could be hexadecimal or decimal: write 0x%s, or for the decimal number 0x%08X", text, text, decimal)
		}
	} else if !allDigits(text) && !strings.HasPrefix(strings.ToLower(text), "0x") {
		v.marks.hexAddress = true
	}
	address, err := strconv.ParseUint(strings.TrimPrefix(strings.ToLower(text), "0x"), base, 32)
	if t.AccessAddress = engine.Address(uint32(address)); err != nil {
		return v.bad("%s does not fit the 32 bits of an access address", quote(text))
	}
	return nil
}

func writeAddress(t target) *yaml.Node {
	if t.AccessAddress == nil {
		return nil
	}
	return wordNode(fmt.Sprintf("0x%08X", *t.AccessAddress))
}
