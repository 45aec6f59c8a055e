package frame_test

import (
	"encoding/json"
	"fmt"
	"math"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/hopskip-sim/hopskip/engine"
	"github.com/hopskip-sim/hopskip/engine/study"
	"github.com/hopskip-sim/hopskip/export"
	"github.com/hopskip-sim/hopskip/export/chart"
	"github.com/hopskip-sim/hopskip/export/frame"
	"github.com/hopskip-sim/hopskip/export/internal/rig"
)

func readCSV(t *testing.T, content string, columns ...string) (*frame.Frame, error) {
	path := filepath.Join(t.TempDir(), "data.csv")
	if err := os.WriteFile(path, []byte(content), 0o666); err != nil {
		t.Fatal(err)
	}
	return frame.Read(path, columns...)
}

// cells returns a frame's rows with all their digits.
func cells(f *frame.Frame) [][]string {
	rows := make([][]string, f.Len())
	for _, name := range f.Columns() {
		for i, text := range f.Texts(name) {
			rows[i] = append(rows[i], text)
		}
	}
	return rows
}

func expect(t *testing.T, f *frame.Frame, want string) {
	t.Helper()
	var lines []string
	for _, row := range cells(f) {
		lines = append(lines, strings.Join(row, "|"))
	}
	if got := strings.Join(lines, "; "); got != want {
		t.Errorf("got  %s\nwant %s", got, want)
	}
}

func sameCell(ours, duck string) bool {
	x, err1 := strconv.ParseFloat(ours, 64)
	y, err2 := strconv.ParseFloat(duck, 64)
	return ours == duck || ours == "" && duck == "NULL" || err1 == nil && err2 == nil && math.Abs(x-y) <= 1e-11*math.Abs(y)
}

func TestAgainstDuckDB(t *testing.T) {
	type row struct {
		Name string
		Kind *int
		Good bool
		Rate float64
	}
	random, rows, folder := rand.New(rand.NewPCG(1, 2)), make([]row, 5000), t.TempDir()
	for i := range rows {
		rows[i] = row{fmt.Sprint("n", random.IntN(7)), new(random.IntN(40) - 20), random.IntN(3) == 0, math.Round(1000*random.Float64()) / 1000}
		if random.IntN(9) == 0 {
			rows[i].Kind = nil
		}
		if random.IntN(5) == 0 || rows[i].Name == "n3" {
			rows[i].Rate = math.NaN()
		}
	}
	f := rig.Must(frame.Of(rows))
	if err := f.Save(filepath.Join(folder, "t.parquet")); err != nil {
		t.Fatal(err)
	}
	all := []frame.Statistic{
		frame.Count(), frame.Count("rate > 50%", "good == true"), frame.Share("rate <= 2.9%"), frame.Mean("rate"), frame.Mean("good"),
		frame.Sum("rate"), frame.StdDev("rate"), frame.Min("rate"), frame.Max("kind"), frame.Max("name"),
		frame.Quantile("rate", 0), frame.Quantile("rate", 0.07), frame.Quantile("rate", 0.5), frame.Quantile("rate", 0.99), frame.Quantile("kind", 1),
	}
	const sql = `count(*), count(*) FILTER (rate > 0.5 AND good), avg((rate <= 0.029)::INT), avg(rate), avg(good::INT),
		sum(rate), stddev_samp(rate), min(rate), max(kind), max(name),
		quantile_disc(rate, 0), quantile_disc(rate, 0.07), quantile_disc(rate, 0.5), quantile_disc(rate, 0.99), quantile_disc(kind, 1) FROM 't.parquet' `
	cases := map[string]*frame.Frame{
		"SELECT " + sql:                      f.Summarise(all...),
		"SELECT " + sql + "WHERE kind > 100": f.Where("kind > 100").Summarise(all...),
		"SELECT name, kind, good, " + sql + "GROUP BY ALL ORDER BY 1, 2 DESC, 3": f.GroupBy("name", "kind", "good").Summarise(all...).Sort("name", "-kind", "good"),
		"SELECT rate, " + sql + "WHERE name != 'n1' AND kind >= -2.5 GROUP BY rate ORDER BY 1": f.Sort("-kind").Where(`name != "n1"`, "kind >= -2.5").
			GroupBy("rate").Summarise(all...).Sort("rate"),
		"SELECT kind, 2 * rate FROM 't.parquet' WHERE good ORDER BY 2 DESC, 1 LIMIT 99": f.Filter(func(r frame.Row) bool { return r.Text("good") == "true" }).
			With("rate", func(r frame.Row) float64 { return 2 * r.Number("rate") }).Sort("-rate", "kind").Select("kind", "rate").Head(99),
	}
	var queries []string
	for query := range cases {
		queries = append(queries, query)
	}
	for i, answer := range rig.DuckDB(t, folder, queries...) {
		got := cells(cases[queries[i]])
		if len(got) != len(answer.Rows) {
			t.Fatalf("%s\ngives %d rows, and the frame has %d", queries[i], len(answer.Rows), len(got))
		}
		for k := range got {
			if !slices.EqualFunc(got[k], answer.Rows[k], sameCell) {
				t.Fatalf("%s\ngives %q in row %d, and the frame has\n%q", queries[i], answer.Rows[k], k, got[k])
			}
		}
	}
}

func TestAFileOfDuckDB(t *testing.T) {
	folder := t.TempDir()
	rig.DuckDB(t, folder, `COPY (SELECT 1::TINYINT AS a, 18446744073709551615::UBIGINT AS seed, 0.5::FLOAT AS x, 'é' AS "My Name",
		TIMESTAMP '2020-01-02 03:04:05' AS taken, [1, NULL, 3] AS list, {'p': 1, 'q': 2} AS nested) TO 'duck.parquet'`)
	path := filepath.Join(folder, "duck.parquet")
	f := rig.Must(frame.Read(path))
	expect(t, f.Where("seed > 18446744073709551614", "taken >= 2020-01-02", "my_name == é"), "1|18446744073709551615|0.5|é|2020-01-02T03:04:05Z|[1, , 3]")
	if notes := f.Table().Notes; !slices.Equal(notes, []string{"Column nested is left out: it is nested."}) {
		t.Errorf("the notes are %q", notes)
	}
	_, err := frame.Read(path, "nested")
	rig.Refused(t, err, "duck.parquet", "column nested: it is nested")
}

func TestTrialsAgreeWithTheStudyAndSurviveStoring(t *testing.T) {
	s, o := rig.Gym("strap"), study.Options{Trials: 100, Sweep: []study.Axis{study.Count("", 3, 6)}}
	trials, result := rig.Must(frame.Trials(t.Context(), s, o)), rig.Study(s, o)
	ours := trials.GroupBy("count").Summarise(frame.Mean("loss_rate"), frame.Quantile("loss_rate", 0.95), frame.Max("longest_outage_s"))
	theirs := rig.Must(frame.Summaries(result)).Where("network == strap").Select(ours.Columns()...)
	if ours.Len() != 2 || !slices.EqualFunc(slices.Concat(cells(ours)...), slices.Concat(cells(theirs)...), sameCell) {
		t.Errorf("the trials give\n%v\nand the study\n%v", ours, theirs)
	}
	if bounds := rig.Must(frame.Summaries(result)).Select("drop_ci_high").Head(1).String(); !strings.HasSuffix(bounds, "%") {
		t.Errorf("the bound of a chance is not in per cent:\n%s", bounds)
	}
	if !slices.ContainsFunc(trials.Texts("drop_times_s"), func(list string) bool { return len(list) > 2 }) {
		t.Fatal("no link drops, so lists are not tested")
	}
	for _, name := range []string{"copy.parquet", "copy.csv"} {
		path := filepath.Join(t.TempDir(), name)
		if err := trials.Save(path); err != nil {
			t.Fatal(err)
		}
		back := rig.Must(frame.Read(path))
		if !slices.Equal(back.Columns(), trials.Columns()) || !slices.Equal(slices.Concat(cells(back)...), slices.Concat(cells(trials)...)) {
			t.Errorf("%s reads back as\n%v", name, back)
		}
	}
}

func TestNotesStayWithTheFigures(t *testing.T) {
	s := rig.Ward("pump")
	r := rig.Run(s)
	r.Notes = []string{"These are estimates."}
	f, path := rig.Must(frame.Result(s, r)).GroupBy("network").Summarise(frame.Mean("loss_rate")), filepath.Join(t.TempDir(), "f.parquet")
	if err := f.Save(path); err != nil {
		t.Fatal(err)
	}
	info := rig.Must(export.Stat(path))
	if info.Kind != export.KindRows || info.Rows != 5 || info.Version != engine.Version {
		t.Errorf("the file says %+v", info)
	}
	for _, shown := range []string{f.String(), rig.Must(f.Plot("network").Bars()).JSON(), info.String()} {
		if !strings.Contains(shown, r.Notes[0]) {
			t.Errorf("the note is missing from\n%s", shown)
		}
	}
}

func TestKindsInCSV(t *testing.T) {
	f := rig.Must(readCSV(t, "\uFEFFSerial;Level dBm;ok;heart_rate;remark\r\n007;-60,5;TRUE;72;T\r\n12;-0;false;;F\r\n9;0;;1;\r\n;;;;\r\n"))
	expect(t, f, "007|-60.5|true|72|T; 12|0|false||F; 9|0||1|")
	expect(t, f.GroupBy("level_dbm").Summarise(frame.Count()), "-60.5|1; 0|2")
	if text := f.String(); strings.Contains(text, "%") {
		t.Errorf("a heart rate is shown as a share:\n%s", text)
	}
	expect(t, rig.Must(readCSV(t, "a,b,c\n1,2,3\n", "c", "A")), "3|1")
	expect(t, rig.Must(readCSV(t, "x, name, region\n1.5, watch, NA\nNA, , EU\n")).Where("x > 1", "name == watch"), "1.5|watch|NA")
	expect(t, rig.Must(readCSV(t, "x;y\n1,5;1.234\n#N/A;NA\n")), "1.5|1.234; |NA")

	for content, want := range map[string]string{
		"":                 "it is empty",
		"a,b\n1,2\n3\n":    "line 3 has 1 cells",
		"a;b\n1.234;2\n":   "line 2, column a: the point in 1.234",
		"a,A\n1,2\n":       "two columns named a",
		"a,b\ncaf\xe9,1\n": "not UTF-8",
	} {
		_, err := readCSV(t, content)
		rig.Refused(t, err, "data.csv", want)
	}
	_, err := readCSV(t, "loss_rate\n1\n", "los_rate")
	rig.Refused(t, err, "data.csv", `there is no column "los_rate": did you mean "loss_rate"?`)
}

func TestUnitsInConditions(t *testing.T) {
	f := rig.Must(readCSV(t, "loss_rate,outage_s,offset_us,name\n0.029,0.3,100,a b\n0.03,90,2500,a>b\n"))
	for condition, want := range map[string]string{
		"loss_rate == 2.9%": "a b", "loss_rate>0.029": "a>b", "outage_s == 300ms": "a b", "outage_s = 1.5m": "a>b", "outage_s < 1 s": "a b",
		"offset_us >= 2.5ms": "a>b", "offset_us < 100.5": "a b", "name == a>b": "a>b", "name == 'a b'": "a b", "name == c": "",
	} {
		expect(t, f.Where(condition).Select("name"), want)
	}
}

func TestMistakesSayWhatToWrite(t *testing.T) {
	f := rig.Must(readCSV(t, "loss_rate,outage_s,level,list\n0.5,1,3,[1]\n0.1,2,high,[]\n"))
	for want, mistake := range map[string]func(){
		`there is no column "los_rate": did you mean "loss_rate"?`: func() { f.GroupBy("los_rate") },
		`there is no column "zzz", only ["loss_rate"`:              func() { f.Sort("-zzz") },
		`"loss_rate" is not a condition`:                           func() { f.Where("loss_rate") },
		`"level <> 3" is not a condition`:                          func() { f.Where("level <> 3") },
		`is more than one condition`:                               func() { f.Where("level == 3 and outage_s > 1") },
		`5% is not a number in s`:                                  func() { f.Where("outage_s > 5%") },
		`3ms is not a number`:                                      func() { f.Where("loss_rate > 3ms") },
		`column "level" holds text such as "high", not numbers`:    func() { f.Summarise(frame.Mean("level")) },
		`column "list" holds lists`:                                func() { f.Numbers("list") },
		`must be at a share from 0 to 1`:                           func() { frame.Quantile("loss_rate", 99) },
		`two columns would be named "count"`:                       func() { f.Summarise(frame.Count(), frame.Count()) },
		`there is no row 2 in a frame of 2 rows`:                   func() { f.Row(2) },
	} {
		t.Run(want, func(t *testing.T) {
			defer func() {
				err, _ := recover().(error)
				rig.Refused(t, err, want)
			}()
			mistake()
		})
	}
}

func TestALongFrameShowsItsEnds(t *testing.T) {
	type row struct {
		N      int
		Window engine.Time
	}
	rows := make([]row, 1234)
	for i := range rows {
		rows[i].N = i
	}
	got := strings.Join(strings.Fields(rig.Must(frame.Of(rows)).String()), " ")
	if want := "n 0 1 2 3 4 … 1229 1230 1231 1232 1233 The first and the last 5 of 1,234 rows. Columns without a value: window_ms."; got != want {
		t.Errorf("got  %s\nwant %s", got, want)
	}
}

// drawn returns the titles of a chart's axes, and the names and data of its series.
func drawn(c *chart.Chart, err error) string {
	var option struct {
		XAxis, YAxis struct{ Name string }
		Series       []struct {
			Name string
			Data [][]float64
		}
	}
	if err == nil {
		err = json.Unmarshal([]byte(c.JSON()), &option)
	}
	if err != nil {
		return err.Error()
	}
	return fmt.Sprint(option)
}

func TestPlots(t *testing.T) {
	f := rig.Must(readCSV(t, "phy,interval_ms,outage_s,loss_rate\n1M,20,4,0.5\n1M,10,1,0.1\n1M,10,3,0.3\n2M,10,5,0\n"))
	outages := f.GroupBy("phy", "interval_ms").Summarise(frame.Mean("outage_s"), frame.Max("outage_s").As("worst"))
	for _, c := range [][2]string{
		{drawn(outages.Plot("interval_ms").Lines()), "{{Interval (ms)} {Outage (s)} [{1M, outage_s_mean [[10 2] [20 4]]} {1M, worst [[10 3] [20 4]]} {2M, outage_s_mean [[10 5]]}"},
		{drawn(f.Plot("outage_s", "loss_rate").By("interval_ms").Scatter()), "{Loss rate} [{interval_ms = 20 [[4 0.5]]} {interval_ms = 10 [[1 0.1] [3 0.3] [5 0]]}]"},
		{drawn(outages.Plot("phy", "worst").Bars()), "{Worst (s)} [{interval_ms = 20 "},
		{drawn(f.Plot("outage_s").By("phy").CDF()), "{{Outage (s)} {Share"},
		{drawn(f.Plot("loss_rate").Histogram()), "{{Loss rate} {Share of values}"},
		{drawn(f.Plot("phy", "outage_s").Bars()), "several have phy = 1M"},
		{drawn(f.Plot("interval_ms").Lines()), "outage_s and loss_rate differ in their units"},
	} {
		if !strings.Contains(c[0], c[1]) {
			t.Errorf("got  %s\nwant %s", c[0], c[1])
		}
	}
}
