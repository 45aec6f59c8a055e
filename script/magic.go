package script

import (
	"context"
	"errors"
	"fmt"
	"go/token"
	"io"
	"os/exec"
	"slices"
	"strings"
	"time"

	"github.com/hopskip-sim/hopskip/engine"
	"github.com/hopskip-sim/hopskip/engine/scenario"
	"github.com/hopskip-sim/hopskip/script/internal/source"
)

// Enter is [Session.Execute] for what a user enters in a notebook or at a prompt. Beside Go, it takes these lines:
//
//	%time STATEMENT   runs the statement, and prints how long it took
//	%%time            does so for the rest of the cell
//	!COMMAND          runs a shell command, unless it is Go, as !done is
//	%%yaml NAME       makes the rest of the cell a scenario, or a set of tasks, in the variable NAME
//	%%yaml NAME AXES  also puts the scenario's sweep in the variable AXES
//
// The parts of a cell run in turn until one fails.
func (s *Session) Enter(ctx context.Context, cell Cell) (Result, error) {
	parts := source.Parts(cell.Code, s.declares)
	if !slices.ContainsFunc(parts, func(p source.Part) bool { return p.Magic != "" }) {
		return s.Execute(ctx, cell)
	}
	if cell.Name == "" {
		cell.Name = "cell"
	}
	for _, p := range parts {
		if magics[p.Magic] == nil {
			return Result{}, faultAt(cell, p, CompileError, unknownMagic(p.Magic))
		}
	}
	var all Result
	for _, p := range parts {
		cell.Code = p.Code
		result, err := magics[p.Magic](s, ctx, cell, p)
		all = Result{result.Value, append(all.Warnings, result.Warnings...)}
		if err != nil {
			return all, err
		}
	}
	return all, nil
}

var magics = map[string]func(*Session, context.Context, Cell, source.Part) (Result, error){
	"": func(s *Session, ctx context.Context, cell Cell, _ source.Part) (Result, error) {
		return s.Execute(ctx, cell)
	},
	"!":      (*Session).shell,
	"%time":  (*Session).timed,
	"%%time": (*Session).timed,
	"%%yaml": (*Session).yaml,
}

// insteadOf says what to write for those of IPython's magics that its users reach for most.
var insteadOf = map[string]string{
	"timeit": "put a loop under %%time", "yaml": "write %%yaml NAME, and the scenario below it",
	"cd": `call os.Chdir("folder")`, "pwd": "call os.Getwd()", "ls": "write !ls", "env": `call os.Getenv("NAME") or os.Setenv`,
	"bash": "start each command with !", "sh": "start each command with !", "writefile": "call os.WriteFile",
	"matplotlib": "end a cell with a chart, such as chart.Lines(…)", "html": "call display.HTML", "markdown": "call display.Markdown",
	"pip": "other Go packages come with hopskip build --with MODULE", "run": "write !hopskip script FILE",
	"reset": "restart the kernel, or enter :reset in the REPL", "who": "press Tab", "whos": "press Tab", "help": "write ?NAME",
}

func unknownMagic(magic string) string {
	message := "there is no magic " + magic
	if advice := insteadOf[strings.TrimLeft(magic, "%")]; advice != "" {
		message += ": " + advice
	}
	return message + ". Beside Go, a cell takes %time, %%time, %%yaml NAME, !COMMAND and ?NAME"
}

func faultAt(cell Cell, p source.Part, kind ErrorKind, message string) error {
	return &Error{Kind: kind, Message: message, Traceback: []Place{{Cell: cell.Name, Line: p.Line, Source: p.Source}}}
}

// declares reports whether a name is a variable, a constant, a function or a type of the session.
func (s *Session) declares(name string) bool {
	s.mu.Lock()
	defer s.mu.Unlock()
	kind := s.scope.Names()[name]
	return kind != "" && kind != "package"
}

// A turnWriter takes turns with the other writers of a cell's output.
type turnWriter struct {
	session *Session
	to      io.Writer // may be nil
}

func (w turnWriter) Write(p []byte) (n int, err error) {
	if w.to == nil {
		return len(p), nil
	}
	w.session.machine.Serially(func() { n, err = w.to.Write(p) })
	return n, err
}

func (s *Session) timed(ctx context.Context, cell Cell, _ source.Part) (Result, error) {
	start, cpuStart := time.Now(), cpuTime()
	result, err := s.Execute(ctx, cell)
	if err != nil {
		return result, err
	}
	approx := func(d time.Duration) string { return engine.FromDuration(d.Round(10 * time.Microsecond)).Approx() }
	report := "Wall time: " + approx(time.Since(start))
	if cpu := cpuTime(); cpu > 0 {
		report += ", CPU time: " + approx(cpu-cpuStart)
	}
	fmt.Fprintln(turnWriter{s, cell.Stdout}, report)
	return result, nil
}

func (s *Session) shell(ctx context.Context, cell Cell, p source.Part) (Result, error) {
	cmd := shellCommand(ctx, p.Argument)
	cmd.Stdout, cmd.Stderr = turnWriter{s, cell.Stdout}, turnWriter{s, cell.Stderr}
	cmd.WaitDelay = time.Second // What the command leaves running must not hold the cell.
	switch err := cmd.Run(); {
	case ctx.Err() != nil:
		return Result{}, &Error{Kind: Interrupted}
	case err != nil && !errors.Is(err, exec.ErrWaitDelay):
		return Result{}, faultAt(cell, p, ErrorValue, "the shell command failed: "+err.Error())
	}
	return Result{}, nil
}

// yaml checks the text here, where it can name the cell's lines, and then has Go declare the variables.
func (s *Session) yaml(ctx context.Context, cell Cell, p source.Part) (Result, error) {
	names := strings.Fields(p.Argument)
	if len(names) == 0 || len(names) > 2 || slices.ContainsFunc(names, func(name string) bool { return !token.IsIdentifier(name) }) {
		return Result{}, faultAt(cell, p, CompileError, "name a variable for the scenario, as in %%yaml room, and a second one if it has a sweep")
	}
	read, values, notices, err := checkYAML(cell.Name, cell.Code, names)
	for _, notice := range notices {
		fmt.Fprintln(turnWriter{s, cell.Stderr}, "note:", notice)
	}
	if located, ok := errors.AsType[*scenario.Error](err); ok {
		if lines := strings.Split(cell.Code, "\n"); located.Line > p.Line && located.Line <= len(lines) {
			p.Line, p.Source = located.Line, lines[located.Line-1]
		}
		err = located.Err
	}
	if err != nil {
		return Result{}, faultAt(cell, p, CompileError, err.Error())
	}
	types := strings.NewReplacer("f.Scenario", "engine.Scenario", "f.Sweep", "[]study.Axis", "f.Set", "tasks.Set").Replace(values)
	cell.Code = fmt.Sprintf("%s := func() (%s) { f, _ := %s; return %s }()", strings.Join(names, ", "), types, read, values)
	return s.Execute(ctx, cell)
}

// checkYAML returns Go that reads the text as a file f, and the fields of f that the names are to hold.
func checkYAML(cell, text string, names []string) (read, values string, notices []string, err error) {
	f, err := scenario.Parse(cell, []byte(text), scenario.YAML)
	if errors.Is(err, scenario.ErrTasks) && len(names) == 1 {
		f, err := scenario.ReadTasks(cell, strings.NewReader(text))
		if err != nil {
			return "", "", nil, err
		}
		return fmt.Sprintf("scenario.ReadTasks(%q, strings.NewReader(%q))", cell, text), "f.Set", f.Notices, f.Locate(f.Set.Validate())
	}
	if err != nil {
		return "", "", nil, err
	}
	read = fmt.Sprintf("scenario.Parse(%q, []byte(%q), scenario.YAML)", cell, text)
	switch {
	case len(f.Sweep) == 0:
		err = f.Locate(f.Scenario.Validate()) // A sweep could yet have completed it.
	case len(names) == 1:
		err = fmt.Errorf("the scenario has a sweep, so name a variable for that too, as in %%%%yaml %s axes", names[0])
	}
	return read, strings.Join([]string{"f.Scenario", "f.Sweep"}[:len(names)], ", "), f.Notices, err
}
