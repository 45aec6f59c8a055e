package rt

import (
	"cmp"
	"encoding/json"
	"reflect"
	"slices"
	"strings"
)

// Package json cannot call the user's UnmarshalJSON or UnmarshalText on a part
// of a value, since that part's type has no methods at run time. So it decodes
// into a shadow of the value, in which a recorder stands for each such part. The
// shadow is then copied back, and the methods are called with what was recorded.

type recording struct {
	before reflect.Value // the part as it was, if it existed
	inputs [][]byte
}

type (
	jsonRecorder struct{ r recording }
	textRecorder struct{ r recording }
)

func (j *jsonRecorder) UnmarshalJSON(data []byte) error { return j.r.add(data) }
func (t *textRecorder) UnmarshalText(data []byte) error { return t.r.add(data) }

func (r *recording) add(data []byte) error {
	r.inputs = append(r.inputs, slices.Clone(data))
	return nil
}

// recordingIn returns the recording if v is a recorder, and the method that it is for.
func recordingIn(v reflect.Value) (r *recording, method string) {
	switch recorder := v.Addr().Interface().(type) {
	case *jsonRecorder:
		return &recorder.r, "UnmarshalJSON"
	case *textRecorder:
		return &recorder.r, "UnmarshalText"
	}
	return nil, ""
}

const unmarshalType = "func([]uint8) error"

func (t *Type) unmarshalsItself() bool { return t.reachesMethod("UnmarshalJSON", "UnmarshalText") }

// shadow returns what to decode into in place of x, and the function that copies
// it back. Both are nil if x needs no shadow, or can have none.
func shadow(x any) (target any, finish func() error) {
	b, ok := unbox(x)
	if !ok || b.t.Go.Kind() != reflect.Pointer || reflect.ValueOf(b.v).IsNil() || !b.t.unmarshalsItself() ||
		b.t.has("UnmarshalJSON", unmarshalType) || b.t.has("UnmarshalText", unmarshalType) {
		return nil, nil
	}
	t, v := b.t.Elem, reflect.ValueOf(b.v).Elem()
	shape := t.shadowType(map[*Type]bool{})
	if shape == nil {
		return nil, nil
	}
	s := reflect.New(shape)
	t.cast(s.Elem(), v)
	return s.Interface(), func() error { return t.settle(v, s.Elem()) }
}

// shadowType is nil for a recursive type, and for a part with the option "string".
func (t *Type) shadowType(within map[*Type]bool) reflect.Type {
	if !t.unmarshalsItself() {
		return t.Plain
	}
	if t.Go.Kind() != reflect.Pointer {
		if m, _ := t.method("UnmarshalJSON"); m.Type == unmarshalType {
			return reflect.TypeFor[jsonRecorder]()
		} else if m, _ := t.method("UnmarshalText"); m.Type == unmarshalType {
			return reflect.TypeFor[textRecorder]()
		}
	}
	if within[t] {
		return nil
	}
	within[t] = true
	defer delete(within, t)
	if t.Go.Kind() == reflect.Struct {
		return t.shadowStruct(within)
	}
	if t.Elem == nil {
		return nil
	}
	switch elem, kind := t.Elem.shadowType(within), t.Go.Kind(); {
	case elem == nil:
	case kind == reflect.Pointer:
		return reflect.PointerTo(elem)
	case kind == reflect.Slice:
		return reflect.SliceOf(elem)
	case kind == reflect.Array:
		return reflect.ArrayOf(t.Go.Len(), elem)
	case kind == reflect.Map && t.Key.decodesKeys():
		return reflect.MapOf(reflect.TypeFor[string](), elem)
	case kind == reflect.Map:
		return reflect.MapOf(t.Key.Go, elem)
	}
	return nil
}

// decodesKeys reports whether t, as the key of a map, is made from its text by a method.
func (t *Type) decodesKeys() bool {
	m, _ := t.method("UnmarshalText")
	return m.Type == unmarshalType && t.Go.Kind() != reflect.Pointer
}

// decodeKey prefers UnmarshalJSON, as package json does.
func (t *Type) decodeKey(text string) (reflect.Value, error) {
	key, method, data := reflect.New(t.Go).Elem(), "UnmarshalText", []byte(text)
	if m, _ := t.method("UnmarshalJSON"); m.Type == unmarshalType {
		method = "UnmarshalJSON"
		data, _ = json.Marshal(text)
	}
	return key, one[error](t.call(key, method, []reflect.Value{reflect.ValueOf(data)}))
}

func (t *Type) shadowStruct(within map[*Type]bool) reflect.Type {
	fields := slices.Collect(t.Plain.Fields())
	for i, field := range fields {
		if part := t.Fields[i].Type; field.IsExported() && part.unmarshalsItself() {
			fields[i].Type = part.shadowType(within)
			if fields[i].Type == nil || strings.Contains(field.Tag.Get("json"), ",string") ||
				field.Anonymous && (fields[i].Type.NumMethod() > 0 || fields[i].Type.Name() != "") {
				return nil
			}
		}
	}
	return reflect.StructOf(fields)
}

// as returns the variable v as one of another type with the same layout.
func as(v reflect.Value, t reflect.Type) reflect.Value {
	return reflect.NewAt(t, v.Addr().UnsafePointer()).Elem()
}

// variable returns a copy of v that has an address.
func variable(v reflect.Value) reflect.Value {
	p := reflect.New(v.Type()).Elem()
	p.Set(v)
	return p
}

// cast fills the shadow s from v, so that what the input leaves out is kept.
func (t *Type) cast(s, v reflect.Value) {
	if !t.unmarshalsItself() {
		s.Set(as(v, s.Type()))
		return
	}
	if r, _ := recordingIn(s); r != nil {
		r.before = variable(v)
		return
	}
	switch kind := v.Kind(); {
	case kind == reflect.Struct:
		for i, f := range t.Fields {
			if s.Field(i).CanSet() {
				f.Type.cast(s.Field(i), v.Field(i))
			}
		}
	case kind != reflect.Array && v.IsNil():
	case kind == reflect.Pointer:
		s.Set(reflect.New(s.Type().Elem()))
		t.Elem.cast(s.Elem(), v.Elem())
	case kind == reflect.Map: // Each entry is decoded afresh, and settle keeps the others.
		s.Set(reflect.MakeMap(s.Type()))
	default:
		if kind == reflect.Slice {
			s.Set(reflect.MakeSlice(s.Type(), v.Len(), v.Len()))
		}
		for i := range v.Len() {
			t.Elem.cast(s.Index(i), v.Index(i))
		}
	}
}

// settle copies the shadow s back to v, as far as the first method that fails.
func (t *Type) settle(v, s reflect.Value) error {
	if !t.unmarshalsItself() {
		as(v, s.Type()).Set(s)
		return nil
	}
	if r, method := recordingIn(s); r != nil {
		if v.SetZero(); r.before.IsValid() {
			v.Set(r.before)
		}
		for _, data := range r.inputs {
			if err := one[error](t.call(v, method, []reflect.Value{reflect.ValueOf(data)})); err != nil {
				return err
			}
		}
		return nil
	}
	switch kind := v.Kind(); {
	case kind == reflect.Struct:
		for i, f := range t.Fields {
			if !s.Field(i).CanSet() {
				continue
			}
			if err := f.Type.settle(v.Field(i), s.Field(i)); err != nil {
				return err
			}
		}
	case kind != reflect.Array && s.IsNil():
		v.SetZero()
	case kind == reflect.Pointer:
		if v.IsNil() {
			v.Set(reflect.New(t.Elem.Go))
		}
		return t.Elem.settle(v.Elem(), s.Elem())
	case kind == reflect.Map:
		return t.settleMap(v, s)
	default:
		return t.settleItems(v, s)
	}
	return nil
}

func (t *Type) settleItems(v, s reflect.Value) error {
	isSlice := v.Kind() == reflect.Slice
	if isSlice && v.IsNil() {
		v.Set(reflect.MakeSlice(t.Go, 0, s.Len()))
	}
	for i := range s.Len() {
		if i == v.Len() {
			v.Grow(1)
			v.SetLen(i + 1)
		}
		if err := t.Elem.settle(v.Index(i), s.Index(i)); err != nil {
			return err
		}
	}
	if isSlice {
		v.SetLen(s.Len())
	}
	return nil
}

func (t *Type) settleMap(v, s reflect.Value) error {
	if v.IsNil() {
		v.Set(reflect.MakeMap(t.Go))
	}
	keys := s.MapKeys()
	slices.SortFunc(keys, compareKeys)
	for _, key := range keys {
		entry := reflect.New(t.Elem.Go).Elem()
		if err := t.Elem.settle(entry, variable(s.MapIndex(key))); err != nil {
			return err
		}
		if t.Key.decodesKeys() {
			var err error
			if key, err = t.Key.decodeKey(key.String()); err != nil {
				return err
			}
		}
		MapSet(v, key, entry)
	}
	return nil
}

// decode calls json.Unmarshal or Decoder.Decode, whose last argument is the target.
func (m *Machine) decode(f reflect.Value, args []reflect.Value) []reflect.Value {
	last := len(args) - 1
	target, finish := shadow(args[last].Interface())
	if finish == nil {
		target, finish = m.decodable(args[last].Interface()), func() error { return nil }
	}
	args[last] = Hold(anyType, target)
	restore := m.openTargets(args[last].Elem())
	err := one[error](Apply(f, args))
	restore()
	return []reflect.Value{Hold(reflect.TypeFor[error](), cmp.Or(finish(), err))}
}
