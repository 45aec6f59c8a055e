package engine_test

import (
	"encoding/json"
	"math"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/hopskip-sim/hopskip/engine"
	"github.com/hopskip-sim/hopskip/engine/scenario"
)

// fields are those of one network in the JSON form.
type fields map[string]json.RawMessage

func networksIn(t *testing.T, text []byte) []fields {
	t.Helper()
	var result struct{ Networks []fields }
	if err := json.Unmarshal(text, &result); err != nil || len(result.Networks) == 0 {
		t.Fatalf("no networks in %.80s: %v", text, err)
	}
	return result.Networks
}

// The answers in testdata/cases come from an independent implementation.
func TestReferenceCases(t *testing.T) {
	paths, _ := filepath.Glob("testdata/cases/*.yaml")
	if len(paths) == 0 {
		t.Fatal("no cases")
	}
	for _, path := range paths {
		name := strings.TrimSuffix(filepath.Base(path), ".yaml")
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			s, err := scenario.Load(path)
			if err != nil {
				t.Fatal(err)
			}
			text, err := os.ReadFile(strings.TrimSuffix(path, ".yaml") + ".want.json")
			if err != nil {
				t.Fatal(err)
			}
			methods := []engine.Method{engine.Auto, engine.Events, engine.Skip, engine.Sweep}
			if s.Duration.IsZero() {
				methods = []engine.Method{engine.Auto, engine.Exact}
			}
			for _, method := range methods {
				result, err := engine.Run(t.Context(), s, engine.Options{Method: method})
				if err != nil || !result.Exact {
					t.Fatalf("%s: error %v, or no exact answer", method, err)
				}
				got, err := json.Marshal(result)
				if err != nil {
					t.Fatal(err)
				}
				compareFields(t, method, networksIn(t, got), networksIn(t, text))
			}
		})
	}
}

func compareFields(t *testing.T, method engine.Method, got, want []fields) {
	byName := map[string]fields{}
	for _, n := range got {
		byName[string(n["name"])] = n
	}
	for _, n := range want {
		for key, value := range n {
			have := byName[string(n["name"])][key]
			var x, y float64
			if strings.HasSuffix(key, "_rate") && json.Unmarshal(have, &x) == nil && json.Unmarshal(value, &y) == nil && math.Abs(x-y) < 1e-12 {
				continue
			}
			if string(have) != string(value) {
				t.Errorf("%s: %s of %s is %s, want %s", method, key, n["name"], have, value)
			}
		}
	}
}
