package main

import (
	"errors"

	"github.com/spf13/cobra"

	"github.com/hopskip-sim/hopskip/engine"
	"github.com/hopskip-sim/hopskip/engine/plan"
)

// exitDoesNotFit is the status of a plan with something over budget.
const exitDoesNotFit = 3

func planCommand() *cobra.Command {
	var (
		common  commonFlags
		options plan.Options
		out     string
	)
	cmd := &cobra.Command{
		Use:   "plan FILE",
		Short: "Pick intervals and offsets that keep links from dropping",
		Long: `Plan picks intervals and offsets for the networks that are marked with choose. It
minimises the worst link's risk: drops first, then long outages, then lost events.
Where a hub's links can take turns, they do. It prints the risks before and after,
measured on fresh draws, and its reasons.

When something is over budget, it says what and by how much, still writes the best
plan that it found, and ends with status 3.`,
		Example: `  hopskip plan hub.yaml --out planned.yaml
  hopskip plan hub.yaml --out planned.yaml --guard 300us`,
		RunE: func(cmd *cobra.Command, args []string) error {
			if err := checkOutputs(args, output{"out", out, []string{"yaml", "yml", "json", "csv", "tsv"}}); err != nil {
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
			if out != "" {
				s = file.Scenario
				s.Networks = result.Scenario.Networks
				err = file.SaveFilled(out, s)
			}
			// The choices are printed even if they could not be saved.
			if err = errors.Join(err, printResult(cmd, result, common.json)); err == nil && !result.Fits {
				return &exitError{status: exitDoesNotFit}
			}
			return err
		},
	}
	takesScenario(cmd)
	common.add(cmd, "json", "duration", "seed", "jobs")
	flags := cmd.Flags()
	flags.StringVar(&out, "out", "", "write the scenario with the choices filled in to this .yaml, .json or .csv `file`")
	flags.Var(timeFlag(&options.Guard), "guard", "the least idle time between two events of a schedule (default none)")
	flags.Var(intFlag(&options.Trials, 1, 1_000_000), "trials", "fresh draws for before and after (default up to 1000, as time allows)")
	flags.Var(intFlag(&options.Effort, 1, 1000), "effort", "search n times as long (default 1)")
	flags.Var(timeFlag(&options.TimeLimit), "time-limit", "settle for the best plan so far after this long (default 1m for each unit of effort)")
	return cmd
}

func timeFlag(into *engine.Time) flagValue {
	return flagValue{"time", func(text string) (err error) {
		if *into, err = engine.ParseTime(text); err == nil && into.Ticks() < 0 {
			return errors.New("it must not be negative")
		}
		return err
	}}
}
