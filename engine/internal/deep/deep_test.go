package deep_test

import (
	"reflect"
	"slices"
	"testing"

	"github.com/hopskip-sim/hopskip/engine"
	"github.com/hopskip-sim/hopskip/engine/internal/deep"
	"github.com/hopskip-sim/hopskip/engine/tasks"
)

// fill gives every pointer, slice and map within v one element. It returns the places where it could
// not, which are references that a copy would share: unexported ones, and those of other kinds.
func fill(v reflect.Value, path string) (unreachable []string) {
	switch kind := v.Kind(); {
	case kind == reflect.Struct:
		for field, value := range v.Fields() {
			unreachable = append(unreachable, fill(value, path+"."+field.Name)...)
		}
	case kind == reflect.Array:
		return fill(v.Index(0), path)
	case kind == reflect.Pointer && v.CanSet():
		v.Set(reflect.New(v.Type().Elem()))
		return fill(v.Elem(), path)
	case kind == reflect.Slice && v.CanSet():
		v.Set(reflect.MakeSlice(v.Type(), 1, 1))
		return fill(v.Index(0), path)
	case kind == reflect.Map && v.CanSet():
		element := reflect.New(v.Type().Elem()).Elem()
		unreachable = fill(element, path)
		v.Set(reflect.MakeMap(v.Type()))
		v.SetMapIndex(reflect.Zero(v.Type().Key()), element)
	case slices.Contains([]reflect.Kind{reflect.Pointer, reflect.Slice, reflect.Map, reflect.Interface, reflect.Chan}, kind):
		return []string{path}
	}
	return unreachable
}

// shared lists the places where two filled values refer to the same memory.
func shared(a, b reflect.Value, path string) (found []string) {
	switch a.Kind() {
	case reflect.Struct:
		for field, value := range a.Fields() {
			found = append(found, shared(value, b.FieldByIndex(field.Index), path+"."+field.Name)...)
		}
	case reflect.Array:
		return shared(a.Index(0), b.Index(0), path)
	case reflect.Pointer, reflect.Slice, reflect.Map:
		switch {
		case a.IsNil():
		case a.Pointer() == b.Pointer():
			return []string{path}
		case a.Kind() == reflect.Pointer:
			return shared(a.Elem(), b.Elem(), path)
		case a.Kind() == reflect.Slice:
			return shared(a.Index(0), b.Index(0), path)
		default:
			return shared(a.MapIndex(a.MapKeys()[0]), b.MapIndex(a.MapKeys()[0]), path)
		}
	}
	return found
}

func faults[T any](t *testing.T, clone func(T) T) []string {
	var original T
	found := fill(reflect.ValueOf(&original).Elem(), "")
	copied := clone(original)
	if !reflect.DeepEqual(original, copied) {
		t.Fatalf("the copy of\n%+v\nis\n%+v", original, copied)
	}
	return append(found, shared(reflect.ValueOf(original), reflect.ValueOf(copied), "")...)
}

func TestClonesShareNothing(t *testing.T) {
	if found := slices.Concat(faults(t, engine.Scenario.Clone), faults(t, tasks.Set.Clone)); len(found) > 0 {
		t.Errorf("a clone shares %q with its original", found)
	}
}

func TestEveryKindOfReference(t *testing.T) {
	type inner struct{ Pointer *int }
	type outer struct {
		inner
		Lists  [][]inner
		Map    map[string][]int
		Array  [1]*inner
		hidden []int
	}
	if got := faults(t, deep.Copy[outer]); !slices.Equal(got, []string{".hidden"}) {
		t.Errorf("a deep copy shares %q", got)
	}
	want := []string{".hidden", ".inner.Pointer", ".Lists", ".Map", ".Array"}
	if got := faults(t, func(o outer) outer { return o }); !slices.Equal(got, want) {
		t.Errorf("an assignment shares %q, want %q", got, want)
	}
	_ = outer{}.hidden
}
