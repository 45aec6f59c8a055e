package replay

import "slices"

// A store holds the steps that are known, in few large blocks.
type store struct {
	all   []*step // in the order in which they were made
	words int     // of memory

	steps     block[step]
	bounds    block[bound]
	questions block[Question]
	readings  block[reading]
	shifts    block[shift]
	changes   block[change]
	parts     block[*step]
}

type block[T any] []T

func (b *block[T]) copy(values ...T) []T {
	if len(*b)+len(values) > cap(*b) {
		*b = make([]T, 0, max(len(values), min(2*cap(*b)+16, 1<<10)))
	}
	*b = append(*b, values...)
	return slices.Clip((*b)[len(*b)-len(values):])
}

// keep returns a lasting copy of a step.
func (st *store) keep(made *step) *step {
	s := &st.steps.copy(*made)[0]
	s.bounds, s.questions, s.readings = st.bounds.copy(s.bounds...), st.questions.copy(s.questions...), st.readings.copy(s.readings...)
	s.shift, s.changes, s.parts = st.shifts.copy(s.shift...), st.changes.copy(s.changes...), st.parts.copy(s.parts...)
	st.all = append(st.all, s)
	st.words += 30 + len(s.parts) + 2*(len(s.bounds)+len(s.shift)+len(s.changes)) + 8*(len(s.questions)+len(s.readings))
	return s
}

// addSums adds what all uses of the steps have counted. A step is younger than its parts.
func (st *store) addSums() {
	for _, s := range slices.Backward(st.all) {
		for i := 0; i < len(s.parts) && s.uses > 0; i++ {
			s.parts[i].uses += s.uses
		}
		for _, c := range s.changes {
			*c.sum += s.uses * c.by
		}
	}
}

// An index holds the steps of one level that start in one state.
//
// With two clocks they are in order of their bounds, so that a search finds one among thousands. With more there is no
// such order. But clocks part slowly, so the step that is wanted has been taken lately, and the latest come last.
type index struct {
	steps  []*step
	ranges []sorted // with two clocks, by step
}

type sorted struct {
	bound
	reach int64 // the most that this or an earlier step allows
}

const mostSorted, mostTried = 1 << 12, 96

// after returns the place of the first step whose bound begins after a distance.
func (x *index) after(distance int64) int {
	low, high := 0, len(x.ranges)
	for low < high {
		if middle := (low + high) / 2; x.ranges[middle].least <= distance {
			low = middle + 1
		} else {
			high = middle
		}
	}
	return low
}

func (x *index) find(position []int64, pairs []pair) *step {
	if len(pairs) != 1 {
		for i, s := range slices.Backward(x.steps) {
			if s.isWithinBounds(position, pairs) && s.isAnswered(position) {
				x.steps = append(slices.Delete(x.steps, i, i+1), s)
				return s
			}
		}
		return nil
	}
	d := position[0] - position[1]
	end := x.after(d)
	for i := end - 1; i >= max(0, end-mostTried) && x.ranges[i].reach >= d; i-- {
		if x.ranges[i].most >= d && x.steps[i].isAnswered(position) {
			return x.steps[i]
		}
	}
	return nil
}

func (x *index) isFull() bool { return len(x.ranges) == mostSorted }

func (x *index) add(s *step) {
	switch {
	case len(s.bounds) != 1:
		x.steps = append(x.steps[max(0, len(x.steps)+1-mostTried):], s)
	case !x.isFull():
		own := sorted{s.bounds[0], s.bounds[0].most}
		at := x.after(own.least - 1)
		if at > 0 {
			own.reach = max(own.reach, x.ranges[at-1].reach)
		}
		x.steps, x.ranges = slices.Insert(x.steps, at, s), slices.Insert(x.ranges, at, own)
		for i := at + 1; i < len(x.ranges) && x.ranges[i].reach < own.reach; i++ {
			x.ranges[i].reach = own.reach
		}
	}
}
