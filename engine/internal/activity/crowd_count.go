package activity

import (
	"math/bits"
	"slices"

	"github.com/hopskip-sim/hopskip/engine/internal/arith"
	"github.com/hopskip-sim/hopskip/engine/internal/ble"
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
		for i := range m.packets {
			channel := m.packets[i].PrimaryChannel - ble.Channels
			for e := range missed {
				missed[e] |= uint8(arith.Bit(m.lostAnyway(m.numberOf(from+e), i))) << (channel & 3)
			}
		}
	}
	m.log.AddSent(c.starts[from:to], m.channels, hit, missed, m.Interval+m.details.MeanDelay())
	m.record.sent += int64(to - from)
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
