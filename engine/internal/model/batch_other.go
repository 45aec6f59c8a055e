//go:build !amd64 || purego

package model

func randomChannels(h *Hopping, out []uint8, counter uint16, steps []uint16) {
	portableRandomChannels(h, out, counter, steps)
}

// Equal64 returns a bit for each place at which a and b are equal.
func Equal64(a, b *[64]uint8) uint64 { return portableEqual64(a, b) }

// Ramp writes first + i·step to out[i]. It may write up to a [Batch] more.
func Ramp(out []uint16, first, step uint16) { portableRamp(out, first, step) }

// Quick reports whether [Hopping.Channels] is faster than looking channels up in a list.
func (h *Hopping) Quick() bool { return false }
