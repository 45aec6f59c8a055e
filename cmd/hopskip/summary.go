package main

import (
	"github.com/spf13/cobra"

	"github.com/hopskip-sim/hopskip/engine/study"
	"github.com/hopskip-sim/hopskip/export"
)

func summaryCommand() *cobra.Command {
	var (
		flags commonFlags
		files studyFiles
	)
	cmd := &cobra.Command{
		Use:   "summary FOLDER | FILE...",
		Short: "Summarise a stored study, or a folder of its shards",
		Long: `Give the result of a study again from the Parquet files that "hopskip study --out"
wrote. All shards together give the result of the whole study. Those that are
missing are named, and the figures are then those of the rest.`,
		Example: `  hopskip summary trials.parquet
  hopskip summary shards --html report.html --summaries summaries.csv`,
		Args: func(_ *cobra.Command, args []string) error {
			if len(args) == 0 {
				return usageError("name a Parquet file of trials, or a folder of shards")
			}
			return nil
		},
		ValidArgsFunction: cobra.FixedCompletions([]string{"parquet"}, cobra.ShellCompDirectiveFilterFileExt),
		RunE: func(cmd *cobra.Command, args []string) error {
			if err := files.check(args...); err != nil {
				return err
			}
			if info, err := export.Stat(files.summaries); err == nil && info.Kind == export.KindTrials {
				return usageError("--summaries %s would replace a file of trials", files.summaries)
			}
			result, err := readStudy(cmd, args...)
			if err != nil {
				return err
			}
			warnOfMissingShards(cmd, result)
			return present(cmd, result, files, flags.json)
		},
	}
	flags.add(cmd, "json")
	files.add(cmd)
	return cmd
}

func readStudy(cmd *cobra.Command, paths ...string) (*study.Result, error) {
	ctx, erase := withProgress(cmd)
	defer erase()
	return export.ReadStudy(ctx, paths...)
}

// warnOfMissingShards says on standard error what a reader of redirected output might overlook.
func warnOfMissingShards(cmd *cobra.Command, result *study.Result) {
	if len(result.MissingShards) > 0 {
		notice(cmd, "%s", result.Notes[0])
	}
}
