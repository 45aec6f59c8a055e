package frame

import (
	"cmp"
	"math"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/hopskip-sim/hopskip/engine/private/label"
	"github.com/hopskip-sim/hopskip/export/internal/store"
)

// A column holds each value in one word. Equal values have equal words.
type column struct {
	store.Column
	unit   string // as label.Unit gives it
	source string // for a statistic, the column that it sums up

	// Both end with the last value that is present, so an empty column takes no memory.
	words   []uint64
	present []bool

	texts     []string          // a text's word is its index here
	textWords map[string]uint64 // the reverse

	elements *column    // of all lists
	spans    [][2]int32 // a list's word is the index of where its elements start and end
}

// percent is the unit of a share from 0 to 1.
const percent = "%"

func (c *column) word(row int32) (word uint64, present bool) {
	if int(row) < len(c.present) && c.present[row] {
		return c.words[row], true
	}
	return 0, false
}

// reserve makes room for that many rows.
func (c *column) reserve(rows int) {
	if more := rows - len(c.words); more > 0 {
		c.words, c.present = slices.Grow(c.words, more)[:rows], slices.Grow(c.present, more)[:rows]
	}
}

func (c *column) set(row int, word uint64) {
	c.reserve(row + 1)
	c.words[row], c.present[row] = word, true
}

func (c *column) setNumber(row int, x float64) {
	if !math.IsNaN(x) {
		c.set(row, math.Float64bits(x+0)) // which turns −0 into 0
	}
}

func (c *column) setText(row int, text string) {
	word, known := c.textWords[text]
	if !known {
		if c.textWords == nil {
			c.textWords = map[string]uint64{}
		}
		word = uint64(len(c.texts))
		c.texts, c.textWords[text] = append(c.texts, text), word
	}
	c.set(row, word)
}

// take sets a row to the next cell of a vector.
func (c *column) take(row int, from *store.Vector) {
	switch {
	case c.List:
		c.takeList(row, from)
	case c.Kind == store.Float:
		c.setNumber(row, from.NextFloat())
	case c.Kind == store.Text:
		if text, ok := from.NextText(); ok {
			c.setText(row, text)
		}
	default:
		if word, ok := from.NextUint(); ok {
			c.set(row, word)
		}
	}
}

func (c *column) takeList(row int, from *store.Vector) {
	if c.elements == nil { // All empty lists share the first span.
		c.elements, c.spans = &column{Column: store.Column{Kind: c.Kind}}, [][2]int32{{0, 0}}
	}
	switch n, ok := from.NextList(); {
	case n > 0:
		start := c.spans[len(c.spans)-1][1]
		for i := range n {
			c.elements.take(int(start)+i, from)
		}
		c.set(row, uint64(len(c.spans)))
		c.spans = append(c.spans, [2]int32{start, start + int32(n)})
	case ok:
		c.set(row, 0)
	}
}

// put adds a row's cell to a vector.
func (c *column) put(row int32, to *store.Vector) {
	switch word, present := c.word(row); {
	case !present:
		to.Null()
	case c.List:
		to.BeginList()
		for i := c.spans[word][0]; i < c.spans[word][1]; i++ {
			c.elements.put(i, to)
		}
		to.EndList()
	case c.Kind == store.Text:
		to.Text(c.texts[word])
	default:
		to.Uint(word)
	}
}

// picked returns a column of the cells in some rows.
func (c *column) picked(rows []int32) *column {
	out := *c
	out.words, out.present = make([]uint64, len(rows)), make([]bool, len(rows))
	for i, row := range rows {
		out.words[i], out.present[i] = c.word(row)
	}
	return &out
}

// findUnit takes the unit from the name. A heart_rate of 72 is no share.
func (c *column) findUnit() {
	if c.Kind > store.Float {
		return
	}
	c.unit = label.Unit(c.Name)
	for row := int32(0); c.unit == percent && int(row) < len(c.words); row++ {
		if x := c.number(row); x < 0 || x > 1 || c.List {
			c.unit = ""
		}
	}
}

// single returns the column, which must not hold lists.
func (c *column) single() *column {
	if c.List {
		fail("column %q holds lists, not single values", c.Name)
	}
	return c
}

func (c *column) isNumeric() bool { return !c.List && c.Kind <= store.Bool }

// numeric returns the column, which must hold numbers, or true and false.
func (c *column) numeric() *column {
	if c.single().isNumeric() {
		return c
	}
	for _, text := range c.texts {
		if _, err := strconv.ParseFloat(strings.TrimSpace(text), 64); err != nil {
			fail("column %q holds text such as %.40q, not numbers", c.Name, text)
		}
	}
	fail("column %q holds %v, not numbers", c.Name, c.Kind)
	return nil
}

func (c *column) number(row int32) float64 {
	switch word, present := c.word(row); {
	case !present:
		return math.NaN()
	case c.Kind == store.Float:
		return math.Float64frombits(word)
	case c.Kind == store.Int:
		return float64(int64(word))
	default:
		return float64(word)
	}
}

func (c *column) text(row int32) string {
	word, present := c.word(row)
	switch {
	case !present:
		return ""
	case c.List:
		var texts []string
		for i := c.spans[word][0]; i < c.spans[word][1]; i++ {
			texts = append(texts, c.elements.text(i))
		}
		return "[" + strings.Join(texts, ", ") + "]"
	}
	switch c.Kind {
	case store.Int:
		return strconv.FormatInt(int64(word), 10)
	case store.Uint:
		return strconv.FormatUint(word, 10)
	case store.Float:
		return strconv.FormatFloat(math.Float64frombits(word), 'g', -1, 64)
	case store.Bool:
		return strconv.FormatBool(word != 0)
	case store.Instant:
		return time.Unix(0, int64(word)).UTC().Format(time.RFC3339Nano)
	}
	return c.texts[word]
}

// compare orders the values of two words.
func (c *column) compare(a, b uint64) int {
	switch c.Kind {
	case store.Float:
		return cmp.Compare(math.Float64frombits(a), math.Float64frombits(b))
	case store.Int, store.Instant:
		return cmp.Compare(int64(a), int64(b))
	case store.Text:
		return strings.Compare(c.texts[a], c.texts[b])
	}
	return cmp.Compare(a, b)
}

// compareRows orders two rows, rising for the sign 1 and falling for −1. A missing value is last either way.
func (c *column) compareRows(a, b int32, sign int) int {
	x, hasX := c.word(a)
	y, hasY := c.word(b)
	switch {
	case hasX && hasY:
		return sign * c.compare(x, y)
	case hasX:
		return -1
	case hasY:
		return 1
	}
	return 0
}
