package notebooks

import (
	"bytes"
	"flag"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"
)

var update = flag.Bool("update", false, "store the new outputs in the notebooks, and the tour's picture in docs")

func TestNotebooks(t *testing.T) {
	paths, _ := filepath.Glob(filepath.Join(root, "notebooks", "*.ipynb"))
	if len(paths) == 0 {
		t.Fatal("there are no notebooks")
	}
	j := newJupyter(t)
	for _, path := range paths {
		name := strings.TrimSuffix(filepath.Base(path), ".ipynb")
		t.Run(name, func(t *testing.T) {
			if !*update { // Stored timings should not be those of notebooks that compete.
				t.Parallel()
			}
			stored := read(t, path)
			run := j.execute(t, stored)
			found := faults(t, run)
			if *update {
				write(t, path, run.file)
			} else {
				found = append(found, changes(parse(t, stored), parse(t, run.file))...)
			}
			for _, fault := range found {
				t.Error(fault)
			}
			if name == "1-tour" {
				t.Run("picture", func(t *testing.T) { checkPicture(t, run) })
				t.Run("DuckDB", func(t *testing.T) { checkQuery(t, run) })
			}
		})
	}
	t.Run("faulty", func(t *testing.T) { checkFaulty(t, j) })
}

func write(t *testing.T, path string, data []byte) {
	t.Helper()
	if err := os.WriteFile(path, data, 0o644); err != nil {
		t.Fatal(err)
	}
}

// saved returns the path of a file that the tour put in its temporary folder.
func saved(t *testing.T, tour execution, name string) string {
	t.Helper()
	paths, _ := filepath.Glob(filepath.Join(tour.temp, "*", name))
	if len(paths) != 1 {
		t.Fatalf("the tour saved %d files named %s", len(paths), name)
	}
	return paths[0]
}

// checkPicture holds the README's picture to the one that the tour saves.
func checkPicture(t *testing.T, tour execution) {
	path, fresh := filepath.Join(root, "docs", "picture.svg"), read(t, saved(t, tour, "picture.svg"))
	if len(fresh) >= 150_000 {
		t.Errorf("the picture has %d bytes, and must stay under 150 KB", len(fresh))
	}
	if *update {
		write(t, path, fresh)
	} else if stored := read(t, path); !bytes.Equal(stored, fresh) {
		t.Errorf("docs/picture.svg is drawn differently: %s", firstDifference(string(stored), string(fresh)))
	}
}

var queryAndAnswer = regexp.MustCompile("(?s)```sql\n(.*?)```\\s+((?:\\|[^\n]*\n?)+)")

// checkQuery gives the SQL in the tour's text to DuckDB, whose answer must be the table below it.
func checkQuery(t *testing.T, tour execution) {
	modules, err := filepath.Abs(filepath.Join(root, ".ci", "node_modules"))
	if err != nil {
		t.Fatal(err)
	}
	if _, err := os.Stat(filepath.Join(modules, "@duckdb", "node-api")); err != nil {
		t.Skip("needs npm install in .ci")
	}
	if _, err := exec.LookPath("node"); err != nil {
		t.Skip("needs node")
	}
	var queries [][]string
	for _, c := range parse(t, tour.file).Cells {
		queries = append(queries, queryAndAnswer.FindAllStringSubmatch(string(c.Source), -1)...)
	}
	if len(queries) == 0 {
		t.Fatal("the tour has no SQL with a table below it")
	}
	for _, match := range queries {
		query, shown := match[1], match[2]
		cmd := exec.CommandContext(t.Context(), "node", "-e", string(read(t, "testdata/query.js")))
		cmd.Dir, cmd.Stdin = filepath.Dir(saved(t, tour, "trials.parquet")), strings.NewReader(query)
		cmd.Env = append(os.Environ(), "NODE_PATH="+modules)
		if answer := string(output(t, cmd)); strings.TrimSpace(answer) != strings.TrimSpace(shown) {
			t.Errorf("the text shows\n%s\nbut DuckDB answers\n%s", shown, answer)
		}
	}
}

// checkFaulty shows that every rule can fail, with a notebook that breaks them all.
func checkFaulty(t *testing.T, j jupyter) {
	stored := read(t, "testdata/faulty.ipynb")
	run := j.execute(t, stored)
	found := append(faults(t, run), changes(parse(t, stored), parse(t, run.file))...)
	want := []string{
		"must stay under 1 MB",
		"it leaves stray.txt",
		`the text quotes "8.8%"`,
		"In [5] writes to standard error: careful",
		"In [6] shows a path of this machine",
		"In [7] fails",
		"it has no chart",
		"In [2] has changed from\n41\n\nto\n42\n",
		"In [3] is drawn differently",
		"In [5] has 0 outputs stored, and now gives 1",
	}
	if !slices.EqualFunc(found, want, strings.Contains) {
		t.Errorf("the faults are\n%.300q\nand should be\n%q", found, want)
	}
}
