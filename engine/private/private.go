// Package private lets a public type carry methods that only hopskip's own packages can call, and that are promised to nobody.
//
// It and the packages below it are internal in all but name: cmd, export and script need them, so Go does not allow them below
// engine/internal. Do not import them. They change without notice, and scripts cannot use them.
//
// The methods are those of an unexported type T without fields. The public type embeds a [Part] of T under an unexported alias.
package private

// A Part takes no memory, where it comes first in a struct.
type Part[T any] struct{}

func (Part[T]) methods() (t T) { return t }

// Of returns what has the methods.
func Of[T any](value interface{ methods() T }) T { return value.methods() }
