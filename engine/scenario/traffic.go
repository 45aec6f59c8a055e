package scenario

import (
	"slices"
	"strconv"
	"strings"

	"go.yaml.in/yaml/v3"

	"github.com/hopskip-sim/hopskip/engine"
)

// trafficKey takes "saturated", a rate, "20 bytes every 50ms", or a mapping of its parts.
func trafficKey(name string, field func(target) *engine.Traffic) *key {
	rate := fieldKey(name+".rate", []string{"kbit_s", "kbps", "kbits"}, decimals, value.dataRate,
		func(x float64) *yaml.Node { return wordNode(decimalNode(x).Value + "kbit/s") }, func(t target) *float64 { return &field(t).RateKbitS }).
		sweptWith(value.dataRate)
	return &key{
		name: name, sweep: labels,
		read: func(t target, v value) (err error) {
			*field(t), err = v.traffic()
			return err
		},
		write: func(t target) *yaml.Node { return when(field(t).Saturated, wordNode("saturated")) },
		parts: newKeySet(name+".",
			wholeKey(name+".bytes", byteUnits, notZero, func(t target) *int { return &field(t).Bytes }).suggestedFor("size", "length", "payload"),
			timeKey(name+".every", rateUnits, func(t target) *engine.Time { return &field(t).Every }).suggestedFor("interval", "period"),
			rate,
			timeKey(name+".first", timeUnits, func(t target) *engine.Time { return &field(t).First }).suggestedFor("offset", "start"),
		),
	}
}

func (v value) traffic() (t engine.Traffic, err error) {
	text, err := v.text()
	size, every, periodic := strings.Cut(strings.ToLower(text), "every")
	switch {
	case err != nil, slices.Contains([]string{"none", "idle", "no"}, squash(text)):
	case slices.Contains([]string{"saturated", "saturate", "max", "maximum"}, squash(text)):
		t.Saturated = true
	case periodic:
		number, unit := cutUnit(strings.TrimSpace(size))
		if t.Bytes, err = strconv.Atoi(number); err != nil || unit != "" && !slices.Contains(byteUnits, unit) {
			return t, v.bad("%s must begin with a number of bytes, as in 20 bytes every 50ms", quote(text))
		}
		t.Every, err = v.part(strings.TrimSpace(every)).time()
	case strings.IndexAny(text, "0123456789.") == 0:
		t.RateKbitS, err = v.dataRate()
	default:
		err = v.bad("%s is not known: write saturated, a rate such as 100kbit/s, or {bytes: 20, every: 50ms}", quote(text))
	}
	return t, err
}

// kbitsIn converts rates. A capital B is bytes, and a small one bits.
var kbitsIn = map[string]float64{
	"bit/s": 1e-3, "bps": 1e-3, "b/s": 1e-3, "kbit/s": 1, "kbps": 1, "kb/s": 1, "Kbit/s": 1, "Kbps": 1, "Mbit/s": 1e3, "Mbps": 1e3, "Mb/s": 1e3,
	"B/s": 8e-3, "bytes/s": 8e-3, "kB/s": 8, "KB/s": 8, "kBps": 8,
}

// dataRate returns kbit/s.
func (v value) dataRate() (float64, error) {
	text, err := v.text()
	if err != nil {
		return 0, err
	}
	end := strings.LastIndexAny(text, "0123456789") + 1
	factor, known := kbitsIn[strings.TrimSpace(text[end:])]
	if end == len(text) && v.unit != "" { // the heading has it
		factor, known = 1, true
	}
	x, err := strconv.ParseFloat(v.numeral(text[:end]), 64)
	if err != nil || !known || x <= 0 {
		return 0, v.bad("%s is not a rate: write a number above 0 and its unit, as in 100kbit/s or 12kB/s", quote(text))
	}
	return x * factor, nil
}

// chance takes a share from 0 to 1, or a percentage.
func (v value) chance() (float64, error) {
	text, err := v.text()
	if err != nil {
		return 0, err
	}
	number, percent := strings.CutSuffix(text, "%")
	if number = v.numeral(strings.TrimSpace(number)); percent || slices.Contains(shareUnits[1:], v.unit) {
		number += "e-2"
	}
	x, err := strconv.ParseFloat(number, 64)
	if err != nil {
		return 0, v.bad("%s is not a chance: write 0.02 or 2%%", quote(text))
	}
	return x, nil
}

func controllerKey(name string, field func(target) *engine.Controller) *key {
	return wordKey(name, field,
		word(engine.Zephyr, "zephyr_ll", "bt_ll_sw_split"), word(engine.NimBLE, "mynewt", "apache_nimble"),
		word(engine.Nordic, "sdc", "softdevice", "softdevice_controller", "bt_ll_softdevice"), word(engine.NoController, "bare")).mayBeOwnColumn()
}
