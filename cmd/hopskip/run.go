package main

import (
	"github.com/spf13/cobra"

	"github.com/hopskip-sim/hopskip/engine"
)

func runCommand() *cobra.Command {
	var flags commonFlags
	cmd := &cobra.Command{
		Use:   "run FILE",
		Short: "Give the collision rates of a scenario",
		Long: `Give the collision rates of the networks in a scenario file: YAML, JSON or a
CSV table, or - for standard input.

With a duration, events are counted over that window, along with outages and
dropped links. Without one, the rates are those of the long run.`,
		Example: `  hopskip run desk.yaml
  hopskip run desk.yaml --network mouse --duration 1h
  hopskip run devices.csv --json`,
		RunE: func(cmd *cobra.Command, args []string) error { return runScenario(cmd, args[0], &flags) },
	}
	takesScenario(cmd)
	flags.add(cmd, "json", "network", "rank", "duration", "seed", "trial", "method", "jobs", "fraction", "effort")
	cmd.MarkFlagsMutuallyExclusive("network", "rank")
	return cmd
}

func runScenario(cmd *cobra.Command, path string, flags *commonFlags) error {
	file, err := flags.load(cmd, path)
	if err != nil {
		return err
	}
	if len(file.Sweep) > 0 {
		notice(cmd, "%s has a sweep, which is passed over here: use \"hopskip study\" for it", file.Name)
	}
	ctx, erase := withProgress(cmd)
	result, err := engine.Run(ctx, file.Scenario, flags.options)
	erase()
	if err != nil {
		return file.Locate(err)
	}
	return printResult(cmd, result, flags.json)
}
