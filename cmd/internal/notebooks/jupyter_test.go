package notebooks

import (
	"bytes"
	"os"
	"os/exec"
	"path/filepath"
	"testing"
	"time"

	_ "github.com/hopskip-sim/hopskip/kernel" // so that a change to it, or to all that it runs, voids a cached result
)

const root = "../../.."

// A jupyter has the kernel of this checkout installed, and none of the user's settings.
type jupyter struct {
	python, home string
}

func newJupyter(t *testing.T) jupyter {
	j := jupyter{python: findPython(t), home: t.TempDir()}
	hopskip := filepath.Join(j.home, "hopskip.exe") // Windows needs the ending, and no other system minds it.
	build := exec.CommandContext(t.Context(), "go", "build", "-o", hopskip, "./cmd/hopskip")
	build.Dir, build.Env = root, append(os.Environ(), "GOFLAGS=-race=false") // as users have it
	output(t, build)
	output(t, exec.CommandContext(t.Context(), hopskip, "kernel", "install", "--prefix", j.home))
	return j
}

// findPython returns an interpreter that has Jupyter. Debian installs it for its own, which may not be the first on the path.
func findPython(t *testing.T) string {
	for _, name := range []string{"/usr/bin/python3", "python3"} {
		if exec.CommandContext(t.Context(), name, "-c", "import nbclient").Run() == nil {
			return name
		}
	}
	t.Skip("needs Jupyter: a Python with nbclient")
	return ""
}

// An execution is what running a notebook left behind.
type execution struct {
	file  []byte   // the notebook, with new outputs
	temp  string   // the temporary folder that its cells were given
	stray []string // what it put beside itself
}

// execute runs a notebook beside a copy of the example scenarios.
func (j jupyter) execute(t *testing.T, file []byte) execution {
	folder, run := t.TempDir(), execution{temp: t.TempDir()}
	if err := os.CopyFS(filepath.Join(folder, "scenarios"), os.DirFS(filepath.Join(root, "notebooks", "scenarios"))); err != nil {
		t.Fatal(err)
	}
	cmd := exec.CommandContext(t.Context(), j.python, "-c", string(read(t, "testdata/execute.py")))
	cmd.Dir, cmd.Stdin, cmd.WaitDelay = folder, bytes.NewReader(file), 10*time.Second
	cmd.Env = append(os.Environ(), "TMPDIR="+run.temp, "TMP="+run.temp,
		"JUPYTER_PATH="+filepath.Join(j.home, "share", "jupyter"),
		"JUPYTER_DATA_DIR="+filepath.Join(j.home, "data"),
		"JUPYTER_CONFIG_DIR="+filepath.Join(j.home, "config"),
		"JUPYTER_RUNTIME_DIR="+filepath.Join(j.home, "runtime"),
		"IPYTHONDIR="+filepath.Join(j.home, "ipython"))
	run.file = output(t, cmd)

	entries, err := os.ReadDir(folder)
	if err != nil {
		t.Fatal(err)
	}
	for _, entry := range entries {
		if entry.Name() != "scenarios" {
			run.stray = append(run.stray, entry.Name())
		}
	}
	return run
}

// output runs a command that must succeed, and returns its standard output.
func output(t *testing.T, cmd *exec.Cmd) []byte {
	t.Helper()
	var complaints bytes.Buffer
	cmd.Stderr = &complaints
	out, err := cmd.Output()
	if err != nil {
		t.Fatalf("%s: %v\n%s", cmd.Args[0], err, &complaints)
	}
	return out
}

func read(t *testing.T, path string) []byte {
	t.Helper()
	data, err := os.ReadFile(path)
	if err != nil {
		t.Fatal(err)
	}
	return data
}
