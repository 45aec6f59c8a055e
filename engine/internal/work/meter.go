package work

import (
	"context"
	"sync"
	"time"
)

// A Listener hears how much of a labelled job is done.
type Listener func(label string, done, total int64)

type listenerKey struct{}

// WithListener returns a context whose meters report to l. A nil l silences
// them, which keeps the parts of a job from reporting beside the whole.
func WithListener(ctx context.Context, l Listener) context.Context {
	return context.WithValue(ctx, listenerKey{}, l)
}

const (
	quietFor    = 250 * time.Millisecond // quick jobs are never reported
	reportEvery = 100 * time.Millisecond
)

// A Meter adds up the progress of one job from any number of goroutines.
// A nil Meter is valid and reports nothing.
type Meter struct {
	listener Listener
	label    string
	total    int64

	mu       sync.Mutex
	done     int64
	due      time.Time
	reported bool
}

// NewMeter starts a job of total units. It returns nil when nobody listens.
func NewMeter(ctx context.Context, label string, total int64) *Meter {
	l, _ := ctx.Value(listenerKey{}).(Listener)
	if l == nil {
		return nil
	}
	return &Meter{listener: l, label: label, total: max(total, 1), due: time.Now().Add(quietFor)}
}

// Add records n more units. Its error is a panic of the listener.
func (m *Meter) Add(n int64) error {
	if m == nil {
		return nil
	}
	m.mu.Lock()
	defer m.mu.Unlock()
	m.done = min(m.done+n, m.total-1) // only Finish says "all done"
	if now := time.Now(); now.After(m.due) {
		m.due = now.Add(reportEvery)
		return m.report()
	}
	return nil
}

// Finish reports the job as complete, if it was reported at all.
func (m *Meter) Finish() error {
	if m == nil {
		return nil
	}
	m.mu.Lock()
	defer m.mu.Unlock()
	if !m.reported || m.done == m.total {
		return nil
	}
	m.done = m.total
	return m.report()
}

func (m *Meter) report() error {
	m.reported = true
	return Guard(func() error {
		m.listener(m.label, m.done, m.total)
		return nil
	})
}
