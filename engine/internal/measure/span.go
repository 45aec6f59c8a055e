package measure

// AddSpan records each time from least to most with the weight 1, as [Distribution.AddGaps] does from 0.
func (d *Distribution) AddSpan(least, most int64) {
	if least == 0 {
		d.AddGaps(most, 1)
		return
	}
	const mostPieces = 128
	piece := most/mostPieces + 1
	for from := least; from < most; from += piece {
		length := min(piece, most-from)
		d.AddN(from+length/2, length)
	}
	d.most = max(d.most, most)
}
