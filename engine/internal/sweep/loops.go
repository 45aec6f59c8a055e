package sweep

// A crowd spends most of its time in these loops. On amd64 the compiler runs out of registers in them, so loops_amd64.s has twins.

func portableLink(events []event, channels []uint8, heads []ref, rowStart *[256]uint32, scale uint64, first ref, start, interval int64) {
	for i, channel := range channels {
		e, cell := &events[i], rowStart[channel]+cellOf(start, scale)
		e.start, e.next, e.cell = start, heads[cell], cell
		heads[cell] = first + ref(i)
		start += interval
	}
}

func portablePairNear(pairs []pair, events []event, first ref, following []ref) (n int) {
	for i := range events {
		next, head := events[i].next, following[events[i].cell]
		pairs[n] = pair{first, next}
		n += next.count()
		pairs[n] = pair{first, head}
		n += head.count()
		first++
	}
	return n
}

func portableMeetByTable(pairs []pair, events []event, masks []uint8, t *table, undecided *[mostPairs]meeting) (left, n int) {
	for _, pair := range pairs {
		other := &events[pair.b.index()]
		m := meeting{pair, other.start - events[pair.a.index()].start}
		if losses := t.at(m); losses != unclear {
			masks[pair.a.index()] |= uint8(losses)
			masks[pair.b.index()] |= uint8(losses >> 8)
		} else {
			undecided[n] = m
			n++
		}
		pairs[left].a, pairs[left].b = pair.a, other.next
		left += other.next.count()
	}
	return left, n
}
