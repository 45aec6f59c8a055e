//go:build linux || darwin

package main

import (
	"context"
	"errors"
	"fmt"
	"os"
	"path/filepath"

	"github.com/hopskip-sim/hopskip/engine"
	"github.com/hopskip-sim/hopskip/engine/scenario"
	"github.com/hopskip-sim/hopskip/engine/study"
	"github.com/hopskip-sim/hopskip/export"
)

// A job is something for hopskip to compute, through the functions that users call.
type job struct {
	Scenario engine.Scenario
	Cores    int

	Trials    int64 // for a study of the network with the longest interval; 0 for a run
	SweepToMs float64
	Parquet   bool // the study goes from a scenario file to a Parquet file

	Singles int // a run computes this many networks one by one, and its time is their mean; 0 for all at once
}

func networks(count, channels int, protocol engine.Protocol, window engine.Time) engine.Scenario {
	return engine.Scenario{Seed: 1, Duration: window, Networks: []engine.Network{
		{Name: "n", Count: count, Channels: channels, Protocol: protocol, Interval: engine.Ms(7.5), IntervalMax: engine.Ms(100)},
	}}
}

func placed(s engine.Scenario) engine.Scenario {
	s.Room, s.Networks[0].PeripheralWithin = engine.Room{Width: 50, Depth: 30}, 3
	return s
}

var (
	longRun, hour = engine.Time{}, engine.Hours(1)

	paper2       = job{Scenario: networks(2, 37, "", longRun), Trials: 1000, SweepToMs: 625}
	paper5       = job{Scenario: networks(5, 2, "", longRun), Trials: 100_000}
	toParquet    = job{Scenario: paper5.Scenario, Trials: 100_000, Parquet: true}
	plainCrowd   = job{Scenario: networks(1000, 37, "", hour)} // the baseline has neither algorithm #2 nor drift
	crowdAll     = job{Scenario: networks(1000, 37, engine.BLE, hour)}
	crowdOne     = job{Scenario: crowdAll.Scenario, Singles: 20}
	crowdLongRun = job{Scenario: networks(1000, 37, "", longRun), Singles: 20}
)

type workload struct {
	name          string
	job, baseline job
	target        float64
}

var workloads = []workload{
	{"paper-2", paper2, paper2, 1500},
	{"paper-5", paper5, paper5, 200_000},
	{"paper-5, file to Parquet", toParquet, paper5, 10_000},
	{"crowd-all", crowdAll, plainCrowd, 20},
	{"crowd-all, with positions", job{Scenario: placed(networks(1000, 37, engine.BLE, hour))}, plainCrowd, 10},
	{"crowd-one", crowdOne, plainCrowd, 1500},
	{"crowd-long-run", crowdLongRun, plainCrowd, 30_000},
}

var growths = []struct {
	name          string
	before, after job
}{
	{"crowd-all: 1 h to 10 h", crowdAll, job{Scenario: networks(1000, 37, engine.BLE, engine.Hours(10))}},
	{"crowd-all, 6 min: 1,000 to 10,000 networks", job{Scenario: networks(1000, 37, engine.BLE, engine.Minutes(6))}, job{Scenario: networks(10_000, 37, engine.BLE, engine.Minutes(6))}},
	{"crowd-all, 30 s: 10,000 to 100,000 networks", job{Scenario: networks(10_000, 37, engine.BLE, engine.Seconds(30))}, job{Scenario: networks(100_000, 37, engine.BLE, engine.Seconds(30))}},
	{"relay: 30 to 300 days", relay.job, relay.job.over(month.Mul(10))},
	{"crowd-data: 10 to 100 min", dataCrowd(300, minute.Mul(10)).job, dataCrowd(300, minute.Mul(100)).job},
	{"crowd-data: 300 to 3,000 links", dataCrowd(300, minute).job, dataCrowd(3000, minute).job},
	{"beacons: 1 to 10 h", beacons().job.over(hour), beacons().job.over(hour.Mul(10))},
	{"one link, 30 days: idle to saturated", oneLink(unchanged), oneLink(saturated)},
	{"crowd-one: 1 h to 10 h", crowdOne, job{Scenario: networks(1000, 37, engine.BLE, engine.Hours(10)), Singles: 20}},
	{"crowd-one: 1,000 to 10,000 networks", crowdOne, job{Scenario: networks(10_000, 37, engine.BLE, hour), Singles: 20}},
	{"crowd-long-run: 1,000 to 10,000 networks", crowdLongRun, job{Scenario: networks(10_000, 37, "", longRun), Singles: 20}},
	{"paper-5 to Parquet: 1 to 10 million trials", job{Scenario: paper5.Scenario, Trials: 1e6, Parquet: true}, job{Scenario: paper5.Scenario, Trials: 1e7, Parquet: true}},
}

func (j job) over(window engine.Time) job {
	j.Scenario.Duration = window
	return j
}

func (j job) studyOptions() study.Options {
	o := study.Options{Trials: j.Trials, Rank: 1, Jobs: max(j.Cores, 1)}
	if j.SweepToMs > 0 {
		o.Sweep = []study.Axis{study.IntervalMax("", study.Times(engine.Ms(7.5), engine.Ms(j.SweepToMs), engine.Ms(1.25))...)}
	}
	return o
}

// do carries out the job once, with a folder for its files.
func (j job) do(ctx context.Context, folder string) error {
	if j.Parquet {
		path := filepath.Join(folder, "scenario.yaml")
		if _, err := os.Stat(path); err != nil {
			if err := scenario.Save(path, j.Scenario); err != nil {
				return err
			}
		}
		s, err := scenario.Load(path)
		if err == nil {
			_, err = export.Trials(ctx, filepath.Join(folder, "trials.parquet"), s, j.studyOptions())
		}
		return err
	}
	if j.Trials > 0 {
		_, err := study.Run(ctx, j.Scenario, j.studyOptions())
		return err
	}
	for i := range max(j.Singles, 1) {
		o := engine.Options{Jobs: max(j.Cores, 1)}
		if j.Singles > 0 {
			o.Network = fmt.Sprint("n-", i+1)
		}
		result, err := engine.Run(ctx, j.Scenario, o)
		if err != nil {
			return err
		}
		if !result.Exact {
			return errors.New("the answer is only an estimate")
		}
	}
	return nil
}
