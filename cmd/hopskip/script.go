package main

import (
	"context"
	"errors"
	"fmt"
	"io"
	"os"

	"github.com/spf13/cobra"

	"github.com/hopskip-sim/hopskip/script"
)

// exitPanic is the status with which a compiled Go program ends on a panic.
const exitPanic = 2

func scriptCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "script [FILE.go] [ARG...]",
		Short: "Run a Go script, with no Go toolchain",
		Long: `Run a Go script: a "package main" file, or bare statements as in a notebook's cell.
Without a file, or with "-", the script is read from standard input. All that
follows the file is passed to the script. It runs with your full rights.

The exit status is the script's own: that of os.Exit, 2 after a panic or a
deadlock, and 1 if it does not compile or its last expression is an error.`,
		Example: `  hopskip script notebooks/scripts/intervals/main.go
  echo 'engine.Ms(7.5)' | hopskip script`,
		RunE: runScript,
	}
	cmd.Flags().SetInterspersed(false)
	return cmd
}

func runScript(cmd *cobra.Command, args []string) error {
	if len(args) == 0 {
		if f, ok := cmd.InOrStdin().(*os.File); ok && terminalWidth(f) > 0 {
			return usageError("name a script, or pipe one in; to type Go at a prompt, use \"hopskip repl\"")
		}
		args = []string{"-"}
	}
	name, code, err := readScript(args[0], cmd.InOrStdin())
	if err != nil {
		return err
	}
	ctx, erase := withProgress(cmd)
	stdout, stderr := erasingWriter{cmd.OutOrStdout(), erase}, erasingWriter{cmd.ErrOrStderr(), erase}

	session := script.New(args...)
	var displayErr error
	result, err := session.Execute(ctx, script.Cell{
		Name: name, Code: string(code), Stdin: cmd.InOrStdin(), Stdout: stdout, Stderr: stderr,
		Display: func(d script.Display) { displayErr = errors.Join(displayErr, d.Print(stdout)) },
	})
	session.Close()
	erase()
	if result.Value != nil {
		displayErr = errors.Join(displayErr, result.Value.Print(stdout))
	}

	var failure *script.Error
	if !errors.As(err, &failure) || failure.Kind == script.Exit && failure.ExitCode == 0 {
		return displayErr
	}
	status := exitFailure
	switch failure.Kind {
	case script.Exit:
		return &exitError{status: failure.ExitCode, err: displayErr}
	case script.Interrupted:
		return context.Canceled
	case script.Panic:
		status = exitPanic
	}
	fmt.Fprintln(stderr, printable(failure.Report()))
	return &exitError{status: status}
}

func readScript(path string, stdin io.Reader) (name string, code []byte, err error) {
	if path == "-" {
		code, err = io.ReadAll(stdin)
		return "stdin", code, err
	}
	code, err = os.ReadFile(path)
	return path, code, err
}

// An erasingWriter takes the progress bar off the terminal before each write.
type erasingWriter struct {
	w     io.Writer
	erase func()
}

func (e erasingWriter) Write(p []byte) (int, error) {
	e.erase()
	return e.w.Write(p)
}
