package main

import (
	"os"
	"path/filepath"

	"github.com/spf13/cobra"

	"github.com/hopskip-sim/hopskip/script/repl"
)

func replCommand() *cobra.Command {
	var options repl.Options
	cmd := &cobra.Command{
		Use:   "repl",
		Short: "Type Go at a prompt, with hopskip built in",
		Long: `Run Go as you type it. hopskip's packages and the common standard ones need no
import. Tab completes, ?NAME describes a name, :help lists the keys, and Ctrl-D leaves.`,
		Args:              cobra.NoArgs,
		ValidArgsFunction: cobra.NoFileCompletions,
		RunE: func(cmd *cobra.Command, _ []string) error {
			takeInterrupts()
			return repl.Run(cmd.Context(), options)
		},
	}
	var history string
	if dir, err := os.UserConfigDir(); err == nil {
		history = filepath.Join(dir, "hopskip", "history")
	}
	cmd.Flags().StringVar(&options.HistoryFile, "history", history, "keep entries in this `file`; \"\" keeps none")
	return cmd
}
