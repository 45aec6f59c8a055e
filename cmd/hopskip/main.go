// Hopskip tells how often cyclic wireless links collide, when they will drop,
// and which parameters to choose. Run "hopskip help" for its commands.
package main

import (
	"context"
	"errors"
	"fmt"
	"io"
	"os"

	"github.com/spf13/cobra"

	_ "github.com/hopskip-sim/hopskip/cmd/internal/firstgc" // for a quick start
	"github.com/hopskip-sim/hopskip/engine"
)

// subcommands are listed by "hopskip help" in this order.
func subcommands() []*cobra.Command {
	return []*cobra.Command{
		runCommand(),
		checkCommand(),
		compareCommand(),
		studyCommand(),
		summaryCommand(),
		replayCommand(),
		capacityCommand(),
		explainCommand(),
		planCommand(),
		importCommand(),
		examplesCommand(),
		tasksCommand(),
		scriptCommand(),
		replCommand(),
		kernelCommand(),
		buildCommand(),
		licencesCommand(),
	}
}

func main() {
	ctx, stop := catchSignals(context.Background())
	status := execute(ctx, os.Args[1:], os.Stdin, os.Stdout, os.Stderr)
	stop()
	os.Exit(status)
}

// The exit statuses that all commands share.
const (
	exitFailure     = 1 // bad input, or work that failed
	exitUsage       = 2 // a wrong command line
	exitInterrupted = 130
	exitTerminated  = 143
)

// An exitError ends the program with a status of its own. Without err, nothing is printed.
type exitError struct {
	status int
	err    error
}

func (e *exitError) Error() string {
	if e.err == nil {
		return fmt.Sprintf("exit status %d", e.status)
	}
	return e.err.Error()
}

func (e *exitError) Unwrap() error { return e.err }

// usageError blames the command line.
func usageError(format string, args ...any) error {
	return &exitError{status: exitUsage, err: fmt.Errorf(format, args...)}
}

// execute runs a command line and returns its exit status.
func execute(ctx context.Context, args []string, stdin io.Reader, stdout, stderr io.Writer) int {
	cobra.EnableCommandSorting = false
	begun := false // until then, any error is one of usage
	root := &cobra.Command{
		Use:   "hopskip",
		Short: "Collision rates, dropped links and parameters for cyclic wireless links",
		Long: `hopskip tells how often cyclic wireless links (Bluetooth LE, ANT+) collide, when
they will drop, and which parameters to choose.`,
		Example: `  hopskip examples                     list the example scenarios
  hopskip examples desk > desk.yaml    save one
  hopskip run desk.yaml                see how its links fare`,
		Version:       engine.Version,
		SilenceErrors: true,
		SilenceUsage:  true,
		PersistentPreRunE: func(cmd *cobra.Command, _ []string) error {
			err := errors.Join(cmd.ValidateRequiredFlags(), cmd.ValidateFlagGroups())
			begun = err == nil
			return err
		},
	}
	root.SetVersionTemplate("hopskip {{.Version}}\n")
	root.AddCommand(subcommands()...)
	root.SetArgs(args)
	root.SetIn(stdin)
	root.SetOut(stdout)
	root.SetErr(stderr)

	cmd, err := root.ExecuteContextC(ctx)
	if err == nil {
		return 0
	}
	exit := &exitError{status: exitFailure, err: err}
	var own *exitError
	switch {
	case errors.As(err, &own) && own.err == nil:
		return own.status
	case own != nil:
		exit.status = own.status
	case errors.Is(err, context.Canceled) && errors.As(context.Cause(ctx), &own):
		exit = own
	case !begun:
		exit.status = exitUsage
	}
	fmt.Fprintln(stderr, "hopskip:", printable(exit.Error()))
	if exit.status == exitUsage {
		fmt.Fprintf(stderr, "See \"%s --help\".\n", cmd.CommandPath())
	}
	return exit.status
}
