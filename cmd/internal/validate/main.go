// Command validate compares hopskip with recorded runs of the real NimBLE and Zephyr controllers.
// It prints the agreement for each controller and family of cases, and every value that is out of tolerance.
package main

import (
	"context"
	"embed"
	"fmt"
	"io/fs"
	"os"
	"path"
	"strings"

	"github.com/hopskip-sim/hopskip/engine/table"
)

//go:embed testdata
var recordings embed.FS

func main() {
	all, err := compareAll(context.Background())
	if err != nil {
		fmt.Fprintln(os.Stderr, "validate:", err)
		os.Exit(1)
	}
	fmt.Print(summary(all))
}

func compareAll(ctx context.Context) (all []comparison, err error) {
	files, err := fs.Glob(recordings, "testdata/*/*.yaml")
	for i := 0; i < len(files) && err == nil; i++ {
		c := comparison{controller: path.Base(path.Dir(files[i])), name: strings.TrimSuffix(path.Base(files[i]), ".yaml")}
		c.family, _, _ = strings.Cut(c.name, "-")
		err = c.run(ctx, files[i])
		all = append(all, c)
	}
	return all, err
}

// summary has a row for each family of each controller. The comparisons are in that order.
func summary(all []comparison) table.Table {
	t := table.Table{Columns: []table.Column{
		{Name: "Controller"}, {Name: "Family"}, {Name: "Cases that agree", Numeric: true}, {Name: "Values that agree", Numeric: true},
	}}
	var cases, right, values, missed int
	for i, c := range all {
		cases, values, missed = cases+1, values+c.values, missed+len(c.misses)
		if c.misses == nil {
			right++
		}
		for _, m := range c.misses {
			t.Notes = append(t.Notes, fmt.Sprintf("%s %s: %v", c.controller, c.name, m))
		}
		if i == len(all)-1 || all[i+1].family != c.family || all[i+1].controller != c.controller {
			t.Rows = append(t.Rows, []string{c.controller, c.family, fmt.Sprint(right, " of ", cases), fmt.Sprint(values-missed, " of ", values)})
			cases, right, values, missed = 0, 0, 0, 0
		}
	}
	return t
}
