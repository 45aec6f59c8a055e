//go:build linux || darwin

// Bench builds the C++ baseline and prints how much faster hopskip is on each workload, then how
// its time and memory scale. It needs g++, and an idle machine.
//
//	go run ./cmd/internal/bench [ratios] [real] [harder] [cores] [growth] [WORKLOAD]
package main

import (
	"context"
	"fmt"
	"os"
	"slices"

	"github.com/hopskip-sim/hopskip/engine/table"
)

func main() {
	if err := run(context.Background(), os.Args[1:]); err != nil {
		fmt.Fprintln(os.Stderr, "bench:", err)
		os.Exit(1)
	}
}

func run(ctx context.Context, args []string) error {
	if len(args) == 2 && args[0] == childFlag {
		return measureHere(ctx, args[1])
	}
	parts := map[string]func(context.Context) (table.Table, error){
		"ratios": ratios(workloads), "real": ratios(realWorkloads), "harder": ratios(harderWorkloads), "cores": cores, "growth": growth,
	}
	for _, w := range slices.Concat(workloads, realWorkloads, harderWorkloads) {
		parts[w.name] = ratios([]workload{w})
	}
	if len(args) == 0 {
		args = []string{"ratios", "real", "harder", "cores", "growth"}
	}
	for _, name := range args {
		part, known := parts[name]
		if !known {
			return fmt.Errorf("%q is not a part: use ratios, real, harder, cores, growth or the name of a workload", name)
		}
		t, err := part(ctx)
		if err != nil {
			return fmt.Errorf("%s: %w", name, err)
		}
		fmt.Print(t, "\n\n")
	}
	return nil
}

func columns(names ...string) (columns []table.Column) {
	for i, name := range names {
		columns = append(columns, table.Column{Name: name, Numeric: i > 0})
	}
	return columns
}

func ratios(workloads []workload) func(context.Context) (table.Table, error) {
	return func(ctx context.Context) (table.Table, error) { return ratiosOf(ctx, workloads) }
}

func ratiosOf(ctx context.Context, workloads []workload) (table.Table, error) {
	t := table.Table{
		Title:   "CPU time on one core",
		Columns: columns("Workload", "Baseline", "Timed on", "hopskip", "Peak memory", "Ratio", "Target"),
		Notes: []string{"The baseline is timed on the given share of the workload's events and scaled by their number. " +
			"Its counts on that sample were checked against hopskip's."},
	}
	b, err := buildBaseline(ctx)
	if err != nil {
		return t, err
	}
	defer b.close()
	for _, w := range workloads {
		var share float64
		costs, err := inTurns(func() (c cost, err error) {
			c.CPUSeconds, share, err = b.time(ctx, w.baseline)
			return c, err
		}, func() (cost, error) { return measure(ctx, w.job) })
		if err != nil {
			return t, fmt.Errorf("%s: %w", w.name, err)
		}
		theirs, ours := costs[0].CPUSeconds, costs[1]
		t.Rows = append(t.Rows, []string{w.name, seconds(theirs), table.Percent(share), seconds(ours.CPUSeconds), ours.memory(), times(theirs / ours.CPUSeconds), times(w.target)})
	}
	return t, nil
}

func cores(ctx context.Context) (table.Table, error) {
	t := table.Table{Title: "Time on the clock", Columns: columns("Workload", "One core", "Two cores", "Gain")}
	for _, w := range []workload{{name: "paper-2", job: paper2}, {name: "paper-5", job: paper5}, {name: "crowd-all", job: crowdAll}, {name: "two crowds with data, apart", job: twoRooms()}} {
		both := w.job
		both.Cores = 2
		one, two, err := measurePair(ctx, w.job, both)
		if err != nil {
			return t, err
		}
		t.Rows = append(t.Rows, []string{w.name, seconds(one.WallSeconds), seconds(two.WallSeconds), times(one.WallSeconds / two.WallSeconds)})
	}
	return t, nil
}

func growth(ctx context.Context) (table.Table, error) {
	t := table.Table{Title: "At ten times the size, on one core", Columns: columns("Change", "Before", "After", "Growth", "Memory before", "Memory after")}
	for _, g := range growths {
		before, after, err := measurePair(ctx, g.before, g.after)
		if err != nil {
			return t, err
		}
		t.Rows = append(t.Rows, []string{
			g.name, seconds(before.CPUSeconds), seconds(after.CPUSeconds), times(after.CPUSeconds / before.CPUSeconds), before.memory(), after.memory(),
		})
	}
	return t, nil
}

func seconds(s float64) string {
	switch {
	case s < 1e-3:
		return fmt.Sprintf("%.0f µs", s*1e6)
	case s < 1:
		return fmt.Sprintf("%.3g ms", s*1e3)
	case s < 1000:
		return fmt.Sprintf("%.3g s", s)
	}
	return fmt.Sprintf("%.3g h", s/3600)
}

func times(ratio float64) string {
	if ratio == 0 {
		return ""
	} else if ratio < 100 {
		return fmt.Sprintf("%.3g×", ratio)
	}
	return table.Count(int64(ratio)) + "×"
}
