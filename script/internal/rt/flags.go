package rt

import (
	"encoding"
	"errors"
	"flag"
	"fmt"
	"os"
	"reflect"
)

func (m *Machine) parseFlags(set *flag.FlagSet, args []string) error {
	if set.Output() == os.Stderr {
		set.SetOutput(m.Redirect(os.Stderr))
	}
	if set.ErrorHandling() != flag.ExitOnError {
		return set.Parse(args)
	}
	set.Init(set.Name(), flag.ContinueOnError)
	defer set.Init(set.Name(), flag.ExitOnError)
	if err := set.Parse(args); errors.Is(err, flag.ErrHelp) {
		m.Exit(0)
	} else if err != nil {
		m.Exit(2)
	}
	return nil
}

// textVar is FlagSet.TextVar, which would look at a Box for a pointer.
func textVar(set *flag.FlagSet, p encoding.TextUnmarshaler, name string, value encoding.TextMarshaler, usage string) {
	target, ok := unbox(p)
	if !ok {
		set.TextVar(p, name, value, usage)
		return
	}
	start, _ := unbox(value)
	if start.t != target.t && start.t != target.t.Elem || target.t.Go.Kind() != reflect.Pointer {
		panic(fmt.Sprintf("default type does not match variable type: %s != %s", typeName(value), typeName(p)))
	}
	if v := reflect.ValueOf(start.v); start.t == target.t {
		reflect.ValueOf(target.v).Elem().Set(v.Elem())
	} else {
		reflect.ValueOf(target.v).Elem().Set(v)
	}
	text := struct {
		encoding.TextUnmarshaler
		encoding.TextMarshaler
	}{p, p.(encoding.TextMarshaler)}
	set.TextVar(&text, name, text, usage)
}

// valueVar is FlagSet.Var. The usage text leaves out a default that reads as the zero
// value does, but the zero value of a proxy does not know its type, and reads as "".
func valueVar(set *flag.FlagSet, value flag.Value, name, usage string) {
	set.Var(value, name, usage)
	b, ok := unbox(value)
	if !ok {
		return
	}
	zero := reflect.Zero(b.t.Go)
	if zero.Kind() == reflect.Pointer {
		zero = reflect.New(b.t.Go.Elem())
	}
	panicOf(func() {
		if f := set.Lookup(name); f.DefValue == one[string](b.t.call(zero, "String", nil)) {
			f.DefValue = ""
		}
	})
}
