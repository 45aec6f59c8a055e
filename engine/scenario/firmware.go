package scenario

import (
	"cmp"
	"fmt"
	"math"
	"math/big"
	"slices"
	"strconv"
	"strings"

	"go.yaml.in/yaml/v3"

	"github.com/hopskip-sim/hopskip/engine"
	"github.com/hopskip-sim/hopskip/engine/private/lazy"
)

// This file reads values as firmware states them: times in a controller's units or as rates, and channel maps as masks.

// firmwareUnits is the word for the unit in which firmware counts a key, as in "40 units".
const firmwareUnits = "units"

func intervalUnit(n *engine.Network) engine.Time {
	switch {
	case n.Kind == engine.Advertiser || n.Kind == engine.Scanner:
		return engine.Us(625)
	case n.Protocol == engine.ANT:
		return engine.ANTCounts(1)
	case n.ShortIntervals: // Core 6.2 has commands in 125 µs beside those in 1.25 ms
		return engine.Time{}
	}
	return engine.Ms(1.25)
}

func timeoutUnit(*engine.Network) engine.Time { return engine.Ms(10) }

var (
	// settingPrefix is what C, Kconfig and Mynewt put before the name of a setting.
	settingPrefix = lazy.Regexp(`^\.?(CONFIG_|MYNEWT_VAL_)?((BLE|BT_NIMBLE)_SVC_GAP_)?`)
	// constantPrefix is the like for a value, as in BT_GAP_LE_PHY_2M or ANT+ HRM.
	constantPrefix = lazy.Regexp(`^((ESP_)?(BT|BLE)_\w*?PHY_(OPT_)?|ANT\+? +)`)

	// scaleInHeading matches the end of "Interval (1.25 ms)", "Interval [N x 1.25 ms]" and "timeout_10ms_units".
	scaleInHeading = lazy.Regexp(`(?i)^(\D*?\pL)[\s_(\[,]+(?:in[ _])?(?:(?:units?|steps?|multiples?)(?:[ _]of|:)?[ _]?|n? ?[x×*] ?)?(\d+(?:[.,_]\d+)?)[ _]?([mµμu]s)(?:ec)?(?:[ _](?:units?|steps?))?[)\]]?$`)

	product  = lazy.Regexp(`^(\d+|0[xX][\da-fA-F]+) ?[x×*] ?(\d*[.,]?\d+ ?[mµμu]s(?:ec)?)$`) // 24 x 1.25 ms
	hexUnits = lazy.Regexp(`^0[xX]([\da-fA-F]{1,7}) ?(units)?$`)
	logged   = lazy.Regexp(` \(0x[\da-fA-F]+\)$`) // btmon writes 30.00 msec (0x0018)
	// macro matches MSEC_TO_UNITS(30, UNIT_1_25_MS), BT_GAP_MS_TO_CONN_INTERVAL(30) and BLE_GAP_CONN_ITVL_MS(30).
	macro = lazy.Regexp(`^(?:MSEC_TO_UNITS\( ?([\d.]+), ?UNIT_([\d_]+)_MS ?\)|(BT_GAP_[MU]S_TO_CONN_(?:INTERVAL|TIMEOUT)|BLE_GAP_(?:CONN_ITVL|SUPERVISION_TIMEOUT)_MS)\( ?([\d.]+) ?\))$`)
)

func withoutSettingPrefix(heading string) string {
	heading = strings.TrimSpace(heading)
	return heading[len(settingPrefix().FindString(heading)):]
}

// cutScale splits off the time in which a heading says that its numbers are counted.
func cutScale(heading string) (name string, scale engine.Time) {
	if len(heading) > 200 || !strings.ContainsAny(heading, "0123456789") {
		return heading, scale
	}
	if m := scaleInHeading().FindStringSubmatch(tidy(heading)); m != nil {
		if scale, err := engine.ParseTime(strings.NewReplacer(",", ".", "_", ".").Replace(m[2]) + m[3]); err == nil && scale.Ticks() > 0 {
			return m[1], scale
		}
	}
	return heading, scale
}

// firmwareUnit returns the unit in which firmware counts the value, if it has one.
func (v value) firmwareUnit() engine.Time {
	switch {
	case v.key.unit == nil:
		return engine.Time{}
	case v.network < 0 || v.implied:
		return v.key.unit(new(engine.Network))
	}
	return v.key.unit(&v.Scenario.Networks[v.network])
}

// expression reads a time that is written as in a program or a log. It reports whether the text is one.
func (v value) expression(text string) (t engine.Time, is bool, err error) {
	if m := hexUnits().FindStringSubmatch(text); m != nil {
		n, _ := strconv.ParseInt(m[1], 16, 32) // by the pattern
		t, err = v.part(fmt.Sprint(n, m[2])).time()
		return t, true, err
	}
	if m := product().FindStringSubmatch(text); m != nil {
		v.scale = engine.Time{}
		count := v.part(m[1])
		if count.scale, err = v.part(m[2]).time(); err == nil {
			count.unit = ""
			t, err = count.time()
		}
		return t, true, err
	}
	if logged().MatchString(text) {
		t, err = v.part(logged().ReplaceAllString(text, "")).time()
		return t, true, err
	}
	m := macro().FindStringSubmatch(text)
	if m == nil || v.key.unit == nil {
		return t, false, nil
	}
	argument, unit := cmp.Or(m[1], m[4])+"ms", intervalUnit(new(engine.Network))
	switch {
	case m[2] != "":
		unit, _ = engine.ParseTime(strings.Replace(m[2], "_", ".", 1) + "ms") // if not, it differs from the key's
	case strings.Contains(m[3], "TIMEOUT"):
		unit = timeoutUnit(nil)
	}
	if strings.Contains(m[3], "_US_") {
		argument = m[4] + "us"
	}
	if own := v.key.unit(new(engine.Network)); unit != own {
		return t, true, v.bad("%s does not give units of %s, in which firmware counts this", quote(text), own.Approx())
	}
	if t, err = engine.ParseTime(argument); err != nil {
		return t, true, v.bad("%v", err)
	}
	rounded := unit.Mul(t.Ticks() / unit.Ticks())
	if rounded != t {
		v.assume("macro", "%s is %s, since the macro rounds down", quote(text), rounded.Approx())
	}
	return rounded, true, nil
}

// counted reads a number of firmware's units, or a number that has no unit of its own.
func (v value) counted(number string, saysUnits bool) (engine.Time, error) {
	unit, stated := v.firmwareUnit(), !v.scale.IsZero()
	if stated {
		unit = v.scale
	}
	x, _ := strconv.ParseFloat(number, 64) // past its range, it is infinite
	whole := x == math.Trunc(x) && math.Abs(x) <= math.MaxInt32
	t := unit.Mul(int64(x))
	switch {
	case unit.IsZero() && saysUnits:
		return t, v.bad("it is not known how long a unit is here: write a time, as in 7.5ms")
	case (stated || saysUnits || v.implied) && v.format == CSV && v.mayHaveThousands(number):
		v.marks.needsThousands = cmp.Or(v.marks.needsThousands, v.doubtThousands(v.node.Value))
		return unit, nil // for the time being
	case !whole && (stated || saysUnits):
		return t, v.bad("%s is not a whole number of units of %s: if it is a time, write %sms", number, unit.Approx(), number)
	case stated && !t.InRange():
		return t, v.bad("%s units of %s are out of range: a time can be up to 834 days", number, unit.Approx())
	case stated:
		return t, nil
	case saysUnits, v.implied && whole && x > 0 && x <= float64(v.key.mostUnits):
		v.assume(fmt.Sprint(v.end, unit), "%s is counted in units of %s, so %s is %s", quote(v.heading), unit.Approx(), number, t.Approx())
		return t, nil
	}
	advice, headers := fmt.Sprintf("write %[1]sus, %[1]sms or %[1]ss", number), fmt.Sprintf(`"%s (ms)"`, v.headingStem())
	if !unit.IsZero() && whole && x > 0 {
		advice = fmt.Sprintf("it could be %[1]s ms, or %[1]s units of %s, which is %s: write %[1]sms or %[4]v", number, unit.Approx(), t.Approx(), t)
		if unit != engine.ANTCounts(1) {
			headers += fmt.Sprintf(` or "%s (%s)"`, v.headingStem(), unit.Approx())
		}
	}
	if v.format == CSV {
		advice += ", or put the unit in the header, as in " + headers
	}
	return t, v.bad("%q has no unit: %s", number, advice)
}

func (v value) headingStem() string {
	return v.key.column() + [...]string{lowerEnd: "_min", upperEnd: "_max"}[v.end]
}

var hertz = map[string]float64{"hz": 1, "khz": 1000}

// isRate reports whether the value is in Hz or the like.
func (v value) isRate() bool {
	_, unit := cutUnit(tidy(v.node.Value))
	return hertz[cmp.Or(unit, v.unit)] > 0
}

// periodOf returns the time between events at a rate.
func (v value) periodOf(number, unit string) (engine.Time, error) {
	rate, _ := strconv.ParseFloat(number, 64) // past its range, it is infinite
	t := engine.Seconds(1 / (rate * hertz[unit]))
	if !t.InRange() || t.Ticks() <= 0 {
		return t, v.bad("a rate of %s gives no time between 1/64 ns and 834 days", quote(v.node.Value))
	}
	return t, nil
}

func readRate(t target, v value) error {
	if !v.isRate() {
		return v.bad("%s under %s must be in Hz, as in 4Hz", quote(v.node.Value), quote(v.heading))
	}
	return v.key.read(t, v)
}

// isTime reports whether a period, or the first in a list, is given as a time or a rate rather than in counts.
func (v value) isTime() bool {
	if len(v.node.Content) > 0 {
		v = v.with(v.node.Content[0])
	}
	text := tidy(v.node.Value)
	_, unit := cutUnit(text)
	if hexUnits().MatchString(text) {
		unit = ""
	}
	return slices.Contains(rateUnits, cmp.Or(unit, v.unit)) || unit == "" && !v.scale.IsZero()
}

func isANTPeriod(t target, v value) bool { return t.Protocol == engine.ANT || !v.isTime() }

func readPeriod(t target, v value) (err error) {
	if !v.isTime() {
		t.PeriodCounts, err = refusingZero(value.whole, "must be at least 1, or left out")(v)
		return err
	}
	period, err := v.time()
	if err != nil {
		return err
	}
	counts := math.Round(period.Seconds() / engine.ANTCounts(1).Seconds())
	if counts < 1 || counts > math.MaxUint16 {
		return v.bad("%s is outside ANT's 1..65535 counts of 1/32768 s", quote(v.node.Value))
	}
	t.PeriodCounts = int(counts)
	if engine.ANTCounts(t.PeriodCounts) != period {
		v.assume("rounded", "%s is rounded to %d counts of 1/32768 s; a profile or a count gives a period exactly", quote(v.node.Value), t.PeriodCounts)
	}
	return nil
}

func writePeriod(t target) *yaml.Node { return when(t.PeriodCounts != 0, wholeNode(t.PeriodCounts)) }

// readAccuracy takes 50 ppm for ±50. The unit must be there, since packets and HCI give an accuracy as a code from 0 to 7.
func readAccuracy(t target, v value) error {
	text, err := v.text()
	if err != nil {
		return err
	}
	if _, unit := cutUnit(text); unit == "" && v.unit == "" {
		return v.bad("%s under %s could be ppm or the code of a range: write the accuracy with ppm, as in 50ppm", quote(text), quote(v.heading))
	}
	bound, _ := cutPlusMinus(text)
	_, most, _ := v.part(bound).ends() // the specification has "31 to 50 ppm"
	ppm, err := most.decimal()
	t.Drift = engine.PPMBetween(-math.Abs(ppm), math.Abs(ppm))
	v.assume("accuracy", "%s is a bound, so the drift is drawn from %v ppm", quote(v.heading), t.Drift)
	return err
}

const bleChannels, bleMapBytes = 37, 5

var (
	maskAsNumber = lazy.Regexp(`^0(x[\da-f_]+|b[01_]+)u?l{0,2}$`)
	maskAsDigits = lazy.Regexp(`^[\da-f]{10}$`)
	maskAsBytes  = lazy.Regexp(`^[\[{]?(?:(?:0x[\da-f]{1,2}[, ]+){4}0x[\da-f]{1,2}|(?:[\da-f]{2}:){4}[\da-f]{2})[\]}]?$`)
	maskAsDump   = lazy.Regexp(`^(?:[\da-f]{2}[ -]){4}[\da-f]{2}$`)
	hexDigits    = lazy.Regexp(`(?:0x)?([\da-f]+)`)
)

// channelMask returns the channels of a map that is written as a bit mask, or nil for one that is not. As a number,
// bit n is channel n. Packets, C arrays and logs have its five bytes the other way round, with channels 0 to 7 first.
func (v value) channelMask(channels int) ([]int, error) {
	if len(v.node.Content) > bleMapBytes || len(v.node.Value) > longestValue || v.node.Kind == yaml.MappingNode {
		return nil, nil
	}
	text := strings.ToLower(tidy(cellOf(v.node)))
	isHex := strings.ContainsAny(text, "abcdef") || v.unit == "hex" // or "10 11 12 13 14" would be a mask
	if v.unit == "hex" && len(text) < 2*bleMapBytes && hexAddress().MatchString(text) {
		text = "0x" + strings.TrimPrefix(text, "0x")
	}
	asNumber, inOrder := new(big.Int), []byte(nil)
	switch {
	case maskAsNumber().MatchString(text) && v.node.Kind == yaml.ScalarNode:
		if _, ok := asNumber.SetString(strings.TrimRight(text, "ul"), 0); !ok {
			return nil, v.bad("%s is not a mask, such as 0x1FFFFFFFFF", quote(text))
		}
		if maskAsDigits().MatchString(text[2:]) && text[1] == 'x' {
			inOrder = asNumber.FillBytes(make([]byte, bleMapBytes))
		}
	case maskAsDigits().MatchString(text) && isHex:
		asNumber.SetString(text, 16)
		inOrder = asNumber.FillBytes(make([]byte, bleMapBytes))
	case maskAsBytes().MatchString(text), maskAsDump().MatchString(text) && isHex:
		for _, m := range hexDigits().FindAllStringSubmatch(text, -1) {
			b, _ := strconv.ParseUint(m[1], 16, 8) // by the patterns
			inOrder = append(inOrder, byte(b))
		}
		asNumber = nil
	case v.unit == "hex":
		return nil, v.bad("%s is not a mask, such as 0x1FFFFFFFFF", quote(text))
	default:
		return nil, nil
	}
	slices.Reverse(inOrder)
	mask, asBytes := asNumber, new(big.Int).SetBytes(inOrder)
	bytesFit := inOrder != nil && cmp.Or(channels, bleChannels) == bleChannels && asBytes.BitLen() <= bleChannels
	switch {
	case asNumber == nil, bytesFit && asNumber.BitLen() > bleChannels:
		mask = asBytes
		v.assume("bytes", "%s is read as five bytes with channels 0 to 7 in the first, which gives %s", quote(text), cellOf(channelsNode(bitsOf(mask))))
	case bytesFit && asBytes.Cmp(asNumber) != 0 && !strings.HasPrefix(text, "0x"):
		return nil, v.bad("%s could be a number or five bytes in a packet's order: write 0x before the number, or colons between the bytes", quote(text))
	case bytesFit && asBytes.Cmp(asNumber) != 0:
		v.assume("number", "%s is read as a number whose bit n is channel n, which gives %s; for bytes in a packet's order, put colons between them",
			quote(text), cellOf(channelsNode(bitsOf(mask))))
	}
	if mask.Sign() == 0 || mask.BitLen() > engine.MaxChannels {
		return nil, v.bad("the mask %s must have a bit set, and none past the limit of %d channels", quote(text), engine.MaxChannels)
	}
	return bitsOf(mask), nil
}

func bitsOf(mask *big.Int) (set []int) {
	for bit := range mask.BitLen() {
		if mask.Bit(bit) == 1 {
			set = append(set, bit)
		}
	}
	return set
}
