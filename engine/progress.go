package engine

import (
	"context"

	"github.com/hopskip-sim/hopskip/engine/internal/work"
)

// Progress says how far a long call has come. Only the ratio of Done to Total has a meaning.
type Progress struct {
	Label       string
	Done, Total int64
}

// WithProgress returns a context that makes runs, studies and plans report to f.
// Reports begin once a call has taken a quarter of a second, come one at a time
// and at most ten a second, and end with Done equal to Total unless the call
// fails. A nil f turns reports off.
func WithProgress(ctx context.Context, f func(Progress)) context.Context {
	if f == nil {
		return work.WithListener(ctx, nil)
	}
	return work.WithListener(ctx, func(label string, done, total int64) {
		f(Progress{Label: label, Done: done, Total: total})
	})
}
