package replay

import "slices"

// A step leads from one state to another. Its questions and readings count from the position at its start.
type step struct {
	bounds    []bound // one for each pair of clocks
	questions []Question
	readings  []reading
	shift     []shift
	to        *situation
	end       shift   // the time at which it ends, from a clock's place at its start
	effort    int64   // the timers that it stands for
	chance    float64 // that its questions get the same answers

	// Its sums are added only at the end.
	uses    int64
	changes []change // of a step that was simulated
	parts   []*step  // of a higher one
}

// A bound limits how far the first clock of a pair is ahead of the second.
type bound struct{ least, most int64 }

type pair struct{ a, b Counter }

type shift struct {
	place Counter
	by    int64
}

type change struct {
	sum *int64
	by  int64
}

func (s *step) isWithinBounds(position []int64, pairs []pair) bool {
	for i, b := range s.bounds {
		if d := position[pairs[i].a] - position[pairs[i].b]; d < b.least || d > b.most {
			return false
		}
	}
	return true
}

// isAnswered reports whether its questions get the same answers.
func (s *step) isAnswered(position []int64) bool {
	for i := range s.questions {
		if q := &s.questions[i]; q.Ask(position[q.Counters[0]]+q.Numbers[0], position[q.Counters[1]]+q.Numbers[1]) != q.answer {
			return false
		}
	}
	return true
}

// replay takes the step from a position, which it moves.
func (s *step) replay(position []int64) {
	s.uses++
	for i := range s.readings {
		r := &s.readings[i]
		switch time := r.time + r.times*(position[r.until]-position[r.from]); {
		case r.sink != nil:
			r.sink.Add(time)
		case r.sum != nil:
			*r.sum += time
		default:
			*r.most = max(*r.most, time)
		}
	}
	s.move(position)
}

func (s *step) move(position []int64) {
	for _, shift := range s.shift {
		position[shift.place] += shift.by
	}
}

func (s *step) setShift(moved []int64) {
	for place, by := range moved {
		if by != 0 {
			s.shift = append(s.shift, shift{Counter(place), by})
		}
	}
	s.end = shift{s.to.now.place, s.to.now.by + moved[s.to.now.place]}
}

// ask adds a question whose numbers count from so far past the step's start.
func (s *step) ask(q Question, moved []int64) {
	if q.Chance == 1 && slices.ContainsFunc(s.questions, func(asked Question) bool { return asked.Chance == 1 && asked.Counters == q.Counters }) {
		return
	}
	q.Numbers = [2]int64{q.Numbers[0] + moved[q.Counters[0]], q.Numbers[1] + moved[q.Counters[1]]}
	if s.questions = append(s.questions, q); q.answer {
		s.chance *= q.Chance
	} else {
		s.chance *= 1 - q.Chance
	}
}

// read adds a reading likewise. Those of one sum or maximum between the same clocks become one.
func (s *step) read(r reading, moved []int64) {
	r.time += r.times * (moved[r.until] - moved[r.from])
	for i := 0; i < len(s.readings) && r.sink == nil; i++ {
		switch same := &s.readings[i]; {
		case same.sum != r.sum || same.most != r.most || same.from != r.from || same.until != r.until:
		case r.sum != nil:
			same.time, same.times = same.time+r.time, same.times+r.times
			return
		default:
			same.time = max(same.time, r.time)
			return
		}
	}
	s.readings = append(s.readings, r)
}

// reset empties a step that is being made, and keeps its memory.
func (s *step) reset(to *situation) {
	*s = step{to: to, chance: 1, bounds: s.bounds[:0], questions: s.questions[:0], readings: s.readings[:0], shift: s.shift[:0], changes: s.changes[:0]}
}

// Bounds on a higher step. One that fails often, or has long lists, saves nothing against its parts.
const leastChance, mostListed = 0.6, 256

// join makes the bounds and the shift of a step from those that were just taken in a row. It reports false if that is not worth it.
func (s *step) join(parts []*step, pairs []pair, moved []int64) bool {
	chance, listed := 1.0, 0
	for _, part := range parts {
		chance, listed = chance*part.chance, listed+len(part.questions)+len(part.readings)
	}
	if chance < leastChance || listed > mostListed {
		return false
	}
	s.reset(parts[len(parts)-1].to)
	s.parts, s.bounds = parts, append(s.bounds, parts[0].bounds...)
	clear(moved)
	for _, part := range parts {
		for i, b := range part.bounds {
			d := moved[pairs[i].a] - moved[pairs[i].b]
			s.bounds[i] = bound{max(s.bounds[i].least, b.least-d), min(s.bounds[i].most, b.most-d)}
		}
		part.move(moved)
		s.effort += part.effort
	}
	s.setShift(moved)
	return true
}

// joinLists completes such a step.
func (s *step) joinLists(moved []int64) {
	clear(moved)
	for _, part := range s.parts {
		for _, q := range part.questions {
			s.ask(q, moved)
		}
		for _, r := range part.readings {
			s.read(r, moved)
		}
		part.move(moved)
	}
}
