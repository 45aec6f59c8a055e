package main

import (
	"bytes"
	"encoding/json"
	"math"
	"os"
	"path/filepath"
	"strings"
	"testing"
)

// The answers in the engine's testdata come from an independent implementation.
func TestReferenceCasesThroughTheCommand(t *testing.T) {
	paths, _ := filepath.Glob("../../engine/testdata/cases/*.yaml")
	if len(paths) == 0 {
		t.Fatal("no cases")
	}
	for _, path := range paths {
		var stdout, stderr bytes.Buffer
		if status := execute(t.Context(), []string{"run", path, "--json"}, nil, &stdout, &stderr); status != 0 || stderr.Len() > 0 {
			t.Fatalf("%s: status %d: %s", path, status, &stderr)
		}
		answer, err := os.ReadFile(strings.TrimSuffix(path, ".yaml") + ".want.json")
		if err != nil {
			t.Fatal(err)
		}
		got := figuresByNetwork(t, stdout.Bytes())
		for name, figures := range figuresByNetwork(t, answer) {
			for key, want := range figures {
				if have, found := got[name][key]; !found || math.Abs(have-want) > 1e-11 {
					t.Errorf("%s: %s of %s is %v, want %v", path, key, name, have, want)
				}
			}
		}
	}
}

func figuresByNetwork(t *testing.T, text []byte) map[string]map[string]float64 {
	t.Helper()
	var result struct{ Networks []map[string]any }
	if err := json.Unmarshal(text, &result); err != nil || len(result.Networks) == 0 {
		t.Fatalf("no networks in %.80s: %v", text, err)
	}
	networks := map[string]map[string]float64{}
	for _, fields := range result.Networks {
		figures := map[string]float64{}
		for key, value := range fields {
			if x, isNumber := value.(float64); isNumber {
				figures[key] = x
			}
		}
		networks[fields["name"].(string)] = figures
	}
	return networks
}
