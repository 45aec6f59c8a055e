package main

import (
	"bytes"
	"encoding/json"
	"fmt"
	"os"
	"path/filepath"
	"reflect"
	"slices"
	"strings"
	"testing"

	"github.com/hopskip-sim/hopskip/engine/scenario"
)

const releasedFolder = "testdata/v0.1.0"

func printedBy(t *testing.T, command string) []byte {
	t.Helper()
	var stdout, stderr bytes.Buffer
	if status := execute(t.Context(), strings.Fields(command), nil, &stdout, &stderr); status != 0 {
		t.Fatalf("%s: status %d: %s", command, status, &stderr)
	}
	return stdout.Bytes()
}

// expectAnswer compares what a command prints with what version 0.1.0 printed.
func expectAnswer(t *testing.T, command, answer string) {
	t.Helper()
	var both [2]any
	stored, err := os.ReadFile(filepath.Join("answers", answer))
	if err != nil {
		t.Fatal(err)
	}
	for i, text := range [][]byte{stored, printedBy(t, command)} {
		if filepath.Ext(answer) == ".json" {
			err = json.Unmarshal(text, &both[i])
		} else if file, fault := scenario.Parse(answer, text, scenario.YAML); fault == nil {
			both[i] = file.Scenario
		} else {
			err = fault
		}
		if err != nil {
			t.Fatalf("%s: %v", command, err)
		}
	}
	if change := firstChange("", both[0], both[1]); change != "" {
		t.Errorf("%s: %s", command, change)
	}
}

// firstChange says where a value differs from the released one. Objects may gain fields. Prose, and how the answer was reached, may change.
func firstChange(path string, released, now any) string {
	switch released := released.(type) {
	case map[string]any:
		fields, _ := now.(map[string]any)
		for key, value := range released {
			if _, kept := fields[key]; !kept {
				return path + "." + key + " is gone"
			}
			if change := firstChange(path+"."+key, value, fields[key]); change != "" && !slices.Contains([]string{"notes", "words", "method", "events_processed"}, key) {
				return change
			}
		}
		return ""
	case []any:
		if list, _ := now.([]any); len(list) == len(released) {
			for i := range list {
				if change := firstChange(fmt.Sprintf("%s[%d]", path, i), released[i], list[i]); change != "" {
					return change
				}
			}
			return ""
		}
	}
	if !reflect.DeepEqual(released, now) {
		return fmt.Sprintf("%s was %v, and is now %v", path, released, now)
	}
	return ""
}

func TestReleasedAnswersStay(t *testing.T) {
	t.Chdir(releasedFolder)
	commands, err := os.ReadFile("commands.txt")
	if err != nil {
		t.Fatal(err)
	}
	for line := range strings.Lines(string(commands)) {
		if answer, command, _ := strings.Cut(strings.TrimSpace(line), ": "); line[0] != '#' {
			expectAnswer(t, command, answer)
		}
	}
}

// A study that 0.1.0 began can be finished now, also from a file that states no format: its ID must not change.
func TestReleasedShardsMergeWithNewOnes(t *testing.T) {
	t.Chdir(releasedFolder)
	for _, c := range []struct{ folder, study, answer string }{
		{"hub_shards", "least_recent.yaml --trials 12 --sweep motion.count=1,2 --threshold 10% --shard 1/3", "hub_summary.json"},
		{"long_run_shards", "long_run.yaml --trials 40 --sweep count=2,3 --shard 1/2", "long_run_sweep.json"},
	} {
		folder := t.TempDir()
		if err := os.CopyFS(folder, os.DirFS(c.folder)); err != nil {
			t.Fatal(err)
		}
		if err := os.RemoveAll(filepath.Join(folder, "shard-1-of-3.parquet")); err != nil {
			t.Fatal(err)
		}
		printedBy(t, "study "+c.study+" --out "+folder)
		expectAnswer(t, "summary --json "+folder, c.answer)
	}
}
