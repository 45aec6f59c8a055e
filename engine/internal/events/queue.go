package events

// Within one instant, packets leave the air before others enter it, so packets that only touch do not collide.
const (
	deltaLeave = iota
	deltaEnter
)

// An entry is something that is due to happen. Entries run in order of (time, delta, sequence).
type entry struct {
	time     int64
	delta    int32
	sequence int32 // the network's place in the scenario
	callback func(*simulator, *link) entry
}

func (e *entry) before(f *entry) bool {
	if e.time != f.time {
		return e.time < f.time
	}
	if e.delta != f.delta {
		return e.delta < f.delta
	}
	return e.sequence < f.sequence
}

// A queue is a binary heap with the next entry at index 0. Every network has exactly one
// entry in it, since each callback returns its network's next.
type queue []entry

func (q queue) init() {
	for i := len(q)/2 - 1; i >= 0; i-- {
		q.replace(i, q[i])
	}
}

// replace puts e in the place of entry i, which was no later than e.
func (q queue) replace(i int, e entry) {
	for child := 2*i + 1; child < len(q); child = 2*i + 1 {
		if child+1 < len(q) && q[child+1].before(&q[child]) {
			child++
		}
		if !q[child].before(&e) {
			break
		}
		q[i], i = q[child], child
	}
	q[i] = e
}
