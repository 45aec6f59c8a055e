package activity

import (
	"math/bits"
	"slices"

	"github.com/hopskip-sim/hopskip/engine/internal/arith"
)

// This file has how a [crowd] hands the fates of a stretch to the logs and records of its advertisers.

// count logs the events of the stretch that start within the window.
func (c *crowd) count(m *member) {
	from, to := m.first, m.first+m.n
	for from < to && c.starts[from] < c.from {
		from++
	}
	for to > from && c.starts[to-1] >= min(c.until, m.Window) {
		to--
	}
	hit := c.hit[from:to]
	missed := hit
	if c.lossy {
		c.missed = append(c.missed[:0], hit...)
		missed = c.missed
		c.addLosses(m, missed, m.numberOf(from))
	}
	m.log.AddSent(c.starts[from:to], m.channels, hit, missed, m.Interval+m.details.MeanDelay())
	m.record.sent += int64(to - from)
}

// addLosses adds to the masks of the events from k on what [Setting.drawsLoss] takes.
func (c *crowd) addLosses(m *member, missed []uint8, k int64) {
	c.received = slices.Grow(c.received[:0], len(missed))[:len(missed)]
	open, n := c.received, uint64(0)
	for e, mask := range missed {
		open[n] = int32(e)
		n += arith.Bit(mask&m.channels != m.channels)
	}
	events, loss, packetOn := m.Draws.Events, m.Spec.Loss, m.packetOn
	for _, e := range open[:n] {
		draws := events.Fork(uint64(k + int64(e)))
		lost := func(channel int) uint8 {
			return uint8(arith.Bit(draws.Uniform(uint64(packetOn[channel])) < loss)) << channel
		}
		missed[e] |= lost(0) | lost(1) | lost(2)
	}
}

// hear records the events that a scanner has caught intact in the stretch.
func (c *crowd) hear(m *member) {
	c.scratch = slices.Grow(c.scratch[:0], m.n)[:m.n]
	starts, caught, heard, n := c.starts[m.first:][:m.n], c.caught[m.first:][:m.n], c.scratch, uint64(0)
	for e := range caught {
		heard[n] = int64(e)
		n += arith.Bit(caught[e] != 0)
	}
	heard = heard[:n]
	if n > 0 && starts[heard[0]] < m.heardAt { // an event across two stretches was heard in the first
		heard = heard[1:]
	}
	inWindow := len(heard)
	for inWindow > 0 && starts[heard[inWindow-1]] >= m.Window {
		inWindow--
	}
	for i, e := range heard {
		heard[i] = starts[e] + m.startOn[bits.TrailingZeros8(caught[e])] + m.airTime
	}
	if len(heard) > 0 {
		m.record.heard, m.heardAt = m.record.heard+int64(inWindow), heard[len(heard)-1]
		m.finishWaits(heard)
	}
}

// finishWaits ends the waits for discovery at each of some rising times. It overwrites them.
func (m *member) finishWaits(times []int64) {
	gaps, waited := times, m.waited[toDiscover]
	for len(gaps) > 0 && gaps[len(gaps)-1] > m.Window {
		gaps = gaps[:len(gaps)-1]
	}
	for i, at := range gaps {
		gaps[i], waited = at-waited, at
	}
	m.record.waits[toDiscover].AddGaps(gaps)
	m.waited[toDiscover] = waited
	for _, at := range times[len(gaps):] {
		m.finishWait(toDiscover, at, at)
	}
}
