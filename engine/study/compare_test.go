package study

import (
	"encoding/json"
	"strings"
	"testing"

	"github.com/hopskip-sim/hopskip/engine"
)

func TestCompare(t *testing.T) {
	faster := changed(sensor(), func(n *engine.Network) { n.Interval = engine.Ms(15) })
	for want, pair := range map[string][2]engine.Scenario{
		"B is better than A.":            {sensor(), faster},
		"B is worse than A.":             {faster, sensor()},
		"A and B give the same figures.": {sensor(), sensor()},
	} {
		c, err := Compare(t.Context(), pair[0], pair[1], Options{Trials: 30})
		if err != nil {
			t.Fatal(err)
		}
		if _, err := json.Marshal(c); err != nil || c.findings()[0] != want {
			t.Errorf("want %q, got %v and\n%v", want, err, c)
		}
	}
	longer := sensor()
	longer.Duration = engine.Seconds(3)
	if _, err := Compare(t.Context(), sensor(), longer, Options{}); err == nil || !strings.Contains(err.Error(), "same duration") {
		t.Errorf("got %v for two durations", err)
	}
}

// Renaming a neighbour gives it other draws and changes nothing else, so any gain or loss is noise.
func TestCompareTakesNoNoiseForAChange(t *testing.T) {
	wrong := 0
	for seed := range uint64(100) {
		link := engine.Network{Name: "link", Channels: 2, Interval: engine.Ms(7.5)}
		a := engine.Scenario{Seed: seed, Networks: []engine.Network{link, link}}
		b := a.Clone()
		a.Networks[1].Name, b.Networks[1].Name = "one", "other"
		c, err := Compare(t.Context(), a, b, Options{Trials: 100, Network: "link"})
		if err != nil {
			t.Fatal(err)
		}
		wrong += count(c.Differences[0].isClear())
	}
	if wrong > 9 {
		t.Errorf("%d of 100 comparisons found a change", wrong)
	}
}

func TestCapacityAimsAtTheRequirements(t *testing.T) {
	s := requiring("loss_rate <= 5% in 80%")
	s.Networks[0].Channels = 9
	r, err := Capacity(t.Context(), s, CapacityOptions{Trials: 2000})
	if err != nil {
		t.Fatal(err)
	}
	for copies, want := range map[int]Outcome{r.Low: Pass, r.High + 1: Fail} {
		s.Networks[0].Count = copies
		if v, err := Check(t.Context(), s, Options{Trials: 2000}); err != nil || v.Outcome != want || r.Low < 2 {
			t.Errorf("%d copies give %v, %v, but\n%v", copies, v, err, r)
		}
	}
}

func TestAStoredStudyKeepsItsVerdict(t *testing.T) {
	var rows []Row
	r, err := Run(t.Context(), requiring("loss_rate <= 5%"), Options{Trials: 300, OnRows: func(more []Row) error {
		rows = append(rows, more...)
		return nil
	}})
	if err != nil {
		t.Fatal(err)
	}
	var c Collector
	manifest, _ := r.Manifest()
	if c.Begin(t.Context(), manifest) != nil || c.Add(rows) != nil {
		t.Fatal("the rows are refused")
	}
	if back, err := c.Result(); err != nil || back.String() != r.String() || !strings.HasPrefix(r.String(), "FAIL") {
		t.Errorf("got %v, %v, want\n%v", back, err, r)
	}
}
