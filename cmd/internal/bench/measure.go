//go:build linux || darwin

package main

import (
	"context"
	"encoding/json"
	"fmt"
	"os"
	"os/exec"
	"runtime"
	"slices"
	"strings"
	"syscall"
	"time"
)

const childFlag = "-job"

// Other work on the host slows a machine for seconds at a time. So the things that are compared take turns
// for this many rounds, and each keeps its least time.
const rounds = 4

// A cost is the least time over the repeats of a job, with the peak memory of their process.
type cost struct {
	CPUSeconds, WallSeconds, PeakMB float64
}

// keep takes in another measurement of the same job.
func (c *cost) keep(other cost) {
	if *c != (cost{}) {
		other = cost{min(c.CPUSeconds, other.CPUSeconds), min(c.WallSeconds, other.WallSeconds), max(c.PeakMB, other.PeakMB)}
	}
	*c = other
}

func (c cost) memory() string { return fmt.Sprintf("%.0f MB", c.PeakMB) }

// measure runs a job in a process of its own, so that its memory and its collector's time are its own.
func measure(ctx context.Context, j job) (c cost, err error) {
	text, err := json.Marshal(j)
	if err != nil {
		return c, err
	}
	self, err := os.Executable()
	if err != nil {
		return c, err
	}
	child := exec.CommandContext(ctx, self, childFlag, string(text))
	child.Env, child.Stderr = append(os.Environ(), fmt.Sprint("GOMAXPROCS=", max(j.Cores, 1))), os.Stderr
	if text, err = child.Output(); err == nil {
		err = json.Unmarshal(text, &c)
	}
	return c, err
}

// inTurns measures two things against each other.
func inTurns(first, second func() (cost, error)) (costs [2]cost, err error) {
	for range rounds {
		for i, measure := range [2]func() (cost, error){first, second} {
			c, err := measure()
			if err != nil {
				return costs, err
			}
			costs[i].keep(c)
		}
	}
	return costs, nil
}

func measurePair(ctx context.Context, a, b job) (first, second cost, err error) {
	costs, err := inTurns(func() (cost, error) { return measure(ctx, a) }, func() (cost, error) { return measure(ctx, b) })
	return costs[0], costs[1], err
}

// measureHere is the child's side of measure. It repeats the job for a second.
func measureHere(ctx context.Context, text string) error {
	var j job
	if err := json.Unmarshal([]byte(text), &j); err != nil {
		return err
	}
	folder, err := os.MkdirTemp("", "hopskip-bench")
	if err != nil {
		return err
	}
	defer os.RemoveAll(folder) //nolint:errcheck // only scratch files are left
	var cpu, wall []float64
	for start := time.Now(); time.Since(start) < time.Second; {
		before, _ := usage()
		began := time.Now()
		if err := j.do(ctx, folder); err != nil {
			return err
		}
		after, _ := usage()
		cpu, wall = append(cpu, after-before), append(wall, time.Since(began).Seconds())
	}
	runs := float64(max(j.Singles, 1))
	_, peak := usage()
	return json.NewEncoder(os.Stdout).Encode(cost{slices.Min(cpu) / runs, slices.Min(wall) / runs, peak})
}

// usage returns this process's CPU time so far and its peak memory.
func usage() (cpuSeconds, peakMB float64) {
	var u syscall.Rusage
	if err := syscall.Getrusage(syscall.RUSAGE_SELF, &u); err != nil {
		panic(err) // it fails only on bad arguments
	}
	peakBytes := float64(u.Maxrss)
	if runtime.GOOS == "linux" { // there Maxrss includes the parent's memory
		status, _ := os.ReadFile("/proc/self/status")
		_, line, _ := strings.Cut(string(status), "VmHWM:")
		if _, err := fmt.Sscan(line, &peakBytes); err != nil {
			panic(err)
		}
		peakBytes *= 1024
	}
	return float64(u.Utime.Nano()+u.Stime.Nano()) / 1e9, peakBytes / 1e6
}
