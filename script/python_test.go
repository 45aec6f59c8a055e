//go:build unix

package script_test

import (
	"fmt"
	"os/exec"
	"strconv"
	"strings"
	"syscall"
	"testing"
	"time"
)

func cpuTime(b *testing.B) time.Duration {
	var usage syscall.Rusage
	if err := syscall.Getrusage(syscall.RUSAGE_SELF, &usage); err != nil {
		b.Fatal(err)
	}
	return time.Duration(usage.Utime.Nano() + usage.Stime.Nano())
}

// BenchmarkAgainstCPython gives a cell's CPU time, with that of compiling it and of
// collecting its garbage, as a multiple of CPython's for the same work. They take
// turns, and each keeps its least time.
func BenchmarkAgainstCPython(b *testing.B) {
	if _, err := exec.LookPath("python3"); err != nil {
		b.Skip("needs python3")
	}
	const (
		goRows = "type row struct { id int; loss float64 }; rows := make([]row, 100_000); for i := range rows { rows[i] = row{i, float64(i * 7919 % 100003)} }"
		pyRows = "class Row:\n def __init__(r, i): r.id, r.loss = i, float(i * 7919 % 100003)\nrows = [Row(i) for i in range(100_000)]"
	)
	for _, c := range []struct{ name, goSetup, goWork, pySetup, pyWork string }{
		{
			"recursion", "func fib(n int) int { if n < 2 { return n }; return fib(n-1) + fib(n-2) }", "fib(28)",
			"def fib(n): return n if n < 2 else fib(n-1) + fib(n-2)", "fib(28)",
		},
		{
			"SortFunc", goRows, "slices.SortFunc(slices.Clone(rows), func(a, b row) int { return cmp.Compare(a.loss, b.loss) })",
			pyRows, "sorted(rows, key=lambda r: r.loss)",
		},
		{
			"Sort", "s := make([]int64, 100_000); for i := range s { s[i] = int64(i * 7919 % 100003) }", "slices.Sort(slices.Clone(s))",
			"s = [i * 7919 % 100003 for i in range(100_000)]", "sorted(s)",
		},
		{
			"loop", "", "n := 0; for i := range 1_000_000 { n += i * i % 7 }",
			"def loop():\n n = 0\n for i in range(1_000_000): n += i * i % 7", "loop()",
		},
	} {
		b.Run(c.name, func(b *testing.B) {
			s := newSession(b)
			execute(b, s, c.goSetup)
			program := fmt.Sprintf("import time\n%s\nstart = time.process_time_ns()\n%s\nprint(time.process_time_ns() - start)", c.pySetup, c.pyWork)
			ours, theirs := time.Hour, time.Hour
			for b.Loop() {
				start := cpuTime(b)
				execute(b, s, c.goWork)
				ours = min(ours, cpuTime(b)-start)
				out, err := exec.CommandContext(b.Context(), "python3", "-c", program).Output()
				if err != nil {
					b.Fatal(err)
				}
				ns, err := strconv.Atoi(strings.TrimSpace(string(out)))
				if err != nil {
					b.Fatal(err)
				}
				theirs = min(theirs, time.Duration(ns))
			}
			b.ReportMetric(0, "ns/op")
			b.ReportMetric(ours.Seconds()*1000, "cell-ms")
			b.ReportMetric(theirs.Seconds()*1000, "CPython-ms")
			b.ReportMetric(float64(ours)/float64(theirs), "ratio")
		})
	}
}
