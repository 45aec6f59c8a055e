package scenario

import (
	"os"
	"path/filepath"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"github.com/hopskip-sim/hopskip/engine"
)

func TestEveryKeyReadsBack(t *testing.T) {
	for _, name := range []string{"a.yaml", "a.json", "a.csv", "a.tsv", "a"} {
		s, path := everyKey(), filepath.Join(t.TempDir(), name)
		if formatOf(name) == CSV {
			s.Room = engine.Room{}
		}
		if err := Save(path, s); err != nil {
			t.Fatal(err)
		}
		f, err := Open(path)
		if err != nil {
			t.Fatal(err)
		}
		if expectScenario(t, f, s); strings.Contains(f.text, "\t") != (name == "a.tsv") {
			t.Errorf("%s has the wrong separator:\n%s", name, f.text)
		}
	}
}

func TestAwkwardValuesReadBack(t *testing.T) {
	names := rapid.OneOf(rapid.String(), rapid.SampledFrom([]string{"null", "~", "No", "007", "1e3", " a ", "a: b", "a, b", "#a", "*a", "<<", "a\u00a0b", "e\u0301", "\uFEFFa"}))
	times := rapid.Map(rapid.OneOf(rapid.Int64Range(-1<<61, 1<<61), rapid.Just(engine.Ms(1.125).Ticks())), engine.Ticks)
	numbers := rapid.Float64Range(-1e18, 1e18)
	rapid.Check(t, func(r *rapid.T) {
		s := engine.Scenario{Seed: rapid.Uint64().Draw(r, "seed"), Networks: []engine.Network{{
			Name: names.Draw(r, "name"), Central: names.Draw(r, "central"),
			Interval: times.Draw(r, "interval"), IntervalMax: times.Draw(r, "longest"), Offset: times.Draw(r, "offset"),
			Packets:       rapid.SliceOfN(times, 1, 3).Draw(r, "packets"),
			Drift:         engine.PPMBetween(numbers.Draw(r, "low"), numbers.Draw(r, "high")),
			ChannelMap:    rapid.SliceOfNDistinct(rapid.IntRange(0, 8), 1, 9, rapid.ID).Draw(r, "map"),
			AccessAddress: engine.Address(rapid.Uint32().Draw(r, "address")),
			CentralAt:     engine.At(numbers.Draw(r, "x"), numbers.Draw(r, "y")),
		}}}
		for _, format := range []Format{YAML, JSON} {
			data, err := Marshal(s, format)
			if err != nil {
				r.Fatal(err)
			}
			expectScenario(t, mustParse(t, "stdin", string(data)), s)
		}
	})
}

func TestATableRefusesWhatItCannotHold(t *testing.T) {
	named := func(name string) engine.Scenario {
		return engine.Scenario{Networks: []engine.Network{{Name: name, Interval: engine.Ms(10)}}}
	}
	for cause, s := range map[string]engine.Scenario{"a room": everyKey(), "a formula": named("=1+1"), "would not read back": named(" a")} {
		if _, err := Marshal(s, CSV); err == nil || !strings.Contains(err.Error(), cause) {
			t.Errorf("got %v, want %s", err, cause)
		}
	}
}

func TestAFailedSaveLeavesTheFolderAsItWas(t *testing.T) {
	folder := t.TempDir()
	path := filepath.Join(folder, "a.csv")
	if err := os.WriteFile(path, []byte("mine"), 0o600); err != nil {
		t.Fatal(err)
	}
	for _, err := range []error{Save(path, engine.Scenario{}), Save(path, everyKey()), Save(folder, everyKey()), Save(filepath.Join(folder, "absent", "a.yaml"), everyKey())} {
		if err == nil {
			t.Error("no error")
		}
	}
	entries, _ := os.ReadDir(folder)
	if text, _ := os.ReadFile(path); string(text) != "mine" || len(entries) != 1 {
		t.Errorf("the file holds %q, and the folder %v", text, entries)
	}
}

// planned fixes the first network's timing as a planner does, with its two copies in its place.
func planned(s engine.Scenario) engine.Scenario {
	n := s.Networks[0]
	n.Count, n.Choose, n.Interval, n.IntervalMax = 0, engine.Choice{}, engine.Ms(20), engine.Time{}
	copies := []engine.Network{n}
	if copies[0].Offset = engine.Ms(1); s.Networks[0].Count == 2 {
		copies = append(copies, n)
		copies[0].Name, copies[1].Name, copies[1].Offset = n.Name+"-1", n.Name+"-2", engine.Ms(11)
	}
	s.Networks = append(copies, s.Networks[1:]...)
	return s
}

func TestFillKeepsAllElse(t *testing.T) {
	const table = "Name;Count;Interval (ms);Choose;Owner\ntag;2;7,5..30;both;\"Zoë\nand me\"\nwatch;;50;;=1+1\n"
	for _, c := range []struct {
		name, text string
		format     Format
		want       string
	}{{"comments.yaml", `# The hub.
duration: 10 min # long enough

networks:
  # Ours.
  - name: tag
    Interval (ms): 7.5..30 # any
    payload: [0, 0x20]
    choose: both

  - {name: watch, interval: 50 ms, x-owner: me}
sweep: {watch.count: 1..3}
`, YAML, `# The hub.
duration: 10 min # long enough

networks:
  # Ours.
  - name: tag
    interval: 20ms # any
    offset: 1ms
    payload: [0, 0x20]

  - {name: watch, interval: 50 ms, x-owner: me}
sweep: {watch.count: 1..3}
`}, {"count.yaml", "# Tags.\n- {name: tag, count: 2, interval: 10ms..30ms, choose: both}\n", YAML,
		"# Tags.\n- {name: tag-1, interval: 20ms, offset: 1ms}\n- {name: tag-2, interval: 20ms, offset: 11ms}\n",
	}, {"apart.yaml", "- name: tag\n  count: 2\n  interval: 20ms\n\n- name: watch\n  interval: 50ms\n", YAML,
		"- name: tag-1\n  interval: 20ms\n  offset: 1ms\n\n- name: tag-2\n  interval: 20ms\n  offset: 11ms\n\n- name: watch\n  interval: 50ms\n",
	}, {"merge.yaml", "base: &b {interval: 10ms..30ms, choose: both}\nnetworks:\n  - {<<: *b}\n  - {<<: *b}\n", YAML,
		"base: &b {interval: 10ms..30ms, choose: both}\nnetworks:\n  - {<<: *b, interval: 20ms, offset: 1ms, choose: null}\n  - {<<: *b}\n",
	}, {"alias.yaml", "- &a {interval: 10ms..30ms} # first\n- *a\n", YAML,
		"- {interval: 20ms, offset: 1ms} # first\n- {interval: 10ms..30ms}\n",
	}, {"a.csv", table, YAML, `format: 2
networks:
  - {name: tag-1, interval: 20ms, offset: 1ms} # Owner: Zoë and me
  - {name: tag-2, interval: 20ms, offset: 11ms} # Owner: Zoë and me
  - {name: watch, interval: 50ms} # Owner: =1+1
`}, {"a.csv", table, CSV,
		"\uFEFFname,interval,offset,Owner\ntag-1,20ms,1ms,\"Zoë\nand me\"\ntag-2,20ms,11ms,\"Zoë\nand me\"\nwatch,50ms,,'=1+1\n",
	}, {"a.json", `[{"interval": "10ms"}]`, JSON,
		"{\n  \"format\": 2,\n  \"networks\": [\n    {\"interval\": \"20ms\", \"offset\": \"1ms\"}\n  ]\n}\n",
	}} {
		f := mustParse(t, c.name, c.text)
		changed := planned(f.Scenario)
		got, err := f.Fill(changed, c.format)
		if err != nil || string(got) != c.want {
			t.Errorf("%s: got the error %v and\n%s\nwant\n%s", c.name, err, got, c.want)
		}
		expectScenario(t, mustParse(t, "new."+string(c.format), string(got)), changed)
	}
}
