package activity

import "testing"

// The addresses are those that NimBLE tests.
func TestBroadcastAddresses(t *testing.T) {
	for n, want := range []uint32{0x7A412493, 0x85E32493, 0x79D52493, 0x86752493} {
		if got := broadcastAddress(0x78E52493, n); got != want {
			t.Errorf("stream %d: %#X, want %#X", n, got, want)
		}
	}
}
