package rt

import (
	"context"
	"time"
)

// cellContext is always the context of the latest cell. So one that is kept in
// a variable carries each later cell's interrupt and progress, and is not spent
// by the first interrupt.
type cellContext struct{ m *Machine }

func (c cellContext) now() context.Context        { return c.m.current.Load().ctx }
func (c cellContext) Deadline() (time.Time, bool) { return time.Time{}, false }
func (c cellContext) Done() <-chan struct{}       { return c.now().Done() }
func (c cellContext) Err() error                  { return c.now().Err() }
func (c cellContext) Value(key any) any           { return c.now().Value(key) }
func (c cellContext) String() string              { return "context.Background" }

// Context is the predeclared ctx, and what context.Background returns.
func (m *Machine) Context() context.Context { return cellContext{m} }

// interruptible returns ctx, made to end also when the latest cell is stopped.
// It would not if it was derived in an earlier cell.
func (m *Machine) interruptible(ctx context.Context) context.Context {
	cell := m.current.Load().ctx
	if ctx == m.Context() {
		return cell
	}
	// The callee may keep the context, so it is released only with its parents.
	joined, cancel := context.WithCancel(ctx)
	stop := context.AfterFunc(cell, cancel)
	context.AfterFunc(joined, func() { stop() })
	return joined
}
