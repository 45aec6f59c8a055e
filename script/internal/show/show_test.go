package show_test

import (
	"go/types"
	"reflect"
	"regexp"
	"strings"
	"testing"

	"github.com/hopskip-sim/hopskip/engine"
	"github.com/hopskip-sim/hopskip/engine/private/inner"
	"github.com/hopskip-sim/hopskip/engine/scenario"
	"github.com/hopskip-sim/hopskip/engine/study"
	"github.com/hopskip-sim/hopskip/script/internal/bindings"
	"github.com/hopskip-sim/hopskip/script/internal/show"
)

// exportedTypes returns every type of the product's that a cell can name.
func exportedTypes(t *testing.T) (list []reflect.Type) {
	importer := bindings.NewImporter()
	for _, name := range bindings.Names() {
		for _, path := range bindings.Paths(name) {
			if !strings.HasPrefix(path, bindings.Product) {
				continue
			}
			pkg, err := importer.Import(path)
			if err != nil {
				t.Fatal(err)
			}
			for _, name := range pkg.Scope().Names() {
				obj, isType := pkg.Scope().Lookup(name).(*types.TypeName)
				if symbol := bindings.Symbol(path, name); isType && obj.Exported() && !types.IsInterface(obj.Type()) && symbol.IsValid() {
					list = append(list, symbol.Type().Elem())
				}
			}
		}
	}
	if len(list) < 90 {
		t.Fatalf("only %d types were found", len(list))
	}
	return list
}

// fill sets all that a cell could set.
func fill(v reflect.Value, depth int) {
	switch kind := v.Kind(); {
	case !v.CanSet() || depth > 8:
	case v.Type() == reflect.TypeFor[engine.Time]():
		v.Set(reflect.ValueOf(engine.Ms(7.5)))
	case v.CanInt():
		v.SetInt(1)
	case v.CanUint():
		v.SetUint(1)
	case v.CanFloat():
		v.SetFloat(0.25)
	case kind == reflect.Bool:
		v.SetBool(true)
	case kind == reflect.String:
		v.SetString("<b>")
	case kind == reflect.Func:
		v.Set(reflect.MakeFunc(v.Type(), nil))
	case kind == reflect.Pointer:
		v.Set(reflect.New(v.Type().Elem()))
		fill(v.Elem(), depth+1)
	case kind == reflect.Slice:
		v.Set(reflect.MakeSlice(v.Type(), 2, 2))
		fill(v.Index(0), depth+1)
	case kind == reflect.Map:
		key, element := reflect.New(v.Type().Key()).Elem(), reflect.New(v.Type().Elem()).Elem()
		fill(key, depth+1)
		fill(element, depth+1)
		v.Set(reflect.MakeMap(v.Type()))
		v.SetMapIndex(key, element)
	case kind == reflect.Struct:
		for _, field := range v.Fields() {
			fill(field, depth+1)
		}
	}
}

// dump matches what fmt writes for an address, a struct and a method that fails.
var dump = regexp.MustCompile(`0x[0-9a-f]*[a-f][0-9a-f]{3}|0x[0-9a-f]{9}|\{\w+:\S|\{\d|\{\}\]|%!|PANIC`)

func TestEveryExportedTypeReadsWell(t *testing.T) {
	for _, typ := range exportedTypes(t) {
		pointer := reflect.PointerTo(typ)
		for _, shape := range []reflect.Type{typ, pointer, reflect.SliceOf(typ), reflect.SliceOf(pointer), reflect.MapOf(reflect.TypeFor[string](), typ)} {
			filled := reflect.New(shape).Elem()
			fill(filled, 0)
			for _, v := range []reflect.Value{reflect.Zero(shape), filled} {
				if shown := show.Of(v.Interface()); dump.MatchString(shown.Text) || strings.Contains(shown.HTML, "<b>") {
					t.Errorf("%v is shown as\n%s\n%s", shape, shown.Text, shown.HTML)
				}
			}
			if shown := show.Of(filled.Interface()); strings.TrimSpace(shown.Text) == "" {
				t.Errorf("%v is shown as nothing", shape)
			}
		}
	}
}

func TestAScenarioIsShownAsItsFile(t *testing.T) {
	s := engine.Scenario{Duration: engine.Minutes(1), Networks: []engine.Network{{Name: "a-", Interval: engine.Ms(7.5), Hop: engine.Int(7)}}}
	if back, err := scenario.LoadText(show.Of(s).Text); err != nil || !reflect.DeepEqual(back.Networks, s.Networks) || back.Duration != s.Duration {
		t.Errorf("%s\nreads back as %+v, %v", show.Of(s).Text, back, err)
	}
}

func TestResultsHaveUnitsAndAllTheirMeasures(t *testing.T) {
	// The two always meet, so b loses all, and a every second event.
	s := engine.Scenario{Duration: engine.Seconds(1), Networks: []engine.Network{
		{Name: "a", Interval: engine.Ms(10), Offset: engine.Ms(0), Channels: 1},
		{Name: "b", Interval: engine.Ms(20), Offset: engine.Ms(0), Channels: 1, SupervisionTimeout: engine.Ms(200)},
	}}
	var row study.Row
	result, err := study.Run(t.Context(), s, study.Options{Trials: 1, OnRows: func(rows []study.Row) error { row = rows[0]; return nil }})
	if err != nil {
		t.Fatal(err)
	}
	expect := func(x any, wanted ...string) {
		t.Helper()
		shown := show.Of(x)
		for _, want := range wanted {
			if !strings.Contains(strings.Join(strings.Fields(shown.Text), " "), want) || !strings.Contains(shown.HTML, "<table>") {
				t.Errorf("%q is not in the table\n%s", want, shown.Text)
			}
		}
	}
	expect(row, "LossRate 50.0%", "LongestOutage 10ms", "EventsLost 50")
	expect(result.Network("b")[0], "Field Count Mean Min", "Quantile(0.99)", "LossRate 1 100% 100%", "LongestOutageSeconds 1 1 s", `Distribution("drops") 1 1`)
	expect(result.Summaries, "LossRate.Mean", "50.0%", "0.01 s", "Drop.Share")
	for _, m := range engine.Measures() {
		if inner.Engine.Set(m, &row.NetworkResult, 0) == nil { // It has no field.
			expect(row, `Value("`+m.Name()+`") 0`)
			expect([]study.Row{row}, `Value("`+m.Name()+`")`)
		}
	}
}
