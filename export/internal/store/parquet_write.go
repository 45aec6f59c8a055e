package store

import (
	"io"
	"math"
	"slices"

	"github.com/parquet-go/parquet-go"
	"github.com/parquet-go/parquet-go/compress/zstd"

	"github.com/hopskip-sim/hopskip/engine"
)

// A parquetEncoder hands vectors to parquet-go, a column at a time.
type parquetEncoder struct {
	writer *parquet.GenericWriter[any]
	values []parquet.Value
}

func newParquetEncoder(out io.Writer, columns []Column) *parquetEncoder {
	root := ordered{Group: parquet.Group{}}
	for _, c := range columns {
		root.Group[c.Name] = c.node()
		root.fields = append(root.fields, parquet.Group{c.Name: root.Group[c.Name]}.Fields()...)
	}
	// By default parquet-go writes pages of version 2 and delta encodings, which older pyarrow and fastparquet cannot read.
	return &parquetEncoder{writer: parquet.NewGenericWriter[any](out, parquet.NewSchema("hopskip", root),
		parquet.DataPageVersion(1), parquet.DefaultEncoding(&parquet.Plain), parquet.Compression(&zstd.Codec{Level: zstd.SpeedFastest}),
		parquet.WriteBufferSize(0), parquet.CreatedBy("hopskip", engine.Version, "parquet-go"),
	)}
}

// ordered is a group that keeps its columns in their order, where parquet.Group sorts them by name.
type ordered struct {
	parquet.Group
	fields []parquet.Field
}

func (g ordered) Fields() []parquet.Field { return g.fields }

func (c Column) node() parquet.Node {
	var leaf parquet.Node
	switch c.Kind {
	case Int:
		leaf = parquet.Leaf(parquet.Int64Type)
	case Uint:
		leaf = parquet.Uint(64)
	case Float:
		leaf = parquet.Leaf(parquet.DoubleType)
	case Bool:
		leaf = parquet.Leaf(parquet.BooleanType)
	case Text:
		leaf = parquet.Encoded(parquet.String(), &parquet.RLEDictionary)
	case Instant:
		leaf = parquet.Timestamp(parquet.Nanosecond)
	}
	if c.List {
		leaf = parquet.List(parquet.Optional(leaf))
	}
	return parquet.Optional(leaf)
}

func (e *parquetEncoder) group(vectors []Vector, _ int) error {
	for i, column := range e.writer.ColumnWriters() {
		if err := e.column(column, i, &vectors[i]); err != nil {
			return err
		}
	}
	return e.writer.Flush()
}

// column writes a vector in batches of whole cells.
func (e *parquetEncoder) column(to *parquet.ColumnWriter, index int, v *Vector) error {
	const batch = 512
	texts := make([]parquet.Value, len(v.texts))
	for i, text := range v.texts {
		texts[i] = parquet.ByteArrayValue([]byte(text))
	}
	// Most cells are NULL or repeat the last, and copying a value is much cheaper than making one.
	var nulls [element]parquet.Value
	for level := range nulls {
		nulls[level] = nulls[level].Level(0, level, index)
	}
	words, starts, lastWord, last := v.words, v.starts, uint64(0), parquet.Value{}
	for from := 0; from < len(v.levels); from += len(e.values) {
		end := min(from+batch, len(v.levels))
		if v.List {
			if end = len(v.levels); len(starts) > batch {
				end = starts[batch]
			}
		}
		e.values = slices.Grow(e.values[:0], end-from)[:end-from]
		for i, level := range v.levels[from:end] {
			switch {
			case level != v.present:
				e.values[i] = nulls[level]
			case words[0] == lastWord && !last.IsNull():
				e.values[i], words = last, words[1:]
			default:
				last = v.Kind.value(words[0], texts).Level(0, int(level), index)
				e.values[i], lastWord, words = last, words[0], words[1:]
			}
			if len(starts) > 0 && starts[0] == from+i {
				starts = starts[1:]
			} else if v.List {
				e.values[i] = e.values[i].Level(1, int(level), index)
			}
		}
		if _, err := to.WriteRowValues(e.values); err != nil {
			return err
		}
	}
	return nil
}

func (k Kind) value(word uint64, texts []parquet.Value) parquet.Value {
	switch k {
	case Float:
		return parquet.DoubleValue(math.Float64frombits(word))
	case Bool:
		return parquet.BooleanValue(word != 0)
	case Text:
		return texts[word]
	}
	return parquet.Int64Value(int64(word))
}

func (e *parquetEncoder) finish(metadata []Pair) error {
	for _, pair := range metadata {
		e.writer.SetKeyValueMetadata(pair.Key, pair.Value)
	}
	return e.writer.Close()
}
