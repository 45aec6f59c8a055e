package export_test

import (
	"math"
	"math/big"
	"os"
	"path/filepath"
	"reflect"
	"testing"
	"time"

	"github.com/hopskip-sim/hopskip/engine"
	"github.com/hopskip-sim/hopskip/export"
	"github.com/hopskip-sim/hopskip/export/internal/rig"
)

// A sample has a field of each type that can be stored.
type sample struct {
	Name     string
	DriftPPM float64
	count    int8
	Seed     uint64
	OK       bool
	Interval engine.Time
	Gap      time.Duration `parquet:"gap_us"`
	At       engine.Point
	When     time.Time
	Hop      *int
	Rates    []float64
	Tags     []string
	Share    *big.Rat
	Scratch  map[string]int `parquet:"-"`
}

func samples() []sample {
	return []sample{
		{
			Name: formula, DriftPPM: -0.1, count: -128, Seed: math.MaxUint64, OK: true, Interval: engine.Ms(7.5), Gap: 150 * time.Microsecond,
			At: engine.Point{X: 1, Y: 2.5}, When: time.Date(2024, 2, 29, 12, 0, 0, 0, time.UTC), Hop: engine.Int(0),
			Rates: []float64{0.188, 0}, Tags: []string{"a,b", `"`}, Share: big.NewRat(3, 16),
		},
		{Name: "zero"},
	}
}

func TestRowsReadBack(t *testing.T) {
	inBothFormats(t, func(t *testing.T, path string) {
		for _, want := range [][]sample{samples(), nil} {
			check(t, export.Write(path, want))
			got := []sample{{Name: "earlier"}}
			check(t, export.Read(path, &got))
			if !reflect.DeepEqual(got, want) {
				t.Errorf("got  %+v\nwant %+v", got, want)
			}
		}
	})
}

func TestTheEnginesOwnStructsReadBack(t *testing.T) {
	inBothFormats(t, func(t *testing.T, path string) {
		want := rig.Run(rig.Ward("sensor")).Networks
		check(t, export.Write(path, want))
		var got []engine.NetworkResult
		check(t, export.Read(path, &got))
		same(t, got, want)
	})
}

func TestRowsWithNothingInThemAreKept(t *testing.T) {
	type pair struct{ A, B float64 }
	inBothFormats(t, func(t *testing.T, path string) {
		want := []pair{{math.NaN(), math.NaN()}, {math.Inf(-1), 5e-324}, {math.NaN(), math.NaN()}}
		check(t, export.Write(path, want))
		var got []pair
		check(t, export.Read(path, &got))
		same(t, got, want)
	})
}

func TestFormulasStayText(t *testing.T) {
	type row struct {
		Name string `parquet:"@name"`
		N    int
	}
	var want []row
	for _, name := range []string{"=1+1", "+1", "-1", "@x", " =1", "\t1", "'=1", "'a", "a;=1", "a\r\n=1", "＝1", " ", "a=1"} {
		want = append(want, row{name, -1})
	}
	path := filepath.Join(t.TempDir(), "x.csv")
	check(t, export.Write(path, want))
	same(t, string(rig.Must(os.ReadFile(path))),
		"'@name,n\n'=1+1,-1\n'+1,-1\n'-1,-1\n'@x,-1\n' =1,-1\n\"'\t1\",-1\n''=1,-1\n'a,-1\n\"a;=1\",-1\n\"a\r\n=1\",-1\n'＝1,-1\n\" \",-1\na=1,-1\n")
	var got []row
	check(t, export.Read(path, &got))
	same(t, got, want)
}

func TestWriteRefuses(t *testing.T) {
	type tree struct{ Left *tree }
	folder := t.TempDir()
	for words, rows := range map[string]any{
		"must be a slice of structs": sample{},
		"must be a struct":           []int{1},
		"no field":                   []struct{}{},
		"field M cannot be stored":   []struct{ M map[int]int }{},
		"interface":                  []struct{ V any }{},
		"list within a list":         []struct{ V [][]int }{},
		"contains itself":            []tree{},
		`two columns would be named "a_b"`: []struct {
			A struct{ B int }
			C int `parquet:"a_b"`
		}{},
		"not valid UTF-8":    []struct{ S string }{{"\xff"}},
		"row 1: column t_ms": []struct{ T engine.Time }{{}, {engine.Hours(1e9)}},
	} {
		rig.Refused(t, export.Write(filepath.Join(folder, "x.parquet"), rows), "x.parquet", words)
	}
	rig.Refused(t, export.Write(filepath.Join(folder, "x.txt"), samples()), "x.txt", ".parquet or .csv")
	rig.Refused(t, export.Write(filepath.Join(folder, "no", "x.csv"), samples()), "there is no folder")
	same(t, len(rig.Must(os.ReadDir(folder))), 0)
}

func TestCSVAsOtherToolsSaveIt(t *testing.T) {
	type row struct {
		Name  string
		Count int8
		Rate  float64
	}
	path := filepath.Join(t.TempDir(), "x.csv")
	read := func(text string) (rows []row, err error) {
		check(t, os.WriteFile(path, []byte(text), 0o666))
		return rows, export.Read(path, &rows)
	}
	utf16 := "\xff\xfe"
	for _, r := range "name,count,rate\nµ,3,0.5\n" {
		utf16 += string([]byte{byte(r), 0})
	}
	for _, text := range []string{
		"\ufeffname,count,rate\r\nµ,3,0.5\r\n", "name,count,rate\rµ,3,0.5", utf16, "\"name\";count;rate\nµ;3;0,5\n;;\n", "name\tcount\trate\nµ\t3\t0.5\n",
		"\nRate, COUNT ,comment,Name\n\n 5E-1 ,3.0,\"a,b\",\"µ\"\n,,,\n,,,",
	} {
		got, err := read(text)
		check(t, err)
		same(t, got, []row{{"µ", 3, 0.5}})
	}
	for text, words := range map[string]string{
		"":                                    "it is empty",
		"name,rate\n":                         `no column "count"`,
		"name,count,rate,Rate\n":              "two columns",
		"name;count;rate\na;3;1.200\n":        "decimals or thousands",
		utf16[2:]:                             "CSV UTF-8",
		"name,count,rate\n\xb5,3,0.5\n":       "CSV UTF-8",
		"name,count,rate\r\n\r\na,3,0,5\r\n":  "line 3 has 4 cells, but the header has 3",
		"name,count,rate\na,3,\"0,5\"\n":      `line 2, column rate: "0,5" is not a number`,
		"name,count,rate\na,3,18.8%\n":        "is not a number",
		"name,count,rate\na,3.5,1\n":          "3.5 is not a whole number",
		"name,count,rate\na,1,1\nb,300,0.5\n": "row 1: column count: 300 does not fit",
		"name,count,rate\n\"a,1,1\n":          "line 2",
	} {
		got, err := read(text)
		rig.Refused(t, err, "x.csv", words)
		same(t, len(got), 0)
	}
}
