package main

import (
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/hopskip-sim/hopskip/engine/scenario"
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
			files.keepWhatIsNeeded(cmd, flags.json)
			result, err := readStudy(cmd, args...)
			if err != nil {
				return err
			}
			warnOfMissingShards(cmd, result)
			return present(cmd, result, files, flags.json)
		},
	}
	flags.add(cmd, "json", "all")
	files.add(cmd)
	return cmd
}

// readStudy reads a stored study, and makes it ready for replay where it can.
func readStudy(cmd *cobra.Command, paths ...string) (*study.Result, error) {
	ctx, erase := withProgress(cmd)
	defer erase()
	result, err := export.ReadStudy(ctx, paths...)
	if err != nil {
		return nil, err
	}
	for i := range result.Sweep {
		restoreSet(&result.Sweep[i])
	}
	return result, nil
}

// restoreSet gives a stored axis the Set function of the key that it is named after, if any. The name is
// that of the key, with that of a network and "_" before it or not. Replaying checks the guess.
func restoreSet(axis *study.Axis) {
	labels := make([]string, len(axis.Values))
	for i := range labels {
		labels[i] = axis.Label(i)
	}
	keys := []string{axis.Name}
	for i, r := range axis.Name {
		if r == '_' {
			keys = append(keys, axis.Name[:i]+"."+axis.Name[i+1:])
		}
	}
	for _, key := range keys {
		parsed, err := scenario.ParseAxis(key + "=[" + strings.Join(labels, ", ") + "]")
		if err == nil && parsed.Name == axis.Name && slices.Equal(parsed.Values, axis.Values) {
			axis.Set = parsed.Set
			return
		}
	}
}

// warnOfMissingShards says on standard error what a reader of redirected output might overlook.
func warnOfMissingShards(cmd *cobra.Command, result *study.Result) {
	if len(result.MissingShards) > 0 {
		notice(cmd, "%s", result.Notes[0])
	}
}
