package main

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"os"
	"runtime/debug"

	"github.com/spf13/cobra"

	"github.com/hopskip-sim/hopskip/engine"
	"github.com/hopskip-sim/hopskip/engine/private"
	"github.com/hopskip-sim/hopskip/engine/private/keep"
	"github.com/hopskip-sim/hopskip/engine/study"
	"github.com/hopskip-sim/hopskip/engine/table"
	"github.com/hopskip-sim/hopskip/export"
	"github.com/hopskip-sim/hopskip/export/chart"
	"github.com/hopskip-sim/hopskip/export/report"
)

func studyCommand() *cobra.Command {
	var (
		flags studyFlags
		files studyFiles
		shard study.Shard
	)
	cmd := &cobra.Command{
		Use:   "study FILE",
		Short: "Run many trials of a scenario, and sweep its parameters",
		Long: `Draw what a scenario file leaves open many times, and give the distribution: the
mean with its confidence interval, and how bad the unlucky link gets. A sweep,
from the file or from --sweep, repeats that for every combination of its values.

With --shard, or in a task of a Slurm array, only a share of the trials is run.
Then --out may name a folder, and a shard that is there already is not run again.
"hopskip summary" puts the shards together.`,
		Example: `  hopskip study paper.yaml --trials 10000 --seed 1 --out trials.parquet
  hopskip study paper.yaml --sweep count=2..5 --rank 1 --html report.html
  hopskip study paper.yaml --sweep none --threshold 1% --precision 2%
  hopskip study paper.yaml --trials 1e7 --shard 3/16 --out shards`,
		RunE: func(cmd *cobra.Command, args []string) error { return runStudy(cmd, args[0], &flags, files, shard) },
	}
	takesScenario(cmd)
	flags.addStudy(cmd)
	flags.add(cmd, "json", "all")
	cmd.Flags().Var(shareFlag(&flags.threshold, true), "threshold", "also give the chance that a link loses more than this of its events, such as 1%")
	addOutput(cmd, &files.trials, "out", "store every trial in this .parquet or .csv `file`, or a shard in this folder", tableFormats)
	files.add(cmd)
	cmd.Flags().Var(flagValue{"i/n", func(text string) (err error) {
		shard, err = study.ParseShard(text)
		return err
	}}, "shard", "run only share i of n, counted from 0 (default: the Slurm array task's)")
	return cmd
}

// studyFiles are the paths that a study is written to. An empty one is not wanted.
type studyFiles struct {
	trials, summaries, html, chart string

	measure string // the one to print and to draw; empty for the usual ones
}

// add gives cmd the flags for the files that are made from a result.
func (f *studyFiles) add(cmd *cobra.Command) {
	addOutput(cmd, &f.summaries, "summaries", "store the summaries in this .parquet or .csv `file`", tableFormats)
	addHTML(cmd, &f.html)
	addOutput(cmd, &f.chart, "chart", "draw the sweep, or without one the distribution, in this .svg or .html `file`", chartFormats)
	addMeasure(cmd, &f.measure, "measure", "print and draw this measure alone, such as longest_outage; without a sweep, the worst network comes first", nil)
}

func (f studyFiles) check(inputs ...string) error {
	return checkOutputs(inputs, output{"out", f.trials, tableFormats}, output{"summaries", f.summaries, tableFormats}, output{"html", f.html, pageFormats},
		output{"chart", f.chart, chartFormats})
}

// keepWhatIsNeeded makes the command's studies hold no more of a large sweep than it is going to write.
func (f studyFiles) keepWhatIsNeeded(cmd *cobra.Command, asJSON bool) {
	level := keep.Notable
	all, _ := cmd.Flags().GetBool("all") // false for a command without the flag
	switch {
	case f.html+f.chart != "":
		level = keep.All
	case asJSON || all || f.summaries+f.measure != "":
		level = keep.Packed
	}
	cmd.SetContext(keep.With(cmd.Context(), func() keep.Level {
		if os.Getenv("GOGC") == "" {
			debug.SetGCPercent(40) // by default, garbage may double the memory
		}
		return level
	}))
}

func runStudy(cmd *cobra.Command, path string, flags *studyFlags, files studyFiles, shard study.Shard) error {
	shard, err := chooseShard(cmd, shard, files.trials)
	if err != nil {
		return err
	}
	if shard.Count > 1 && files.chart != "" {
		return usageError("a shard is only part of a study: give --chart to \"hopskip summary\" once all shards have run")
	}
	if shard.Count > 1 && files.summaries+files.html != "" {
		return usageError("a shard is only part of a study: give --html and --summaries to \"hopskip summary\" once all shards have run")
	}
	file, err := flags.load(cmd, path)
	if err != nil {
		return err
	}
	o := flags.studyOptions(file.Sweep)
	if o.Shard = shard; shard.Count > 0 && files.trials != "" {
		var finished bool
		if files.trials, finished, err = placeShard(cmd, files.trials, file.Scenario, o); err != nil {
			return file.Locate(err)
		}
		if finished {
			return reportFinished(cmd, files, shard, flags.json)
		}
	}
	if err := files.check(path); err != nil {
		return err
	}
	return file.Locate(conduct(cmd, file.Scenario, o, files, flags.json))
}

// conduct runs a study, writes its files and prints its result.
func conduct(cmd *cobra.Command, s engine.Scenario, o study.Options, files studyFiles, asJSON bool) error {
	run := study.Run
	if files.trials != "" {
		run = func(ctx context.Context, s engine.Scenario, o study.Options) (*study.Result, error) {
			return export.Trials(ctx, files.trials, s, o)
		}
	}
	files.keepWhatIsNeeded(cmd, asJSON)
	ctx, erase := withProgress(cmd)
	result, err := run(warnOfLongWork(ctx, cmd), s, o)
	erase()
	if err != nil {
		return err
	}
	return present(cmd, result, files, asJSON)
}

// present writes the files that are made from a result, and prints it even if they fail.
func present(cmd *cobra.Command, result *study.Result, files studyFiles, asJSON bool) error {
	var stored, reported error
	if files.summaries != "" {
		stored = export.Summaries(files.summaries, result)
	}
	if files.html != "" {
		reported = saveStudyReport(cmd, files.html, result)
	}
	show := func(printed fmt.Stringer) error {
		if write := private.Of(result).JSONWriter(result); write != nil && asJSON {
			return untilInterrupted(cmd, func() error { return write(cmd.OutOrStdout(), noticesOf(cmd)) })
		}
		return printResult(cmd, printed, asJSON)
	}
	var printed fmt.Stringer = result
	quantity := chart.Quantity(cmp.Or(files.measure, string(chart.LossRate)))
	if files.measure != "" {
		m, err := result.MeasureNamed(files.measure)
		if err != nil {
			return errors.Join(stored, reported, show(result), err)
		}
		printed = oneMeasure{result, m}
	}
	return errors.Join(stored, reported, saveStudyChart(files.chart, result, quantity), show(printed))
}

// oneMeasure is a study whose table shows only that measure.
type oneMeasure struct {
	*study.Result
	measure engine.Measure
}

func (o oneMeasure) Table() table.Table { return o.TableOf(o.measure) }
func (o oneMeasure) Brief() table.Table { return o.Table() }
func (o oneMeasure) String() string     { return o.Table().String() }

func saveStudyChart(path string, result *study.Result, quantity chart.Quantity) error {
	if path == "" {
		return nil
	}
	c, err := chart.Study(result, quantity)
	if err != nil {
		return err
	}
	return c.Save(path)
}

func saveStudyReport(cmd *cobra.Command, path string, result *study.Result) error {
	page, err := report.Study(result)
	if err != nil {
		return err
	}
	ctx, erase := withProgress(cmd)
	defer erase()
	if err := page.AddWorstTrial(ctx, result); err != nil {
		return err
	}
	page.Verdict = withCommandLine(cmd, page.Verdict)
	return page.Save(path)
}
