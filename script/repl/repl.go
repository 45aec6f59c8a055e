// Package repl puts a [script.Session] behind a prompt, with line editing,
// history, completion and help.
package repl

import (
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"os/signal"
	"strings"
	"sync/atomic"

	"github.com/chzyer/readline"
	"golang.org/x/term"

	"github.com/hopskip-sim/hopskip/engine"
	"github.com/hopskip-sim/hopskip/script"
)

// Options are the settings of [Run].
type Options struct {
	// HistoryFile keeps entries from one run to the next. If it is empty, none are kept.
	HistoryFile string
}

type repl struct {
	session    atomic.Pointer[script.Session] // the editor's goroutine completes from it
	stdin      io.Reader
	input      input
	screen     screen
	interrupts chan os.Signal
	count      int // of the entries that have run
	failures   int
}

// Run reads entries from the process's standard input and runs them, until the
// user leaves or ctx is cancelled. Meanwhile, an interrupt signal stops only
// the entry that is running.
//
// Unless standard input and output are both terminals there is no prompt and no
// history, an interrupt ends the run, and it is an error if any entry failed.
func Run(ctx context.Context, options Options) error {
	r := &repl{stdin: os.Stdin, screen: screen{stdout: os.Stdout, stderr: os.Stderr}, interrupts: make(chan os.Signal, 1)}
	r.session.Store(script.New())
	defer func() { r.session.Load().Close() }()
	ctx, cancel := context.WithCancel(ctx)
	defer cancel()

	if term.IsTerminal(int(os.Stdin.Fd())) && term.IsTerminal(int(os.Stdout.Fd())) {
		return r.converse(ctx, cancel, historyFile(options.HistoryFile))
	}
	ctx, stop := signal.NotifyContext(ctx, os.Interrupt)
	defer stop()
	if err := r.loop(ctx, func() (string, error) { return r.readPlain(ctx) }); err != nil || r.failures == 0 {
		return err
	}
	return fmt.Errorf("%d of the entries failed", r.failures)
}

func (r *repl) converse(ctx context.Context, hangUp func(), history historyFile) error {
	signal.Notify(r.interrupts, os.Interrupt)
	defer signal.Stop(r.interrupts)
	e, err := newEditor(ctx, &r.input, history, func(code string, offset int) script.Completion {
		return r.session.Load().Complete(code, offset)
	})
	if err != nil {
		return err
	}
	// Through readline, what a goroutine prints goes above the prompt.
	r.screen = screen{stdout: e.line.Stdout(), stderr: e.line.Stderr(), width: readline.GetScreenWidth}
	r.screen.say(r.screen.out(), "hopskip "+engine.Version+". Type Go, or :help. Ctrl-D leaves.")
	err = r.loop(ctx, func() (string, error) { return e.read(fmt.Sprintf("[%d]> ", r.count+1)) })
	hangUp() // Close waits for readline's last read.
	return errors.Join(err, e.line.Close())
}

func (r *repl) loop(ctx context.Context, read func() (string, error)) error {
	for {
		entry, err := read()
		if errors.Is(err, io.EOF) {
			return ctx.Err()
		} else if err != nil {
			return err
		}
		if name, ok := helpTopic(entry); ok {
			r.describe(name)
		} else if command, ok := r.command(entry); ok {
			if r.obey(command) {
				return nil
			}
		} else if strings.TrimSpace(entry) != "" {
			r.execute(ctx, entry)
		}
	}
}

// readPlain reads an entry that nobody is typing.
func (r *repl) readPlain(ctx context.Context) (entry string, err error) {
	for more := true; more; more, _ = needsMore(entry) {
		line, err := r.input.next(ctx, r.stdin, splitLine)
		if errors.Is(err, io.EOF) && entry != "" {
			break // Running it says what is missing.
		} else if err != nil {
			return "", err
		}
		entry += string(line)
	}
	return entry, nil
}

func (r *repl) execute(ctx context.Context, code string) {
	// A read outlasts an interrupt, or the entry could get the error first and go on.
	reading, stopReading := context.WithCancel(context.WithoutCancel(ctx))
	defer stopReading()
	ctx, done := r.interruptible(ctx)
	r.count++
	result, err := r.session.Load().Enter(ctx, script.Cell{
		Name:   fmt.Sprintf("[%d]", r.count),
		Code:   code,
		Stdout: r.screen.out(),
		Stderr: r.screen.err(),
		Stdin: &tokenReader{next: func() ([]byte, error) {
			line, err := r.input.next(reading, r.stdin, splitLine)
			if err == nil {
				r.screen.echoed(false)
			}
			return line, err
		}},
		Display:  r.show,
		Clear:    r.screen.clear,
		Progress: r.screen.progress,
	})
	done()
	if failure, ok := errors.AsType[*script.Error](err); ok {
		r.fail(failure.Report())
	} else if result.Value != nil {
		r.show(*result.Value)
	}
	r.screen.freshLine()
}

// interruptible returns a context that Ctrl-C cancels, until done is called.
func (r *repl) interruptible(ctx context.Context) (_ context.Context, done func()) {
	select {
	case <-r.interrupts: // One too many for the last entry.
	default:
	}
	ctx, cancel := context.WithCancel(ctx)
	stopped := make(chan struct{})
	go func() {
		defer close(stopped)
		select {
		case <-r.interrupts:
			r.screen.echoed(true) // The terminal shows ^C.
			cancel()
		case <-ctx.Done():
		}
	}()
	return ctx, func() {
		cancel()
		<-stopped
	}
}

func (r *repl) show(d script.Display) {
	if d.Chart != nil {
		path, err := d.SaveChart(".")
		if err != nil {
			r.screen.say(r.screen.err(), "error: the chart was not saved: "+err.Error())
			return
		}
		d.Text = "Chart saved to " + path
	}
	r.screen.say(r.screen.out(), d.Text)
}

func (r *repl) fail(message string) {
	r.failures++
	r.screen.say(r.screen.err(), message)
}
