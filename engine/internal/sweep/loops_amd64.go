//go:build !purego

package sweep

// These need no more than every amd64 has. They check no bounds: after a change, also test with the build tag purego.

// link writes the events of one network on those channels, with the refs from first on, and makes each the head of its cell.
//
//go:noescape
func link(events []event, channels []uint8, heads []ref, rowStart *[256]uint32, scale uint64, first ref, start, interval int64)

// pairNear pairs each of the events from first on with the next in its chain, and with the head of the following cell.
// It returns the number of pairs.
//
//go:noescape
func pairNear(pairs []pair, events []event, first ref, following []ref) (n int)

// meetByTable is [pairs.meet] where every overlap is a collision. It lists the n meetings that the table cannot decide.
//
//go:noescape
func meetByTable(pairs []pair, events []event, masks []uint8, t *table, undecided *[mostPairs]meeting) (left, n int)
