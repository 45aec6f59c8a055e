package rt

import (
	"flag"
	"fmt"
	"io"
	"maps"
	"os"
	"reflect"
	"strings"
	"sync"
	"time"

	"github.com/hopskip-sim/hopskip/script/internal/show"
)

// library is a session's own copy of what the standard library keeps for the
// whole process.
type library struct {
	args                  []string
	stdin, stdout, stderr *os.File
	logs                  logs
	flags                 *flag.FlagSet
	usage                 func()
	replaced              map[string]any
}

func (l *library) init(m *Machine, args []string) {
	if len(args) == 0 {
		args = []string{"hopskip"}
	}
	l.args, l.stdin, l.stdout, l.stderr = args, os.Stdin, os.Stdout, os.Stderr
	l.flags = flag.NewFlagSet(args[0], flag.ExitOnError)
	l.flags.SetOutput(m.Redirect(os.Stderr))
	l.usage, l.flags.Usage = l.flags.Usage, func() { l.usage() }
	in := func() io.Reader { return m.Redirect(l.stdin) }
	out := func() io.Writer { return m.Redirect(l.stdout) }
	l.replaced = map[string]any{
		"os.Args": &l.args, "os.Stdin": &l.stdin, "os.Stdout": &l.stdout, "os.Stderr": &l.stderr,
		"os.Exit": m.Exit,

		"fmt.Print":   func(a ...any) (int, error) { return fmt.Fprint(out(), a...) },
		"fmt.Println": func(a ...any) (int, error) { return fmt.Fprintln(out(), a...) },
		"fmt.Printf":  func(f string, a ...any) (int, error) { return fmt.Fprintf(out(), f, a...) },
		"fmt.Scan":    func(a ...any) (int, error) { return fmt.Fscan(in(), a...) },
		"fmt.Scanln":  func(a ...any) (int, error) { return fmt.Fscanln(in(), a...) },
		"fmt.Scanf":   func(f string, a ...any) (int, error) { return fmt.Fscanf(in(), f, a...) },

		"flag.CommandLine": &l.flags, "flag.Usage": &l.usage,
		"flag.Parse":         func() { _ = m.parseFlags(l.flags, l.args[1:]) },
		"flag.FlagSet.Parse": m.parseFlags, "flag.FlagSet.TextVar": textVar, "flag.FlagSet.Var": valueVar,

		"errors.Is": errorsIs, "errors.As": errorsAs,

		"context.Background": m.Context, "context.TODO": m.Context,
		"time.Sleep": m.sleep,

		"sync.WaitGroup.Go":    func(wg *sync.WaitGroup, f func()) { m.goCounted(wg, f) },
		"sync.WaitGroup.Wait":  func(wg *sync.WaitGroup) { m.await(wg.Wait, func() {}); m.Tick() },
		"sync.Cond.Wait":       m.waitCond,
		"sync.Mutex.Lock":      func(mu *sync.Mutex) { m.lock(mu.TryLock, mu.Lock, mu.Unlock) },
		"sync.RWMutex.Lock":    func(mu *sync.RWMutex) { m.lock(mu.TryLock, mu.Lock, mu.Unlock) },
		"sync.RWMutex.RLock":   func(mu *sync.RWMutex) { m.lock(mu.TryRLock, mu.RLock, mu.RUnlock) },
		"sync.Mutex.Unlock":    func(mu *sync.Mutex) { unlock(mu.TryLock, mu.Unlock, mu.Unlock) },
		"sync.RWMutex.Unlock":  func(mu *sync.RWMutex) { unlock(mu.TryRLock, mu.RUnlock, mu.Unlock) },
		"sync.RWMutex.RUnlock": func(mu *sync.RWMutex) { unlock(mu.TryLock, mu.Unlock, mu.RUnlock) },

		"display.Show":     func(x any) { m.display(Show(x)) },
		"display.HTML":     func(s string) { m.display(show.Value{Text: s, HTML: s}) },
		"display.Markdown": func(s string) { m.display(show.Value{Text: s, Markdown: s}) },
		"display.Clear":    m.clear,
		"display.Page":     m.page,
	}
	l.replaceLoaders(m)
	maps.Copy(l.replaced, m.timerFuncs())
	maps.Copy(l.replaced, l.logs.init(m))
}

// Variable returns the address that a compiled variable has in this session.
func (m *Machine) Variable(pkg, name string, compiled reflect.Value) reflect.Value {
	if own, ok := m.lib.replaced[pkg+"."+name]; ok {
		return reflect.ValueOf(own)
	}
	return compiled
}

// Replacement returns the session's own form of a compiled method, as a function
// of its receiver and arguments, or else the zero Value. The receiver's type is
// given with its import path.
func (m *Machine) Replacement(receiverType, method string) reflect.Value {
	return reflect.ValueOf(m.lib.replaced[receiverType+"."+method])
}

// CallMethod calls a method of the value in an interface.
func (m *Machine) CallMethod(x any, name string, args []reflect.Value) []reflect.Value {
	if t := reflect.TypeOf(x); t != nil && t.Kind() == reflect.Pointer {
		if own := m.Replacement(t.Elem().PkgPath()+"."+t.Elem().Name(), name); own.IsValid() {
			return Apply(own, append([]reflect.Value{reflect.ValueOf(x)}, args...))
		}
	}
	return callMethod(x, name, args)
}

// Callee identifies one use of a compiled function.
type Callee struct {
	Pkg     string // the name of a built-in package
	Added   string // or else that of one that "hopskip build" added
	Name    string // for a method, "Type.Method"
	Product bool   // the package is one of hopskip's
	Site    int    // the statement, for warnings
	File    string // with Line, where it is called; empty if it is used as a value
	Line    int
}

// Function returns what a compiled function is in this session. A method takes
// its receiver first.
func (m *Machine) Function(c Callee, f reflect.Value) reflect.Value {
	pkg, name := c.Pkg, c.Name
	replaced := m.lib.replaced
	if pkg == "log" {
		replaced = m.lib.logs.printers(c)
	}
	if c.Added != "" {
		m.watch.unsure.Store(true)
	}
	if own, ok := replaced[pkg+"."+name]; ok {
		f = reflect.ValueOf(own)
	} else if pkg == "log" {
		f = ofDefault(replaced["log.Logger."+name], name, f, func() any { return m.lib.logs.plain })
	} else if pkg == "slog" {
		f = ofDefault(nil, name, f, func() any { return m.lib.logs.structured.Load() })
	} else if pkg == "flag" {
		f = ofDefault(replaced["flag.FlagSet."+name], name, f, func() any { return m.lib.flags })
	} else if method, ok := strings.CutPrefix(name, "File."); ok && pkg == "os" {
		f = m.fileMethod(method, f)
	}
	return m.adapt(c, f)
}

// ofDefault makes a function such as log.Print call the method of that name on
// the session's default logger or flag set. Own replaces the method, if it is not nil.
func ofDefault(own any, name string, f reflect.Value, receiver func() any) reflect.Value {
	method, ok := reflect.TypeOf(receiver()).MethodByName(name)
	if !ok {
		return f
	}
	if own != nil {
		method.Func = reflect.ValueOf(own)
	}
	return reflect.MakeFunc(f.Type(), func(args []reflect.Value) []reflect.Value {
		return Apply(method.Func, append([]reflect.Value{reflect.ValueOf(receiver())}, args...))
	})
}

func (m *Machine) fileMethod(name string, f reflect.Value) reflect.Value {
	return reflect.MakeFunc(f.Type(), func(args []reflect.Value) []reflect.Value {
		return callMethod(m.Redirect(args[0].Interface().(*os.File)), name, args[1:])
	})
}

func (m *Machine) goCounted(wg *sync.WaitGroup, f func()) {
	wg.Add(1)
	r := m.owner()
	m.start(r, func() {
		defer wg.Done()
		defer m.catch(r) // The cell must fail before Wait lets it go on.
		f()
	})
}

func (m *Machine) sleep(d time.Duration) {
	timer := time.NewTimer(d)
	defer timer.Stop()
	for {
		select {
		case <-timer.C:
			return
		case <-m.waker():
		}
	}
}

// waitCond leaves the lock free if it is interrupted.
func (m *Machine) waitCond(c *sync.Cond) {
	if mu, ok := c.L.(*sync.Mutex); ok && mu.TryLock() {
		mu.Unlock()
		panic("sync: unlock of unlocked mutex")
	}
	m.await(c.Wait, func() { c.L.Unlock() })
}

func (m *Machine) lock(try func() bool, lock, unlock func()) {
	if !try() {
		m.await(lock, unlock)
	}
}

// unlock turns the fatal error of unlocking an unlocked mutex into a panic.
func unlock(try func() bool, undo, unlock func()) {
	if try() {
		undo()
		panic("sync: unlock of unlocked mutex")
	}
	unlock()
}

// Print is the built-in print or println, whose operands it is given as text.
func (m *Machine) Print(text string) { _, _ = io.WriteString(m.Redirect(os.Stderr), text) }
