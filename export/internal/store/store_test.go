package store

import (
	"fmt"
	"math"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"testing"

	"github.com/parquet-go/parquet-go"

	"github.com/hopskip-sim/hopskip/export/internal/rig"
)

// A plain row is what parquet-go's own reader makes of the columns below.
type plain struct {
	I *int64     `parquet:"i"`
	U *uint64    `parquet:"u"`
	F *float64   `parquet:"f"`
	B *bool      `parquet:"b"`
	T *string    `parquet:"t"`
	L []*float64 `parquet:"l,list,optional"`
}

var columns = []Column{{"i", Int, false}, {"u", Uint, false}, {"f", Float, false}, {"b", Bool, false}, {"t", Text, false}, {"l", Float, true}}

func put[T any](v *Vector, x *T, add func(T)) {
	if x == nil {
		v.Null()
	} else {
		add(*x)
	}
}

func maybe[T any](x T, present bool) *T {
	if present {
		return &x
	}
	return nil
}

func text[T any](x *T) string {
	if x == nil {
		return "NULL"
	}
	return fmt.Sprint(*x)
}

func (p plain) String() string {
	s := text(p.I) + " " + text(p.U) + " " + text(p.F) + " " + text(p.B) + " " + text(p.T)
	for _, x := range p.L {
		s += " " + text(x)
	}
	return s
}

// randomRows has that many distinct values in a column.
func randomRows(random *rand.Rand, n, distinct int, nulls float64) []plain {
	rows, k := make([]plain, n), 0
	for i := range rows {
		if i%1000 < 900 { // the rest is a run
			k = random.IntN(distinct)
		}
		some, word := func() bool { return random.Float64() >= nulls }, uint64(k)*0x9E3779B97F4A7C15
		rows[i] = plain{
			I: maybe(int64(word), some()), U: maybe(word, some()), F: maybe(float64(int64(word))/1e9, some()),
			B: maybe(k%2 == 0, some()), T: maybe(fmt.Sprint("=\"a,\r\n", k), some()),
		}
		for range k % 3 {
			rows[i].L = append(rows[i].L, maybe(float64(k), some()))
		}
	}
	return rows
}

func write(t *testing.T, path string, rows []plain, groupEvery int) {
	w := rig.Must(Create(path, columns))
	for i, r := range rows {
		v := w.Vectors
		put(&v[0], r.I, v[0].Int)
		put(&v[1], r.U, v[1].Uint)
		put(&v[2], r.F, v[2].Float)
		put(&v[3], r.B, v[3].Bool)
		put(&v[4], r.T, v[4].Text)
		v[5].BeginList()
		for _, x := range r.L {
			put(&v[5], x, v[5].Float)
		}
		v[5].EndList()
		err := w.Added(1)
		if err == nil && (i+1)%groupEvery == 0 {
			err = w.flush()
		}
		if err != nil {
			t.Fatal(err)
		}
	}
	if err := w.Commit(nil); err != nil {
		t.Fatal(err)
	}
}

func read(t *testing.T, path string) (rows []plain) {
	r := rig.Must(Open(path))
	defer r.Close()
	float := func(v *Vector) *float64 { x := v.NextFloat(); return maybe(x, !math.IsNaN(x)) }
	err := r.Groups(columns, func(v []Vector, n int) error {
		for range n {
			b, ok := v[3].NextUint()
			row := plain{I: maybe(v[0].NextInt()), U: maybe(v[1].NextUint()), F: float(&v[2]), B: maybe(b != 0, ok), T: maybe(v[4].NextText())}
			for n, _ := v[5].NextList(); n > 0; n-- {
				row.L = append(row.L, float(&v[5]))
			}
			rows = append(rows, row)
		}
		return nil
	})
	if err != nil {
		t.Fatal(err)
	}
	return rows
}

// Every kind of column comes back as it was written, here and in DuckDB.
func TestRandomTablesReadBack(t *testing.T) {
	random, folder := rand.New(rand.NewPCG(1, 2)), t.TempDir()
	var tables [][]plain
	var queries []string
	for i, c := range []struct {
		rows, distinct int
		nulls          float64
	}{{0, 1, 0}, {1, 1, 0}, {9, 2, 0.5}, {70, 1, 1}, {700, 1, 0.1}, {1500, 3, 0}, {1500, 300, 0.9}, {6500, 1 << 30, 0.01}} {
		want, path := randomRows(random, c.rows, c.distinct, c.nulls), filepath.Join(folder, fmt.Sprint(i))
		write(t, path+".parquet", want, 5501)
		write(t, path+".csv", want, 5501)
		for reader, got := range map[string][]plain{
			"Parquet": read(t, path+".parquet"), "CSV": read(t, path+".csv"), "parquet-go": rig.Must(parquet.ReadFile[plain](path + ".parquet")),
		} {
			if !slices.EqualFunc(got, want, func(a, b plain) bool { return a.String() == b.String() }) {
				t.Errorf("%+v reads back wrongly through %s", c, reader)
			}
		}
		// A filter leans on the statistics, by which DuckDB skips groups.
		tables, queries = append(tables, want), append(queries,
			fmt.Sprintf("SELECT i, u, f > 0, b, t, len(l), list_count(l) FROM '%d.parquet'", i),
			fmt.Sprintf("SELECT (FROM '%[1]d.parquet' SELECT count(*) WHERE i < 0), (FROM '%[1]d.parquet' SELECT count(*) WHERE f < 0), "+
				"(FROM '%[1]d.parquet' SELECT count(*) WHERE u >= 9223372036854775808::UBIGINT), (FROM '%[1]d.parquet' SELECT count(*) WHERE i IS NULL)", i))
	}
	answers := rig.DuckDB(t, folder, queries...)
	for i, rows := range tables {
		var counts [4]int
		var want [][]string
		for _, r := range rows {
			for k, holds := range []bool{r.I != nil && *r.I < 0, r.F != nil && *r.F < 0, r.U != nil && *r.U >= 1<<63, r.I == nil} {
				if holds {
					counts[k]++
				}
			}
			positive := maybe(r.F != nil && *r.F > 0, r.F != nil)
			values := len(slices.DeleteFunc(slices.Clone(r.L), func(x *float64) bool { return x == nil }))
			want = append(want, []string{text(r.I), text(r.U), text(positive), text(r.B), text(r.T), fmt.Sprint(len(r.L)), fmt.Sprint(values)})
		}
		if !slices.EqualFunc(answers[2*i].Rows, want, slices.Equal) || fmt.Sprint(answers[2*i+1].Rows[0]) != fmt.Sprint(counts) {
			t.Errorf("DuckDB reads table %d wrongly: it counts %v, want %v", i, answers[2*i+1].Rows, counts)
		}
	}
}

func TestGroupsBoundTheMemory(t *testing.T) {
	path := filepath.Join(t.TempDir(), "x.parquet")
	w := rig.Must(Create(path, columns[:1]))
	for left := 2*groupRows + 1; left > 0; {
		n := min(left, w.Room(), 50_000)
		w.Vectors[0].Repeat(7, n)
		if left -= n; w.Added(n) != nil || len(w.Vectors[0].words) >= groupRows {
			t.Fatal("a full group was not written")
		}
	}
	if _, err := os.Stat(path); err == nil || w.Commit(nil) != nil {
		t.Fatal("the file must appear on Commit, and not before")
	}
	r := rig.Must(Open(path))
	defer r.Close()
	if groups := len(r.parquet.RowGroups()); groups != 3 || r.Rows() != 2*groupRows+1 {
		t.Errorf("got %d rows in %d groups", r.Rows(), groups)
	}
}

// DuckDB stores a DECIMAL in 4, 8 or 16 bytes by its width, and makes one of any literal such as 7.5.
func TestDecimalsThatDuckDBWrites(t *testing.T) {
	folder := t.TempDir()
	rig.DuckDB(t, folder, `COPY (SELECT * FROM (VALUES
		(7.5, -0.123456789012::DECIMAL(18, 12), -1234567890123456789012.0625::DECIMAL(38, 10), 18446744073709551615::DECIMAL(38, 2), -3.00, [0.1, -2.25]),
		(NULL, NULL, NULL, NULL, NULL, NULL)) t(narrow, middle, wide, seed, whole, list)) TO 'a.parquet'`)
	read := func(use func([]Vector), columns ...Column) error {
		r := rig.Must(Open(filepath.Join(folder, "a.parquet")))
		defer r.Close()
		return r.Groups(columns, func(v []Vector, _ int) error { use(v); return nil })
	}
	var got string
	err := read(func(v []Vector) {
		seed, _ := v[3].NextUint()
		whole, _ := v[4].NextInt()
		length, _ := v[5].NextList()
		got = fmt.Sprint(v[0].NextFloat(), v[1].NextFloat(), v[2].NextFloat(), seed, whole, length, v[5].NextFloat(), v[5].NextFloat(), v[2].NextFloat())
	}, Column{"narrow", Float, false}, Column{"middle", Float, false}, Column{"wide", Float, false}, Column{"seed", Uint, false}, Column{"whole", Int, false}, Column{"list", Float, true})
	if want := fmt.Sprint(7.5, -0.123456789012, -1234567890123456789012.0625, uint64(math.MaxUint64), -3, 2, 0.1, -2.25, math.NaN()); err != nil || got != want {
		t.Errorf("got %s, %v; want %s", got, err, want)
	}
	for _, misfit := range []Column{{"narrow", Int, false}, {"seed", Int, false}, {"whole", Uint, false}, {"narrow", Text, false}} {
		if read(func([]Vector) {}, misfit) == nil {
			t.Errorf("%v was read", misfit)
		}
	}
}
