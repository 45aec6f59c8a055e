package main

import (
	"github.com/spf13/cobra"

	"github.com/hopskip-sim/hopskip/engine"
	"github.com/hopskip-sim/hopskip/engine/private/inner"
	"github.com/hopskip-sim/hopskip/engine/study"
)

// exitNotMet is the status of a check that failed, or could not be verified.
const exitNotMet = 3

func checkCommand() *cobra.Command {
	var (
		flags   studyFlags
		require []engine.Requirement
		share   float64
	)
	cmd := &cobra.Command{
		Use:   "check FILE",
		Short: "Say whether a scenario meets its requirements",
		Long: `Judge the limits that a scenario lists under require. Where the file leaves values
open, a limit must hold in 95% of the draws, and check makes as many as it takes
to be sure of that.

The status is 0 when all limits hold, and 3 when one fails or cannot be verified.`,
		Example: `  hopskip check hub.yaml
  hopskip check hub.yaml --require "drops == 0" --duration 1h --share 99%`,
		RunE: func(cmd *cobra.Command, args []string) error {
			file, err := flags.load(cmd, args[0])
			if err != nil {
				return err
			}
			passOverSweep(cmd, file)
			s := file.Scenario
			if s.Require = append(s.Require, require...); share > 0 {
				s.RequireShare = share
			}
			ctx, erase := withProgress(cmd)
			verdict, err := study.Check(warnOfLongWork(ctx, cmd), s, flags.studyOptions(nil))
			erase()
			if err != nil {
				return file.Locate(err)
			}
			if err = printResult(cmd, verdict, flags.json); err == nil && verdict.Outcome != study.Pass {
				return &exitError{status: exitNotMet}
			}
			return err
		},
	}
	takesScenario(cmd)
	flags.add(cmd, "json", "duration", "seed", "jobs", "effort")
	cmd.Flags().Var(flagValue{"limit", func(text string) error {
		require = append(require, engine.Requirement(text))
		_, _, err := inner.Engine.Parse(engine.Requirement(text))
		return err
	}}, "require", `one more limit for all networks, such as "drops == 0"; can be repeated`)
	cmd.Flags().Var(shareFlag(&share, false), "share", "the share of the draws in which a limit must hold, in place of the file's (default 95%)")
	cmd.Flags().Var(trialsFlag(&flags.trials), "trials", "how many draws to make (default: until the verdict is sure)")
	remember(cmd, "require", "share")
	return cmd
}
