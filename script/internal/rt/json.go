package rt

import (
	"encoding/json"
	"fmt"
	"reflect"
	"slices"
	"strings"
)

// MarshalJSON encodes the value as package json would if its type were compiled.
func (b Box) MarshalJSON() ([]byte, error) {
	var out strings.Builder
	encoder := json.NewEncoder(&out)
	encoder.SetEscapeHTML(false) // The caller escapes it, if it wants to.
	err := encoder.Encode(encodable(b))
	return []byte(out.String()), err
}

// marshaler runs a method of the user's for package json.
type (
	jsonMarshaler func() ([]byte, error)
	textMarshaler func() ([]byte, error)
)

func (f jsonMarshaler) MarshalJSON() ([]byte, error) { return f() }
func (f textMarshaler) MarshalText() ([]byte, error) { return f() }

// encodable returns what package json should be given in place of x.
func encodable(x any) any {
	if b, ok := unbox(x); ok {
		return b.t.mirror(reflect.ValueOf(b.v))
	}
	return x
}

// marshalsItself reports whether package json would call a method of the user's for a value of type t.
func (t *Type) marshalsItself() bool {
	return t.reachesMethod("MarshalJSON", "MarshalText") || t.reaches(func(t *Type) bool {
		for i := range t.Fields {
			if t.asksIfZero(i) {
				return true
			}
		}
		return false
	}, map[*Type]bool{})
}

const isZeroType = "func() bool"

// asksIfZero reports whether an IsZero method of the user's decides if a field is left out.
func (t *Type) asksIfZero(field int) bool {
	part := t.Fields[field].Type
	m, _ := part.method("IsZero")
	wanted := part.Boxed && slices.ContainsFunc(part.Wants, func(w Want) bool { return w.Name == "IsZero" && w.Type == isZeroType })
	return (m.Type == isZeroType || wanted) && strings.Contains(t.Plain.Field(field).Tag.Get("json"), ",omitzero")
}

// isZero calls IsZero, but like package json not on a nil pointer.
func (t *Type) isZero(v reflect.Value) bool {
	if v.Kind() == reflect.Interface {
		b, boxed := unbox(v.Interface())
		if !boxed {
			return v.IsNil() || v.Elem().Kind() == reflect.Pointer && v.Elem().IsNil() || one[bool](callMethod(v.Interface(), "IsZero", nil))
		}
		t, v = b.t, reflect.ValueOf(b.v)
	}
	return v.Kind() == reflect.Pointer && v.IsNil() || one[bool](t.call(variable(v), "IsZero", nil))
}

// mirror returns a value that encodes as v does. Parts that have their own
// MarshalJSON or MarshalText are replaced by calls of it.
func (t *Type) mirror(v reflect.Value) any {
	if !t.marshalsItself() {
		if v.CanAddr() && v.Kind() != reflect.Interface {
			return reflect.NewAt(t.Plain, v.Addr().UnsafePointer()).Interface()
		}
		return t.plain(v).Interface()
	}
	if v.Kind() == reflect.Pointer && v.IsNil() {
		return nil
	}
	if call := t.marshal(v, "MarshalJSON"); call != nil {
		return jsonMarshaler(call)
	}
	if call := t.marshal(v, "MarshalText"); call != nil {
		return textMarshaler(call)
	}
	switch v.Kind() {
	case reflect.Pointer:
		return t.Elem.mirror(v.Elem())
	case reflect.Struct:
		if t.Fields == nil {
			break
		}
		return t.mirrorStruct(v).Interface()
	case reflect.Map:
		return t.mirrorMap(v)
	case reflect.Slice, reflect.Array:
		if v.Kind() == reflect.Slice && v.IsNil() {
			return nil
		}
		items := make([]any, v.Len())
		for i := range items {
			items[i] = t.Elem.mirror(v.Index(i))
		}
		return items
	}
	return v.Interface()
}

func (t *Type) marshal(v reflect.Value, name string) func() ([]byte, error) {
	m, ok := t.method(name)
	if !ok || m.Type != "func() ([]uint8, error)" || m.PointerOnly && !v.CanAddr() {
		return nil
	}
	return func() ([]byte, error) { return withError[[]byte](t.call(v, name, nil)) }
}

func (t *Type) mirrorMap(v reflect.Value) any {
	if v.IsNil() {
		return nil
	}
	entries := map[string]any{}
	for key, value := range v.Seq2() {
		name := fmt.Sprint(key)
		if call := t.Key.marshal(key, "MarshalText"); call != nil && key.Kind() != reflect.String {
			text, err := call()
			if err != nil {
				return jsonMarshaler(call)
			}
			name = string(text)
		} else if !t.Key.Boxed {
			name = jsonKey(key)
		}
		entries[name] = t.Elem.mirror(value)
	}
	return entries
}

// jsonKey has package json spell a compiled key.
func jsonKey(key reflect.Value) string {
	m := reflect.MakeMap(reflect.MapOf(key.Type(), reflect.TypeFor[bool]()))
	m.SetMapIndex(key, reflect.ValueOf(true))
	data, _ := json.Marshal(m.Interface())
	var back map[string]bool
	_ = json.Unmarshal(data, &back)
	for name := range back {
		return name
	}
	return fmt.Sprint(key)
}

func (t *Type) mirrorStruct(v reflect.Value) reflect.Value {
	var fields []reflect.StructField
	var values []reflect.Value
	for i, f := range t.Fields {
		field, value := t.Plain.Field(i), v.Field(i)
		if field.IsExported() && t.asksIfZero(i) {
			if f.Type.isZero(value) {
				continue
			}
			field.Tag = reflect.StructTag(strings.ReplaceAll(string(field.Tag), ",omitzero", ","))
		}
		tag := field.Tag.Get("json")
		switch {
		case !field.IsExported():
			continue
		case !f.Type.marshalsItself():
			value = t.plain(v).Field(i)
		case strings.Contains(tag, ",omitzero") && value.IsZero(), strings.Contains(tag, ",omitempty") && empty(value):
			continue
		case field.Anonymous && value.Kind() == reflect.Struct:
			value = f.Type.mirrorStruct(value)
		case field.Anonymous && !value.IsNil():
			value = f.Type.Elem.mirrorStruct(value.Elem())
		case field.Anonymous:
			continue
		default:
			value = Hold(reflect.TypeFor[any](), f.Type.mirror(value))
		}
		fields = append(fields, reflect.StructField{Name: field.Name, Type: value.Type(), Tag: field.Tag, Anonymous: field.Anonymous})
		values = append(values, value)
	}
	mirror := reflect.New(reflect.StructOf(fields)).Elem()
	for i, value := range values {
		mirror.Field(i).Set(value)
	}
	return mirror
}

func empty(v reflect.Value) bool {
	switch v.Kind() {
	case reflect.Array, reflect.Map, reflect.Slice:
		return v.Len() == 0
	}
	return v.Kind() != reflect.Struct && v.IsZero()
}

// decodable returns what package json should decode into in place of x.
func (m *Machine) decodable(x any) any {
	b, ok := unbox(x)
	switch {
	case !ok:
		return x
	case b.t.has("UnmarshalJSON", unmarshalType):
		return &struct{ json.Unmarshaler }{b.proxy().(json.Unmarshaler)}
	case b.t.has("UnmarshalText", unmarshalType):
		return &struct{ textUnmarshaler }{b.proxy().(textUnmarshaler)}
	case b.t.unmarshalsItself():
		m.refuse("package json cannot call your own UnmarshalJSON or UnmarshalText on a part of %s: decode that part into a json.RawMessage, and then on its own", b.t.Name)
	}
	return plain(x)
}

// openTargets unboxes the pointers that interfaces within v hold, since package
// json decodes into what they point to. The function that it returns boxes them again.
func (m *Machine) openTargets(v reflect.Value) (restore func()) {
	boxes := map[any]any{}
	eachAny(v, map[any]bool{}, func(slot reflect.Value) {
		if b, ok := unbox(slot.Interface()); ok && b.t.Go.Kind() == reflect.Pointer {
			open := m.decodable(b)
			boxes[open] = slot.Interface()
			slot.Set(reflect.ValueOf(open))
		}
	})
	return func() {
		if len(boxes) == 0 {
			return
		}
		var slots []reflect.Value // Found anew, since a slice may have moved.
		eachAny(v, map[any]bool{}, func(slot reflect.Value) {
			if slot.Elem().Kind() == reflect.Pointer && boxes[slot.Interface()] != nil {
				slots = append(slots, slot)
			}
		})
		for _, slot := range slots {
			if slot.Elem().Kind() == reflect.Pointer { // It may have been found twice.
				slot.Set(reflect.ValueOf(boxes[slot.Interface()]))
			}
		}
	}
}

// eachAny visits the variables of type any that package json may decode into.
func eachAny(v reflect.Value, seen map[any]bool, visit func(reflect.Value)) {
	switch v.Kind() {
	case reflect.Interface:
		if v.CanSet() && v.NumMethod() == 0 {
			visit(v)
			eachAny(v.Elem(), seen, visit)
		}
	case reflect.Pointer:
		if !seen[v.Interface()] {
			seen[v.Interface()] = true
			eachAny(v.Elem(), seen, visit)
		}
	case reflect.Struct:
		for field, value := range v.Fields() {
			if field.IsExported() {
				eachAny(value, seen, visit)
			}
		}
	case reflect.Slice, reflect.Array:
		if v.CanAddr() && !flat(v.Type().Elem()) {
			for i := range v.Len() {
				eachAny(v.Index(i).Addr(), seen, visit) // By its address, which stops a slice that holds itself.
			}
		}
	}
}

type textUnmarshaler interface{ UnmarshalText([]byte) error }

// plain takes x out of its box, for compiled code that wants only its structure.
func plain(x any) any {
	if b, ok := unbox(x); ok {
		return b.t.plain(reflect.ValueOf(b.v)).Interface()
	}
	return x
}
