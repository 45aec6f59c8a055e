package kernel

import (
	"os/exec"
	"path/filepath"
	"strings"
	"testing"
)

func TestABuiltHopskipImportsALocalModuleInJupyter(t *testing.T) {
	t.Parallel()
	interpreter, built := python(t, "nbclient"), filepath.Join(t.TempDir(), "hopskip.exe")
	out, err := exec.CommandContext(t.Context(), "go", "run", "../cmd/hopskip", "build", "--with", "./testdata/radio", "-o", built).CombinedOutput()
	if err != nil || !strings.Contains(string(out), "example.com/radio/v2/log") {
		t.Fatalf("%v\n%s", err, out)
	}
	withJupyter(t, interpreter, absolute(t, "testdata/built.py"), built)
}
