package export_test

import (
	"bytes"
	"encoding/binary"
	"encoding/csv"
	"errors"
	"flag"
	"fmt"
	"io/fs"
	"math"
	"os"
	"path/filepath"
	"reflect"
	"slices"
	"strconv"
	"testing"

	"github.com/parquet-go/parquet-go"
	"github.com/parquet-go/parquet-go/encoding/thrift"
	"github.com/parquet-go/parquet-go/format"

	"github.com/hopskip-sim/hopskip/engine"
	"github.com/hopskip-sim/hopskip/export"
	"github.com/hopskip-sim/hopskip/export/internal/rig"
)

func footer(content []byte) *format.FileMetaData {
	return rig.Must(parquet.OpenFile(bytes.NewReader(content), int64(len(content)))).Metadata()
}

// The engines of pandas, pyarrow 11 and fastparquet, do not read pages of version 2 or the delta encodings.
func TestEncodingsAreThosePandasReads(t *testing.T) {
	seen := map[string]bool{}
	for _, path := range writeEveryKind(t, t.TempDir(), ".parquet") {
		content := rig.Must(os.ReadFile(path))
		for _, group := range footer(content).RowGroups {
			for _, chunk := range group.Columns {
				meta := chunk.MetaData
				seen[fmt.Sprint("listed ", meta.Encoding)] = true
				if meta.Codec != format.Zstd && meta.Codec != format.Uncompressed {
					t.Errorf("%v is compressed with %v", meta.PathInSchema, meta.Codec)
				}
				start := meta.DataPageOffset
				if meta.DictionaryPageOffset > 0 {
					start = meta.DictionaryPageOffset
				}
				for pages := bytes.NewBuffer(content[start:][:meta.TotalCompressedSize]); pages.Len() > 0; {
					var h format.PageHeader
					check(t, thrift.NewDecoder(new(thrift.CompactProtocol).NewReader(pages)).Decode(&h))
					pages.Next(int(h.CompressedPageSize))
					if data := h.DataPageHeader.V; h.Type == format.DataPage {
						seen[fmt.Sprint(h.Type, " ", data.Encoding, " ", data.DefinitionLevelEncoding, " ", data.RepetitionLevelEncoding)] = true
					} else {
						seen[fmt.Sprint(h.Type, " ", h.DictionaryPageHeader.V.Encoding)] = true
					}
				}
			}
		}
	}
	same(t, seen, map[string]bool{
		"listed [PLAIN RLE]": true, "listed [PLAIN RLE RLE_DICTIONARY]": true,
		"DATA_PAGE PLAIN RLE RLE": true, "DATA_PAGE RLE_DICTIONARY RLE RLE": true, "DICTIONARY_PAGE PLAIN": true,
	})
}

var record = flag.String("record", "", "a new folder in which to store a file of each kind, when the format version rises")

// The files in testdata/v1 are as version 0.1.0 wrote them. Never write them again: people keep such files.
func TestFormatVersion1StillReads(t *testing.T) {
	if *record != "" {
		check(t, os.Mkdir(*record, 0o777))
		writeEveryKind(t, *record, ".parquet")
		writeEveryKind(t, *record, ".csv")
	}
	old := func(name string) string { return filepath.Join("testdata", "v1", name) }
	result := rig.Must(export.ReadResult(old("result.parquet")))
	studied := rig.Must(export.ReadStudy(t.Context(), old("trials.parquet")))
	same(t, []any{result.Seed, result.Window, len(result.Networks), studied.Seed, len(studied.Summaries), len(studied.Scenario.Networks)},
		[]any{uint64(math.MaxUint64), engine.Seconds(1.5), 5, uint64(math.MaxUint64), 24, 5})

	// What is read must give the stored CSV again, which anyone can check by eye. So no column is lost on the way in.
	again := filepath.Join(t.TempDir(), "again.csv")
	check(t, export.Result(again, engine.Scenario{}, result))
	holds(t, again, old("result.csv"))
	check(t, export.Summaries(again, studied))
	holds(t, again, old("summaries.csv"))

	trials := readTrials(t, old("trials.parquet"))
	same(t, len(trials), 60)
	same(t, readTrials(t, old("trials.csv")), trials)
	packets := rig.Must(export.ReadPackets(old("packets.parquet")))
	same(t, int64(len(packets)), result.Network("watch").Packets)
	same(t, rig.Must(export.ReadPackets(old("packets.csv"))), packets)
	for _, extension := range []string{".parquet", ".csv"} {
		var rows []sample
		check(t, export.Read(old("rows"+extension), &rows))
		if !reflect.DeepEqual(rows, samples()) {
			t.Errorf("rows%s holds %+v", extension, rows)
		}
		var summaries []struct {
			Payload int     `parquet:"watch_payload_bytes"`
			Upper   float64 `parquet:"trolley_interval_max_ms"`
			export.Summary
		}
		check(t, export.Read(old("summaries"+extension), &summaries))
		check(t, export.Write(again, summaries))
		holds(t, again, old("summaries.csv"))
	}

	// Queries that people have written must go on working on new files.
	for kind, path := range writeEveryKind(t, t.TempDir(), ".parquet") {
		same(t, rig.Must(export.Stat(old(string(kind)+".parquet"))).Kind, kind)
		now := footer(rig.Must(os.ReadFile(path))).Schema
		for _, column := range footer(rig.Must(os.ReadFile(old(string(kind) + ".parquet")))).Schema[1:] {
			if !slices.ContainsFunc(now, func(c format.SchemaElement) bool { return reflect.DeepEqual(c, column) }) {
				t.Errorf("the column %s of %s is gone, or has another type", column.Name, kind)
			}
		}
	}
}

// holds checks that a CSV file has every column of an older one. Intervals may differ in their last digits between processors.
func holds(t *testing.T, path, older string) {
	t.Helper()
	load := func(path string) [][]string {
		return rig.Must(csv.NewReader(bytes.NewReader(rig.Must(os.ReadFile(path)))).ReadAll())
	}
	got, want := load(path), load(older)
	for c, name := range want[0] {
		at := slices.Index(got[0], name)
		if at < 0 || len(got) != len(want) {
			t.Fatalf("the column %s of %s is gone, or not whole", name, older)
		}
		for r := range want {
			x, _ := strconv.ParseFloat(got[r][at], 64)
			y, _ := strconv.ParseFloat(want[r][c], 64)
			if got[r][at] != want[r][c] && !(math.Abs(x-y) < 1e-9*math.Abs(y)) {
				t.Errorf("%s, line %d: %s reads as %s, not %s", older, r+1, name, got[r][at], want[r][c])
			}
		}
	}
}

func TestOtherFilesAreRefused(t *testing.T) {
	old, path := filepath.Join("testdata", "v1"), filepath.Join(t.TempDir(), "x.parquet")
	good := rig.Must(os.ReadFile(filepath.Join(old, "result.parquet")))
	for words, content := range map[string][]byte{
		`kind "packets", not "result"`: rig.Must(os.ReadFile(filepath.Join(old, "packets.parquet"))),
		`format version "2"`:           bytes.Replace(good, []byte("format_version\x18\x011"), []byte("format_version\x18\x012"), 1),
		"not a whole Parquet file":     good[:len(good)-1],
		"not a whole Parquet":          []byte("network,event_rate\n"),
		"not a whole":                  nil,
	} {
		check(t, os.WriteFile(path, content, 0o666))
		_, err := export.ReadResult(path)
		rig.Refused(t, err, path, words)
	}
	_, err := export.ReadStudy(t.Context(), filepath.Join(old, "trials.csv"))
	rig.Refused(t, err, "only a Parquet file")
	_, err = export.Stat(filepath.Join(old, "none.parquet"))
	if !errors.Is(err, fs.ErrNotExist) {
		t.Errorf("got %v for a file that is not there", err)
	}
}

// Pages have checksums, so damage to them is an error or does no harm. The footer has none, but must not crash the reader.
func TestDamageIsNoticed(t *testing.T) {
	path := filepath.Join(t.TempDir(), "x.parquet")
	good := rig.Must(os.ReadFile(filepath.Join("testdata", "v1", "packets.parquet")))
	want := rig.Must(export.ReadPackets(filepath.Join("testdata", "v1", "packets.parquet")))
	pagesEnd, refused := len(good)-8-int(binary.LittleEndian.Uint32(good[len(good)-8:])), 0
	for at := 0; at < len(good); at += 5 {
		bad := slices.Clone(good)
		bad[at] ^= 1 << (at % 8)
		check(t, os.WriteFile(path, bad, 0o666))
		if got, err := export.ReadPackets(path); err != nil {
			rig.Refused(t, err, "cannot read "+path)
			refused++
		} else if at < pagesEnd && !slices.Equal(got, want) {
			t.Errorf("a change of byte %d goes unnoticed", at)
		}
	}
	if refused < pagesEnd/10 {
		t.Errorf("only %d damaged files were refused", refused)
	}
}
