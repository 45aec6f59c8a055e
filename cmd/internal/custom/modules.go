package custom

import (
	"errors"
	"fmt"
	"os"
	"path"
	"path/filepath"
	"runtime"
	"runtime/debug"
	"strings"

	"golang.org/x/mod/modfile"
	"golang.org/x/mod/module"

	"github.com/hopskip-sim/hopskip/engine"
)

// enclosing returns the module that a folder is in, and the module's own folder.
func enclosing(dir string) (mod *modfile.File, root string, err error) {
	for root = dir; ; root = filepath.Dir(root) {
		name := filepath.Join(root, "go.mod")
		if text, err := os.ReadFile(name); err == nil {
			if mod, err = modfile.Parse(name, text, nil); err == nil && mod.Module == nil {
				err = fmt.Errorf("%s has no module line", name)
			}
			return mod, root, err
		}
		if root == filepath.Dir(root) {
			return nil, "", fmt.Errorf(`%s is not in a Go module: run "go mod init NAME" there`, dir)
		}
	}
}

// cloneAround returns the clone of hopskip that a folder is in, if it can make custom builds.
func cloneAround(dir string) (root string, ok bool) {
	dir, err := filepath.Abs(dir)
	if err != nil {
		return "", false
	}
	mod, root, err := enclosing(dir)
	if err != nil || mod.Module.Mod.Path != hopskip {
		return "", false
	}
	_, err = os.Stat(filepath.Join(root, "cmd", "internal", "custom"))
	return root, err == nil
}

// findSource returns a folder with hopskip's source, on which an overlay can be laid.
func (b *builder) findSource(given string) (string, error) {
	if given != "" {
		if root, ok := cloneAround(given); ok {
			return b.outsideCache(root)
		}
		return "", fmt.Errorf("%s does not hold the source of hopskip %s", given, engine.Version)
	}
	if _, file, _, _ := runtime.Caller(0); filepath.IsAbs(file) {
		if root, ok := cloneAround(filepath.Dir(file)); ok {
			return b.outsideCache(root)
		}
	}
	if root, ok := cloneAround("."); ok {
		return b.outsideCache(root)
	}
	version := "v" + engine.Version
	if info, ok := debug.ReadBuildInfo(); ok && info.Main.Sum != "" {
		version = info.Main.Version
	}
	_, err := b.run("mod", "download", hopskip+"@"+version)
	if err != nil {
		return "", fmt.Errorf("building needs hopskip's source: clone it, and name the folder with --source. It could not be downloaded: %w", err)
	}
	dir, err := b.run("list", "-m", "-f", "{{.Dir}}", hopskip+"@"+version)
	if err != nil {
		return "", err
	}
	return b.findSource(dir)
}

// outsideCache copies source out of the module cache, where Go allows no overlay.
func (b *builder) outsideCache(source string) (string, error) {
	cache, err := b.run("env", "GOMODCACHE")
	if err != nil || !strings.HasPrefix(source, filepath.Clean(cache)+string(filepath.Separator)) {
		return source, err
	}
	copied := filepath.Join(b.work, "source")
	return copied, os.CopyFS(copied, os.DirFS(source))
}

// require puts a module into go.mod, and returns the pattern of its packages.
func (b *builder) require(with string) (pattern string, err error) {
	with = strings.TrimSuffix(with, "/...")
	importPath, _, versioned := strings.Cut(with, "@")
	first, _, _ := strings.Cut(importPath, "/")
	if modfile.IsDirectoryPath(with) {
		return b.requireFolder(with)
	}
	if err := module.CheckImportPath(importPath); err != nil {
		return "", err
	}
	if strings.Contains(first, ".") {
		if !versioned { // A module that hopskip uses keeps its version.
			if dir, _ := b.run("list", "-mod=readonly", "-e", "-f", "{{.Dir}}", importPath); dir != "" {
				return importPath + "/...", nil
			}
		}
		_, err := b.run("get", with)
		return importPath + "/...", err
	}
	if standard, _ := b.run("list", "-e", "-f", "{{.Standard}}", importPath); standard == "true" && importPath != "unsafe" {
		return importPath, nil
	}
	if stat, err := os.Stat(with); err == nil && stat.IsDir() {
		return b.requireFolder(with)
	}
	return "", errors.New("it is no folder, no package of the standard library that can be added, and no module path such as example.com/radio")
}

func (b *builder) requireFolder(dir string) (pattern string, err error) {
	if stat, err := os.Stat(dir); err != nil || !stat.IsDir() {
		return "", errors.New("there is no such folder")
	}
	if dir, err = filepath.Abs(dir); err != nil {
		return "", err
	}
	mod, root, err := enclosing(dir)
	if err != nil {
		return "", err
	}
	name := mod.Module.Mod.Path
	if name == hopskip {
		return "", fmt.Errorf(`it is in hopskip's own module: run "go mod init NAME" in %s`, dir)
	}
	_, major, _ := module.SplitPathVersion(name)
	version := module.ZeroPseudoVersion(module.PathMajorPrefix(major))
	// If it imports hopskip, it gets this one. Go heeds only the main module's replacements, so its others are copied.
	edit := []string{"mod", "edit", "-require=" + name + "@" + version, "-replace=" + name + "=" + root, "-replace=" + hopskip + "=" + b.source}
	for _, r := range mod.Replace {
		if r.New.Version == "" && !filepath.IsAbs(r.New.Path) {
			r.New.Path = filepath.Join(root, r.New.Path)
		}
		if r.Old.Path != hopskip {
			edit = append(edit, "-replace="+r.Old.String()+"="+r.New.String())
		}
	}
	if _, err := b.run(edit...); err != nil {
		return "", err
	}
	below, err := filepath.Rel(root, dir)
	return path.Join(name, filepath.ToSlash(below), "..."), err
}
