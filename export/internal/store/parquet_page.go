package store

import (
	"bytes"
	"encoding/binary"
	"errors"
	"hash/crc32"
	"math"
	"math/bits"
	"slices"

	"github.com/parquet-go/parquet-go/compress/zstd"
	"github.com/parquet-go/parquet-go/encoding/rle"
	"github.com/parquet-go/parquet-go/encoding/thrift"
	"github.com/parquet-go/parquet-go/format"
)

type page struct {
	header format.PageHeader
	body   []byte
}

// A pageMaker encodes one vector after another in the same memory.
type pageMaker struct {
	distinct []uint64 // the dictionary of the vector in hand; empty when it has none
	indices  []int32
	slots    [dictionarySlots]uint16 // a hash table of 1 + an index into distinct

	data, dictionary, repeats, scratch []byte
	compressed                         [2][]byte
}

const (
	dictionaryBits  = 14
	dictionarySlots = 1 << dictionaryBits
	mostDistinct    = dictionarySlots / 4
)

var compressor = zstd.Codec{Level: zstd.SpeedFastest}

// make returns the pages of a vector: perhaps a dictionary, and the data. They are valid until the next call.
func (m *pageMaker) make(v *Vector) (format.CompressionCodec, []page, error) {
	m.data, m.dictionary, m.distinct = m.data[:0], m.dictionary[:0], m.distinct[:0]
	if err := m.appendLevels(v); err != nil {
		return 0, nil, err
	}
	entries, err := m.appendValues(v)
	if err != nil {
		return 0, nil, err
	}
	var pages []page
	data := format.DataPageHeader{NumValues: int32(len(v.levels)), Encoding: format.Plain, DefinitionLevelEncoding: format.RLE, RepetitionLevelEncoding: format.RLE}
	data.Statistics.NullCount = int64(len(v.levels) - len(v.words))
	if entries > 0 {
		data.Encoding = format.RLEDictionary
		header := thrift.New(format.DictionaryPageHeader{NumValues: int32(entries), Encoding: format.Plain})
		pages = append(pages, page{format.PageHeader{Type: format.DictionaryPage, DictionaryPageHeader: header}, m.dictionary})
	}
	pages = append(pages, page{format.PageHeader{Type: format.DataPage, DataPageHeader: thrift.New(data)}, m.data})

	codec := format.Uncompressed
	if m.shrinks(m.data) || m.shrinks(m.dictionary) {
		codec = format.Zstd
	}
	for i := range pages {
		p := &pages[i]
		if len(p.body) > math.MaxInt32/2 {
			return 0, nil, errors.New("a cell of column " + v.Name + " is too large for Parquet")
		}
		if p.header.UncompressedPageSize = int32(len(p.body)); codec == format.Zstd {
			if m.compressed[i], err = compressor.Encode(m.compressed[i], p.body); err != nil {
				return 0, nil, err
			}
			p.body = m.compressed[i]
		}
		p.header.CompressedPageSize, p.header.CRC = int32(len(p.body)), int32(crc32.ChecksumIEEE(p.body))
	}
	return codec, pages, nil
}

// shrinks reports whether a sample of the bytes compresses to half. Random
// numbers do not, and trying on them would take most of the time of writing.
func (m *pageMaker) shrinks(body []byte) bool {
	const sample = 4096
	if len(body) < sample/8 {
		return false
	}
	body = body[max(0, len(body)-sample):]
	m.scratch, _ = compressor.Encode(m.scratch, body) // an error comes again when it matters
	return len(m.scratch) < len(body)/2
}

func (m *pageMaker) appendLevels(v *Vector) error {
	if v.List {
		m.repeats = slices.Grow(m.repeats[:0], len(v.levels))[:len(v.levels)]
		clear(m.repeats)
		if len(v.starts) < len(v.levels) {
			for i := range m.repeats {
				m.repeats[i] = 1
			}
			for _, start := range v.starts {
				m.repeats[start] = 0
			}
		}
		if err := m.appendRuns(m.repeats, 1); err != nil {
			return err
		}
	}
	return m.appendRuns(v.levels, bits.Len8(v.present))
}

func (m *pageMaker) appendRuns(levels []byte, width int) (err error) {
	if bytes.Count(levels, levels[:1]) == len(levels) {
		m.scratch = appendRun(m.scratch[:0], len(levels), levels[0])
	} else {
		m.scratch, err = (&rle.Encoding{BitWidth: width}).EncodeLevels(m.scratch, levels)
	}
	m.data = append(binary.LittleEndian.AppendUint32(m.data, uint32(len(m.scratch))), m.scratch...)
	return err
}

// appendRun adds n copies of a value in Parquet's run-length code.
func appendRun(b []byte, n int, value byte) []byte {
	return append(binary.AppendUvarint(b, uint64(n)<<1), value)
}

// appendValues adds the values to the data, and returns the size of their dictionary if they have one.
func (m *pageMaker) appendValues(v *Vector) (entries int, err error) {
	switch {
	case len(v.words) == 0:
		return 0, nil
	case v.Kind == Bool:
		for eight := range slices.Chunk(v.words, 8) {
			var b byte
			for i, word := range eight {
				b |= byte(word) << i
			}
			m.data = append(m.data, b)
		}
		return 0, nil
	case v.Kind == Text:
		entries, m.indices = len(v.texts), m.indices[:0]
		for _, word := range v.words {
			m.indices = append(m.indices, int32(word))
		}
		for _, text := range v.texts {
			m.dictionary = append(binary.LittleEndian.AppendUint32(m.dictionary, uint32(len(text))), text...)
		}
	case m.index(v.words):
		entries, m.dictionary = len(m.distinct), appendWords(m.dictionary, m.distinct)
	default:
		m.data = appendWords(m.data, v.words)
		return 0, nil
	}
	if entries == 1 {
		m.data = appendRun(append(m.data, 1), len(v.words), 0)
		return entries, nil
	}
	m.scratch, err = new(rle.DictionaryEncoding).EncodeInt32(m.scratch, m.indices)
	m.data = append(m.data, m.scratch...)
	return entries, err
}

func appendWords(b []byte, words []uint64) []byte {
	b = slices.Grow(b, 8*len(words))
	for _, word := range words {
		b = binary.LittleEndian.AppendUint64(b, word)
	}
	return b
}

// index fills distinct, and with more than one entry indices. It gives up when there are too many.
func (m *pageMaker) index(words []uint64) bool {
	if first := words[0]; !slices.ContainsFunc(words, func(word uint64) bool { return word != first }) {
		m.distinct = append(m.distinct, first)
		return true
	}
	clear(m.slots[:])
	m.indices = slices.Grow(m.indices[:0], len(words))[:len(words)]
	for i, word := range words {
		slot := (word ^ word>>32) * 0x9E3779B97F4A7C15 >> (64 - dictionaryBits)
		for m.slots[slot] != 0 && m.distinct[m.slots[slot]-1] != word {
			slot = (slot + 1) % dictionarySlots
		}
		if m.slots[slot] == 0 {
			if len(m.distinct) == mostDistinct {
				m.distinct = m.distinct[:0]
				return false
			}
			m.distinct = append(m.distinct, word)
			m.slots[slot] = uint16(len(m.distinct))
		}
		m.indices[i] = int32(m.slots[slot] - 1)
	}
	return true
}

// statistics describes the vector that was last made, so that a query can skip groups.
func (m *pageMaker) statistics(v *Vector) format.Statistics {
	s := format.Statistics{NullCount: int64(len(v.levels) - len(v.words))}
	words := v.words
	if len(m.distinct) > 0 {
		words = m.distinct
	}
	if len(words) == 0 || v.Kind == Text || v.Kind == Bool {
		return s
	}
	// flip turns a word into one that sorts as its value does, and back.
	flip := func(word uint64) int64 { return int64(word) }
	switch v.Kind {
	case Uint:
		flip = func(word uint64) int64 { return int64(word ^ 1<<63) }
	case Float:
		flip = func(word uint64) int64 { return int64(word ^ uint64(int64(word)>>63)>>1) }
	}
	least, most := flip(words[0]), flip(words[0])
	for _, word := range words {
		key := flip(word)
		least, most = min(least, key), max(most, key)
	}
	s.MinValue = binary.LittleEndian.AppendUint64(nil, uint64(flip(uint64(least))))
	s.MaxValue = binary.LittleEndian.AppendUint64(nil, uint64(flip(uint64(most))))
	return s
}
