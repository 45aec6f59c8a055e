package main

import (
	"flag"
	"os"
	"strings"
	"testing"

	"github.com/hopskip-sim/hopskip/cmd/internal/api"
)

var updateAPI = flag.Bool("update", false, "rewrite testdata/api.txt")

// TestAPI holds the exported Go API, the commands and their flags to the record of them.
func TestAPI(t *testing.T) {
	const path = "testdata/api.txt"
	lines, err := api.Exported("../../...")
	if err != nil {
		t.Fatal(err)
	}
	lines = append(lines, api.Commands("$ hopskip", subcommands())...)
	if *updateAPI {
		if err := os.WriteFile(path, []byte(api.Record(lines)), 0o644); err != nil {
			t.Fatal(err)
		}
	}
	record, err := os.ReadFile(path)
	if err != nil {
		t.Fatal(err)
	}
	if complaints := api.Compare(string(record), lines); complaints != nil {
		t.Errorf("%s\nIf this is meant: go test ./cmd/hopskip -run TestAPI -update", strings.Join(complaints, "\n"))
	}
}
