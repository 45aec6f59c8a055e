package store

import (
	"math"
	"slices"
)

// A Kind is the type of a column's values.
type Kind uint8

// The kinds. An Instant is nanoseconds since 1970, UTC.
const (
	Int Kind = iota
	Uint
	Float
	Bool
	Text
	Instant
)

func (k Kind) String() string {
	return [...]string{"a whole number", "a whole number without a sign", "a number", "true or false", "text", "a date and time"}[k]
}

// A Column describes one cell of every row. Any cell can be NULL.
type Column struct {
	Name string
	Kind Kind
	List bool // a cell holds any number of values
}

// Parquet's definition levels for a list. Other columns have 0 for NULL and 1 for a value.
const (
	nullList = iota
	emptyList
	nullElement
	element
)

// A Vector holds the cells of one column for a group of rows, laid out as Parquet wants them.
// A list is its elements between BeginList and EndList, or a NULL outside them.
type Vector struct {
	Column

	words  []uint64 // the values that are not NULL; for text, indices into texts
	levels []byte   // definition levels: one for each value, NULL and empty list
	starts []int    // of a list column: where in levels each cell starts

	null, present byte // the levels of a NULL and of a value, at this point

	texts     []string
	textIndex map[string]uint64
	textBytes int
	lastText  uint64

	level, word, cell int // how far reading has come
}

func newVectors(columns []Column) []Vector {
	vectors := make([]Vector, len(columns))
	for i, c := range columns {
		if vectors[i] = (Vector{Column: c, present: 1}); c.List {
			vectors[i].present = element
		}
	}
	return vectors
}

func (v *Vector) reset() {
	v.words, v.levels, v.starts, v.texts = v.words[:0], v.levels[:0], v.starts[:0], v.texts[:0]
	v.textBytes, v.lastText, v.level, v.word, v.cell = 0, 0, 0, 0, 0
	clear(v.textIndex)
}

func (v *Vector) cells() int {
	if v.List {
		return len(v.starts)
	}
	return len(v.levels)
}

// Uint adds a value.
func (v *Vector) Uint(x uint64) { v.words, v.levels = append(v.words, x), append(v.levels, v.present) }

// Repeat adds a value, or the bits of a float, n times.
func (v *Vector) Repeat(x uint64, n int) {
	words, levels := len(v.words), len(v.levels)
	v.words, v.levels = slices.Grow(v.words, n)[:words+n], slices.Grow(v.levels, n)[:levels+n]
	for i := range n {
		v.words[words+i], v.levels[levels+i] = x, v.present
	}
}

// Int adds a value, also to a column of instants.
func (v *Vector) Int(x int64) { v.Uint(uint64(x)) }

// Float adds a value, or NULL for NaN.
func (v *Vector) Float(x float64) {
	if math.IsNaN(x) {
		v.levels = append(v.levels, v.null)
	} else {
		v.Uint(math.Float64bits(x))
	}
}

// Bool adds a value.
func (v *Vector) Bool(x bool) {
	var word uint64
	if x {
		word = 1
	}
	v.Uint(word)
}

// Text adds a value.
func (v *Vector) Text(s string) {
	// Names mostly repeat or go round in one order, so three guesses spare most look-ups.
	for _, guess := range [...]uint64{v.lastText + 1, v.lastText, 0} {
		if guess < uint64(len(v.texts)) && v.texts[guess] == s {
			v.lastText = guess
			v.Uint(guess)
			return
		}
	}
	index, ok := v.textIndex[s]
	if !ok {
		if v.textIndex == nil {
			v.textIndex = map[string]uint64{}
		}
		index = uint64(len(v.texts))
		v.texts, v.textIndex[s], v.textBytes = append(v.texts, s), index, v.textBytes+len(s)
	}
	v.lastText = index
	v.Uint(index)
}

// Null adds a NULL.
func (v *Vector) Null() {
	if v.List && v.null == nullList {
		v.starts = append(v.starts, len(v.levels))
	}
	v.levels = append(v.levels, v.null)
}

// Nulls adds n NULL cells.
func (v *Vector) Nulls(n int) {
	at := len(v.levels)
	for i := 0; v.List && i < n; i++ {
		v.starts = append(v.starts, at+i)
	}
	v.levels = slices.Grow(v.levels, n)[:at+n]
	clear(v.levels[at:])
}

// BeginList starts a cell of a list column.
func (v *Vector) BeginList() { v.starts, v.null = append(v.starts, len(v.levels)), nullElement }

// EndList ends it.
func (v *Vector) EndList() {
	if v.null = nullList; v.starts[len(v.starts)-1] == len(v.levels) {
		v.levels = append(v.levels, emptyList)
	}
}

// Empty reports whether every cell is NULL or an empty list, so that a reader can pass the column by.
func (v *Vector) Empty() bool { return len(v.words) == 0 }

// HasNull reports whether any cell is NULL, or in a list column any element or list is NULL or empty.
func (v *Vector) HasNull() bool { return len(v.words) < len(v.levels) }

// NextUint reads the next value. Like its kin it returns false, and a zero, for NULL.
func (v *Vector) NextUint() (uint64, bool) {
	if v.level++; v.levels[v.level-1] != v.present {
		return 0, false
	}
	v.word++
	return v.words[v.word-1], true
}

// NextInt reads the next value.
func (v *Vector) NextInt() (int64, bool) {
	x, ok := v.NextUint()
	return int64(x), ok
}

// NextFloat reads the next value, and gives NaN for NULL.
func (v *Vector) NextFloat() float64 {
	if x, ok := v.NextUint(); ok {
		return math.Float64frombits(x)
	}
	return math.NaN()
}

// NextText reads the next value.
func (v *Vector) NextText() (string, bool) {
	if x, ok := v.NextUint(); ok {
		return v.texts[x], true
	}
	return "", false
}

// NextIsNull reports whether the next value is NULL, without reading it.
func (v *Vector) NextIsNull() bool { return v.levels[v.level] != v.present }

// NextList starts on the next cell of a list column, and returns how many values must now be read.
func (v *Vector) NextList() (n int, ok bool) {
	end := len(v.levels)
	if v.cell++; v.cell < len(v.starts) {
		end = v.starts[v.cell]
	}
	if level := v.levels[v.level]; level < nullElement {
		v.level = end
		return 0, level == emptyList
	}
	return end - v.level, true
}
