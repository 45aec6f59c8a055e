package main

import (
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"
)

func TestManual(t *testing.T) {
	if _, err := exec.LookPath("bash"); err != nil {
		t.Skip("the snippets need bash")
	}
	// The snippets run as users have them: without the race detector.
	manual := func(args ...string) (string, error) {
		cmd := exec.CommandContext(t.Context(), "go", append([]string{"run", "./cmd/internal/manual"}, args...)...)
		cmd.Dir, cmd.Env = "../../..", append(os.Environ(), "GOFLAGS=-race=false")
		out, err := cmd.CombinedOutput()
		return string(out), err
	}
	if out, err := manual(); err != nil {
		t.Errorf("%v\n%s", err, out)
	}

	faulty := filepath.Join(t.TempDir(), "faulty.md")
	text := "[gone](gone.md) [top](#top)\n```go\n6 * 7\n```\n```text\n41\n```\n```sh\nhopskip run missing.yaml\n```\n"
	if err := os.WriteFile(faulty, []byte(text), 0o644); err != nil {
		t.Fatal(err)
	}
	out, err := manual(faulty)
	for _, want := range []string{"(gone.md) leads nowhere", "(#top) leads nowhere", "faulty.md:5: the output is now:\n42", "faulty.md:8: exit status 1"} {
		if err == nil || !strings.Contains(out, want) {
			t.Errorf("a faulty page should give %q, but gave %v:\n%s", want, err, out)
		}
	}
}
