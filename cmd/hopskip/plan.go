package main

import (
	"errors"
	"slices"

	"github.com/spf13/cobra"

	"github.com/hopskip-sim/hopskip/engine"
	"github.com/hopskip-sim/hopskip/engine/plan"
	"github.com/hopskip-sim/hopskip/export/report"
)

// exitDoesNotFit is the status of a plan that does not fit, or is not verified.
const exitDoesNotFit = 3

func planCommand() *cobra.Command {
	var (
		common    commonFlags
		options   plan.Options
		out, html string
	)
	cmd := &cobra.Command{
		Use:   "plan FILE",
		Short: "Choose intervals and other settings that meet the requirements",
		Long: `Plan chooses what the networks list under choose: interval, offset, phy, data_length,
event_length, spacing, latency, supervision_timeout and window. It chooses only what
the scenario's controller lets a user set.

It meets the requirements with the least radio time. Without any, it lowers the worst
link's risk: drops first, then long outages, then lost events. It then measures the
plan on fresh draws, and keeps the given values if the plan is worse.

It prints the verdict, the values as firmware takes them, and what they change. When
the plan does not fit, or is not verified, it still writes the best that it found,
and ends with status 3.`,
		Example: `  hopskip plan hub.yaml --out planned.yaml
  hopskip plan hub.yaml --out planned.yaml --effort 4`,
		RunE: func(cmd *cobra.Command, args []string) error {
			if err := checkOutputs(args, output{"out", out, []string{"yaml", "yml", "json", "csv", "tsv"}}, output{"html", html, pageFormats}); err != nil {
				return err
			}
			file, err := new(commonFlags).load(cmd, args[0]) // the new file keeps its own seed and duration
			if err != nil {
				return err
			}
			if len(file.Sweep) > 0 {
				notice(cmd, "a plan takes no notice of the file's sweep")
			}
			s := file.Scenario
			common.apply(&s)
			options.Jobs = common.options.Jobs
			ctx, erase := withProgress(cmd)
			result, err := plan.Run(ctx, s, options)
			erase()
			if err != nil {
				return file.Locate(err)
			}
			reported := savePage(cmd, html, func() (*report.Report, error) { return report.Plan(cmd.Context(), s, result) })
			if out != "" {
				s = file.Scenario
				s.Networks = withPeriods(result)
				err = file.SaveFilled(out, s)
			}
			// The choices are printed even if they could not be saved.
			if err = errors.Join(err, reported, printResult(cmd, result, common.json)); err == nil && !result.Fits {
				return &exitError{status: exitDoesNotFit}
			}
			return err
		},
	}
	takesScenario(cmd)
	common.add(cmd, "json", "duration", "seed", "jobs")
	addHTML(cmd, &html)
	flags := cmd.Flags()
	flags.StringVar(&out, "out", "", "write the scenario with the choices filled in to this .yaml, .json or .csv `file`")
	flags.Var(timeFlag(&options.Guard), "guard", "the least idle time between two events of a schedule (default none)")
	flags.Var(intFlag(&options.Trials, 1, 1_000_000), "trials", "fresh draws for before and after (default up to 1000, as time allows)")
	flags.Var(intFlag(&options.Effort, 1, 1000), "effort", "search n times as long (default 1)")
	flags.Var(timeFlag(&options.TimeLimit), "time-limit", "settle for the best plan so far after this long (default 1m for each unit of effort)")
	return cmd
}

// withPeriods returns the plan's networks, with each fixed ANT interval as the counts that a stack takes.
func withPeriods(r *plan.Result) []engine.Network {
	networks := slices.Clone(r.Scenario.Networks)
	for i := range networks {
		if n := &networks[i]; n.Protocol == engine.ANT && !n.Interval.IsZero() && n.IntervalMax.IsZero() && !r.Unchanged {
			n.PeriodCounts, n.Interval = int(n.Interval.Ticks()/engine.ANTCounts(1).Ticks()), engine.Time{}
		}
	}
	return networks
}

func timeFlag(into *engine.Time) flagValue {
	return flagValue{"time", func(text string) (err error) {
		if *into, err = engine.ParseTime(text); err == nil && into.Ticks() < 0 {
			return errors.New("it must not be negative")
		}
		return err
	}}
}
