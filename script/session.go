package script

import (
	"context"
	"errors"
	"fmt"
	"io"
	"slices"
	"sync"

	"github.com/hopskip-sim/hopskip/engine"
	"github.com/hopskip-sim/hopskip/script/internal/check"
	"github.com/hopskip-sim/hopskip/script/internal/lower"
	"github.com/hopskip-sim/hopskip/script/internal/rt"
	"github.com/hopskip-sim/hopskip/script/internal/show"
	"github.com/hopskip-sim/hopskip/script/internal/source"
)

// Session holds what its cells have declared. Its methods may be called from
// several goroutines. Cells run one at a time, and Complete and Inspect answer
// while one runs.
type Session struct {
	running sync.Mutex // guards cells
	cells   int
	machine *rt.Machine

	mu       sync.Mutex // guards scope and compiler
	scope    *check.Scope
	compiler *lower.Compiler
}

// New returns an empty session. Its cells see args as os.Args.
func New(args ...string) *Session {
	s := &Session{machine: rt.New(args), scope: check.NewScope()}
	s.compiler = lower.New(s.machine, s.scope)
	s.declarePrelude()
	return s
}

// Close stops the goroutines that cells left running. Nothing is written to any
// cell's output after it returns.
func (s *Session) Close() { s.machine.Close() }

// Execute runs a cell. Cancelling ctx interrupts it. The cell sees a context
// derived from ctx, both as the variable ctx and as context.Background().
// A non-nil error is always an [*Error].
//
// A cell that does not compile changes nothing. One that fails while it runs
// keeps its declarations, and the variables that it had come to.
func (s *Session) Execute(ctx context.Context, cell Cell) (Result, error) {
	s.running.Lock()
	defer s.running.Unlock()
	if s.cells++; cell.Name == "" {
		cell.Name = fmt.Sprintf("cell %d", s.cells)
	}
	if cell.Stderr == nil {
		cell.Stderr = io.Discard
	}
	if ctx.Err() != nil {
		return Result{}, &Error{Kind: Interrupted}
	}
	checked, program, err := s.compile(cell)
	if err != nil {
		return Result{}, compileError(err)
	}

	// The front's callbacks are called one at a time, which guards warnings.
	var warnings []Warning
	warn := func(w Warning) {
		if !slices.Contains(warnings, w) {
			warnings = append(warnings, w)
			fmt.Fprintln(cell.Stderr, w)
		}
	}
	s.machine.Serially(func() {
		for _, w := range checked.Warnings {
			warn(Warning{place(w.Place), w.Message})
		}
	})
	if cell.Progress != nil {
		ctx = engine.WithProgress(ctx, func(p engine.Progress) { s.machine.Serially(func() { cell.Progress(p) }) })
	}
	failure := s.machine.Execute(ctx, s.front(cell, warn), program.Run)

	s.mu.Lock()
	s.scope.Commit(checked, program.Reached)
	s.compiler.Release(checked, program)
	s.mu.Unlock()
	var result Result
	s.machine.Serially(func() { result.Warnings = slices.Clone(warnings) })
	if failure != nil {
		return result, s.runError(failure)
	}
	result.Value = (*Display)(program.Value())
	return result, nil
}

func (s *Session) compile(cell Cell) (_ *check.Cell, _ *lower.Program, err error) {
	s.mu.Lock()
	defer s.mu.Unlock()
	defer func() {
		if cause := recover(); cause != nil { // A fault in the checker must not cost the user's variables.
			err = &source.Error{Unsupported: true, Message: fmt.Sprintf("the interpreter cannot compile this code (%v)", cause)}
		}
	}()
	parsed, err := s.scope.Set.Parse(cell.Name, cell.Code)
	if err != nil {
		return nil, nil, err
	}
	checked, err := s.scope.Check(parsed)
	if err != nil {
		return nil, nil, err
	}
	program, err := s.compiler.Compile(checked, parsed.Quiet)
	return checked, program, err
}

func (s *Session) front(cell Cell, warn func(Warning)) *rt.Front {
	front := &rt.Front{
		Stdout: cell.Stdout, Stderr: cell.Stderr, Stdin: cell.Stdin, Clear: cell.Clear, Page: cell.Page,
		Warn: func(site int, message string) { warn(Warning{place(s.compiler.Site(site)), message}) },
		Late: func(f *rt.Failure) {
			fmt.Fprintln(cell.Stderr, "A goroutine of an earlier cell ended in", s.runError(f).Report())
		},
	}
	if cell.Display != nil {
		front.Display = func(v show.Value) { cell.Display(Display(v)) }
	}
	return front
}

func place(p source.Place) Place { return Place(p) }

func compileError(err error) *Error {
	out := &Error{Kind: CompileError, Message: err.Error()}
	if e := (*source.Error)(nil); errors.As(err, &e) {
		if e.Unsupported {
			out.Kind = Unsupported
		}
		if e.Place.Line > 0 {
			out.Traceback = []Place{place(e.Place)}
		}
	}
	return out
}

var kinds = map[rt.Cause]ErrorKind{
	rt.Panicked: Panic, rt.Interrupted: Interrupted, rt.Exited: Exit, rt.Refused: Unsupported, rt.GaveError: ErrorValue,
}

func (s *Session) runError(f *rt.Failure) *Error {
	out := &Error{Kind: kinds[f.Cause], Message: f.Message, ExitCode: f.Code}
	for _, site := range f.Sites {
		out.Traceback = append(out.Traceback, place(s.compiler.Site(site)))
	}
	return out.withoutPrelude()
}
