package kernel

import (
	"encoding/json"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/hopskip-sim/hopskip/export/chart"
)

func TestInstall(t *testing.T) {
	prefix := t.TempDir()
	var dir string
	for _, program := range []string{"old", `C:\My "tools"\hopskip`} {
		var err error
		if dir, err = Install(prefix, []string{program, "run"}); err != nil {
			t.Fatal(err)
		}
	}
	if want := filepath.Join(prefix, "share", "jupyter", "kernels", "hopskip"); dir != want {
		t.Errorf("installed in %s, want %s", dir, want)
	}
	read := func(name string) string {
		data, err := os.ReadFile(filepath.Join(dir, name))
		if err != nil {
			t.Fatal(err)
		}
		return string(data)
	}
	var spec struct{ Argv []string }
	if err := json.Unmarshal([]byte(read("kernel.json")), &spec); err != nil {
		t.Fatal(err)
	}
	if want := []string{`C:\My "tools"\hopskip`, "run", "{connection_file}"}; !slices.Equal(spec.Argv, want) {
		t.Errorf("argv is %q, want %q", spec.Argv, want)
	}
	if !strings.Contains(read("charts.js"), chart.ECharts()) || !strings.Contains(read("LICENSE-echarts.txt"), "Apache License") {
		t.Error("ECharts or its licence is missing")
	}
}

func TestUserDataDir(t *testing.T) {
	for _, tc := range []struct{ goos, variable, want string }{
		{"linux", "", "home/.local/share/jupyter"},
		{"linux", "XDG_DATA_HOME", "set/jupyter"},
		{"darwin", "XDG_DATA_HOME", "home/Library/Jupyter"},
		{"darwin", "JUPYTER_DATA_DIR", "set"},
		{"windows", "APPDATA", "set/jupyter"},
		{"windows", "", "home/.jupyter/data"},
	} {
		t.Setenv("HOME", "home")
		t.Setenv("USERPROFILE", "home")
		for _, variable := range []string{"XDG_DATA_HOME", "JUPYTER_DATA_DIR", "APPDATA"} {
			t.Setenv(variable, "")
		}
		if tc.variable != "" {
			t.Setenv(tc.variable, "set")
		}
		if got, err := userDataDir(tc.goos); err != nil || filepath.ToSlash(got) != tc.want {
			t.Errorf("%+v: got %q, %v", tc, got, err)
		}
	}
}
