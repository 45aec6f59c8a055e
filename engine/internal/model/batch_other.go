//go:build !amd64 || purego

package model

func randomChannels(h *Hopping, out []uint8, counter uint16, steps []uint16) {
	portableRandomChannels(h, out, counter, steps)
}

// Equal64 returns a bit for each place at which a and b are equal.
func Equal64(a, b *[64]uint8) uint64 { return portableEqual64(a, b) }
