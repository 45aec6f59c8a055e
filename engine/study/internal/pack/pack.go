// Package pack turns the state of a study's point into few bytes, and back. The bytes never outlive the process.
//
// A type lists its fields once, in a function that takes a [Coder]. That function then serves both ways.
package pack

import (
	"math/bits"

	"github.com/hopskip-sim/hopskip/engine/private/keep"
)

// A word takes one byte if it is small or came recently. Otherwise that byte says which of its own bytes follow.
const (
	recentFrom = 112 // the bytes below stand for themselves
	highFrom   = 240 // and 1 to 8 bytes, which are followed by zeros, as in most floats
	lowFrom    = 248 // and 1 to 8 bytes, which are led by zeros
)

// A Coder packs and unpacks records. Only the one that packed a record can unpack it. It serves one goroutine.
type Coder struct {
	// Texts numbers the names in all records.
	Texts Table[string]

	shelf     keep.Shelf
	unpacking bool
	data, out []byte
	recent    [highFrom - recentFrom]uint64 // by hash
}

// Pack returns the record of the fields that code lists.
func (c *Coder) Pack(code func(*Coder)) keep.Record {
	c.unpacking, c.out = false, c.out[:0]
	clear(c.recent[:])
	code(c)
	return c.shelf.Put(c.out)
}

// Unpack sets the fields that code lists, which must be zero.
func (c *Coder) Unpack(record keep.Record, code func(*Coder)) {
	c.unpacking, c.data = true, record.Bytes()
	clear(c.recent[:])
	code(c)
}

// Unpacking reports whether fields are being set.
func (c *Coder) Unpacking() bool { return c.unpacking }

// Words codes each in turn.
func (c *Coder) Words(words ...*uint64) {
	for _, w := range words {
		if c.unpacking {
			*w = c.take()
		} else {
			c.put(*w)
		}
	}
}

func hash(w uint64) byte { return byte(w * 0x9e3779b97f4a7c15 >> 57) }

func (c *Coder) put(w uint64) {
	switch {
	case w < recentFrom:
		c.out = append(c.out, byte(w))
		return
	case c.recent[hash(w)] == w:
		c.out = append(c.out, recentFrom+hash(w))
		return
	}
	c.recent[hash(w)] = w
	form, zeros := byte(lowFrom), bits.LeadingZeros64(w)/8
	if trailing := bits.TrailingZeros64(w) / 8; trailing > zeros {
		form, zeros, w = highFrom, trailing, bits.ReverseBytes64(w)
	}
	for c.out = append(c.out, form+byte(7-zeros)); w != 0; w >>= 8 {
		c.out = append(c.out, byte(w))
	}
}

func (c *Coder) take() (w uint64) {
	form := c.data[0]
	switch c.data = c.data[1:]; {
	case form < recentFrom:
		return uint64(form)
	case form < highFrom:
		return c.recent[form-recentFrom]
	}
	length := form%8 + 1
	for i, b := range c.data[:length] {
		w |= uint64(b) << (8 * i)
	}
	if form < lowFrom {
		w = bits.ReverseBytes64(w)
	}
	c.data, c.recent[hash(w)] = c.data[length:], w
	return w
}

// Whole codes a whole number of any type.
func Whole[T ~int | ~int64 | ~uint8](c *Coder, x *T) {
	w := uint64(*x)
	c.Words(&w)
	*x = T(w)
}

// As codes a value by the word that stands for it.
func As[T any](c *Coder, x *T, to func(T) uint64, from func(uint64) T) {
	if c.unpacking {
		*x = from(c.take())
	} else {
		c.put(to(*x))
	}
}

// Text codes a name.
func Text[T ~string](c *Coder, x *T) {
	text := string(*x)
	c.Texts.Code(c, &text)
	*x = T(text)
}

// Slice codes a list, given the function for one element.
func Slice[T any](c *Coder, list *[]T, code func(*T)) {
	n := len(*list)
	if Whole(c, &n); c.unpacking && n > 0 {
		*list = make([]T, n)
	}
	for i := range *list {
		code(&(*list)[i])
	}
}

// Map codes the entries of a map, which must have been made.
func Map[K ~string, V any](c *Coder, m map[K]V, code func(*V)) {
	var keys []K
	for key := range m {
		keys = append(keys, key)
	}
	Slice(c, &keys, func(key *K) {
		Text(c, key)
		value := m[*key]
		code(&value)
		m[*key] = value
	})
}

// A Table numbers values of which there are few. The zero Table is empty.
type Table[T comparable] struct {
	values  []T
	numbers map[T]uint64
}

// Code codes a value by its number.
func (t *Table[T]) Code(c *Coder, x *T) {
	if c.unpacking {
		*x = t.values[c.take()]
		return
	}
	number, known := t.numbers[*x]
	if !known {
		if t.numbers == nil {
			t.numbers = map[T]uint64{}
		}
		number = uint64(len(t.values))
		t.values, t.numbers[*x] = append(t.values, *x), number
	}
	c.put(number)
}
