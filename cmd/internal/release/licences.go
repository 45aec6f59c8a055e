package main

import (
	"bytes"
	"encoding/json"
	"fmt"
	"io/fs"
	"maps"
	"os"
	"path"
	"regexp"
	"slices"
	"strings"
)

// licences maps a heading, which names a module and a file in it, to that file's text.
type licences map[string]string

// legalName matches the files, and the folders of files, that must go with a copy of some code.
var legalName = regexp.MustCompile(`(?i)^(third.party.)?(licen[cs]es?|copying|notice|patents)([-_][\w-]+)?(\.txt|\.md)?$`)

// A linkedPackage is part of what "go list -json" prints.
type linkedPackage struct {
	ImportPath string
	EmbedFiles []string
	Module     *struct { // nil in the standard library
		Path, Version, Dir string
		Main               bool
	}
}

// findLicences gathers what covers the packages that are linked for any of the
// targets: the legal files beside their sources and embedded files, or in a
// folder above those. Code that nothing covers is an error.
func findLicences(targets []target) (licences, error) {
	goroot, err := output(nil, "go", "env", "GOROOT")
	if err != nil {
		return nil, err
	}
	found := licences{}
	for _, t := range targets {
		listing, err := output(t.env(), "go", "list", "-deps", "-json=ImportPath,EmbedFiles,Module", program)
		if err != nil {
			return nil, err
		}
		for decoder := json.NewDecoder(bytes.NewReader(listing)); decoder.More(); {
			var p linkedPackage
			if err := decoder.Decode(&p); err != nil {
				return nil, err
			}
			if err := found.addPackage(p, strings.TrimSpace(string(goroot))); err != nil {
				return nil, fmt.Errorf("%s: %w", p.ImportPath, err)
			}
		}
	}
	return found, nil
}

func (l licences) addPackage(p linkedPackage, goroot string) error {
	// What Go vendors is under Go's own licence, and changes with its version.
	owner, root, dirs := "The Go standard library", goroot, []string{"."}
	if p.Module != nil {
		owner, root = strings.TrimSpace(p.Module.Path+" "+p.Module.Version), p.Module.Dir
		dirs[0] = path.Clean("." + strings.TrimPrefix(p.ImportPath, p.Module.Path))
		for _, name := range p.EmbedFiles {
			dirs = append(dirs, path.Join(dirs[0], path.Dir(name)))
		}
	}
	module, covered := os.DirFS(root), false
	for _, dir := range dirs {
		names, err := legalFilesAbove(module, dir)
		if err != nil {
			return err
		}
		for _, name := range names {
			text, err := fs.ReadFile(module, name)
			if err != nil {
				return err
			}
			covered = true
			if own := p.Module != nil && p.Module.Main && name == "LICENSE"; !own {
				l[owner+": "+name] = strings.Trim(string(unixLines(text)), "\n")
			}
		}
	}
	if !covered {
		return fmt.Errorf("no licence in %s", root)
	}
	return nil
}

func legalFilesAbove(module fs.FS, dir string) (names []string, err error) {
	for ; ; dir = path.Dir(dir) {
		entries, err := fs.ReadDir(module, dir)
		if err != nil {
			return nil, err
		}
		for _, entry := range entries {
			switch name := path.Join(dir, entry.Name()); {
			case !legalName.MatchString(entry.Name()):
			case entry.IsDir():
				inside, _ := fs.Glob(module, name+"/*") // fails only for a bad pattern
				names = append(names, inside...)
			default:
				names = append(names, name)
			}
		}
		if dir == "." {
			return names, nil
		}
	}
}

// credits gives each text once, under the headings of all the files that have it.
func (l licences) credits() []byte {
	var texts []string
	headings := map[string]string{}
	for _, heading := range slices.Sorted(maps.Keys(l)) {
		text := l[heading]
		if headings[text] == "" {
			texts = append(texts, text)
		}
		headings[text] += heading + "\n"
	}
	b := bytes.NewBufferString("hopskip is under the Apache License, Version 2.0. It contains the work of others, under the terms below.\n" +
		"The files in export/chart/echarts are those of Apache ECharts.\n")
	rule := strings.Repeat("=", 100)
	for _, text := range texts {
		fmt.Fprintf(b, "\n%s\n%s%s\n\n%s\n", rule, headings[text], rule, text)
	}
	return b.Bytes()
}

// unixLines undoes what a checkout on Windows may do to a text.
func unixLines(text []byte) []byte { return bytes.ReplaceAll(text, []byte("\r\n"), []byte("\n")) }
