package main

import (
	"github.com/spf13/cobra"

	"github.com/hopskip-sim/hopskip/engine"
)

func explainCommand() *cobra.Command {
	var flags commonFlags
	cmd := &cobra.Command{
		Use:   "explain FILE",
		Short: "Say which networks harm a link, and how",
		Long: `Name the networks that do each link the most harm, and say whether the two are
locked together or drift through each other, and how often.

Each link is computed beside each other network alone, so in a crowd name the
link with --network. Where the file leaves values open, this explains one draw
of them, the same that "hopskip run --trial" gives.`,
		Example: `  hopskip explain desk.yaml
  hopskip explain crowded-room.yaml --network clicker`,
		RunE: func(cmd *cobra.Command, args []string) error {
			file, err := flags.load(cmd, args[0])
			if err != nil {
				return err
			}
			ctx, erase := withProgress(cmd)
			explanation, err := engine.Explain(ctx, file.Scenario, flags.options)
			erase()
			if err != nil {
				return file.Locate(err)
			}
			return printResult(cmd, explanation, flags.json)
		},
	}
	takesScenario(cmd)
	flags.add(cmd, "json", "network", "rank", "duration", "seed", "trial", "jobs")
	cmd.MarkFlagsMutuallyExclusive("network", "rank")
	return cmd
}
