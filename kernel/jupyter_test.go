package kernel

import (
	"context"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"
	"time"
)

// TestMain lets Jupyter start the test binary as the kernel.
func TestMain(m *testing.M) {
	if len(os.Args) == 3 && os.Args[1] == "kernel" {
		if err := Run(context.Background(), os.Args[2]); err != nil {
			fmt.Fprintln(os.Stderr, err)
			os.Exit(1)
		}
		return
	}
	m.Run()
}

// python returns an interpreter that has the modules. Debian installs Jupyter
// for its own, which may not be the first on the path.
func python(t *testing.T, modules ...string) string {
	const probe = "import importlib.util as u, sys; sys.exit(not all(map(u.find_spec, sys.argv[1:])))"
	for _, name := range []string{"/usr/bin/python3", "python3"} {
		if exec.Command(name, append([]string{"-c", probe}, modules...)...).Run() == nil {
			return name
		}
	}
	t.Skip("needs Python with", strings.Join(modules, ", "))
	return ""
}

// withJupyter runs a command in a folder of its own, for a Jupyter that has
// the kernel installed and none of the user's settings.
func withJupyter(t *testing.T, name string, args ...string) {
	home := t.TempDir()
	self, err := os.Executable()
	if err != nil {
		t.Fatal(err)
	}
	if _, err := Install(home, []string{self, "kernel"}); err != nil {
		t.Fatal(err)
	}
	ctx, cancel := context.WithTimeout(t.Context(), 4*time.Minute)
	defer cancel()
	cmd := exec.CommandContext(ctx, name, args...)
	cmd.Dir = home
	cmd.Cancel = func() error { return cmd.Process.Signal(os.Interrupt) } // so that it stops what it started
	cmd.WaitDelay = 10 * time.Second
	cmd.Env = append(os.Environ(),
		"JUPYTER_PATH="+filepath.Join(home, "share", "jupyter"),
		"JUPYTER_DATA_DIR="+filepath.Join(home, "data"),
		"JUPYTER_CONFIG_DIR="+filepath.Join(home, "config"),
		"JUPYTER_RUNTIME_DIR="+filepath.Join(home, "runtime"),
		"IPYTHONDIR="+filepath.Join(home, "ipython"),
		"GORACE=atexit_sleep_ms=0")
	out, err := cmd.CombinedOutput()
	t.Logf("%s", out)
	if err != nil || strings.Contains(string(out), "DATA RACE") {
		t.Fatalf("%s failed: %v", name, err)
	}
}

func absolute(t *testing.T, path string) string {
	path, err := filepath.Abs(path)
	if err != nil {
		t.Fatal(err)
	}
	return path
}

func TestConformance(t *testing.T) {
	t.Parallel()
	withJupyter(t, python(t, "jupyter_kernel_test"), absolute(t, "testdata/conformance.py"))
}

func TestWithJupyterClient(t *testing.T) {
	t.Parallel()
	withJupyter(t, python(t, "jupyter_client", "nbclient"), absolute(t, "testdata/clients.py"))
}

// Set HOPSKIP_SCREENSHOTS to the absolute path of a folder to see the pages.
func TestNotebookInABrowser(t *testing.T) {
	t.Parallel()
	chromium, err := exec.LookPath("chromium")
	if err != nil {
		t.Skip("needs chromium")
	}
	if _, err := exec.LookPath("node"); err != nil {
		t.Skip("needs node")
	}
	playwright := absolute(t, "../.ci/node_modules/playwright-core")
	if _, err := os.Stat(playwright); err != nil {
		t.Skip("needs npm install in .ci")
	}
	withJupyter(t, "node", absolute(t, "testdata/browser.js"), playwright, chromium, python(t, "notebook", "nbconvert"))
}
