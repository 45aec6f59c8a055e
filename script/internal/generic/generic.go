// Package generic stands in for the generic functions of the standard library,
// which cannot be bound because they exist only once instantiated. A session
// instantiates this source as it does the user's. The function for slices.Index
// is SlicesIndex, with the same type parameters, and so on. Sorting and comparing
// are compiled instead: see direct.Instance.
//
// Nothing calls the compiled form. It is a package so that the compiler and the
// linter read it.
package generic

import _ "embed" // for the sources

var (
	//go:embed slices.go
	slicesSource string
	//go:embed others.go
	othersSource string
)

// Sources returns the files that a session instantiates.
func Sources() []string { return []string{slicesSource, othersSource} }
