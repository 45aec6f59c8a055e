package layout

import (
	"encoding"
	"errors"
	"fmt"
	"math"
	"reflect"
	"slices"
	"strings"
	"time"

	"github.com/hopskip-sim/hopskip/engine"
	"github.com/hopskip-sim/hopskip/export/internal/store"
)

// A scalar moves a value that fills one cell. Only for a float is take called on a NULL.
type scalar struct {
	kind      store.Kind
	suffix    string // the unit, to be added to the column's name
	put, take func(*store.Vector, reflect.Value) error
}

// scalarOf returns the way to store a type in the named column, if one cell can hold it.
func scalarOf(t reflect.Type, column string) (scalar, bool) {
	switch zero := reflect.Zero(t); {
	case t == reflect.TypeFor[engine.Time]():
		return timeScalar(column), true
	case t == reflect.TypeFor[time.Duration]():
		return durationScalar(column), true
	case t == reflect.TypeFor[time.Time]():
		return instant, true
	case t == reflect.TypeFor[engine.Metres]() && !strings.HasSuffix(column, "_m"):
		return scalar{store.Float, "_m", float.put, float.take}, true
	case zero.CanFloat():
		return float, true
	case t.Kind() == reflect.Uint64:
		return scalar{store.Uint, "", putUnsigned, takeUnsigned}, true
	case zero.CanUint():
		return scalar{store.Int, "", putUnsigned, takeUnsigned}, true
	case zero.CanInt():
		return integer, true
	case t.Kind() == reflect.Bool:
		return boolean, true
	case t.Kind() == reflect.String:
		return text, true
	case opaque(t):
		return textForm, true
	}
	return scalar{}, false
}

var float = scalar{
	kind: store.Float,
	put:  func(to *store.Vector, v reflect.Value) error { to.Float(v.Float()); return nil },
	take: func(from *store.Vector, v reflect.Value) error {
		x := from.NextFloat()
		if v.OverflowFloat(x) {
			return fmt.Errorf("%v does not fit in a %v", x, v.Type())
		}
		v.SetFloat(x)
		return nil
	},
}

var integer = scalar{
	kind: store.Int,
	put:  func(to *store.Vector, v reflect.Value) error { to.Int(v.Int()); return nil },
	take: func(from *store.Vector, v reflect.Value) error {
		x, _ := from.NextInt()
		if v.OverflowInt(x) {
			return fmt.Errorf("%d does not fit in an %v", x, v.Kind())
		}
		v.SetInt(x)
		return nil
	},
}

func putUnsigned(to *store.Vector, v reflect.Value) error {
	if to.Kind == store.Int && v.Uint() > math.MaxInt64 {
		return fmt.Errorf("%d is too large for a %v to be stored; use a uint64", v.Uint(), v.Kind())
	}
	to.Uint(v.Uint())
	return nil
}

func takeUnsigned(from *store.Vector, v reflect.Value) error {
	x, _ := from.NextUint()
	if from.Kind == store.Int && int64(x) < 0 || v.OverflowUint(x) {
		return fmt.Errorf("%d does not fit in a %v", int64(x), v.Kind())
	}
	v.SetUint(x)
	return nil
}

var boolean = scalar{
	kind: store.Bool,
	put:  func(to *store.Vector, v reflect.Value) error { to.Bool(v.Bool()); return nil },
	take: func(from *store.Vector, v reflect.Value) error {
		x, _ := from.NextUint()
		v.SetBool(x != 0)
		return nil
	},
}

var text = scalar{
	kind: store.Text,
	put:  func(to *store.Vector, v reflect.Value) error { to.Text(v.String()); return nil },
	take: func(from *store.Vector, v reflect.Value) error {
		s, _ := from.NextText()
		v.SetString(s)
		return nil
	},
}

var instant = scalar{
	kind: store.Instant,
	put: func(to *store.Vector, v reflect.Value) error {
		switch t := *v.Addr().Interface().(*time.Time); {
		case t.IsZero():
			to.Null()
		case !time.Unix(0, t.UnixNano()).Equal(t):
			return fmt.Errorf("%v is outside the years 1678 to 2262", t)
		default:
			to.Int(t.UnixNano())
		}
		return nil
	},
	take: func(from *store.Vector, v reflect.Value) error {
		nanos, _ := from.NextInt()
		v.Set(reflect.ValueOf(time.Unix(0, nanos).UTC()))
		return nil
	},
}

// There is no "min": in interval_min it means the least.
var timeUnits = map[string]time.Duration{
	"ns": time.Nanosecond, "us": time.Microsecond, "ms": time.Millisecond, "s": time.Second, "h": time.Hour,
}

// timeUnit returns the unit that a column's name ends in, or else milliseconds and the ending to add.
func timeUnit(column string) (unit time.Duration, suffix string) {
	cut := strings.LastIndexByte(column, '_')
	if unit, ok := timeUnits[column[cut+1:]]; ok && cut > 0 {
		return unit, ""
	}
	return time.Millisecond, "_ms"
}

// scaled returns x·unit to the nearest whole number. The parts are scaled apart, since a float64 cannot hold every product.
func scaled(x float64, unit int64) (int64, error) {
	if math.Abs(x) >= float64(math.MaxInt64/unit) {
		return 0, errTimeRange
	}
	whole, fraction := math.Modf(x)
	return int64(whole)*unit + int64(math.Round(fraction*float64(unit))), nil
}

var errTimeRange = errors.New("the time is out of range")

// PutTime adds a time in a unit of that many ticks, or NULL when it is not set.
func PutTime(to *store.Vector, t engine.Time, unit int64) {
	x := math.NaN()
	if !t.IsZero() {
		x = float64(t.Ticks()) / float64(unit)
	}
	to.Float(x)
}

// TakeTime reads what PutTime added.
func TakeTime(from *store.Vector, unit int64) (engine.Time, error) {
	x := from.NextFloat()
	if math.IsNaN(x) {
		return engine.Time{}, nil
	}
	ticks, err := scaled(x, unit)
	if !engine.Ticks(ticks).InRange() {
		err = errTimeRange
	}
	return engine.Ticks(ticks), err
}

func timeScalar(column string) scalar {
	unit, suffix := timeUnit(column)
	ticks := engine.FromDuration(unit).Ticks()
	return scalar{store.Float, suffix, func(to *store.Vector, v reflect.Value) error {
		t := *v.Addr().Interface().(*engine.Time)
		if PutTime(to, t, ticks); !t.InRange() {
			return errTimeRange
		}
		return nil
	}, func(from *store.Vector, v reflect.Value) (err error) {
		*v.Addr().Interface().(*engine.Time), err = TakeTime(from, ticks)
		return err
	}}
}

func durationScalar(column string) scalar {
	unit, suffix := timeUnit(column)
	return scalar{store.Float, suffix, func(to *store.Vector, v reflect.Value) error {
		to.Float(float64(v.Int()) / float64(unit))
		return nil
	}, func(from *store.Vector, v reflect.Value) error {
		n, err := scaled(from.NextFloat(), int64(unit))
		v.SetInt(n)
		return err
	}}
}

// opaque reports whether t is a library's struct, such as big.Rat, that shows no field but has a form as text.
// A user's own struct with a String method and hidden fields is better off with a column for each.
func opaque(t reflect.Type) bool {
	if t == reflect.TypeFor[engine.Drift]() || t == reflect.TypeFor[engine.Hyperperiod]() {
		return true
	}
	return t.Kind() == reflect.Struct && reflect.PointerTo(t).Implements(reflect.TypeFor[encoding.TextMarshaler]()) &&
		!slices.ContainsFunc(reflect.VisibleFields(t), reflect.StructField.IsExported)
}

var textForm = scalar{
	kind: store.Text,
	put: func(to *store.Vector, v reflect.Value) (err error) {
		if m, ok := v.Addr().Interface().(encoding.TextMarshaler); ok {
			var b []byte
			b, err = m.MarshalText()
			to.Text(string(b))
		} else if v.IsZero() {
			to.Null()
		} else {
			to.Text(fmt.Sprint(v.Interface()))
		}
		return err
	},
	take: func(from *store.Vector, v reflect.Value) error {
		s, _ := from.NextText()
		if u, ok := v.Addr().Interface().(encoding.TextUnmarshaler); ok {
			return u.UnmarshalText([]byte(s))
		}
		return fmt.Errorf("a %v cannot be made from text; read the column into a string", v.Type())
	},
}
