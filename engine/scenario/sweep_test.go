package scenario

import (
	"fmt"
	"strings"
	"testing"
)

const pair = "networks:\n- {name: a, interval: 10ms}\n- {name: b, interval: 20ms}\n"

func TestSweepsSetWhatTheyName(t *testing.T) {
	for _, c := range []struct{ key, values, axis, last string }{
		{"count", "2, 3, 5", "count [2 3 5]", "networks: [{name: a, interval: 10ms, count: 5}, {name: b, interval: 20ms, count: 5}]"},
		{"b.hop", "5..7", "b_hop [5 6 7]", "networks: [{name: a, interval: 10ms}, {name: b, interval: 20ms, hop: 7}]"},
		{"a.interval_max", "10ms..12.5ms step 1.25ms", "a_interval_max_ms [10 11.25 12.5]", "networks: [{name: a, interval: 10ms..12.5ms}, {name: b, interval: 20ms}]"},
		{"a.Offset (us)", "0, 1500", "a_offset_ms [0 1.5]", "networks: [{name: a, interval: 10ms, offset: 1.5ms}, {name: b, interval: 20ms}]"},
		{"b.phy", "1m, 2M", "b_phy [1M 2M]", "networks: [{name: a, interval: 10ms}, {name: b, interval: 20ms, phy: 2M}]"},
		{"a.channel_map", "[0..36], [1, 2]", "a_channel_map [[0..36] [1, 2]]", "networks: [{name: a, interval: 10ms, channel_map: [1, 2]}, {name: b, interval: 20ms}]"},
		{"a.encrypted", "no, yes", "a_encrypted [false true]", "networks: [{name: a, interval: 10ms, encrypted: true}, {name: b, interval: 20ms}]"},
		{"radio.path_loss_exponent", "2..2.3 step 0.1", "path_loss_exponent [2 2.1 2.2 2.3]", pair + "radio: {path_loss_exponent: 2.3}"},
		{"duration", "1s, 2m", "duration_s [1 120]", pair + "duration: 2m"},
	} {
		f := mustParse(t, c.key+".yaml", fmt.Sprintf("%ssweep:\n  %s: [%s]", pair, c.key, c.values))
		fromFlag, err := ParseAxis(c.key + "=" + c.values)
		if err != nil {
			t.Fatal(err)
		}
		for _, axis := range append(f.Sweep, fromFlag) {
			var labels []string
			for i := range axis.Values {
				labels = append(labels, axis.Label(i))
			}
			swept := mustParse(t, f.Name, pair)
			if err := axis.Set(&swept.Scenario, axis.Values[len(labels)-1]); err != nil || fmt.Sprint(axis.Name, " ", labels) != c.axis {
				t.Errorf("got %s %v and the error %v, want %s", axis.Name, labels, err, c.axis)
			}
			expectScenario(t, swept, mustParse(t, "want.yaml", c.last).Scenario)
		}
	}
}

func TestFaultySweeps(t *testing.T) {
	const sweep = pair + "sweep:\n  "
	expectFaults(t, []fault{
		{sweep + "cont: [1, 2]", "a.yaml:5", `did you mean "count"?`},
		{sweep + "name: [x, y]", "a.yaml:5", "cannot be swept"},
		{sweep + "c.count: [1, 2]", "a.yaml:5", `there is no network "c"`},
		{sweep + "a.duration: [1s]", "a.yaml:5", "holds for the whole scenario"},
		{sweep + "count: []", "a.yaml:5", "is empty"},
		{sweep + "count: 5..2", "a.yaml:5", "runs backwards"},
		{sweep + "count: 0..2", "a.yaml:5", "must be at least 1"},
		{sweep + "count: [1..3, 2]", "a.yaml:5", "repeats a value"},
		{sweep + "interval: 10ms..20ms", "a.yaml:5", "needs a step"},
		{sweep + "interval: 10ms..20ms step 0ms", "a.yaml:5", "must be positive"},
		{sweep + "interval: [10, 20]", "a.yaml:5", "has no unit"},
		{sweep + "hop: [5]\n  Hop: [6]", "a.yaml:6", "given twice"},
	})
	for text, cause := range map[string]string{"count": "write a key and its values", "count=": "is empty", "count=1]": "not valid YAML", "phy=1M,1m": "listed twice"} {
		if _, err := ParseAxis(text); err == nil || !strings.Contains(err.Error(), cause) {
			t.Errorf("%s: got %v, want %s", text, err, cause)
		}
	}
}
