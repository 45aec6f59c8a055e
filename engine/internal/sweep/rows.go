package sweep

import "context"

// The slice of a great crowd does not fit the cache, but the events of one channel do. So they are
// dealt to a row for each channel, and each row becomes a list of its own. A dense crowd deals only some.
type rowSpace struct {
	dealt []dealtEvent // row by row
	next  [256]uint32  // by channel: the index for its next event

	rowOwners []int32
	rowSent   []uint8
}

type dealtEvent struct {
	start       int64
	index, kind int32 // the index is that in the slice
}

// dealAll deals every event of the slice.
func (p *pairs[M]) dealAll() {
	next := &p.next
	clear(next[:])
	for _, channel := range p.channels {
		next[channel]++
	}
	p.makeRows()
	for at, k := range p.kinds {
		for _, i := range k.networks {
			n, r := &p.world.Networks[i], &p.runs[i]
			deal(p.dealt, next, p.channels[r.first:][:r.n], dealtEvent{n.Start(r.k) - p.origin, int32(r.first), int32(at)}, n.Interval)
		}
	}
}

//go:noinline
func deal(dealt []dealtEvent, next *[256]uint32, channels []uint8, e dealtEvent, interval int64) {
	for _, channel := range channels {
		at := next[channel]
		next[channel], dealt[at] = at+1, e
		e.start, e.index = e.start+interval, e.index+1
	}
}

// dealSome deals the events with some rising indices.
func (p *pairs[M]) dealSome(indices []int32) {
	next, channels := &p.next, p.channels
	clear(next[:])
	for _, e := range indices {
		next[channels[e]]++
	}
	p.makeRows()
	for at, k := range p.kinds {
		for j := 0; j < len(k.networks) && len(indices) > 0; j++ {
			n, r := &p.world.Networks[k.networks[j]], &p.runs[k.networks[j]]
			for ; len(indices) > 0 && int(indices[0]) < r.first+r.n; indices = indices[1:] {
				e := indices[0]
				p.dealt[next[channels[e]]] = dealtEvent{n.Start(r.k+int64(int(e)-r.first)) - p.origin, e, int32(at)}
				next[channels[e]]++
			}
		}
	}
}

// makeRows turns the number of events on each channel into the index of its first.
func (p *pairs[M]) makeRows() {
	var sum uint32
	for channel, n := range p.next[:p.channelsEnd] {
		p.next[channel], sum = sum, sum+n
	}
	p.dealt = resize(p.dealt, int(sum))
}

// collideByRows adds what the dealt events do to each other to their masks.
func (p *pairs[M]) collideByRows(ctx context.Context) error {
	first := uint32(0)
	for _, end := range p.next[:p.channelsEnd] {
		row := p.dealt[first:end]
		if first = end; len(row) < 2 {
			continue
		}
		p.listRow(row)
		if err := p.collide(ctx); err != nil {
			return err
		}
		masks := p.masks
		for i, mask := range p.listMasks[:len(row)] {
			masks[row[i].index] |= mask
		}
		for i := 0; i < len(row) && p.replies != nil; i++ {
			p.replies.sent[row[i].index] = p.rowSent[i]
		}
	}
	return nil
}

func (p *pairs[M]) listRow(row []dealtEvent) {
	p.events, p.kindEnds, p.rowMasks = resize(p.events, len(row)+ahead)[:len(row)], resize(p.kindEnds, len(p.kinds)), resize(p.rowMasks, len(row))
	p.emptyRows(1)
	linkRow(p.events, row, p.heads, p.scale, p.kindEnds)
	if p.listMasks = p.rowMasks; p.byOwners {
		p.rowOwners = pick(p.rowOwners, p.owners, row)
		p.listOwners = p.rowOwners
	}
	if p.replies != nil {
		p.rowSent = pick(p.rowSent, p.replies.sent, row)
		p.replies.listSent = p.rowSent
	}
}

//go:noinline
func linkRow(events []event, row []dealtEvent, heads []ref, scale uint64, kindEnds []int) {
	i := 0
	for kind := range kindEnds {
		for first := refTo(kind, 0); i < len(row) && int(row[i].kind) == kind; i++ {
			e, start := &events[i], row[i].start
			cell := cellOf(start, scale)
			e.start, e.next, e.cell = start, heads[cell], cell
			heads[cell] = first + ref(i)
		}
		kindEnds[kind] = i
	}
}

// pick returns the values of a row's events, given those of all in the slice.
func pick[T any](picked, all []T, row []dealtEvent) []T {
	picked = resize(picked, len(row))[:len(row)]
	for i := range row {
		picked[i] = all[row[i].index]
	}
	return picked
}
