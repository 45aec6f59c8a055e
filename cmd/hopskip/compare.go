package main

import (
	"errors"

	"github.com/spf13/cobra"

	"github.com/hopskip-sim/hopskip/engine"
	"github.com/hopskip-sim/hopskip/engine/study"
	"github.com/hopskip-sim/hopskip/export/report"
)

func compareCommand() *cobra.Command {
	var (
		flags studyFlags
		html  string
	)
	cmd := &cobra.Command{
		Use:   "compare A B",
		Short: "Say whether one scenario fares better than another",
		Long: `Study two scenario files on the same draws, and say for each network what is better
or worse in B. Networks are matched by name. A difference that the draws cannot
tell from noise is marked as that.`,
		Example: `  hopskip compare hub.yaml planned.yaml
  hopskip compare old.yaml new.yaml --network logger --html change.html`,
		Args: func(_ *cobra.Command, args []string) error {
			if len(args) != 2 || args[0] == "-" && args[1] == "-" {
				return usageError("name two scenario files, of which one may be - for standard input")
			}
			return nil
		},
		ValidArgsFunction: cobra.FixedCompletions(scenarioInputs, cobra.ShellCompDirectiveFilterFileExt),
		RunE: func(cmd *cobra.Command, args []string) error {
			if err := checkOutputs(args, output{"html", html, pageFormats}); err != nil {
				return err
			}
			var both [2]engine.Scenario
			for side, path := range args {
				file, err := flags.load(cmd, path)
				if err != nil {
					return err
				}
				if err := file.Scenario.Validate(); err != nil {
					return file.Locate(err)
				}
				passOverSweep(cmd, file)
				both[side] = file.Scenario
			}
			ctx, erase := withProgress(cmd)
			defer erase()
			c, err := study.Compare(ctx, both[0], both[1], flags.studyOptions(nil))
			if err != nil {
				return err
			}
			reported := savePage(cmd, html, func() (*report.Report, error) { return report.Compare(ctx, c) })
			erase()
			return errors.Join(reported, printResult(cmd, c, flags.json))
		},
	}
	flags.add(cmd, "json", "all", "network", "duration", "seed", "jobs", "effort")
	cmd.Flags().Var(trialsFlag(&flags.trials), "trials", "how many draws to make of each (default: a few seconds' worth)")
	addHTML(cmd, &html)
	return cmd
}
