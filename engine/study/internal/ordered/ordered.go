// Package ordered delivers numbered blocks of rows in their order, however the workers finish them.
package ordered

import (
	"context"
	"sync"
)

// A Queue puts finished blocks in order for one reader. Its fixed number of buffers bounds how far workers can run
// ahead of a slow block or a slow reader. A nil queue does nothing.
type Queue[T any] struct {
	deliver func([]T) error
	buffers chan []T

	mu      sync.Mutex
	waiting map[int][]T
	next    int
}

// New returns a queue with so many buffers.
func New[T any](deliver func([]T) error, size int) *Queue[T] {
	q := &Queue[T]{deliver: deliver, buffers: make(chan []T, size), waiting: map[int][]T{}}
	for range size {
		q.buffers <- []T{}
	}
	return q
}

// Take waits for an empty buffer.
func (q *Queue[T]) Take(ctx context.Context) ([]T, error) {
	if q == nil {
		return nil, nil
	}
	select {
	case rows := <-q.buffers:
		return rows[:0], nil
	case <-ctx.Done():
		return nil, ctx.Err()
	}
}

// GiveBack returns a buffer that is not sent.
func (q *Queue[T]) GiveBack(rows []T) {
	if q != nil {
		q.buffers <- rows
	}
}

// Send leaves a block to wait for its turn. The worker that brings the block that is due delivers it and all that
// waited for it. Only one does so at a time, since the turn moves on only after a delivery.
func (q *Queue[T]) Send(number int, rows []T) error {
	if q == nil {
		return nil
	}
	q.mu.Lock()
	due := number == q.next
	if !due {
		q.waiting[number] = rows
	}
	q.mu.Unlock()
	for due {
		if err := q.deliver(rows); err != nil {
			return err
		}
		q.GiveBack(rows)
		q.mu.Lock()
		q.next++
		rows, due = q.waiting[q.next]
		delete(q.waiting, q.next)
		q.mu.Unlock()
	}
	return nil
}
