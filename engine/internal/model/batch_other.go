//go:build !amd64 || purego

package model

func randomChannels(h *Hopping, out []uint8, counter uint16, steps []uint16) {
	portableRandomChannels(h, out, counter, steps)
}
