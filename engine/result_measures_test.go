package engine

import (
	"encoding/json"
	"slices"
	"strings"
	"testing"
)

func TestParseLimit(t *testing.T) {
	for text, want := range map[string]Limit{
		"loss_rate<=0.7%":          {"loss_rate", false, 0.007},
		"longest_outage <= 40ms":   {"longest_outage_s", false, 0.04},
		"longest_outage_s <= 0.04": {"longest_outage_s", false, 0.04},
		" first_drop >= 1h ":       {"first_drop_s", true, 3600},
		"drops == 0":               {"drops", false, 0},
	} {
		if got, err := ParseLimit(text); got != want || err != nil {
			t.Errorf("%q gives %v, %v", text, got, err)
		}
	}
	for text, want := range map[string]string{
		"": "is not a limit", "drops < 3": "is not a limit", "los_rate <= 1%": `nearest name is "loss_rate"`, "loss_rate <= 5": "share from 0 to 1",
		"longest_outage <= 40": "unit", "drops <= 5%": "not a count", "drops == 2": "only with 0", "drops <= NaN": "not a count", "first_drop >= -1s": "not a time",
	} {
		if _, err := ParseLimit(text); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%q gives %v, want %q", text, err, want)
		}
	}
}

func TestMeasuresAreTheFieldsOfTheJSON(t *testing.T) {
	s := Scenario{Duration: Seconds(3), Networks: []Network{
		{Count: 4, Central: "hub", Interval: Ms(7.5), IntervalMax: Ms(10), PayloadBytes: []int{200, 200}, SupervisionTimeout: Ms(20)},
		{Interval: Ms(7.5), Channels: 37},
	}}
	r, err := Run(t.Context(), s, Options{})
	if err != nil {
		t.Fatal(err)
	}
	var printed struct{ Networks []map[string]any }
	if text, _ := json.Marshal(r); json.Unmarshal(text, &printed) != nil {
		t.Fatalf("bad JSON: %s", text)
	}
	for i, fields := range printed.Networks {
		for _, m := range Measures() {
			want, has := fields[m.Name()].(float64)
			got, ok := r.Networks[i].Value(m.Name())
			if isShare := slices.Contains([]string{"blocked_rate", "unsent_rate", "undelivered_rate"}, m.Name()); !isShare && (ok != has || ok && got != want) {
				t.Errorf("%v of network %d is %v, but %v in the JSON", m, i, got, fields[m.Name()])
			}
		}
	}
	runner, _ := NewRunner(s, Options{})
	if preview := runner.preview(0); preview.Window != r.Window || preview.Networks[3].Parameters != r.Networks[3].Parameters || len(preview.Measures()) > 0 {
		t.Errorf("the preview is %v", preview)
	}
}
