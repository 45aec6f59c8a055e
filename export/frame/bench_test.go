//go:build unix

package frame_test

import (
	"fmt"
	"math"
	"math/rand/v2"
	"os/exec"
	"path/filepath"
	"strings"
	"syscall"
	"testing"
	"time"

	"github.com/hopskip-sim/hopskip/export/frame"
	"github.com/hopskip-sim/hopskip/export/internal/rig"
)

func cpuSeconds() float64 {
	var usage syscall.Rusage
	_ = syscall.Getrusage(syscall.RUSAGE_SELF, &usage) // It fails only for a wrong first argument.
	return time.Duration(usage.Utime.Nano() + usage.Stime.Nano()).Seconds()
}

// BenchmarkGrouping groups a million rows in turns with pandas, and reports the ratio of their CPU times.
// The rows are in random order, which is the slowest for a frame.
func BenchmarkGrouping(b *testing.B) {
	const python = "/usr/bin/python3"
	if exec.Command(python, "-c", "import pandas").Run() != nil {
		b.Skip("needs Debian's python3-pandas")
	}
	type trial struct {
		Network              string
		IntervalMs, LossRate float64
	}
	random, rows, path := rand.New(rand.NewPCG(1, 2)), make([]trial, 1_000_000), filepath.Join(b.TempDir(), "trials.csv")
	for i := range rows {
		rows[i] = trial{fmt.Sprint("link-", random.IntN(10)), 7.5 + 1.25*float64(random.IntN(100)), random.Float64() * random.Float64()}
	}
	trials := rig.Must(frame.Of(rows))
	if err := trials.Save(path); err != nil {
		b.Fatal(err)
	}
	both := []frame.Statistic{frame.Mean("loss_rate"), frame.Quantile("loss_rate", 0.99)}
	for _, keys := range []string{"interval_ms", "network,interval_ms"} {
		for _, statistics := range [][]frame.Statistic{both[:1], both} {
			b.Run(fmt.Sprint(statistics, " by ", keys), func(b *testing.B) {
				pandas := exec.CommandContext(b.Context(), python, "testdata/group.py", path, keys)
				in, out := rig.Must(pandas.StdinPipe()), rig.Must(pandas.StdoutPipe())
				if err := pandas.Start(); err != nil {
					b.Fatal(err)
				}
				b.Cleanup(func() { _ = pandas.Wait() }) // The context has ended it.
				var ours, theirs float64
				for b.Loop() {
					var seconds, want float64
					fmt.Fprintln(in, len(statistics) > 1)
					if _, err := fmt.Fscan(out, &seconds, &want); err != nil {
						b.Fatal("pandas: ", err)
					}
					start := cpuSeconds()
					answer := trials.GroupBy(strings.Split(keys, ",")...).Summarise(statistics...)
					ours, theirs = ours+cpuSeconds()-start, theirs+seconds
					if got := answer.Summarise(frame.Sum("loss_rate_mean")).Row(0).Number("loss_rate_mean_sum"); math.Abs(got-want) > 1e-9 {
						b.Fatalf("the means add up to %v, and in pandas to %v", got, want)
					}
				}
				b.ReportMetric(0, "ns/op")
				b.ReportMetric(1000*ours/float64(b.N), "ms")
				b.ReportMetric(ours/theirs, "×pandas")
			})
		}
	}
}
