package main

import (
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"syscall"
	"testing"
)

// These sweeps have 100,000 points each.
var largeSweeps = map[string]string{
	"plain": `
networks:
  - {name: link, count: 3, channels: 2, interval: 7.5ms..100ms}
sweep:
  interval_max: 10ms..1258.75ms step 1.25ms
  ifs: 100us..199us step 1us`,
	"links": `
duration: 200ms
controller: zephyr
networks:
  - {name: a, protocol: ble, central: hub, interval: 15ms..50ms, uplink: {bytes: 20, every: 20ms}, supervision_timeout: 4s}
  - {name: b, protocol: ble, central: hub, interval: 30ms, uplink: {bytes: 60, every: 20ms}, supervision_timeout: 4s}
sweep:
  a.interval_max: 15ms..138.75ms step 1.25ms
  b.interval: 15ms..138.75ms step 1.25ms
  data_length: 27..36`,
}

// BenchmarkLargeSweep gives the peak memory of whole commands. docs/study.sbatch asks for 512 MB.
func BenchmarkLargeSweep(b *testing.B) {
	for _, name := range []string{"plain", "links"} {
		folder := b.TempDir()
		if err := os.WriteFile(filepath.Join(folder, "sweep.yaml"), []byte(largeSweeps[name]), 0o666); err != nil {
			b.Fatal(err)
		}
		const study = "study sweep.yaml --trials 2 --jobs 1"
		for _, c := range [][]string{
			{"text", study},
			{"csv", study + " --out trials.csv"},
			{"summaries", study + " --summaries summaries.parquet"},
			{"json", study + " --json"},
			{"all", study + " --all"},
			{"shards", study + " --out shards --shard 0/2", study + " --out shards --shard 1/2", "summary shards"},
		} {
			b.Run(name+"/"+c[0], func(b *testing.B) {
				var peakKB int64
				for b.Loop() {
					for _, line := range c[1:] {
						peakKB = max(peakKB, peakOf(b, folder, line))
					}
				}
				b.ReportMetric(float64(peakKB)/1024, "peak-MB")
			})
		}
	}
}

// peakOf runs a command line, and returns its greatest resident size in KB.
func peakOf(b *testing.B, folder, line string) int64 {
	var errors strings.Builder
	cmd := exec.CommandContext(b.Context(), "hopskip", strings.Fields(line)...) // TestMain has put it on the PATH
	cmd.Dir, cmd.Stderr = folder, &errors
	if err := cmd.Run(); err != nil {
		b.Fatalf("hopskip %s: %v\n%s", line, err, &errors)
	}
	return cmd.ProcessState.SysUsage().(*syscall.Rusage).Maxrss
}
