package activity

import "github.com/hopskip-sim/hopskip/engine/internal/random"

// A backoff thins out the requests of an active scanner that gets no responses, so that several can share an advertiser.
type backoff struct {
	limit, count int64
	attempts     uint64
	run          int // of successes, or if negative of failures
}

const mostBackoff = 256

// allows is asked for each packet that could be answered.
func (b *backoff) allows() bool {
	b.count--
	return b.count <= 0
}

// learn doubles the limit after two failures in a row, and halves it after two successes.
func (b *backoff) learn(success bool, draws random.Stream) {
	if success {
		b.run = max(b.run, 0) + 1
	} else {
		b.run = min(b.run, 0) - 1
	}
	switch b.run {
	case 2:
		b.limit, b.run = max(b.limit/2, 1), 0
	case -2:
		b.limit, b.run = min(2*b.limit, mostBackoff), 0
	}
	b.attempts++
	b.count = 1 + draws.Below(b.attempts, b.limit)
}
