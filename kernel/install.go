package kernel

import (
	"cmp"
	_ "embed" // for the logo
	"encoding/json"
	"fmt"
	"os"
	"path/filepath"
	"runtime"
	"slices"

	"github.com/hopskip-sim/hopskip/export/chart"
	"github.com/hopskip-sim/hopskip/kernel/internal/golang"
)

//go:embed logo.svg
var logo string

// Install registers the kernel with Jupyter under the name "hopskip", and
// returns the folder that it wrote. Jupyter will start command, with the path
// of a connection file as a further argument, which should call [Run].
//
// The prefix is that of a Python environment. If it is empty, the kernel is
// registered for the current user.
func Install(prefix string, command []string) (dir string, err error) {
	dataDir := filepath.Join(prefix, "share", "jupyter")
	if prefix == "" {
		if dataDir, err = userDataDir(runtime.GOOS); err != nil {
			return "", fmt.Errorf("cannot find Jupyter's folder: %w", err)
		}
	}
	spec, err := json.MarshalIndent(struct {
		Argv          []string `json:"argv"`
		DisplayName   string   `json:"display_name"`
		Language      string   `json:"language"`
		InterruptMode string   `json:"interrupt_mode"` // a message works on Windows too
	}{slices.Concat(command, []string{"{connection_file}"}), "hopskip (Go)", "go", "message"}, "", "  ")
	if err != nil {
		return "", err
	}

	dir = filepath.Join(dataDir, "kernels", golang.KernelName)
	if err := os.MkdirAll(dir, 0o755); err != nil {
		return "", err
	}
	for _, file := range []struct{ name, content string }{
		{golang.ChartLibraryFile, golang.ChartLibrary()},
		{"LICENSE-echarts.txt", chart.EChartsLicence()},
		{"logo-svg.svg", logo},
		{"kernel.json", string(spec) + "\n"}, // last, since it is what Jupyter looks for
	} {
		if err := os.WriteFile(filepath.Join(dir, file.name), []byte(file.content), 0o644); err != nil {
			return "", err
		}
	}
	return dir, nil
}

// userDataDir is what "jupyter --data-dir" prints.
func userDataDir(goos string) (string, error) {
	if dir := os.Getenv("JUPYTER_DATA_DIR"); dir != "" {
		return dir, nil
	}
	if appData := os.Getenv("APPDATA"); goos == "windows" && appData != "" {
		return filepath.Join(appData, "jupyter"), nil
	}
	home, err := os.UserHomeDir()
	if err != nil {
		return "", err
	}
	switch goos {
	case "darwin":
		return filepath.Join(home, "Library", "Jupyter"), nil
	case "windows":
		return filepath.Join(home, ".jupyter", "data"), nil
	}
	return filepath.Join(cmp.Or(os.Getenv("XDG_DATA_HOME"), filepath.Join(home, ".local", "share")), "jupyter"), nil
}
