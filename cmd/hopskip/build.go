package main

import (
	"fmt"
	"path/filepath"
	"runtime"
	"strings"

	"github.com/spf13/cobra"

	"github.com/hopskip-sim/hopskip/cmd/internal/custom"
)

func buildCommand() *cobra.Command {
	var order custom.Order
	cmd := &cobra.Command{
		Use:   "build --with MODULE",
		Short: "Make a hopskip whose scripts and cells can import more Go modules",
		Long: `Make a hopskip whose scripts and cells can import more Go modules, which run at
compiled speed. It needs Go, and the source of hopskip: by default the folder that
this program was built from, a clone around the working folder, or a download.

A MODULE is an import path, with @VERSION if you want one, or the folder of a module
of your own. Every package at or below it is added, but of the standard library only
the one named. Name all your modules each time: the new program has only those.`,
		Example: `  hopskip build --with github.com/montanaflynn/stats@v0.7.1
  hopskip build --with ./radio --with net/http -o ~/bin/hopskip`,
		Args:              cobra.NoArgs,
		ValidArgsFunction: cobra.NoFileCompletions,
		RunE: func(cmd *cobra.Command, _ []string) (err error) {
			if order.Output, err = filepath.Abs(order.Output); err != nil {
				return err
			}
			order.Step = func(what string) { fmt.Fprintln(cmd.ErrOrStderr(), printable(what)) }
			added, err := custom.Build(cmd.Context(), order)
			if err != nil {
				return err
			}
			fmt.Fprintln(cmd.OutOrStdout(), printable(fmt.Sprintf("Built %s, which can also import:\n  %s\nFor Jupyter, run: %[1]s kernel install",
				order.Output, strings.Join(added, "\n  "))))
			return nil
		},
	}
	output := "hopskip"
	if runtime.GOOS == "windows" {
		output += ".exe"
	}
	cmd.Flags().StringArrayVar(&order.With, "with", nil, "add `MODULE`; give it once for each")
	cmd.Flags().StringVarP(&order.Output, "output", "o", output, "write the program to `FILE`")
	cmd.Flags().StringVar(&order.Source, "source", "", "take hopskip's source from the clone in `DIR`")
	// These fail only for a flag that does not exist.
	_, _ = cmd.MarkFlagRequired("with"), cmd.MarkFlagDirname("source")
	return cmd
}
