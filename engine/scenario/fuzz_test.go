package scenario

import (
	"errors"
	"fmt"
	"os"
	"reflect"
	"slices"
	"strings"
	"testing"

	"github.com/hopskip-sim/hopskip/engine"
)

// lists are cut into batches in unusual places.
var lists = []string{
	"x-b: &b {hop: 5}\nnetworks: # all\n\n  - &c {interval: 1ms}\n  - {<<: *b, interval: 2ms}\n# between\n  -\n    interval: 3ms\n    packets:\n    - 1us\n    - 2us\n  - *c\n  - {\n    interval: 4ms\n  }\nseed: 4\nsweep:\n  hop:\n  - 5\n",
	"x-b: &b 1ms\nnetworks:\n- interval: *b\n- interval: &b 2ms\n- interval: *b\n- interval: *b\nduration: *b",
	"- interval: 1ms\n- name: 'a\n- b'\n  interval: 2ms\n- {interval: 3ms,\nhop: 5}\n- interval: 4ms",
	"x-a: 'text\nnetworks:\n- a\n- b\n'\nnetworks:\n- interval: 1ms\n- interval: 2ms",
	"- interval: 1ms\n- interval: 2ms\n- interval: 3ms\n\u00a0\u00a0hop: 5\n",
}

// FuzzParse holds any file to these rules: it is refused with its name and a line that it has, or else it
// reads alike in batches and whole, and what it says can be written and read back in every way.
func FuzzParse(f *testing.F) {
	for _, text := range forms {
		f.Add([]byte(text))
	}
	for _, c := range slices.Concat(documentFaults, tableFaults) {
		f.Add([]byte(c.text))
	}
	for _, text := range lists {
		f.Add([]byte(text))
	}
	for _, format := range []string{"yaml", "json", "csv"} {
		data, err := os.ReadFile("testdata/stored/every-key." + format)
		if err != nil {
			f.Fatal(err)
		}
		f.Add(data)
	}
	f.Fuzz(func(t *testing.T, data []byte) {
		for _, format := range []Format{YAML, JSON, CSV} {
			whole, err := parse("a", data, format, 0)
			batched, batchErr := parse("a", data, format, 1)
			if (err == nil) != (batchErr == nil) {
				t.Fatalf("%s: whole: %v; in batches: %v", format, err, batchErr)
			}
			if err != nil {
				if e, ok := errors.AsType[*Error](err); !ok || e.File != "a" || e.Line < 0 || e.Line > len(data)+1 {
					t.Fatalf("%s: %v", format, err)
				}
				continue
			}
			if expectScenario(t, batched, whole.Scenario); !reflect.DeepEqual(batched.networks, whole.networks) || !reflect.DeepEqual(batched.top, whole.top) {
				t.Fatalf("%s: the lines differ: %v and %v", format, batched.networks, whole.networks)
			}
			checkWriting(t, whole)
		}
	})
}

func checkWriting(t *testing.T, f *File) {
	if slices.ContainsFunc(f.Scenario.Networks, func(n engine.Network) bool { return n.Count > 100 }) || f.Scenario.Validate() != nil {
		return
	}
	changed := planned(f.Scenario)
	for _, format := range []Format{YAML, JSON} {
		data, err := f.Fill(changed, format)
		if err != nil {
			t.Fatal(err)
		}
		expectScenario(t, mustParse(t, "new."+string(format), string(data)), changed)
	}
}

func FuzzParseAxis(f *testing.F) {
	for _, text := range []string{"count=2,3,5..9", "a.phy=1M,2M", "interval_max=7.5ms..100ms step 1.25ms", "capture_db=0..1 step 0.1", "channel_map=[1,2],[0..9]"} {
		f.Add(text)
	}
	f.Fuzz(func(t *testing.T, text string) {
		axis, err := ParseAxis(text)
		if err != nil {
			return
		}
		if len(axis.Values) == 0 || len(axis.Values) > mostPoints {
			t.Fatalf("%d values", len(axis.Values))
		}
		s := twoLinks()
		_ = axis.Set(&s, axis.Values[0]) // it may name another network, but must not panic
	})
}

func TestFaultsInLaterBatchesKeepTheirLines(t *testing.T) {
	var b strings.Builder
	b.WriteString("x-b: &b {hop: 5}\nnetworks:\n")
	for i := range 600 {
		fmt.Fprintf(&b, "  # %s\n  - {<<: *b, name: n%d, interval: 1s}\n", strings.Repeat("-", 1000), i)
	}
	crowd := b.String()
	if _, batches, _ := cutList(crowd, batchBytes); len(batches) < 2 {
		t.Fatalf("the file has %d batches", len(batches))
	}
	expectFaults(t, []fault{
		{crowd + "  - name: last\n    interval: 1", "a.yaml:1204", "has no unit"},
		{crowd + "  - interval: 1s\n    name: n0", "a.yaml:1204", "name"},
		{crowd + "  - {interval: 1s\n", "a.yaml:1203", "is not closed"},
		{crowd + "seed: 1\nduration: -1s", "a.yaml:1204", "duration"},
	})
}
