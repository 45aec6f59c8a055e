package activity

import (
	"github.com/hopskip-sim/hopskip/engine/internal/arith"
	"github.com/hopskip-sim/hopskip/engine/internal/ble"
	"github.com/hopskip-sim/hopskip/engine/internal/model"
)

// A queue holds the messages that one end has yet to send. They are all alike and evenly spaced,
// so it needs only the number of the oldest, and takes no memory however long it grows.
type queue struct {
	model.Traffic
	first      int64 // when message 0 is handed over
	dataLength int

	oldest       int64
	acknowledged int   // bytes of the oldest, with its headers
	emptyAt      int64 // the last time that a message was through before the next came
}

// handedOver returns when a message joins the queue.
func (q *queue) handedOver(message int64) int64 { return q.first + message*q.Every }

func (q *queue) holds(message, now int64) bool {
	return q.Bytes > 0 && (q.Every == 0 || q.handedOver(message) <= now)
}

// piece returns the payload of the next packet, which is 0 when nothing waits.
func (q *queue) piece(now int64) int {
	if !q.holds(q.oldest, now) {
		return 0
	}
	return min(q.dataLength, q.left())
}

func (q *queue) left() int { return q.Bytes + ble.MessageHeaders - q.acknowledged }

// behind reports whether more waits behind a packet with that payload.
func (q *queue) behind(payload int, now int64) bool {
	if payload == q.left() {
		return q.holds(q.oldest+1, now)
	}
	return q.holds(q.oldest, now)
}

// acknowledge takes a piece off the queue.
func (q *queue) acknowledge(payload int, now int64) {
	if q.Bytes == 0 { // a train is not queued
		return
	}
	q.acknowledged += payload
	if q.left() == 0 {
		q.oldest, q.acknowledged = q.oldest+1, 0
		if !q.holds(q.oldest, now) {
			q.emptyAt = now
		}
	}
}

// handed returns how many messages are handed over before a time.
func (q *queue) handed(before int64) int64 { return max(0, arith.CeilDiv(before-q.first, q.Every)) }
