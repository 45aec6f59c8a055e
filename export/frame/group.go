package frame

import "slices"

// Groups are the rows of a frame, split by the values of some columns.
type Groups struct {
	frame *Frame
	keys  []*column
}

// GroupBy splits the rows by the values of some columns. Rows in which one is missing form a group too.
func (f *Frame) GroupBy(columns ...string) Groups {
	g := Groups{f, f.Select(columns...).columns}
	for _, key := range g.keys {
		key.single()
	}
	return g
}

// Summarise returns one row of statistics over all rows.
func (f *Frame) Summarise(statistics ...Statistic) *Frame {
	return f.GroupBy().Summarise(statistics...)
}

// Summarise returns a row for each group, with the group's values and then the statistics.
// The groups are in the order in which they first appear.
func (g Groups) Summarise(statistics ...Statistic) *Frame {
	split := g.split()
	out := &Frame{rows: firstRows(split.count), notes: g.frame.notes}
	var columns []*column
	for _, key := range g.keys {
		columns, out.keys = append(columns, key.picked(split.first)), append(out.keys, key.Name)
	}
	for _, s := range statistics {
		columns = append(columns, s.over(split))
	}
	return out.withColumns(columns)
}

// A split says which group each row of a frame is in.
type split struct {
	frame  *Frame
	groups []int32 // in the order of the frame's rows
	count  int
	first  []int32 // each group's first row

	sorted map[*column][][]float64 // kept for further quantiles
}

func (g Groups) split() *split {
	rows := g.frame.rows
	s := &split{frame: g.frame, groups: make([]int32, len(rows)), count: 1, sorted: map[*column][][]float64{}}
	for _, key := range g.keys {
		s.refine(key)
	}
	return s
}

// refine splits each group by the values of one more column.
func (s *split) refine(key *column) {
	type member struct {
		word    uint64
		group   int32
		present int32 // a bool would leave a gap, which makes the map slower
	}
	var last member
	var current int32
	numbers := map[member]int32{}
	s.first = nil
	for i, row := range s.frame.rows {
		m := member{group: s.groups[i]}
		if word, present := key.word(row); present {
			m.word, m.present = word, 1
		}
		if m != last || i == 0 { // Rows mostly come in runs.
			var known bool
			if current, known = numbers[m]; !known {
				current = int32(len(s.first))
				numbers[m], s.first = current, append(s.first, row)
			}
			last = m
		}
		s.groups[i] = current
	}
	s.count = len(s.first)
}

// rows returns the rows of each group.
func (s *split) rows() [][]int32 {
	rows := make([][]int32, s.count)
	for i, row := range s.frame.rows {
		rows[s.groups[i]] = append(rows[s.groups[i]], row)
	}
	return rows
}

// each calls use with the group and the value of every row in which a column has one.
func (s *split) each(c *column, use func(group int32, x float64)) {
	for i, row := range s.frame.rows {
		if _, present := c.word(row); present {
			use(s.groups[i], c.number(row))
		}
	}
}

// sums returns the sum and the number of each group's values.
func (s *split) sums(c *column) (sums, counts []float64) {
	sums, counts = make([]float64, s.count), make([]float64, s.count)
	s.each(c, func(group int32, x float64) {
		sums[group] += x
		counts[group]++
	})
	return sums, counts
}

// sortedValues returns each group's values in rising order.
func (s *split) sortedValues(c *column) [][]float64 {
	if s.sorted[c] == nil {
		_, counts := s.sums(c)
		values, room := make([][]float64, s.count), make([]float64, len(s.groups))
		for group, n := range counts {
			values[group], room = room[:0], room[int(n):]
		}
		s.each(c, func(group int32, x float64) { values[group] = append(values[group], x) })
		for _, group := range values {
			slices.Sort(group)
		}
		s.sorted[c] = values
	}
	return s.sorted[c]
}
