package script_test

import (
	"fmt"
	"go/types"
	"slices"
	"strings"
	"testing"

	"github.com/hopskip-sim/hopskip/engine"
	"github.com/hopskip-sim/hopskip/script"
	"github.com/hopskip-sim/hopskip/script/internal/bindings"
)

func TestTheWholeProductNeedsNoImport(t *testing.T) {
	t.Parallel()
	importer, s, found := bindings.NewImporter(), newSession(t), 0
	for _, name := range bindings.Names() {
		path := bindings.Paths(name)[0]
		if !strings.HasPrefix(path, bindings.Product) {
			continue
		}
		pkg, err := importer.Import(path)
		if err != nil {
			t.Fatal(err)
		}
		found++
		var code strings.Builder
		for _, member := range pkg.Scope().Names() {
			obj := pkg.Scope().Lookup(member)
			if _, isType := obj.(*types.TypeName); obj.Exported() && !isType {
				fmt.Fprintf(&code, "_ = %s.%s\n", name, member)
			} else if obj.Exported() {
				fmt.Fprintf(&code, "_ = new(%s.%s)\n", name, member)
				for m := range types.NewMethodSet(types.NewPointer(obj.Type())).Methods() {
					if m.Obj().Exported() {
						fmt.Fprintf(&code, "_ = new(%s.%s).%s\n", name, member, m.Obj().Name())
					}
				}
			}
		}
		execute(t, s, code.String())
	}
	if found < 10 {
		t.Errorf("only %d of the product's packages are bound", found)
	}
}

func TestEndlessRecursionIsAPanic(t *testing.T) {
	t.Parallel()
	s := newSession(t)
	s.ShrinkStack()
	execute(t, s, "kept := 1\ntype T int\nfunc (t T) String() string { return fmt.Sprint(t) }")
	_, err := s.Execute(t.Context(), script.Cell{Code: "go fmt.Println(T(0))\nselect {}"})
	if kindOf(err) != script.Panic || !strings.Contains(err.Error(), "stack overflow") {
		t.Errorf("got %v", err)
	}
	if got := execute(t, s, "func depth(n int) int { if n == 0 { return kept }; return 1 + depth(n-1) }\ndepth(5000)").Value.Text; got != "5001" {
		t.Errorf("a deep recursion gives %s", got)
	}
}

// Whether two goroutines meet in the map is chance, but the process must live.
func TestASharedMapDoesNotEndTheProcess(t *testing.T) {
	t.Parallel()
	s := newSession(t)
	_, err := s.Execute(t.Context(), script.Cell{Code: `
		seen := map[int]bool{}
		var wg sync.WaitGroup
		for w := range 4 {
			wg.Go(func() { for i := range 5000 { seen[i*4+w] = !seen[i] } })
		}
		wg.Wait()`})
	if err != nil && !strings.Contains(err.Error(), "guard it with a sync.Mutex") {
		t.Error(err)
	}
	if err == nil && execute(t, s, "len(seen)").Value.Text != "20000" {
		t.Error("entries were lost without a word")
	}
}

func TestAStudyReportsProgressAndShowsAsATable(t *testing.T) {
	t.Parallel()
	s := newSession(t)
	execute(t, s, "kept := context.Background()")
	var reports []engine.Progress
	// Only long work reports progress, so the study is held up once.
	result, err := s.Execute(t.Context(), script.Cell{
		Progress: func(p engine.Progress) { reports = append(reports, p) },
		Code: `
			var once sync.Once
			r, err := study.Run(kept, engine.Scenario{Networks: []engine.Network{{Count: 2, Interval: engine.Ms(10)}}}, study.Options{
				Trials: 2000,
				OnRows: func([]study.Row) error { once.Do(func() { time.Sleep(400 * time.Millisecond) }); return nil },
			})
			r`,
	})
	if err != nil || !strings.Contains(result.Value.HTML, "<table") {
		t.Fatal(result.Value, err)
	}
	if n := len(reports); n == 0 || reports[n-1].Done != reports[n-1].Total {
		t.Errorf("progress: %v", reports)
	}
	if value := execute(t, s, "*r").Value; value.HTML != result.Value.HTML {
		t.Errorf("a result by value shows as %s", value.Text)
	}
	if value := execute(t, s, "chart.Histogram(r)").Value; value.Chart == nil {
		t.Errorf("a chart shows as %s", value.Text)
	}
}

func TestAGoroutineThatPanicsLaterIsReported(t *testing.T) {
	t.Parallel()
	s, reported := newSession(t), make(chan string, 1)
	execute(t, s, "start := make(chan int)\ngo func() { <-start; panic(\"late\") }()")
	stderr := writerFunc(func(p []byte) (int, error) { reported <- string(p); return len(p), nil })
	if _, err := s.Execute(t.Context(), script.Cell{Code: "close(start)", Stderr: stderr}); err != nil {
		t.Fatal(err)
	}
	if text := <-reported; !strings.Contains(text, "panic: late") {
		t.Errorf("got %q", text)
	}
}

func TestCompleteAndInspect(t *testing.T) {
	t.Parallel()
	s := newSession(t)
	execute(t, s, "// Twice doubles.\nfunc Twice(n int) int { return 2 * n }\nvar r *study.Result")
	for code, want := range map[string]string{
		"Twi": "Twice", "engine.M": "Ms", "r.Summaries[0].LossRate.Q": "Quantile", "engine.Network{Inter": "IntervalMax", "for i := range 3 { expo": "export",
	} {
		if got := s.Complete(code, len(code)).Candidates; !slices.ContainsFunc(got, func(c script.Candidate) bool { return c.Name == want }) {
			t.Errorf("%s completes to %v, want %s", code, got, want)
		}
	}
	for code, want := range map[string]string{"Twice(1": "Twice doubles.", "r.Worst": "highest loss rate", "strings.Cut": "Cut slices"} {
		if help, _ := s.Inspect(code, len(code)); !strings.Contains(help.Doc, want) {
			t.Errorf("help on %s is %q, want %q", code, help, want)
		}
	}
}
