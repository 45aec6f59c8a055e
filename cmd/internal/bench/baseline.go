//go:build linux || darwin

package main

import (
	"bytes"
	"context"
	_ "embed"
	"fmt"
	"math"
	"os"
	"os/exec"
	"path/filepath"

	"github.com/hopskip-sim/hopskip/engine"
	"github.com/hopskip-sim/hopskip/engine/study"
)

//go:embed testdata/next_event.cpp
var baselineSource []byte

// A baseline is the compiled next-event simulator.
type baseline struct {
	folder string
}

func buildBaseline(ctx context.Context) (*baseline, error) {
	folder, err := os.MkdirTemp("", "hopskip-baseline")
	if err != nil {
		return nil, err
	}
	b := &baseline{folder: folder}
	compile := exec.CommandContext(ctx, "g++", "-O2", "-x", "c++", "-o", b.path(), "-")
	compile.Stdin, compile.Stderr = bytes.NewReader(baselineSource), os.Stderr
	if err := compile.Run(); err != nil {
		b.close()
		return nil, fmt.Errorf("building the baseline with g++: %w", err)
	}
	return b, nil
}

func (b *baseline) path() string { return filepath.Join(b.folder, "next_event") }
func (b *baseline) close()       { _ = os.RemoveAll(b.folder) }

// time returns the CPU seconds that the baseline would take for a job, and the share of it that was timed.
func (b *baseline) time(ctx context.Context, j job) (seconds, share float64, err error) {
	sample, total, err := sampleOf(j)
	if err != nil {
		return 0, 0, err
	}
	var input bytes.Buffer
	for _, s := range sample {
		fmt.Fprintf(&input, "%.0f %d %d", s.Duration.Us(), s.Networks[0].Channels, len(s.Networks))
		for _, n := range s.Networks {
			fmt.Fprintf(&input, " %.0f %.0f %d %d", n.Interval.Us(), n.Offset.Us(), *n.Hop, *n.FirstChannel)
		}
		input.WriteByte('\n')
	}
	simulate := exec.CommandContext(ctx, b.path())
	simulate.Stdin, simulate.Stderr = &input, os.Stderr
	output, err := simulate.Output()
	if err != nil {
		return 0, 0, err
	}
	events, err := check(ctx, sample, bytes.NewReader(output))
	share = events / total
	seconds = (simulate.ProcessState.UserTime() + simulate.ProcessState.SystemTime()).Seconds() / share
	return seconds, share, err
}

// check compares the baseline's counts with hopskip's, and returns how many events there were.
func check(ctx context.Context, sample []engine.Scenario, output *bytes.Reader) (events float64, err error) {
	for _, s := range sample {
		result, err := engine.Run(ctx, s, engine.Options{})
		if err != nil {
			return 0, err
		}
		for _, n := range result.Networks {
			var theirs [3]int64
			if _, err := fmt.Fscan(output, &theirs[0], &theirs[1], &theirs[2]); err != nil {
				return 0, err
			}
			if ours := [3]int64{n.Events, n.EventsCollided, n.PacketsCollided}; ours != theirs {
				return 0, fmt.Errorf("the baseline counts %v, but hopskip %v", theirs, ours)
			}
			events += float64(n.Events)
		}
	}
	return events, nil
}

// sampleOf returns some of a job's trials, cut short and in whole microseconds, and the events of the whole job.
// For a long-run rate the baseline needs one hyperperiod.
func sampleOf(j job) (sample []engine.Scenario, events float64, err error) {
	o := j.studyOptions()
	o.Trials = max(o.Trials, 1)
	points := max(len(study.Points(o.Sweep)), 1)
	every := max(uint64(o.Trials)*uint64(points)/5000, 1)
	longest := engine.Minutes(5) // which makes each sample last a second or more
	switch {
	case j.Trials == 0:
		longest = engine.Minutes(math.Round(5000/float64(j.Scenario.Networks[0].Count) + 0.4))
	case j.SweepToMs == 0:
		longest = engine.Minutes(1)
	}
	for point := range points {
		s := j.Scenario
		s.Networks = append([]engine.Network(nil), s.Networks...)
		for _, axis := range o.Sweep {
			if err := axis.Set(&s, axis.Values[point]); err != nil {
				return nil, 0, err
			}
		}
		for trial := range uint64(o.Trials) {
			drawn, err := s.Draw(trial)
			if err != nil {
				return nil, 0, err
			}
			windowUs := drawn.Duration.Us()
			if drawn.Duration.IsZero() {
				windowUs = hyperperiodUs(drawn)
			}
			for i := range drawn.Networks {
				n := &drawn.Networks[i]
				events, n.Offset = events+windowUs/n.Interval.Us(), engine.Us(math.Floor(n.Offset.Us()))
			}
			if drawn.Duration = engine.Us(min(windowUs, longest.Us())); trial%every == 0 {
				sample = append(sample, drawn)
			}
		}
	}
	return sample, events, nil
}

// hyperperiodUs serves the workloads' small networks, whose hops visit all channels.
func hyperperiodUs(s engine.Scenario) float64 {
	lcm := int64(1)
	for _, n := range s.Networks {
		interval := int64(n.Interval.Us())
		a, b := lcm, interval
		for b != 0 {
			a, b = b, a%b
		}
		lcm *= interval / a
	}
	return float64(lcm) * float64(s.Networks[0].Channels)
}
