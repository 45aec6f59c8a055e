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

// With returns a context whose studies call choose, once they know that their sweep is large.
func With(ctx context.Context, choose func() Level) context.Context {
	return context.WithValue(ctx, key{}, choose)
}

// Choose returns the level for a large sweep.
func Choose(ctx context.Context) Level {
	if choose, set := ctx.Value(key{}).(func() Level); set {
		return choose()
	}
	return All
}
