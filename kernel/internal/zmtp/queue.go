package zmtp

import "sync"

// maxQueuedBytes is how far a peer may fall behind before it loses messages.
const maxQueuedBytes = 16 << 20

// queue holds the messages that wait for one peer. Adding never blocks. When
// it is full the oldest go, so a client that wakes up still learns how the
// cell ended.
type queue struct {
	mu       sync.Mutex
	changed  sync.Cond
	messages []Frames
	bytes    int
	closed   bool
}

func newQueue() *queue {
	q := new(queue)
	q.changed.L = &q.mu
	return q
}

// push reports false if the queue is closed.
func (q *queue) push(m Frames) bool {
	q.mu.Lock()
	defer q.mu.Unlock()
	if q.closed {
		return false
	}
	q.messages = append(q.messages, m)
	q.bytes += m.footprint()
	// The oldest does not count, so that a message of any size can pass.
	for q.bytes-q.messages[0].footprint() > maxQueuedBytes {
		q.shift()
	}
	q.changed.Signal()
	return true
}

// pop waits for a message and reports whether more are waiting. It returns
// nil once the queue is closed and empty.
func (q *queue) pop() (m Frames, more bool) {
	q.mu.Lock()
	defer q.mu.Unlock()
	for len(q.messages) == 0 {
		if q.closed {
			return nil, false
		}
		q.changed.Wait()
	}
	m = q.shift()
	return m, len(q.messages) > 0
}

func (q *queue) shift() Frames {
	m := q.messages[0]
	q.messages[0] = nil
	q.messages = q.messages[1:]
	q.bytes -= m.footprint()
	return m
}

func (q *queue) close() {
	q.mu.Lock()
	defer q.mu.Unlock()
	q.closed = true
	q.changed.Signal()
}

// footprint estimates the memory that m holds, so that tiny messages count too.
func (m Frames) footprint() int {
	n := 0
	for _, frame := range m {
		n += len(frame) + 32
	}
	return n
}
