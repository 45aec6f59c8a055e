//go:build release

package main

import (
	"debug/buildinfo"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
)

const modulePath = "github.com/hopskip-sim/hopskip"

func mustRun(t *testing.T, env []string, name string, args ...string) string {
	t.Helper()
	out, err := output(env, name, args...)
	if err != nil {
		t.Fatalf("%v\n%s", err, out)
	}
	return strings.TrimSpace(string(out))
}

// TestRelease gets the last commit to a user in each of the ways that there are. It needs Linux, git and Jupyter.
func TestRelease(t *testing.T) {
	clone := t.TempDir()
	mustRun(t, nil, "git", "clone", "--quiet", checkout, clone)
	t.Chdir(clone)

	t.Run("clone", func(t *testing.T) {
		bin := t.TempDir()
		mustRun(t, []string{"GOBIN=" + bin}, "go", "install", program)
		tryOut(t, bin)
	})

	t.Run("url", func(t *testing.T) {
		bin := t.TempDir()
		mustRun(t, nil, "go", "mod", "download")
		mustRun(t, append(host.env(), "GOBIN="+bin, "GOPRIVATE="+modulePath,
			"GIT_CONFIG_COUNT=1", "GIT_CONFIG_KEY_0=url.file://"+clone+".insteadOf", "GIT_CONFIG_VALUE_0=https://"+modulePath,
			// The rest keeps the test off the network, and the commit out of the user's module cache.
			"GIT_ALLOW_PROTOCOL=file", "GOSUMDB=off", "GOMODCACHE="+t.TempDir(), "GOFLAGS=-trimpath -modcacherw",
			"GOPROXY=file://"+mustRun(t, nil, "go", "env", "GOMODCACHE")+"/cache/download",
		), "go", "install", modulePath+"/cmd/hopskip@latest")
		tryOut(t, bin)
	})

	t.Run("archives", func(t *testing.T) {
		t.Log(mustRun(t, nil, "go", "run", "./cmd/internal/release"))
		t.Chdir(distDir)
		if got := mustRun(t, []string{"LC_ALL=C"}, "sha256sum", "--check", "SHA256SUMS"); strings.Count(got, ": OK") != len(targets) {
			t.Errorf("the checksums cover:\n%s", got)
		}
		for _, system := range targets {
			inspectArchive(t, system)
		}
		dir := t.TempDir()
		mustRun(t, nil, "tar", "-xzf", host.folder()+".tar.gz", "-C", dir)
		tryOut(t, filepath.Join(dir, host.folder()))
	})

	t.Run("vet", func(t *testing.T) {
		for _, system := range []target{"darwin/arm64", "windows/amd64"} {
			if _, err := output(system.env(), "go", "vet", "./..."); err != nil {
				t.Errorf("%s: %v", system, err)
			}
		}
	})
}

// inspectArchive checks what can be checked without running the program.
func inspectArchive(t *testing.T, system target) {
	name, binary := system.folder()+".tar.gz", "hopskip"
	if system.windows() {
		name, binary = system.folder()+".zip", "hopskip.exe"
	}
	archive, err := os.ReadFile(name)
	check(t, err)
	files, content := unpack(t, name, archive), map[string]string{}
	for _, member := range []string{binary, "README.md", "LICENSE", "THIRD-PARTY-LICENCES.txt", "docs/jupyter.md"} {
		data, err := fs.ReadFile(files, system.folder()+"/"+member)
		check(t, err)
		content[member] = string(data)
	}
	info, err := buildinfo.Read(strings.NewReader(content[binary]))
	check(t, err)
	goos, goarch, _ := strings.Cut(string(system), "/")
	for _, want := range []string{"GOOS=" + goos, "GOARCH=" + goarch, "CGO_ENABLED=0"} {
		if !slices.Contains(strings.Fields(info.String()), want) {
			t.Errorf("%s was not built with %s", name, want)
		}
	}
	for _, module := range info.Deps {
		if !strings.Contains(content["THIRD-PARTY-LICENCES.txt"], module.Path+" "+module.Version+": ") {
			t.Errorf("%s has no licence for %s", name, module.Path)
		}
	}
}

// At the same interval and offset on one channel, every event collides.
const twins = "networks:\n  - {name: twin, count: 2, interval: 7.5ms, offset: 0ms, channels: 1}\n"

const cell = `twins, err := scenario.Load("twins.yaml")
if err != nil {
	panic(err)
}
result, _ := engine.Run(ctx, twins, engine.Options{})
squares, _ := chart.Lines(chart.Plot{}, chart.Series{Y: []float64{1, 4, 9}})
picture, _ := squares.SVG()
fmt.Println("rate", result.Networks[0].EventRate, picture[:4])
`

// tryOut uses the program in bin from an empty folder, and with no Go on the path.
func tryOut(t *testing.T, bin string) {
	work, hopskip := t.TempDir(), filepath.Join(bin, "hopskip")
	t.Chdir(work)
	check(t, os.WriteFile("twins.yaml", []byte(twins), 0o644))
	check(t, os.WriteFile("cell.go", []byte(cell), 0o644))
	env := []string{
		"PATH=" + work, "GOROOT=" + work, "GOPATH=" + work, "JUPYTER_DATA_DIR=" + work,
		"JUPYTER_CONFIG_DIR=" + work, "JUPYTER_RUNTIME_DIR=" + work, "JUPYTER_PATH=" + work,
	}
	for _, step := range []struct {
		command []string
		want    string
	}{
		{[]string{hopskip, "run", "twins.yaml"}, "100%"},
		{[]string{hopskip, "script", "cell.go"}, "rate 1 <svg"},
		{[]string{hopskip, "licences"}, "Apache ECharts"},
		{[]string{hopskip, "kernel", "install"}, work},
		{[]string{"jupyter-run", "--kernel=hopskip", "cell.go"}, "rate 1 <svg"},
	} {
		if got := mustRun(t, env, step.command[0], step.command[1:]...); !strings.Contains(got, step.want) {
			t.Errorf("%q printed\n%s\nwant %q", step.command, got, step.want)
		}
	}
}
