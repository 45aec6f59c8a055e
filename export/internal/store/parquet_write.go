package store

import (
	"bufio"
	"encoding/binary"

	"github.com/parquet-go/parquet-go/deprecated"
	"github.com/parquet-go/parquet-go/encoding/thrift"
	"github.com/parquet-go/parquet-go/format"

	"github.com/hopskip-sim/hopskip/engine"
)

// A parquetEncoder lays out a file from parquet-go's parts: its structures, its run-length
// coder and its zstd. Its own writer handles every cell on its own, NULL or not, and fixes a
// column's encoding beforehand. For a row of fifty columns that costs more than the trial.
//
// A column of a group is one page of version 1, in PLAIN or RLE_DICTIONARY, since older
// pyarrow and fastparquet read nothing newer.
type parquetEncoder struct {
	out    *bufio.Writer
	offset int64
	footer format.FileMetaData
	pages  pageMaker
}

const magic = "PAR1"

func newParquetEncoder(out *bufio.Writer, columns []Column) *parquetEncoder {
	e := &parquetEncoder{out: out, footer: format.FileMetaData{
		Version: 1, CreatedBy: "hopskip version " + engine.Version, RowGroups: []format.RowGroup{},
		Schema: []format.SchemaElement{{Name: "hopskip", NumChildren: thrift.New(int32(len(columns)))}},
	}}
	for _, c := range columns {
		e.footer.Schema = append(e.footer.Schema, c.schema()...)
		e.footer.ColumnOrders = append(e.footer.ColumnOrders, format.ColumnOrder{Value: &format.TypeDefinedOrder{}})
	}
	e.write([]byte(magic))
	return e
}

func (k Kind) physical() format.Type {
	return [...]format.Type{Int: format.Int64, Uint: format.Int64, Float: format.Double, Bool: format.Boolean, Text: format.ByteArray, Instant: format.Int64}[k]
}

func (c Column) path() []string {
	if c.List {
		return []string{c.Name, "list", "element"}
	}
	return []string{c.Name}
}

func (c Column) schema() []format.SchemaElement {
	leaf := format.SchemaElement{Name: c.Name, Type: thrift.New(c.Kind.physical()), RepetitionType: thrift.New(format.Optional)}
	switch c.Kind {
	case Uint:
		leaf.ConvertedType, leaf.LogicalType.Value = thrift.New(deprecated.Uint64), &format.IntType{BitWidth: 64}
	case Text:
		leaf.ConvertedType, leaf.LogicalType.Value = thrift.New(deprecated.UTF8), &format.StringType{}
	case Instant:
		leaf.LogicalType.Value = &format.TimestampType{IsAdjustedToUTC: true, Unit: format.TimeUnit{Value: &format.NanoSeconds{}}}
	}
	if !c.List {
		return []format.SchemaElement{leaf}
	}
	leaf.Name = "element"
	one := thrift.New(int32(1))
	return []format.SchemaElement{{
		Name: c.Name, RepetitionType: thrift.New(format.Optional), NumChildren: one,
		ConvertedType: thrift.New(deprecated.List), LogicalType: format.LogicalType{Value: &format.ListType{}},
	}, {Name: "list", RepetitionType: thrift.New(format.Repeated), NumChildren: one}, leaf}
}

func (e *parquetEncoder) write(p []byte) {
	_, _ = e.out.Write(p) // see encoder
	e.offset += int64(len(p))
}

func (e *parquetEncoder) group(vectors []Vector, rows int) error {
	group := format.RowGroup{NumRows: int64(rows), FileOffset: e.offset, Ordinal: int16(len(e.footer.RowGroups) % (1 << 15))}
	group.Columns = make([]format.ColumnChunk, len(vectors))
	for i := range vectors {
		v, meta := &vectors[i], &group.Columns[i].MetaData
		codec, pages, err := e.pages.make(v)
		if err != nil {
			return err
		}
		*meta = format.ColumnMetaData{
			Type: v.Kind.physical(), PathInSchema: v.path(), Codec: codec, NumValues: int64(len(v.levels)),
			Encoding: []format.Encoding{format.Plain, format.RLE}, Statistics: e.pages.statistics(v),
		}
		for _, p := range pages {
			if meta.DataPageOffset = e.offset; p.header.Type == format.DictionaryPage {
				meta.DictionaryPageOffset, meta.Encoding = e.offset, append(meta.Encoding, format.RLEDictionary)
			}
			header, err := thrift.Marshal(new(thrift.CompactProtocol), &p.header)
			if err != nil {
				return err
			}
			e.write(header)
			e.write(p.body)
			meta.TotalCompressedSize += int64(len(header) + len(p.body))
			meta.TotalUncompressedSize += int64(len(header)) + int64(p.header.UncompressedPageSize)
		}
		group.TotalByteSize += meta.TotalUncompressedSize
	}
	group.TotalCompressedSize = e.offset - group.FileOffset
	e.footer.RowGroups, e.footer.NumRows = append(e.footer.RowGroups, group), e.footer.NumRows+group.NumRows
	return nil
}

func (e *parquetEncoder) finish(metadata []Pair) error {
	for _, pair := range metadata {
		e.footer.KeyValueMetadata = append(e.footer.KeyValueMetadata, format.KeyValue(pair))
	}
	footer, err := thrift.Marshal(new(thrift.CompactProtocol), &e.footer)
	if err != nil {
		return err
	}
	e.write(append(binary.LittleEndian.AppendUint32(footer, uint32(len(footer))), magic...))
	return nil
}
