package main

import (
	"errors"

	"github.com/spf13/cobra"

	"github.com/hopskip-sim/hopskip/engine"
	"github.com/hopskip-sim/hopskip/export/report"
)

func explainCommand() *cobra.Command {
	var (
		flags commonFlags
		html  string
	)
	cmd := &cobra.Command{
		Use:   "explain FILE",
		Short: "Say which networks harm a link, and how",
		Long: `Name the networks that do each link the most harm, and say whether the two are
locked together or drift through each other, and how often.

Each link is computed alone, and beside each other network. Of a crowd, only the
links that fare worst are: name another with --network. Where the file leaves values open, this explains one draw
of them, the same that "hopskip run --trial" gives.`,
		Example: `  hopskip explain desk.yaml
  hopskip explain crowded-room.yaml --network clicker --html why.html`,
		RunE: func(cmd *cobra.Command, args []string) error {
			if err := checkOutputs(args, output{"html", html, pageFormats}); err != nil {
				return err
			}
			file, err := flags.load(cmd, args[0])
			if err != nil {
				return err
			}
			ctx, erase := withProgress(cmd)
			defer erase()
			explanation, err := engine.Explain(ctx, file.Scenario, flags.options)
			if err != nil {
				return file.Locate(err)
			}
			reported := savePage(cmd, html, func() (*report.Report, error) { return report.Explain(ctx, file.Scenario, explanation) })
			erase()
			return errors.Join(reported, printResult(cmd, explanation, flags.json))
		},
	}
	takesScenario(cmd)
	addHTML(cmd, &html)
	flags.add(cmd, "json", "all", "network", "rank", "duration", "seed", "trial", "jobs")
	cmd.MarkFlagsMutuallyExclusive("network", "rank")
	return cmd
}
