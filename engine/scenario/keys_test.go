package scenario

import (
	"reflect"
	"slices"
	"strings"
	"testing"

	"go.yaml.in/yaml/v3"

	"github.com/hopskip-sim/hopskip/engine"
	"github.com/hopskip-sim/hopskip/engine/private/inner"
)

// samples are tried on every key. A new type of value may need one more.
var samples = []string{
	`["drops == 0 in 99%", "loss_rate <= 5%"]`,
	"2", "true", "saturated", "64kbit/s", "7.5ms", "7.5ms..20ms", "-20..20", "both", "phy data_length event_length spacing latency timeout window", "0x8E89BED6", "[12, 8]", "[1, 2, 3]", "[80us, 296us]", "[{time: 1s, at: [1, 2, 3]}]",
}

// setFields lists the fields of a value that are not zero, as in "Room.Width".
func setFields(v reflect.Value, path string, all bool) (paths []string) {
	if v.Kind() != reflect.Struct || v.NumField() == 0 || !v.Type().Field(0).IsExported() {
		if all || !v.IsZero() {
			return []string{path}
		}
		return nil
	}
	for field, content := range v.Fields() {
		if field.IsExported() && field.Name != "Networks" {
			paths = append(paths, setFields(content, path+"."+field.Name, all)...)
		}
	}
	return paths
}

func fieldsOf(t target, all bool) []string {
	return slices.Concat(setFields(reflect.ValueOf(*t.Scenario), "Scenario", all), setFields(reflect.ValueOf(*t.Network), "Network", all))
}

// A field that is added to the engine fails here until a key reads it, and it survives every format and a sweep.
func TestEveryFieldHasAKeyAndSurvives(t *testing.T) {
	reached := map[string]bool{}
	for _, k := range slices.Concat(topKeys.all, networkKeys.all) {
		taken := false
		for _, sample := range slices.Concat(samples, k.choices) {
			var document yaml.Node
			if err := yaml.Unmarshal([]byte(sample), &document); err != nil {
				t.Fatal(err)
			}
			s := engine.Scenario{Networks: []engine.Network{{}}}
			into := target{Scenario: &s, Network: &s.Networks[0]}
			if k.read == nil || k.read(into, exactValue(k, document.Content[0])) != nil {
				continue
			}
			taken = true
			for _, field := range fieldsOf(into, false) {
				reached[field] = true
			}
			expectSurvival(t, k, s)
		}
		if k.read != nil && !taken {
			t.Errorf("%s takes none of the samples", k.name)
		}
	}
	for _, field := range fieldsOf(emptyTarget(), true) {
		if !reached[field] {
			t.Errorf("no key sets %s: add one to keys.go, or a sample here", field)
		}
	}
}

func expectSurvival(t *testing.T, k *key, s engine.Scenario) {
	t.Helper()
	into := target{Scenario: &s, Network: &s.Networks[0]}
	if k.kinds != nil && !slices.Contains(k.kinds, kindOf(into)) {
		if err := kindKey.read(into, exactValue(kindKey, wordNode(k.kinds[0]))); err != nil {
			t.Fatal(err)
		}
	}
	if interval := networkKeys.match("interval").key; interval.node(into) == nil && inner.Engine.Takes(into.Kind, "interval") { // a table needs it
		into.Interval = engine.Ms(10)
	} else if into.Kind == engine.WiFi && into.Channel == 0 {
		into.Channel = 1
	}
	for _, format := range []Format{YAML, JSON, CSV} {
		if format == CSV && (k.noColumn || k.isName && isFormula(cellOf(k.node(into)))) {
			continue
		}
		data, err := Marshal(s, format)
		if err != nil {
			t.Errorf("%s as %s: %v", k.name, format, err)
			continue
		}
		expectScenario(t, mustParse(t, k.name+"."+string(format), string(data)), s)
	}
	written := k.node(into)
	if k.sweep == unswept || written == nil || written.Kind == yaml.MappingNode || k.noColumn && k.sweep == decimals || k.sweep != labels && (written.Kind != yaml.ScalarNode || strings.Contains(written.Value, "..")) {
		return
	}
	axis, err := ParseAxis(k.name + "=[" + string(appendFlow(nil, written, YAML)) + "]")
	if err != nil {
		t.Errorf("%s in a sweep: %v", k.name, err)
		return
	}
	swept := s
	swept.Networks = slices.Clone(s.Networks)
	if err := axis.Set(&swept, axis.Values[0]); err != nil || !reflect.DeepEqual(swept, s) {
		t.Errorf("a sweep of %s to the value that it has gives %+v, %v", k.name, swept, err)
	}
}

func TestEveryTermLeadsToItsKey(t *testing.T) {
	for _, keys := range []*keySet{topKeys, networkKeys, setKeys, taskKeys} {
		for _, k := range keys.all {
			for _, term := range k.terms {
				first := keys.match(term.name)
				// A heading moves on to its next meaning only where the first can fail to apply.
				if first.key != k && (first.key == nil || first.key.applies == nil && first.key.kinds == nil && !first.ifFree()) {
					t.Errorf("%s never means %s", term.name, k.name)
				}
			}
		}
	}
}

func TestKeysOfKindsAndKeysWithParts(t *testing.T) {
	var kind, device string
	var bytes int
	var every engine.Time
	var saturated bool
	uplink := switchKey("uplink", func(target) *bool { return &saturated })
	uplink.parts = newKeySet("uplink.",
		wholeKey("uplink.bytes", nil, notZero, func(target) *int { return &bytes }),
		timeKey("uplink.every", timeUnits, func(target) *engine.Time { return &every }))
	usualKeys, usualKind := networkKeys, kindKey
	interval := networkKeys.match("interval").key
	usualKinds := interval.kinds
	t.Cleanup(func() { networkKeys, kindKey, interval.kinds = usualKeys, usualKind, usualKinds })
	interval.kinds = nil
	kindKey = wordKey("kind", func(target) *string { return &kind }, word("link"), word("beacon")).readFirst()
	networkKeys = newKeySet("", append(slices.DeleteFunc(slices.Clone(usualKeys.keys), func(k *key) bool {
		return slices.Contains([]string{"kind", "device", "uplink"}, k.name)
	}), kindKey, uplink, nameKey("device", func(target) *string { return &device }).onlyFor("beacon"))...)

	f := mustParse(t, "a.csv", "Device,Kind,Interval,Uplink bytes,Uplink every (ms)\nwatch,,1s,20,50\nchip,beacon,1s")
	if n := f.Scenario.Networks; n[0].Name != "watch" || n[1].Name != "" || device != "chip" || bytes != 20 || every != engine.Ms(50) {
		t.Errorf("got %+v, %q, %d, %v", n, device, bytes, every)
	}
	f = mustParse(t, "a.yaml", "networks: [{name: a, interval: 1s, uplink: {bytes: 7}}]\nsweep: {a.uplink.every: [5ms]}")
	if err := f.Sweep[0].Set(&f.Scenario, 5); err != nil || f.Sweep[0].Name != "a_uplink_every_ms" {
		t.Errorf("got %v, %v", f.Sweep, err)
	}
	for format, want := range map[Format]string{YAML: "uplink: {bytes: 7, every: 5ms}", CSV: "uplink_bytes,uplink_every"} {
		if got, err := Marshal(f.Scenario, format); !strings.Contains(string(got), want) {
			t.Errorf("got %s, %v", got, err)
		}
	}
	if mustParse(t, "a.yaml", "- {uplink: yes}"); !saturated {
		t.Error("a key with parts does not take its single value")
	}
	expectFaults(t, []fault{
		{link + "    device: b", "a.yaml:4", "device: does not apply to the kind link, only to beacon"},
		{link + "    uplink: {byte: 1}", "a.yaml:4", `did you mean "bytes"?`},
	})
}
