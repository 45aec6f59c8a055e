package scenario

import (
	"fmt"
	"regexp"
	"strconv"
	"strings"

	"go.yaml.in/yaml/v3"

	"github.com/hopskip-sim/hopskip/engine"
)

// This file reads and writes the keys whose values have a form of their own.

func readSeed(t target, v value) error {
	text, err := v.text()
	if err != nil {
		return err
	}
	if t.Seed, err = strconv.ParseUint(text, 10, 64); err == nil {
		return nil
	}
	seed, err := v.whole()
	if t.Seed = uint64(seed); err != nil || seed < 0 {
		return v.bad("%s is not a whole number from 0 to 18446744073709551615", quote(text))
	}
	return nil
}

func writeSeed(t target) *yaml.Node {
	return when(t.Seed != 0, literalNode(strconv.FormatUint(t.Seed, 10)))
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

func readCapture(t target, v value) error {
	level, err := v.decimal()
	t.Radio.CaptureDB = &level
	return err
}

func writeCapture(t target) *yaml.Node {
	if t.Radio.CaptureDB == nil {
		return nil
	}
	return decimalNode(*t.Radio.CaptureDB)
}

func readInterval(t target, v value) (err error) {
	if v.node.Kind == yaml.SequenceNode {
		return v.bad("takes one time, or a range as in 7.5ms..100ms, not a list")
	}
	low, high, isRange := v.ends()
	if t.IntervalMax = (engine.Time{}); !isRange {
		t.Interval, err = v.time()
		return err
	}
	if t.IntervalMax, err = high.time(); err == nil {
		t.Interval, err = low.time()
	}
	return err
}

func writeInterval(t target) *yaml.Node {
	if t.IntervalMax.IsZero() {
		return when(!t.Interval.IsZero(), wordNode(t.Interval.String()))
	}
	return wordNode(t.Interval.String() + ".." + t.IntervalMax.String())
}

func readDrift(t target, v value) error {
	low, high, _ := v.ends()
	for _, sign := range []string{"±", "+/-", "+-"} {
		if bound, either := strings.CutPrefix(tidy(v.node.Value), sign); either {
			low, high = v.part("-"+strings.TrimSpace(bound)), v.part(bound)
		}
	}
	most, err := high.decimal()
	if err != nil {
		return err
	}
	least, err := low.decimal()
	t.Drift = engine.PPMBetween(least, most)
	return err
}

func writeDrift(t target) *yaml.Node {
	low, high := t.Drift.RangePPM()
	if low != high {
		return wordNode(decimalNode(low).Value + ".." + decimalNode(high).Value)
	}
	return when(!t.Drift.IsZero(), decimalNode(low))
}

func readPackets(t target, v value) error {
	items, err := v.list(decimalCommas)
	if len(items) > engine.MaxPackets {
		return v.bad("an event can have up to 10,000 packets, not %d", len(items))
	}
	t.Packets = make([]engine.Time, len(items))
	for i, item := range items {
		if err == nil {
			t.Packets[i], err = item.time()
		}
	}
	return err
}

func writePackets(t target) *yaml.Node {
	return listNode(t.Packets, func(air engine.Time) *yaml.Node { return wordNode(air.String()) })
}

func readPayload(t target, v value) error {
	items, err := v.list(separatingCommas)
	if len(items) > engine.MaxPackets {
		return v.bad("an event can have up to 10,000 packets, not %d", len(items))
	}
	t.PayloadBytes = make([]int, len(items))
	for i, item := range items {
		if err == nil {
			t.PayloadBytes[i], err = item.whole()
		}
	}
	return err
}

func writePayload(t target) *yaml.Node { return listNode(t.PayloadBytes, wholeNode) }

func readChannelMap(t target, v value) error {
	items, err := v.list(separatingCommas)
	if err != nil {
		return err
	}
	t.ChannelMap = nil
	for _, item := range items {
		low, high, _ := item.ends()
		if strings.HasPrefix(strings.ToLower(low.node.Value), "0x") {
			return item.bad("takes channel numbers, as in [0..10, 20], not a bit mask")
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
	if t.ChannelMap == nil {
		return nil
	}
	list := &yaml.Node{Kind: yaml.SequenceNode, Style: yaml.FlowStyle}
	for rest := t.ChannelMap; len(rest) > 0; {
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
	hexAddress     = regexp.MustCompile(`^(0[xX])?[0-9a-fA-F]+$`)
	addressInBytes = regexp.MustCompile(`^([0-9a-fA-F]{2}[: -]){3}[0-9a-fA-F]{2}$`)
)

// readAddress takes hexadecimal with or without 0x. Digits alone could be decimal too, and are
// taken for that only where they, or the file's other addresses, cannot be meant as hexadecimal.
func readAddress(t target, v value) error {
	text, err := v.text()
	if err != nil {
		return err
	}
	if addressInBytes.MatchString(text) {
		text = "0x" + text[0:2] + text[3:5] + text[6:8] + text[9:]
	}
	if !hexAddress.MatchString(text) {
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

func readChoice(t target, v value) error {
	t.Choose = engine.Choice{}
	if v.node.Kind == yaml.SequenceNode && len(v.node.Content) == 0 {
		return nil
	}
	items, err := v.list(separatingCommas)
	for _, item := range items {
		word, err := item.oneOf([]string{"interval", "offset", "both", "none"})
		if err != nil {
			return err
		}
		t.Choose.Interval = t.Choose.Interval || word == "interval" || word == "both"
		t.Choose.Offset = t.Choose.Offset || word == "offset" || word == "both"
	}
	return err
}

func writeChoice(t target) *yaml.Node {
	var chosen []string
	if t.Choose.Interval {
		chosen = append(chosen, "interval")
	}
	if t.Choose.Offset {
		chosen = append(chosen, "offset")
	}
	return listNode(chosen, wordNode)
}
