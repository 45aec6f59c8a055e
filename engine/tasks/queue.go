package tasks

// An entry is a task, or a pair of tasks, in a queue.
type entry struct {
	level int
	at    int64
	index int
}

// before is the whole of the policy: the more urgent, then the earlier, then the first in the set.
func (a entry) before(b entry) bool {
	if a.level != b.level {
		return a.level < b.level
	}
	return a.at < b.at || a.at == b.at && a.index < b.index
}

// A queue is a binary heap with its first entry at 0. Package container/heap would allocate for each job.
type queue []entry

func (q *queue) push(e entry) {
	*q = append(*q, e)
	h, i := *q, len(*q)-1
	for ; i > 0 && e.before(h[(i-1)/2]); i = (i - 1) / 2 {
		h[i] = h[(i-1)/2]
	}
	h[i] = e
}

func (q *queue) pop() {
	h := *q
	last := len(h) - 1
	h[0], *q = h[last], h[:last]
	if last > 0 {
		q.postpone(h[0].at)
	}
}

// postpone gives the first entry a later time.
func (q *queue) postpone(at int64) {
	h, i := *q, 0
	e := h[0]
	e.at = at
	for child := 1; child < len(h); child = 2*i + 1 {
		if child+1 < len(h) && h[child+1].before(h[child]) {
			child++
		}
		if !h[child].before(e) {
			break
		}
		h[i], i = h[child], child
	}
	h[i] = e
}
