package rt

import (
	"cmp"
	"context"
	"fmt"
	"log"
	"log/slog"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"sync"
	"sync/atomic"
	"time"
)

// logs is a session's own default loggers.
type logs struct {
	m          *Machine
	plain      *log.Logger
	structured atomic.Pointer[slog.Logger]
	level      slog.LevelVar // at which the one passes records to the other
	writing    sync.Mutex
}

// init returns the functions that it replaces.
func (l *logs) init(m *Machine) map[string]any {
	l.m, l.plain = m, log.New(m.Redirect(os.Stderr), "", log.LstdFlags)
	l.structured.Store(slog.New(plainHandler{logs: l}))
	replaced := l.printers(Callee{})
	replaced["slog.Default"], replaced["slog.SetDefault"] = l.structured.Load, l.setDefault
	replaced["slog.SetLogLoggerLevel"] = func(level slog.Level) slog.Level {
		defer l.level.Set(level)
		return l.level.Level()
	}
	return replaced
}

// printers returns the functions of package log for a call at one place.
func (l *logs) printers(at Callee) map[string]any {
	replaced := map[string]any{
		"log.Default": func() *log.Logger { return l.plain },
		"log.Logger.Output": func(to *log.Logger, depth int, text string) error {
			if depth != 1 {
				return l.output(to, Callee{}, text)
			}
			return l.output(to, at, text)
		},
	}
	for name, then := range map[string]func(string){
		"Print": func(string) {},
		"Panic": func(text string) { panic(text) },
		"Fatal": func(string) { l.m.Exit(1) },
	} {
		write := func(to *log.Logger, text string) {
			_ = l.output(to, at, text)
			then(text)
		}
		replaced["log.Logger."+name] = func(to *log.Logger, a ...any) { write(to, fmt.Sprint(a...)) }
		replaced["log.Logger."+name+"ln"] = func(to *log.Logger, a ...any) { write(to, fmt.Sprintln(a...)) }
		replaced["log.Logger."+name+"f"] = func(to *log.Logger, f string, a ...any) { write(to, fmt.Sprintf(f, a...)) }
	}
	return replaced
}

// output is Logger.Output, which by itself would give the interpreter's file and
// line. An unknown place is written as Go writes it.
func (l *logs) output(to *log.Logger, at Callee, text string) error {
	const place = log.Lshortfile | log.Llongfile
	flags, prefix, file := to.Flags(), to.Prefix(), filepath.Base(cmp.Or(at.File, "???"))
	if flags&place == 0 {
		return to.Output(0, text)
	}
	if long, err := filepath.Abs(at.File); err == nil && flags&log.Lshortfile == 0 && strings.HasSuffix(file, ".go") {
		file = filepath.ToSlash(long)
	}
	if where := fmt.Sprintf("%s:%d: ", file, at.Line); flags&log.Lmsgprefix != 0 {
		prefix = where + prefix
	} else {
		text = where + text
	}
	l.writing.Lock()
	defer l.writing.Unlock()
	return log.New(to.Writer(), prefix, flags&^place).Output(0, text)
}

func (l *logs) setDefault(logger *slog.Logger) {
	l.structured.Store(logger)
	if _, ours := logger.Handler().(plainHandler); !ours {
		l.plain.SetOutput(recordWriter{l, logger})
		l.plain.SetFlags(0)
	}
}

// recordWriter passes the lines of package log to package slog.
type recordWriter struct {
	logs *logs
	to   *slog.Logger
}

func (w recordWriter) Write(line []byte) (int, error) {
	w.to.Log(context.Background(), w.logs.level.Level(), strings.TrimSuffix(string(line), "\n"))
	return len(line), nil
}

// plainHandler is the default handler of package slog, which writes through package log.
type plainHandler struct {
	logs *logs
	with []func(slog.Handler) slog.Handler
}

func (h plainHandler) Enabled(_ context.Context, level slog.Level) bool {
	return level >= h.logs.level.Level()
}

func (h plainHandler) WithAttrs(attrs []slog.Attr) slog.Handler {
	return plainHandler{h.logs, append(slices.Clip(h.with), func(to slog.Handler) slog.Handler { return to.WithAttrs(attrs) })}
}

func (h plainHandler) WithGroup(name string) slog.Handler {
	return plainHandler{h.logs, append(slices.Clip(h.with), func(to slog.Handler) slog.Handler { return to.WithGroup(name) })}
}

func (h plainHandler) Handle(ctx context.Context, r slog.Record) error {
	var line strings.Builder
	var text slog.Handler = slog.NewTextHandler(&line, nil)
	for _, with := range h.with {
		text = with(text)
	}
	head := r.Level.String() + " " + r.Message
	r.Time, r.Message = time.Time{}, ""
	if err := text.Handle(ctx, r); err != nil {
		return err
	}
	_, attrs, _ := strings.Cut(line.String(), `msg=""`)
	return h.logs.output(h.logs.plain, Callee{}, head+attrs)
}

// loggable hides the MarshalJSON that every proxy has from an error without its
// own. Package slog then writes its message, as it does for a compiled one.
func loggable(x any) any {
	if b, ok := unbox(x); ok && b.t.has("Error", "func() string") {
		return b.as(b.t.proxyWithout("MarshalJSON")).Interface()
	}
	return printable(x)
}
