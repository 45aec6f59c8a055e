package repl

import (
	"regexp"
	"strings"

	"github.com/hopskip-sim/hopskip/script"
)

const overview = `Type Go: imports, declarations, statements or an expression to show.
hopskip's packages and the common standard ones need no import.

  ?NAME, NAME?    the signature and documentation of a name, such as ?engine.Run
  %time CODE      run it, and print how long it took
  !COMMAND        run a shell command
  %%yaml NAME     read the next lines, up to an empty one, as a scenario
  :help           this text
  :reset          forget every variable, function and type
  :quit, Ctrl-D   leave

  Tab             complete a name or a file's path
  Up, Down        recall earlier entries
  Ctrl-R          search them
  Ctrl-C          stop the code that is running, or discard what is typed

An unfinished entry continues on the next line. Pasted text waits for Enter.`

var helpPattern = regexp.MustCompile(`^\s*(?:(?:\?\??|:help\s)\s*([\w.[:^ascii:]]+)|([\w.[:^ascii:]]+)\?\??)\s*$`)

// helpTopic returns the name that an entry asks about.
func helpTopic(entry string) (name string, ok bool) {
	m := helpPattern.FindStringSubmatch(entry)
	if m == nil {
		return "", false
	}
	return m[1] + m[2], true
}

// needsMore reports whether an entry goes on, and how its next line starts.
func needsMore(entry string) (more bool, indent string) {
	if _, ok := helpTopic(entry); ok || isCommand(entry) {
		return false, ""
	}
	status, indent := script.IsComplete(entry)
	return status == script.Incomplete, indent
}

// isCommand needs no list, since no Go starts with these.
func isCommand(entry string) bool {
	return strings.IndexAny(strings.TrimSpace(entry), ":?") == 0
}

// command returns the REPL's own command that an entry stands for, if any.
func (r *repl) command(entry string) (name string, ok bool) {
	entry = strings.TrimSpace(entry)
	if entry == "help" || entry == "quit" || entry == "exit" {
		_, declared := r.session.Load().Inspect(entry, len(entry))
		return ":" + entry, !declared
	}
	return entry, isCommand(entry)
}

func (r *repl) obey(command string) (leave bool) {
	switch command {
	case ":quit", ":exit", ":q":
		return true
	case ":help", "?":
		r.screen.say(r.screen.out(), overview)
	case ":reset":
		r.session.Swap(script.New()).Close()
	default:
		r.fail("unknown command " + command + ": see :help")
	}
	return false
}

func (r *repl) describe(name string) {
	help, found := r.session.Load().Inspect(name, len(name))
	if !found {
		r.fail("nothing is named " + name)
		return
	}
	r.screen.say(r.screen.out(), help.Signature+"\n\n"+help.Doc)
}
