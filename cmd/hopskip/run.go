package main

import (
	"context"
	"errors"
	"slices"

	"github.com/spf13/cobra"

	"github.com/hopskip-sim/hopskip/engine"
	"github.com/hopskip-sim/hopskip/engine/private/inner"
	"github.com/hopskip-sim/hopskip/engine/scenario"
	"github.com/hopskip-sim/hopskip/export"
	"github.com/hopskip-sim/hopskip/export/report"
)

var traceFormats = []string{"parquet", "csv", "pcapng"}

type runFlags struct {
	studyFlags
	out, html, trace string
}

func runCommand() *cobra.Command {
	var flags runFlags
	cmd := &cobra.Command{
		Use:   "run FILE",
		Short: "Say how the links of a scenario fare",
		Long: `Say how the networks in a scenario file fare: the verdict, its cause, and the
figures of the worst. The file is YAML, JSON or a table, or - for standard input.

With a duration, events are counted over that window, along with outages and
dropped links. Without one, the rates are those of the long run.

Where the file leaves values open, such as offsets, the answer is their
distribution over about a second's worth of trials. --trials 1 gives a single
draw with its counts, and so do --trial, --trace and --fraction.`,
		Example: `  hopskip run desk.yaml
  hopskip run desk.yaml --network mouse --duration 1h --trials 1
  hopskip run desk.yaml --html report.html
  hopskip run devices.csv --json`,
		RunE: func(cmd *cobra.Command, args []string) error { return runScenario(cmd, args[0], &flags) },
	}
	takesScenario(cmd)
	flags.add(cmd, "json", "all", "network", "rank", "duration", "seed", "trial", "method", "jobs", "fraction", "effort")
	cmd.Flags().Lookup("trial").Usage = "give only this draw of the values that the file leaves open"
	cmd.Flags().Var(trialsFlag(&flags.trials), "trials", "how many draws to make (default: about a second's worth)")
	addOutput(cmd, &flags.out, "out", "store the result, or every trial, in this .parquet or .csv `file`", tableFormats)
	addOutput(cmd, &flags.trace, "trace", "store every packet of one draw in this .parquet, .csv or .pcapng `file`", traceFormats)
	addHTML(cmd, &flags.html)
	cmd.MarkFlagsMutuallyExclusive("network", "rank")
	return cmd
}

func runScenario(cmd *cobra.Command, path string, flags *runFlags) error {
	oneDraw := cmd.Flags().Changed("trial") || flags.trace != "" || flags.options.Fractions
	if oneDraw && flags.trials > 1 {
		return usageError("--trial, --trace and --fraction are for a single draw, not for %d trials", flags.trials)
	}
	err := checkOutputs([]string{path}, output{"out", flags.out, tableFormats}, output{"trace", flags.trace, traceFormats}, output{"html", flags.html, pageFormats})
	if err != nil {
		return err
	}
	file, err := flags.load(cmd, path)
	if err != nil {
		return err
	}
	passOverSweep(cmd, file)
	if oneDraw || flags.trials == 1 || flags.trials == 0 && !drawsMatter(file.Scenario) {
		return file.Locate(runOnce(cmd, file.Scenario, flags))
	}
	return file.Locate(conduct(cmd, file.Scenario, flags.studyOptions(nil), studyFiles{trials: flags.out, html: flags.html}, flags.json))
}

func passOverSweep(cmd *cobra.Command, file *scenario.File) {
	if len(file.Sweep) > 0 {
		notice(cmd, "%s has a sweep, which is passed over here: use \"hopskip study\" for it", file.Name)
	}
}

// drawsMatter reports whether trials can differ in their rates. They cannot for a
// network that is alone, nor by how a network hops over its only channel.
// Requirements are always judged over all draws.
func drawsMatter(s engine.Scenario) bool {
	if goals, _ := inner.Engine.Goals(s); goals != nil { // a fault in them is reported by the run
		return s.HasDraws()
	}
	if len(s.Networks) == 1 && s.Networks[0].Count <= 1 {
		return false
	}
	s.Networks = slices.Clone(s.Networks)
	for i := range s.Networks {
		if n := &s.Networks[i]; len(n.ChannelMap) == 1 {
			n.Algorithm, n.AccessAddress, n.Counter, n.Hop, n.FirstChannel = engine.Algorithm1, nil, nil, engine.Int(1), engine.Int(0)
		}
	}
	return s.HasDraws()
}

// runOnce computes one trial, writes its files, and prints it even if they fail.
func runOnce(cmd *cobra.Command, s engine.Scenario, flags *runFlags) error {
	run := engine.Run
	if flags.trace != "" {
		run = func(ctx context.Context, s engine.Scenario, o engine.Options) (*engine.Result, error) {
			return export.Trace(ctx, flags.trace, s, o)
		}
	}
	ctx, erase := withProgress(cmd)
	defer erase()
	result, err := run(warnOfLongWork(ctx, cmd), s, flags.options)
	if err != nil {
		return err
	}
	var stored error
	if flags.out != "" {
		stored = export.Result(flags.out, s, result)
	}
	reported := savePage(cmd, flags.html, func() (*report.Report, error) { return report.Run(ctx, s, result) })
	erase()
	return errors.Join(stored, reported, printResult(cmd, result, flags.json))
}
