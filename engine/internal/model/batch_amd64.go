//go:build !purego

package model

var hasAVX2 = detectAVX2()

func randomChannels(h *Hopping, out []uint8, counter uint16, steps []uint16) {
	if !hasAVX2 {
		portableRandomChannels(h, out, counter, steps)
		return
	}
	// Whole batches are read and written, so these slices also check that there is room.
	if n := (len(steps) + Batch - 1) / Batch * Batch; n > 0 {
		m := h.Map
		randomChannelsAVX2(&out[:n][0], &steps[:n][0], n, &m.lookup.unused, &m.lookup.used, uint32(counter), uint32(h.ID), uint32(len(m.Used)))
	}
}

//go:noescape
func randomChannelsAVX2(out *uint8, steps *uint16, n int, unused, used *[48]uint8, counter, id, inUse uint32)

// detectAVX2 asks both the processor and the operating system.
func detectAVX2() bool

// Equal64 returns a bit for each place at which a and b are equal. It needs only SSE2, which every amd64 has.
//
//go:noescape
func Equal64(a, b *[64]uint8) uint64

// Ramp writes first + i·step to out[i]. It may write up to a [Batch] more.
func Ramp(out []uint16, first, step uint16) {
	rampSSE2(&out[:len(out)+Batch][0], len(out), first, step)
}

//go:noescape
func rampSSE2(out *uint16, n int, first, step uint16)

// Quick reports whether [Hopping.Channels] is faster than looking channels up in a list.
func (h *Hopping) Quick() bool { return h.Random && hasAVX2 }
