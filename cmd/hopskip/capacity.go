package main

import (
	"errors"

	"github.com/spf13/cobra"

	"github.com/hopskip-sim/hopskip/engine"
	"github.com/hopskip-sim/hopskip/engine/private/inner"
	"github.com/hopskip-sim/hopskip/engine/scenario"
	"github.com/hopskip-sim/hopskip/engine/study"
	"github.com/hopskip-sim/hopskip/engine/table"
	"github.com/hopskip-sim/hopskip/export"
	"github.com/hopskip-sim/hopskip/export/chart"
	"github.com/hopskip-sim/hopskip/export/report"
)

type capacityFlags struct {
	commonFlags
	capacity  study.CapacityOptions
	out, html string
}

func capacityCommand() *cobra.Command {
	var flags capacityFlags
	cmd := &cobra.Command{
		Use:   "capacity FILE",
		Short: "Find how many copies of a network fit within a limit",
		Long: `Find how many copies of a network fit into a scenario before a link's loss rate,
its chance of a drop or any other measure passes a limit. Without a flag for it,
the limit is the file's requirements. The answer comes with the range that
holds the true number with 95% confidence.`,
		Example: `  hopskip capacity gym.yaml --network heart --max-loss 5%
  hopskip capacity gym.yaml --network watch --max-loss 10% --quantile 99% --watch microphone
  hopskip capacity hub.yaml --network pressure --max-drop 1% --duration 1h --worst-link
  hopskip capacity hub.yaml --network motion --limit "longest_outage <= 200ms" --quantile 95%`,
		RunE: func(cmd *cobra.Command, args []string) error { return runCapacity(cmd, args[0], &flags) },
	}
	takesScenario(cmd)
	set, o := cmd.Flags(), &flags.capacity
	set.StringVar(&o.Network, "network", "", "the `name` of the network to copy; not needed if the file has only one")
	set.StringVar(&o.Watch, "watch", "", "hold only the network with this `name` to the limit (default all)")
	set.Var(shareFlag(&o.MaxLoss, false), "max-loss", "the limit on a link's mean loss rate, such as 5%")
	set.Var(shareFlag(&o.Quantile, false), "quantile", "hold this share of the links to --max-loss or --limit, such as 99%, in place of the mean")
	set.Var(shareFlag(&o.MaxDropChance, false), "max-drop", "the limit on the chance that a link drops within the duration")
	set.Var(flagValue{"limit", func(text string) (err error) {
		o.Limit, err = engine.ParseLimit(text)
		return err
	}}, "limit", `the limit on a link's mean of any measure, such as "blocked_rate <= 2%" or "first_drop >= 1h"`)
	set.BoolVar(&o.WorstLink, "worst-link", false, "hold the worst link of each trial to the limit")
	set.Var(intFlag(&o.MaxCopies, 1, engine.MaxNetworks), "max-copies", "where the search ends (default 10000, or 64 on one controller)")
	set.Var(trialsFlag(&o.Trials), "trials", "how many trials each count near the answer gets; more narrow the range")
	addOutput(cmd, &flags.out, "out", "store the counts that were studied in this .parquet or .csv `file`", tableFormats)
	addHTML(cmd, &flags.html)
	flags.add(cmd, "json", "duration", "seed", "method", "jobs", "effort")
	for _, name := range []string{"network", "watch"} {
		_ = cmd.RegisterFlagCompletionFunc(name, completeNetworks) // the flag exists
	}
	cmd.MarkFlagsMutuallyExclusive("max-loss", "max-drop", "limit")
	cmd.MarkFlagsMutuallyExclusive("quantile", "max-drop")
	return cmd
}

func runCapacity(cmd *cobra.Command, path string, flags *capacityFlags) error {
	if err := checkOutputs([]string{path}, output{"out", flags.out, tableFormats}, output{"html", flags.html, pageFormats}); err != nil {
		return err
	}
	file, err := flags.load(cmd, path)
	if err != nil {
		return err
	}
	passOverSweep(cmd, file)
	o := flags.capacity
	// A fault in the requirements is reported by the search.
	if goals, err := inner.Engine.Goals(file.Scenario); goals == nil && err == nil && o.MaxLoss+o.MaxDropChance == 0 && o.Limit.Measure == "" {
		return usageError("give a limit with --max-loss, --max-drop or --limit, or list requirements in the file")
	}
	o.Method, o.Effort, o.Jobs = flags.options.Method, flags.options.Effort, flags.options.Jobs
	ctx, erase := withProgress(cmd)
	result, err := study.Capacity(ctx, file.Scenario, o)
	erase()
	if err != nil {
		return file.Locate(err)
	}
	var stored, reported error
	if flags.out != "" {
		stored = export.Capacity(flags.out, result)
	}
	if flags.html != "" {
		reported = saveCapacityReport(flags.html, result)
	}
	return errors.Join(stored, reported, printResult(cmd, result, flags.json))
}

func saveCapacityReport(path string, result *study.CapacityResult) error {
	curve, err := chart.Capacity(result)
	if err != nil {
		return err
	}
	text, err := scenario.Marshal(result.Scenario, scenario.YAML)
	if err != nil {
		return err
	}
	steps := result.Table()
	steps.Title = "The counts that were studied"
	page := report.Report{
		Title: "How many copies of " + result.Network + " fit", Verdict: []string{result.Finding()}, Caveats: result.Notes,
		Tables: []table.Table{steps}, Charts: []*chart.Chart{curve}, Scenario: string(text),
	}
	return page.Save(path)
}
