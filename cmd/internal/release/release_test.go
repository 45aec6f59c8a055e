package main

import (
	"archive/tar"
	"archive/zip"
	"bytes"
	"compress/gzip"
	"errors"
	"io"
	"io/fs"
	"os"
	"runtime"
	"slices"
	"strings"
	"testing"
	"testing/fstest"
)

const (
	checkout = "../../.."
	host     = target(runtime.GOOS + "/" + runtime.GOARCH)
)

func check(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

// The release itself compares the whole file, for which it needs the modules of every target.
func TestTheProgramCarriesItsLicences(t *testing.T) {
	t.Chdir(checkout)
	found, err := findLicences([]target{host})
	check(t, err)
	carried, err := os.ReadFile(creditsFile)
	check(t, err)
	credits := string(unixLines(carried))
	for heading, text := range found {
		if !strings.Contains(credits, "\n"+heading+"\n") || !strings.Contains(credits, text) {
			t.Errorf("%s lacks %s: go run ./cmd/internal/release -licences", creditsFile, heading)
		}
	}
	for _, want := range []string{"The Go standard library: LICENSE", "export/chart/echarts/NOTICE", "github.com/traefik/yaegi v"} {
		if !bytes.Contains(found.credits(), []byte(want)) {
			t.Errorf("%s was not found", want)
		}
	}
}

func TestLegalFilesAbove(t *testing.T) {
	module := fstest.MapFS{
		"LICENSE.txt": {}, "THIRD_PARTY_LICENSES/Boost": {}, "license.go": {}, "README.md": {},
		"a/NOTICE": {}, "a/b/LICENSE_V8": {}, "a/b/c/LICENSE": {}, "unused/COPYING": {},
	}
	got, err := legalFilesAbove(module, "a/b")
	if want := []string{"a/b/LICENSE_V8", "a/NOTICE", "LICENSE.txt", "THIRD_PARTY_LICENSES/Boost"}; err != nil || !slices.Equal(got, want) {
		t.Errorf("got %q, %v; want %q", got, err, want)
	}
}

func TestCodeWithoutALicenceIsAnError(t *testing.T) {
	if err := (licences{}).addPackage(linkedPackage{}, t.TempDir()); err == nil || !strings.Contains(err.Error(), "no licence") {
		t.Errorf("got %v", err)
	}
}

// unpack reads an archive of either kind.
func unpack(t *testing.T, name string, archive []byte) fs.FS {
	if strings.HasSuffix(name, ".zip") {
		files, err := zip.NewReader(bytes.NewReader(archive), int64(len(archive)))
		check(t, err)
		return files
	}
	plain, err := gzip.NewReader(bytes.NewReader(archive))
	check(t, err)
	files := fstest.MapFS{}
	for members := tar.NewReader(plain); ; {
		header, err := members.Next()
		if errors.Is(err, io.EOF) {
			return files
		}
		check(t, err)
		content, err := io.ReadAll(members)
		check(t, err)
		files[header.Name] = &fstest.MapFile{Data: content, Mode: fs.FileMode(header.Mode)}
	}
}

func TestPack(t *testing.T) {
	files := []file{{"hopskip", 0o755, []byte("program")}, {"docs/é.md", 0o644, []byte("text")}}
	for system, suffix := range map[target]string{"darwin/arm64": "-darwin-arm64.tar.gz", "windows/amd64": "-windows-amd64.zip"} {
		name, archive, err := pack(system, files)
		check(t, err)
		if !strings.HasSuffix(name, suffix) {
			t.Errorf("the archive for %s is %s", system, name)
		}
		unpacked := unpack(t, name, archive)
		for _, f := range files {
			path := system.folder() + "/" + f.name
			info, err := fs.Stat(unpacked, path)
			check(t, err)
			if content, err := fs.ReadFile(unpacked, path); err != nil || !bytes.Equal(content, f.content) || info.Mode() != f.mode {
				t.Errorf("%s: %s is %q with mode %v, %v", name, path, content, info.Mode(), err)
			}
		}
	}
}
