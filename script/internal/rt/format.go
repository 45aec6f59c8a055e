package rt

import (
	"cmp"
	"fmt"
	"io"
	"reflect"
	"slices"
	"strings"
	"unicode/utf8"
)

// Package fmt answers %T and %p without asking the value, so for a Box they are
// changed to these verbs, which it passes on.
const (
	verbType    = '\uE054'
	verbPointer = '\uE070'
)

// Format prints the value as package fmt would if its type were compiled.
func (b Box) Format(s fmt.State, verb rune) {
	switch verb {
	case verbType:
		fmt.Fprintf(s, fmt.FormatString(s, 's'), b.t.Name)
	case verbPointer:
		fmt.Fprintf(s, fmt.FormatString(s, 'p'), b.v)
	default:
		v := verb == 'v'
		p := printer{s, verb, fmt.FormatString(s, verb), v && s.Flag('#'), v && (s.Flag('+') || s.Flag('#'))}
		p.value(b.t, reflect.ValueOf(b.v), true, true)
	}
}

type printer struct {
	fmt.State
	verb            rune
	format          string
	goSyntax, names bool
}

func (p printer) text(parts ...string) { _, _ = io.WriteString(p, strings.Join(parts, "")) }

// either picks by the # flag.
func (p printer) either(goSyntax, plain string) string {
	if p.goSyntax {
		return goSyntax
	}
	return plain
}

// value prints v. As in fmt, only a pointer at the top is followed, and methods
// are not called below an unexported field.
func (p printer) value(t *Type, v reflect.Value, top, exported bool) {
	if v.Kind() == reflect.Interface {
		if b, ok := unbox(v.Interface()); ok {
			p.value(b.t, reflect.ValueOf(b.v), false, exported)
		} else if v.IsNil() {
			p.text(p.either(t.Name+"(nil)", "<nil>"))
		} else {
			p.compiled(v.Interface(), exported)
		}
		return
	}
	if !t.Boxed && (t.Elem == nil || t.Elem.Go.Kind() != reflect.Interface) {
		p.compiled(v.Interface(), exported)
		return
	}
	if exported && p.byMethod(Box{t, v.Interface()}) {
		return
	}
	switch v.Kind() {
	case reflect.Struct:
		if len(t.Fields) != v.NumField() { // It is defined as a compiled struct.
			p.text(p.either(t.Name, ""), strings.TrimPrefix(fmt.Sprintf(p.format, v.Interface()), t.Go.String()))
			return
		}
		p.text(p.either(t.Name, ""), "{")
		for i, f := range t.Fields {
			if p.separate(i); p.names {
				p.text(f.Name, ":")
			}
			p.value(f.Type, v.Field(i), false, exported && f.Exported)
		}
		p.text("}")
	case reflect.Slice, reflect.Array, reflect.Map:
		p.collection(t, v, exported)
	case reflect.Pointer, reflect.Func, reflect.Chan:
		p.pointer(t, v, top, exported)
	default:
		bad := "%!" + string(p.verb) + "("
		text := fmt.Sprintf(p.format, v.Interface())
		if rest, ok := strings.CutPrefix(text, bad+t.Go.String()+"="); ok {
			text = bad + t.Name + "=" + rest
		}
		p.text(text)
	}
}

func (p printer) separate(i int) {
	if i > 0 {
		p.text(p.either(", ", " "))
	}
}

// compiled has fmt print x as a field, and cuts away the struct around it.
func (p printer) compiled(x any, exported bool) {
	var holder any = struct{ x any }{x}
	if exported {
		holder = struct{ X any }{x}
	}
	text, start := fmt.Sprintf(p.format, holder), len("{")
	if p.names {
		start = strings.IndexByte(text, ':') + 1
	}
	p.text(text[start : len(text)-1])
}

func (p printer) pointer(t *Type, v reflect.Value, top, exported bool) {
	followed := []reflect.Kind{reflect.Struct, reflect.Array, reflect.Slice, reflect.Map}
	switch {
	case top && v.Kind() == reflect.Pointer && slices.Contains(followed, v.Elem().Kind()):
		p.text("&")
		p.value(t.Elem, v.Elem(), false, exported)
	case p.goSyntax && v.IsNil():
		p.text("(", t.Name, ")(nil)")
	case p.goSyntax:
		fmt.Fprintf(p, "(%s)(%p)", t.Name, v.UnsafePointer())
	default:
		p.text(strings.Replace(fmt.Sprintf(p.format, v.UnsafePointer()), "unsafe.Pointer", t.Name, 1))
	}
}

func (p printer) collection(t *Type, v reflect.Value, exported bool) {
	isMap := v.Kind() == reflect.Map
	switch {
	case p.goSyntax && v.Kind() != reflect.Array && v.IsNil():
		p.text(t.Name, "(nil)")
		return
	case !isMap && t.Elem.Go.Kind() == reflect.Uint8 && strings.ContainsRune("sqxX", p.verb):
		fmt.Fprintf(p, p.format, v.Interface())
		return
	case isMap:
		var entries [][2]reflect.Value
		for key, value := range v.Seq2() {
			entries = append(entries, [2]reflect.Value{key, value})
		}
		slices.SortStableFunc(entries, func(a, b [2]reflect.Value) int { return compareKeys(a[0], b[0]) })
		p.text(p.either(t.Name+"{", "map["))
		for i, entry := range entries {
			p.separate(i)
			p.value(t.Key, entry[0], false, exported)
			p.text(":")
			p.value(t.Elem, entry[1], false, exported)
		}
	default:
		p.text(p.either(t.Name+"{", "["))
		for i := range v.Len() {
			p.separate(i)
			p.value(t.Elem, v.Index(i), false, exported)
		}
	}
	p.text(p.either("}", "]"))
}

// byMethod prints b with its own Format, GoString, Error or String, if one applies.
func (p printer) byMethod(b Box) (done bool) {
	const plain = "func() string"
	textual := !p.goSyntax && strings.ContainsRune("vsxXq", p.verb)
	var name string
	switch {
	case b.t.has("Format", "func(fmt.State, int32)"):
		name = "Format"
	case p.goSyntax && b.t.has("GoString", plain):
		name = "GoString"
	case textual && b.t.has("Error", plain):
		name = "Error"
	case textual && b.t.has("String", plain):
		name = "String"
	default:
		return false
	}
	defer func() {
		done = true
		if value := recover(); value == nil {
			return
		} else if v := reflect.ValueOf(b.v); v.Kind() == reflect.Pointer && v.IsNil() {
			p.text("<nil>")
		} else {
			fmt.Fprintf(p, "%%!%c(PANIC=%s method: %v)", p.verb, name, value)
		}
	}()
	switch name {
	case "Format":
		b.call(name, p.State, p.verb)
	case "GoString":
		p.text(one[string](b.call(name)))
	default:
		fmt.Fprintf(p, p.format, one[string](b.call(name)))
	}
	return true
}

// compareKeys is the order in which fmt prints the keys of a map.
func compareKeys(a, b reflect.Value) int {
	switch a.Kind() {
	case reflect.String:
		return cmp.Compare(a.String(), b.String())
	case reflect.Bool:
		return cmp.Compare(fmt.Sprint(a.Bool()), fmt.Sprint(b.Bool()))
	case reflect.Complex64, reflect.Complex128:
		return cmp.Or(cmp.Compare(real(a.Complex()), real(b.Complex())), cmp.Compare(imag(a.Complex()), imag(b.Complex())))
	case reflect.Pointer, reflect.Chan:
		return cmp.Compare(a.Pointer(), b.Pointer())
	case reflect.Struct, reflect.Array:
		part, n := reflect.Value.Index, reflect.Value.Len
		if a.Kind() == reflect.Struct {
			part, n = reflect.Value.Field, reflect.Value.NumField
		}
		for i := range n(a) {
			if c := compareKeys(part(a, i), part(b, i)); c != 0 {
				return c
			}
		}
	case reflect.Interface:
		if a.IsNil() || b.IsNil() || a.Elem().Type() != b.Elem().Type() {
			return cmp.Compare(fmt.Sprint(a.Elem().Kind()), fmt.Sprint(b.Elem().Kind()))
		}
		return compareKeys(a.Elem(), b.Elem())
	}
	switch {
	case a.CanInt():
		return cmp.Compare(a.Int(), b.Int())
	case a.CanUint():
		return cmp.Compare(a.Uint(), b.Uint())
	case a.CanFloat():
		return cmp.Compare(a.Float(), b.Float())
	}
	return 0
}

// rewriteVerbs deals with each Box that package fmt would not ask to format
// itself: the operand of %T, %p or *, and one that is left over. It may change args.
func rewriteVerbs(format string, args []any) (string, []any) {
	var out strings.Builder
	arg, inVerb, indexed := 0, false, false
	for i := 0; i < len(format); {
		r, size := utf8.DecodeRuneInString(format[i:])
		text := format[i : i+size]
		switch {
		case !inVerb:
			inVerb = r == '%'
		case r == '[':
			if _, err := fmt.Sscanf(format[i:], "[%d]", &arg); err == nil {
				text = format[i : i+strings.IndexByte(format[i:], ']')+1]
				size, arg, indexed = len(text), arg-1, true
			}
		case r == '*':
			if arg >= 0 && arg < len(args) {
				args[arg] = plain(args[arg])
			}
			arg++
		case r == '%':
			inVerb = false
		case !strings.ContainsRune("+-# .0123456789", r):
			if arg >= 0 && arg < len(args) && (r == 'T' || r == 'p') {
				if _, boxed := unbox(args[arg]); boxed {
					text = string(verbType - 'T' + r)
				}
			}
			arg, inVerb = arg+1, false
		}
		out.WriteString(text)
		i += size
	}
	isBox := func(x any) bool { _, ok := unbox(x); return ok }
	if indexed || inVerb || arg >= len(args) || !slices.ContainsFunc(args[arg:], isBox) {
		return out.String(), args
	}
	var extra []string
	for _, x := range args[arg:] {
		if x == nil {
			extra = append(extra, "<nil>")
		} else {
			extra = append(extra, fmt.Sprintf("%s=%v", typeName(x), x))
		}
	}
	return out.String() + "%%!(EXTRA %s)", append(args[:arg], strings.Join(extra, ", "))
}

// printOperand keeps the rule of fmt.Print that no space is put beside a string.
func printOperand(x any) any {
	if b, ok := unbox(x); ok && b.t.Go.Kind() == reflect.String {
		return fmt.Sprint(x)
	}
	return printable(x)
}
