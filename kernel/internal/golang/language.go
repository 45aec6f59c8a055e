// Package golang is the kernel's language: it runs cells in a script.Session,
// and gives what they show the forms that Jupyter draws.
package golang

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"regexp"
	"strings"
	"time"

	"github.com/hopskip-sim/hopskip/engine"
	"github.com/hopskip-sim/hopskip/kernel/internal/server"
	"github.com/hopskip-sim/hopskip/script"
)

// goVersion leaves out the patch level, since notebooks store it.
const goVersion = "1.26"

// Language implements server.Language.
type Language struct{ session *script.Session }

// New starts a session.
func New() *Language { return &Language{script.New()} }

// Close stops the goroutines that cells left running.
func (l *Language) Close() { l.session.Close() }

// Info implements server.Language.
func (*Language) Info() server.Info {
	return server.Info{
		Implementation: "hopskip",
		Version:        engine.Version,
		Banner:         "hopskip " + engine.Version + ": Go, with the collision engine built in. ?NAME describes a name.",
		Language: server.LanguageInfo{
			Name: "go", Version: goVersion, MIMEType: "text/x-go", FileExtension: ".go",
			CodeMirrorMode: "go", PygmentsLexer: "go",
		},
	}
}

// helpPattern matches ?NAME and NAME?, which are what IPython's users type.
var helpPattern = regexp.MustCompile(`^\s*(?:\?\??\s*([\w.[:^ascii:]]+)|([\w.[:^ascii:]]+)\?\??)\s*$`)

// Execute implements server.Language.
func (l *Language) Execute(ctx context.Context, cell server.Cell) server.Outcome {
	if m := helpPattern.FindStringSubmatch(cell.Code); m != nil {
		return l.help(m[1] + m[2])
	}
	name := "In[ ]"
	if cell.Number > 0 {
		name = fmt.Sprintf("In[%d]", cell.Number)
	}
	out := cell.Output
	pages, bar := new(pager), new(progressBar)
	// Unlike ctx, this stays open for the goroutines that outlive the cell.
	interrupted := make(chan struct{})
	defer context.AfterFunc(ctx, func() { close(interrupted) })()
	result, err := l.session.Enter(ctx, script.Cell{
		Name:    name,
		Code:    cell.Code,
		Stdout:  out.Stdout(),
		Stderr:  out.Stderr(),
		Stdin:   cell.Input,
		Display: func(d script.Display) { out.Display(bundle(d, out.Stderr(), interrupted)) },
		Clear:   out.Clear,
		Page:    pages.add,
		Progress: func(p engine.Progress) {
			if status := bar.draw(p, time.Now()); status != nil {
				out.SetStatus(status)
			} else {
				out.RemoveStatus()
			}
		},
	})
	if e, ok := errors.AsType[*script.Error](err); ok {
		return server.Outcome{Failure: failure(e)}
	}
	outcome := server.Outcome{Page: pages.bundle()}
	if result.Value != nil {
		outcome.Result = bundle(*result.Value, out.Stderr(), interrupted)
	}
	if ctx.Err() != nil { // A chart may be missing.
		return server.Outcome{Failure: failure(&script.Error{Kind: script.Interrupted})}
	}
	return outcome
}

func (l *Language) help(name string) server.Outcome {
	if page := l.Inspect(name, len(name)); page != nil {
		return server.Outcome{Page: page}
	}
	return server.Outcome{Failure: failure(&script.Error{Kind: script.CompileError, Message: "nothing is named " + name})}
}

// jupyterKinds are the names by which clients choose an icon, where they differ.
var jupyterKinds = map[string]string{
	"package": "module", "const": "constant", "var": "variable", "type": "class", "func": "function", "field": "property",
}

// Complete implements server.Language.
func (l *Language) Complete(code string, cursor int) server.Completion {
	// Marks that ask for help are blanked, which moves nothing.
	if rest := strings.TrimLeft(code, "?"); rest != code {
		code = strings.Repeat(" ", len(code)-len(rest)) + rest
	}
	c := l.session.Complete(code, cursor)
	completion := server.Completion{Start: c.Start, End: c.End}
	for _, candidate := range c.Candidates {
		completion.Matches = append(completion.Matches, server.Match{
			Text: candidate.Name, Kind: cmp.Or(jupyterKinds[candidate.Kind], candidate.Kind),
		})
	}
	return completion
}

// Inspect implements server.Language.
func (l *Language) Inspect(code string, cursor int) server.Bundle {
	help, found := l.session.Inspect(code, cursor)
	if !found {
		return nil
	}
	return server.Bundle{"text/plain": strings.TrimSpace(help.Signature + "\n\n" + help.Doc)}
}

// IsComplete implements server.Language.
func (*Language) IsComplete(code string) server.Completeness {
	if helpPattern.MatchString(code) {
		return server.Completeness{Status: string(script.Complete)}
	}
	status, indent := script.IsComplete(code)
	return server.Completeness{Status: string(status), Indent: indent}
}
