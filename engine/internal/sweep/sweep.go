// Package sweep counts a whole crowd at once. It generates a slice of time that fits the cache, finds the
// events in it that overlap, and tallies them network by network.
//
// Where a packet's fate follows from pairs of events, pairs.go does it with masks and almost no branches.
// cells.go finds the pairs, and collide.go says what they do to each other, mostly from tables.go.
// They have help for great crowds (rows.go), for dense ones (dense.go) and for lost sync (sync.go).
// Otherwise ordered.go takes the events in order of start, and asks the bare controller and a judge.
package sweep

import (
	"context"

	"github.com/hopskip-sim/hopskip/engine/internal/model"
	"github.com/hopskip-sim/hopskip/engine/internal/tally"
)

// Run counts the job's targets.
func Run(ctx context.Context, job *tally.Job) ([]tally.Counts, error) {
	w := job.World
	spans := job.Spans(w.EventsPerTick() * float64(job.Window))
	if w.Remembers() { // each moment needs the one before
		spans = 1
	}
	switch {
	case !ByPairs(w):
		return job.Divide(ctx, spans, newOrdered(job))
	case w.MostPackets <= 8:
		return job.Divide(ctx, spans, newPairs[uint8](job))
	}
	return job.Divide(ctx, spans, newPairs[uint64](job))
}

// ByPairs reports whether the faster of the two ways serves w.
func ByPairs(w *model.World) bool {
	return (w.Pairwise() || syncByPairs(w)) && w.MostPackets <= 64 && Concurrent(w) < 1<<19
}

// Concurrent returns how many events start during the longest one. The sweep holds them all at once.
func Concurrent(w *model.World) float64 { return w.EventsPerTick() * float64(w.LongestEvent) }

// sliceLength returns the time in which about that many events start.
func sliceLength(eventsPerTick float64, events int) int64 {
	return int64(max(1, min(float64(events)/eventsPerTick, 1<<60)))
}

type counter = func(ctx context.Context, s tally.Span, tallies []tally.Tally) error

// resize returns s with length n and unspecified contents.
func resize[T any](s []T, n int) []T {
	if cap(s) < n {
		return make([]T, n, n+n/8)
	}
	return s[:n]
}
