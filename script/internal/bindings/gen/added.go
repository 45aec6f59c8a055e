package main

import (
	"fmt"
	"os"
	"slices"

	"golang.org/x/tools/go/packages"
)

// generateAdded writes the one file of a package that binds more packages, for
// "hopskip build". They are read as built for this machine.
func generateAdded(path string, patterns []string) error {
	builtIn, err := loadWith(os.Environ(), 0, slices.Concat(standard, gonum, product))
	if err != nil {
		return err
	}
	var added []*packages.Package
	in := func(list []*packages.Package) func(*packages.Package) bool {
		return func(p *packages.Package) bool {
			return slices.ContainsFunc(list, func(q *packages.Package) bool { return q.PkgPath == p.PkgPath })
		}
	}
	for _, pattern := range patterns {
		pkgs, err := loadWith(os.Environ(), packages.NeedImports|packages.NeedDeps, []string{pattern})
		if err != nil {
			return err
		}
		if len(pkgs) == 0 {
			return fmt.Errorf("%s has no package that can be imported: commands and internal packages cannot", pattern)
		}
		added = append(added, slices.DeleteFunc(slices.DeleteFunc(pkgs, in(builtIn)), in(added))...)
	}
	f := newFile()
	for _, p := range added {
		types, docs, err := describe(p)
		if err != nil {
			return err
		}
		f.imports[module+"/script/internal/bindings"] = "bindings"
		fmt.Fprintf(&f.body, "\nfunc init() { bindings.Add(%q, %q, %q, %q, %s) }\n", p.PkgPath, p.Name, types, docs, f.table(p))
		fmt.Println(p.PkgPath)
	}
	// What they import may ask for optional methods too.
	linked := slices.DeleteFunc(slices.Collect(packages.Postorder(added)), in(builtIn))
	if err := f.forwarders("forwarder", linked, slices.Concat(builtIn, added)); err != nil {
		return err
	}
	text, err := f.source("added")
	if err != nil {
		return err
	}
	return os.WriteFile(path, text, 0o644)
}
