package scenario

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"go.yaml.in/yaml/v3"

	"github.com/hopskip-sim/hopskip/engine"
	"github.com/hopskip-sim/hopskip/engine/private/suggest"
	"github.com/hopskip-sim/hopskip/engine/study"
)

// mostPoints is the limit of a study, which is checked here before any range is written out.
const mostPoints = 100_000

// ParseAxis reads one line of a file's sweep, written with "=": "count=2,3,5", "phone.phy=1M,2M"
// or "interval_max=7.5ms..100ms step 1.25ms". Here a comma always separates values.
func ParseAxis(text string) (study.Axis, error) {
	name, values, found := strings.Cut(text, "=")
	if !found {
		return study.Axis{}, fmt.Errorf("%s is not a sweep: write a key and its values, as in count=2,3,5", quote(text))
	}
	r := newReader("")
	r.format = YAML
	document, err := r.parseYAML("[" + values + "]")
	var axis study.Axis
	if err == nil {
		list := document.Content[0]
		if len(list.Content) == 1 && list.Content[0].Kind == yaml.SequenceNode {
			list = list.Content[0]
		}
		if axis, _, err = r.readAxis(&yaml.Node{Value: name}, list, mostPoints); err == nil {
			err = r.marks.settle()
		}
	}
	return axis, errors.Unwrap(err) // there is no file to name
}

func (r *reader) readSweep(sweep *yaml.Node) error {
	if sweep == nil || isNull(sweep) {
		return nil
	}
	if sweep.Kind != yaml.MappingNode {
		return r.fail(sweep.Line, "sweep: must map keys to their values, as in {count: [2, 3, 5]}")
	}
	names := make([]string, len(r.Scenario.Networks))
	for i := range names {
		names[i] = nameOf(&r.Scenario, i)
	}
	points := 1
	for i := 0; i+1 < len(sweep.Content); i += 2 {
		name := resolve(sweep.Content[i])
		axis, network, err := r.readAxis(name, resolve(sweep.Content[i+1]), mostPoints/points)
		switch {
		case err != nil:
			return err
		case len(r.Sweep) == 100:
			return r.fail(name.Line, "sweep: there are more keys than the limit of 100")
		case slices.ContainsFunc(r.Sweep, func(a study.Axis) bool { return a.Name == axis.Name }):
			return r.fail(name.Line, "sweep: %s is given twice", quote(name.Value))
		case network != "" && len(names) > 0 && !slices.Contains(names, network):
			nearest, _ := suggest.Nearest(network, names)
			return r.fail(name.Line, "sweep: there is no network %s; the nearest name is %s", quote(network), quote(nearest))
		}
		r.Sweep, points = append(r.Sweep, axis), points*len(axis.Values)
	}
	return nil
}

// readAxis reads "key: values" or "network.key: values", with room for that many values.
func (r *reader) readAxis(name, values *yaml.Node, room int) (axis study.Axis, network string, err error) {
	network, m := cutNetwork(strings.TrimSpace(name.Value))
	if !r.exactNames {
		network = plainName(network)
	}
	switch ofNetwork := isNetworkKey(m.key); {
	case m.key == nil:
		advice, near := advise(m.heading, networkKeys, radioKeys, topKeys)
		if !near {
			advice = "no key has this name"
		}
		return axis, "", r.fail(name.Line, "sweep: unknown key %s: %s", quote(m.heading), advice)
	case m.key.sweep == unswept:
		return axis, "", r.fail(name.Line, "sweep: %s cannot be swept", quote(m.heading))
	case !ofNetwork && network != "" && !strings.EqualFold(network, "radio"):
		return axis, "", r.fail(name.Line, "sweep: %s holds for the whole scenario, not for the network %s", m.key.name, quote(network))
	case !ofNetwork:
		network = ""
	}
	v := value{reader: r, match: m, node: values, network: -1}
	if v.sweep() == labels {
		axis, err = v.labelAxis(network, room)
	} else {
		axis, err = v.numberAxis(network, room)
	}
	if located := (*Error)(nil); errors.As(err, &located) {
		located.Err = fmt.Errorf("sweep: %w", located.Err)
	}
	return axis, network, err
}

// cutNetwork splits "network.key" at the last dot that has a key after it. Both may have dots of their own.
func cutNetwork(text string) (network string, m match) {
	for _, k := range networkKeys.all { // the last part of "uplink.rate" is a heading by itself
		if rest, found := strings.CutSuffix("."+text, "."+k.name); found && k.bare() != k.name {
			return strings.TrimPrefix(rest, "."), networkKeys.match(k.column())
		}
	}
	const mostDots = 3 // in a heading
	for tries, dot := 0, len(text); dot >= 0 && tries <= mostDots; tries++ {
		dot = strings.LastIndexByte(text[:dot], '.')
		if m = networkKeys.match(text[dot+1:]); m.key == nil {
			m = matchOfScenario(text[dot+1:])
		}
		if m.key != nil {
			return text[:max(dot, 0)], m
		}
	}
	return "", match{heading: text[strings.LastIndexByte(text, '.')+1:]}
}

func isNetworkKey(k *key) bool { return slices.Contains(networkKeys.all, k) }

// sweep returns the type of a sweep's values.
func (v value) sweep() sweepType {
	switch {
	case v.term != nil && v.term.read != nil:
		return labels
	case v.key.sweep == wholes && slices.Contains(v.key.units, "ms") && v.isTime(): // a period
		return times
	}
	return v.key.sweep
}

func (v value) tooManyPoints() error {
	return v.bad("with these values the sweep has more points than the limit of 100,000")
}

// labelAxis sweeps words or lists. Each is read again whenever it is set, so that no two scenarios share a slice.
func (v value) labelAxis(network string, room int) (study.Axis, error) {
	items := []value{v}
	if v.node.Kind == yaml.SequenceNode {
		var err error
		if items, err = v.list(separatingCommas); err != nil {
			return study.Axis{}, err
		}
	}
	if len(items) > room {
		return study.Axis{}, v.tooManyPoints()
	}
	axis, seen := study.Axis{Name: axisName(network, v.key.column())}, map[string]bool{}
	for i, item := range items {
		scratch := emptyTarget()
		if err := v.read(scratch, item); err != nil {
			return axis, err
		}
		label := "false" // a switch that is off is not written, nor is a list of none
		if written := v.key.node(scratch); written != nil {
			label = string(appendFlow(nil, written, YAML))
		} else if v.key.isList {
			label = "none"
		}
		if seen[label] {
			return axis, item.bad("%s is listed twice", quote(label))
		}
		axis.Values, axis.Labels, seen[label] = append(axis.Values, float64(i)), append(axis.Labels, label), true
	}
	axis.Set = setter(network, v.format, func(x float64) (match, *yaml.Node) {
		if x < 0 || x >= float64(len(items)) {
			return v.match, decimalNode(x)
		}
		return v.match, items[int(x)].node
	})
	return axis, nil
}

// numberAxis sweeps a number or a time, by the study's own axis where it has one.
func (v value) numberAxis(network string, room int) (study.Axis, error) {
	numbers, err := v.sweptNumbers(room)
	if err != nil {
		return study.Axis{}, err
	}
	exact, name := match{key: v.key, end: v.end, next: v.next}, v.headingStem()
	if v.sweep() == times {
		exact.setUnit(cmp.Or(v.key.axisUnit, "ms"), engine.Time{})
		name += "_" + exact.unit
		one, _ := engine.ParseTime("1" + exact.unit)
		for i := range numbers {
			numbers[i] /= float64(one.Ticks())
		}
	} else if len(v.key.units) > 0 {
		exact.unit = v.key.units[0]
	}
	axis := study.Axis{Name: axisName(network, name)}
	axis.Set = setter(network, JSON, func(x float64) (match, *yaml.Node) { return exact, decimalNode(x) })
	switch {
	case v.key.axis != nil && v.end == bothEnds:
		axis = v.key.axis(network)
	case v.key.name == "interval" && v.end == upperEnd:
		axis = study.IntervalMax(network)
	}
	axis.Values = numbers
	return axis, nil
}

// sweptNumbers writes out a list of numbers and ranges. Times are in ticks.
func (v value) sweptNumbers(room int) (numbers []float64, err error) {
	items, sweep := []value{v}, v.sweep()
	if v.node.Kind != yaml.ScalarNode || !strings.Contains(strings.ToLower(v.node.Value), "step") {
		commas := decimalCommas
		if sweep == wholes {
			commas = separatingCommas
		}
		if items, err = v.list(commas); err != nil {
			return nil, err
		}
	}
	seen := map[float64]bool{}
	for _, item := range items {
		first, last, step, err := item.steps(sweep)
		if err != nil {
			return nil, err
		}
		count := math.Floor((last-first)/step+1e-9) + 1
		if !(count <= float64(room-len(numbers))) {
			return nil, item.tooManyPoints()
		}
		for i := range int(count) {
			x := first + float64(float64(i)*step)
			if sweep == decimals && i > 0 { // so that 2..3 step 0.1 holds 2.3, and not a neighbour of it
				x, _ = strconv.ParseFloat(strconv.FormatFloat(x, 'f', max(0, 9-int(math.Log10(step))), 64), 64)
			}
			if seen[x] {
				return nil, item.bad("%s repeats a value", quote(item.node.Value))
			}
			numbers, seen[x] = append(numbers, x+0), true
		}
	}
	return numbers, nil
}

// steps reads "5", "2..10" or "7.5ms..100ms step 1.25ms".
func (v value) steps(sweep sweepType) (first, last, step float64, err error) {
	text, err := v.text()
	if err != nil {
		return 0, 0, 0, err
	}
	span, stride, hasStep := strings.Cut(strings.ToLower(text), "step")
	low, high, isRange := v.part(span).ends()
	if last, err = high.sweptNumber(sweep); err == nil {
		first, err = low.sweptNumber(sweep)
	}
	switch step = 1; {
	case err != nil:
	case hasStep && !isRange:
		err = v.bad("%s has a step but no range: write 2..10 step 2", quote(text))
	case isRange && high.isRate():
		err = v.bad("rates cannot be a range here: list them, as in [2Hz, 4Hz]")
	case last < first:
		err = v.bad("the range %s runs backwards", quote(text))
	case hasStep:
		if step, err = v.part(stride).sweptNumber(sweep); err == nil && step <= 0 {
			err = v.bad("the step of %s must be positive", quote(text))
		}
	case isRange && sweep != wholes:
		err = v.bad("the range %s needs a step, as in 7.5ms..100ms step 1.25ms", quote(text))
	}
	if err == nil && sweep == v.key.sweep { // a value that a network could not have is refused here, with its line
		err = v.key.read(emptyTarget(), low)
	}
	return first, last, step, err
}

func (v value) sweptNumber(sweep sweepType) (float64, error) {
	switch sweep {
	case times:
		t, err := v.time()
		return float64(t.Ticks()), err
	case wholes:
		n, err := v.whole()
		return float64(n), err
	}
	if v.key.decimal != nil {
		return v.key.decimal(v)
	}
	return v.decimal()
}

func axisName(network, column string) string {
	if network == "" {
		return column
	}
	return network + "_" + column
}

// setter returns an axis's Set, which reads a node into the named network, every network or the scenario.
func setter(network string, format Format, nodeOf func(float64) (match, *yaml.Node)) func(*engine.Scenario, float64) error {
	return func(s *engine.Scenario, x float64) error {
		v := value{reader: newReader(""), network: -1}
		v.format = format
		v.match, v.node = nodeOf(x)
		if !isNetworkKey(v.key) {
			return errors.Unwrap(v.read(target{Scenario: s}, v))
		}
		found := false
		for i := range s.Networks {
			if network != "" && nameOf(s, i) != network {
				continue
			}
			into := target{Scenario: s, Network: &s.Networks[i]}
			meant, err := v.meaning(into, kindOf(into))
			if err != nil && network == "" {
				continue // it is of another kind
			}
			if found = true; err == nil {
				err = meant.setEnd(into)
			}
			if err != nil {
				return errors.Unwrap(err)
			}
		}
		if !found && network != "" {
			return fmt.Errorf("there is no network %s", quote(network))
		}
		if !found && v.key.kinds != nil {
			return fmt.Errorf("%s applies to none of the networks, only to the kind %s", v.key.name, orList(v.key.kinds))
		}
		return nil
	}
}

func kindOf(t target) string {
	return cmp.Or(cellOf(kindKey.node(t)), defaultKind)
}

// setEnd reads a value. If that is one end of a range, the other end stays as it is.
func (v value) setEnd(into target) error {
	if v.end == bothEnds {
		return v.read(into, v)
	}
	end, err := v.time()
	if err != nil {
		return err
	}
	low, high := end, end
	if present := v.key.node(into); present != nil {
		if low, high, err = exactValue(v.key, present).timeRange(); err != nil {
			return err
		}
	}
	if v.end == lowerEnd {
		low, high = end, cmp.Or(high, low)
	} else {
		high = end
	}
	return v.key.read(into, exactValue(v.key, rangeNode(low, high)))
}
