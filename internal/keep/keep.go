// Package keep lets the command say how much it needs of a large sweep, whose summaries can take gigabytes.
package keep

import "context"

// A Level says what the result of a large sweep holds. That of any other study holds everything.
type Level int

const (
	// All is what the API promises: every summary is in Result.Summaries.
	All Level = iota
	// Packed leaves only the notable points there. Whole tables, JSON and files unpack the others one at a time.
	Packed
	// Notable keeps nothing of the others, which is enough for a brief table and for the manifest.
	Notable
)

type key struct{}

// With returns a context in which studies are run and read at a level.
func With(ctx context.Context, level Level) context.Context {
	return context.WithValue(ctx, key{}, level)
}

// Of returns the level of a context.
func Of(ctx context.Context) Level {
	level, _ := ctx.Value(key{}).(Level)
	return level
}
