package activity

import (
	"github.com/hopskip-sim/hopskip/engine/internal/arith"
	"github.com/hopskip-sim/hopskip/engine/internal/ble"
	"github.com/hopskip-sim/hopskip/engine/internal/model"
	"github.com/hopskip-sim/hopskip/engine/internal/tick"
)

// A queue holds the messages that one end has yet to send. They are all alike and evenly spaced,
// so it needs only the time of the oldest, and takes no memory however long it grows.
type queue struct {
	due  int64 // when the oldest is handed over: never without traffic, and long ago when saturated
	left int   // bytes of the oldest that are not yet acknowledged, with its headers

	model.Traffic
	first int64 // when message 0 is handed over
}

func newQueue(t model.Traffic, first int64) queue {
	q := queue{Traffic: t, first: first, due: first, left: t.Bytes + ble.MessageHeaders}
	if t.Bytes == 0 {
		q.due = tick.Never
	} else if t.Every == 0 {
		q.due = -tick.Never
	}
	return q
}

func (q *queue) holds(now int64) bool { return q.due <= now }

// behind reports whether more waits behind a packet with that payload.
func (q *queue) behind(payload int, now int64) bool {
	if payload == q.left {
		return q.holds(now - q.Every)
	}
	return q.holds(now)
}

// take removes a piece, and reports whether it was the last of its message.
func (q *queue) take(payload int) bool {
	if q.left -= payload; q.left > 0 {
		return false
	}
	q.due, q.left = q.due+q.Every, q.Bytes+ble.MessageHeaders
	return true
}

// handedOver returns when a message joins the queue.
func (q *queue) handedOver(message int64) int64 { return q.first + message*q.Every }

// handed returns how many messages are handed over before a time.
func (q *queue) handed(before int64) int64 { return max(0, arith.CeilDiv(before-q.first, q.Every)) }
