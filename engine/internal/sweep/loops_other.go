//go:build !amd64 || purego

package sweep

// loops_amd64.go says what these do.

func link(events []event, channels []uint8, heads []ref, rowStart *[256]uint32, scale uint64, first ref, start, interval int64) {
	portableLink(events, channels, heads, rowStart, scale, first, start, interval)
}

func pairNear(pairs []pair, events []event, first ref, following []ref) int {
	return portablePairNear(pairs, events, first, following)
}

func meetByTable(pairs []pair, events []event, masks []uint8, t *table, undecided *[mostPairs]meeting) (left, n int) {
	return portableMeetByTable(pairs, events, masks, t, undecided)
}
