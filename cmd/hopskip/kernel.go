package main

import (
	"context"
	"errors"
	"fmt"
	"os"
	"path/filepath"

	"github.com/spf13/cobra"

	"github.com/hopskip-sim/hopskip/engine/private/lazy"
	"github.com/hopskip-sim/hopskip/kernel"
)

func kernelCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "kernel",
		Short: "Use hopskip from Jupyter notebooks",
		Long: `The kernel runs the Go cells of a Jupyter notebook, with hopskip built in.
Cells run with your full rights.`,
		Example: `  hopskip kernel install
  jupyter notebook          then choose New, hopskip (Go)`,
		Args: cobra.NoArgs,
		RunE: func(cmd *cobra.Command, _ []string) error { return cmd.Help() },
	}
	cmd.AddCommand(kernelInstallCommand(), kernelRunCommand())
	return cmd
}

// goRunBinary matches where "go run" keeps a program until it tidies up.
var goRunBinary = lazy.Regexp(`/go-build\d*/(b\d+/exe|[0-9a-f]{2}/[0-9a-f]+-d)/`)

func kernelInstallCommand() *cobra.Command {
	var prefix string
	var user bool
	cmd := &cobra.Command{
		Use:   "install",
		Short: "Register the kernel with Jupyter",
		Long: `Register this program with Jupyter as the kernel "hopskip", along with the library
that makes charts interactive. Run it again after you move or upgrade hopskip.
"jupyter kernelspec remove hopskip" undoes it.`,
		Example: `  hopskip kernel install
  hopskip kernel install --prefix "$VIRTUAL_ENV"`,
		Args:              cobra.NoArgs,
		ValidArgsFunction: cobra.NoFileCompletions,
		RunE: func(cmd *cobra.Command, _ []string) error {
			// An empty --prefix is an unset shell variable, not a wish for --user.
			if prefix == "" && (cmd.Flags().Changed("prefix") || !user) {
				return usageError("--prefix needs a folder")
			}
			self, err := os.Executable()
			if err != nil {
				return err
			}
			if goRunBinary().MatchString(filepath.ToSlash(self)) {
				return errors.New(`"go run" deletes the program that Jupyter would start: use "go install ./cmd/hopskip" first`)
			}
			dir, err := kernel.Install(prefix, []string{self, "kernel", "run"})
			if err != nil {
				return fmt.Errorf("cannot install the kernel: %w", err)
			}
			fmt.Fprintln(cmd.OutOrStdout(), "Installed the kernel hopskip in", printable(dir))
			return nil
		},
	}
	cmd.Flags().BoolVar(&user, "user", true, "install for the current user")
	cmd.Flags().StringVar(&prefix, "prefix", "", "install in `DIR`/share/jupyter, as for a virtual or conda environment")
	cmd.MarkFlagsMutuallyExclusive("user", "prefix")
	_ = cmd.MarkFlagDirname("prefix") // fails only for a flag that does not exist
	return cmd
}

func kernelRunCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "run CONNECTION_FILE",
		Short: "Serve one notebook (Jupyter runs this for you)",
		// "jupyter run" and "jupyter console" pass on arguments of their own.
		Args: cobra.MinimumNArgs(1),
		RunE: func(cmd *cobra.Command, args []string) error {
			takeInterrupts()
			if err := kernel.Run(cmd.Context(), args[0]); err != nil {
				return err
			}
			return context.Cause(cmd.Context())
		},
	}
	cmd.Flags().SetInterspersed(false)
	return cmd
}
