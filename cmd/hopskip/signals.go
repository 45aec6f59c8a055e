package main

import (
	"context"
	"errors"
	"os"
	"os/signal"
	"sync/atomic"
	"syscall"

	"github.com/spf13/cobra"
)

// interruptsTaken is set by a command that handles Ctrl-C itself.
var interruptsTaken atomic.Bool

// takeInterrupts leaves Ctrl-C to the running command, which gets it through its own
// [signal.Notify]. The command's context is then cancelled by SIGTERM alone.
func takeInterrupts() { interruptsTaken.Store(true) }

// catchSignals returns a context that Ctrl-C and SIGTERM cancel, with an [exitError] as the
// cause, so that commands can tidy up. A second signal ends the program at once.
func catchSignals(parent context.Context) (ctx context.Context, stop func()) {
	ctx, cancel := context.WithCancelCause(parent)
	signals := make(chan os.Signal, 1)
	signal.Notify(signals, os.Interrupt, syscall.SIGTERM)
	go func() {
		for s := range signals {
			exit := &exitError{status: exitTerminated, err: errors.New("terminated")}
			if s == os.Interrupt {
				if interruptsTaken.Load() {
					continue
				}
				exit = &exitError{status: exitInterrupted, err: errors.New("interrupted")}
			}
			if ctx.Err() != nil {
				os.Exit(exit.status)
			}
			cancel(exit)
		}
	}()
	return ctx, func() {
		signal.Stop(signals)
		close(signals)
		cancel(nil)
	}
}

// untilInterrupted waits for work that cannot be stopped, such as a read from a silent pipe or the printing of
// a huge table, but not past Ctrl-C. The work may then go on, so after an error nothing that it sets can be used.
func untilInterrupted(cmd *cobra.Command, work func() error) error {
	done := make(chan error, 1)
	go func() { done <- work() }()
	select {
	case <-cmd.Context().Done():
		return cmd.Context().Err()
	case err := <-done:
		return err
	}
}
