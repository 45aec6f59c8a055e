// Package private lets a public type have a part that only hopskip's own packages can reach, and that is promised to nobody.
//
// The type embeds a [Part] under an unexported alias. What it holds is of an unexported type, whose methods [Of] makes callable.
package private

// A Part holds what is not for users.
type Part[T any] struct{ held T }

// Hold returns the part that holds x.
func Hold[T any](x T) Part[T] { return Part[T]{x} }

func (p Part[T]) part() T { return p.held }

// Of returns what a value's part holds.
func Of[T any](value interface{ part() T }) T { return value.part() }
