package store

import (
	"errors"
	"fmt"
	"io"
	"math"

	"github.com/parquet-go/parquet-go"
	"github.com/parquet-go/parquet-go/format"
)

func (r *Reader) openParquet() error {
	info, err := r.file.Stat()
	if err != nil {
		return err
	}
	r.parquet, err = parquet.OpenFile(r.file, info.Size(), parquet.SkipPageIndex(true), parquet.SkipBloomFilters(true))
	return err
}

// A source is the column of a file from which a vector is filled.
type source struct {
	leaf      *parquet.Column
	kind      Kind
	decimal   *format.DecimalType // if the column is one
	nanos     int64               // in one unit of an instant
	listLevel int                 // the definition level from which a list has an element
}

func (r *Reader) parquetGroups(vectors []Vector) (func() (int, error), error) {
	tops := r.parquet.Root().Columns()
	names := make([]string, len(tops))
	for i, c := range tops {
		names[i] = c.Name()
	}
	sources := make([]source, len(vectors))
	for i := range vectors {
		at, err := find(vectors[i].Name, names)
		if err != nil {
			return nil, err
		}
		if sources[i], err = newSource(tops[at], vectors[i].Column); err != nil {
			return nil, fmt.Errorf("column %s: %w", vectors[i].Name, err)
		}
	}
	groups, values := r.parquet.RowGroups(), make([]parquet.Value, 1024)
	return func() (rows int, err error) {
		for ; rows == 0 && len(groups) > 0; groups = groups[1:] {
			rows = int(groups[0].NumRows())
			for i := range vectors {
				v, s := &vectors[i], &sources[i]
				if err = s.read(groups[0].ColumnChunks()[s.leaf.Index()], v, values); err == nil && v.cells() != rows {
					err = fmt.Errorf("the file is damaged: there are %d cells for %d rows", v.cells(), rows)
				}
				if err != nil {
					return 0, fmt.Errorf("column %s: %w", v.Name, err)
				}
			}
		}
		return rows, nil
	}, nil
}

func newSource(c *parquet.Column, want Column) (source, error) {
	var s source
	for ; ; c = c.Columns()[0] {
		if c.Repeated() {
			s.listLevel = c.MaxDefinitionLevel()
		}
		if len(c.Columns()) != 1 {
			break
		}
	}
	switch depth := c.MaxRepetitionLevel(); {
	case !c.Leaf() || depth > 1:
		return s, errors.New("it is nested")
	case depth == 1 && !want.List:
		return s, errors.New("it holds lists, not single values")
	case depth == 0 && want.List:
		return s, errors.New("it holds single values, not lists")
	}
	s.leaf = c
	if !s.findKind() {
		return s, fmt.Errorf("its type %v cannot be read; cast it to BIGINT, DOUBLE or VARCHAR", c.Type())
	}
	if s.kind != want.Kind && (s.kind > Float || want.Kind > Float) {
		return s, fmt.Errorf("a cell is %v, not %v", s.kind, want.Kind)
	}
	return s, nil
}

// findKind reports whether the column's values mean what they seem to, unlike those of a date.
func (s *source) findKind() (ok bool) {
	s.kind, ok = map[parquet.Kind]Kind{
		parquet.Boolean: Bool, parquet.Int32: Int, parquet.Int64: Int, parquet.Float: Float, parquet.Double: Float, parquet.ByteArray: Text,
	}[s.leaf.Type().Kind()]
	logical := s.leaf.Type().LogicalType()
	if logical == nil {
		return ok
	}
	switch t := logical.Value.(type) {
	case *format.IntType:
		if !t.IsSigned {
			s.kind = Uint
		}
	case *format.DecimalType:
		s.kind, s.decimal = Float, t
		return t.Scale >= 0 && t.Scale <= mostDecimals
	case *format.TimestampType:
		switch s.kind, s.nanos = Instant, 1; t.Unit.Value.(type) {
		case *format.MilliSeconds:
			s.nanos = 1e6
		case *format.MicroSeconds:
			s.nanos = 1e3
		}
	case nil, *format.StringType, *format.EnumType, *format.JsonType:
	default:
		return false
	}
	return ok
}

func (s *source) read(chunk parquet.ColumnChunk, v *Vector, values []parquet.Value) error {
	pages := chunk.Pages()
	defer pages.Close() //nolint:errcheck // nothing was written
	for {
		p, err := pages.ReadPage()
		if errors.Is(err, io.EOF) {
			return nil
		}
		if err != nil {
			return fmt.Errorf("the file is damaged: %w", err)
		}
		err = s.readPage(p, v, values)
		if parquet.Release(p); err != nil {
			return err
		}
	}
}

func (s *source) readPage(p parquet.Page, v *Vector, values []parquet.Value) error {
	if !v.List && p.NumNulls() == p.NumValues() {
		v.Nulls(int(p.NumValues()))
		return nil
	}
	for reader := p.Values(); ; {
		n, err := reader.ReadValues(values)
		for i := range values[:n] {
			if err := s.add(v, &values[i]); err != nil {
				return err
			}
		}
		if errors.Is(err, io.EOF) {
			return nil
		}
		if err != nil {
			return fmt.Errorf("the file is damaged: %w", err)
		}
	}
}

func (s *source) add(v *Vector, x *parquet.Value) error {
	if v.List && x.RepetitionLevel() == 0 {
		v.starts = append(v.starts, len(v.levels))
	}
	var word uint64
	switch kind := x.Kind(); {
	case x.IsNull() || kind == parquet.Double && math.IsNaN(x.Double()) || kind == parquet.Float && math.IsNaN(float64(x.Float())):
		level := byte(nullList)
		if v.List {
			level = byte(min(max(x.DefinitionLevel()-s.listLevel+nullElement, nullList), nullElement))
		}
		v.levels = append(v.levels, level)
		return nil
	case s.decimal != nil:
		return v.addDecimal(x, int(s.decimal.Scale))
	case kind == parquet.ByteArray:
		if index, ok := v.textIndex[string(x.ByteArray())]; ok { // which does not allocate
			v.Uint(index)
		} else {
			v.Text(string(x.ByteArray()))
		}
		return nil
	case kind == parquet.Float:
		word = math.Float64bits(float64(x.Float()))
	case kind == parquet.Int32 && s.kind == Int:
		word = uint64(x.Int32())
	case kind == parquet.Int32:
		word = uint64(x.Uint32())
	case s.kind == Instant:
		if word = uint64(x.Int64() * s.nanos); int64(word)/s.nanos != x.Int64() {
			return errors.New("a date is outside the years 1678 to 2262")
		}
	default:
		word = x.Uint64()
	}
	if s.kind != v.Kind {
		return v.convert(s.kind, word)
	}
	v.Uint(word)
	return nil
}

// convert adds a number of another kind, unless that would change it. Other tools
// change kinds freely: pandas makes floats of whole numbers that have a NULL among them.
func (v *Vector) convert(from Kind, word uint64) error {
	x := [...]float64{Int: float64(int64(word)), Uint: float64(word), Float: math.Float64frombits(word)}[from]
	switch {
	case v.Kind == Float:
		v.Float(x)
	case from == v.Kind, from != Float && int64(word) >= 0:
		v.Uint(word)
	case from == Float && x == math.Trunc(x) && math.Abs(x) <= 1<<53 && (x >= 0 || v.Kind == Int):
		v.Int(int64(x))
	default:
		return fmt.Errorf("%v is not %v in 64 bits", x, v.Kind)
	}
	return nil
}
