// Package forewarn lets the command hear early that its work will take far longer than a second.
package forewarn

import "context"

type key struct{}

// With returns a context whose runs and studies give their warning to hear.
func With(ctx context.Context, hear func(warning string)) context.Context {
	return context.WithValue(ctx, key{}, hear)
}

// Listener returns the function that wants the warning, or nil.
func Listener(ctx context.Context) func(warning string) {
	hear, _ := ctx.Value(key{}).(func(string))
	return hear
}
