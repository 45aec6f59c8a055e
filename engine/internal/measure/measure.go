// Package measure holds the one list of what a result can say about a network.
//
// Declare a measure in a package-level variable, and set it in the network's [Values]. Tables, JSON, studies,
// files, charts and limits all follow from the list.
package measure

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/hopskip-sim/hopskip/engine/internal/tick"
)

// A Kind gives a measure its unit. No figure is negative or infinite.
type Kind string

// The kinds of measure.
const (
	Rate       Kind = "rate"       // a share from 0 to 1
	Count      Kind = "count"      // a whole number
	Time       Kind = "time"       // seconds; the name ends in _s
	Throughput Kind = "throughput" // kbit/s; the name ends in _kbit_s
)

// Scale is how many steps a unit has in the whole-number sums of a study.
func (k Kind) Scale() float64 {
	switch k {
	case Rate:
		return 1 << 62
	case Time:
		return tick.Second
	case Throughput:
		return 1 << 32
	}
	return 1 << 16
}

// Holds reports whether x can be a figure of the kind.
func (k Kind) Holds(x float64) bool { return x >= 0 && x*k.Scale() < 1<<63 && (k != Rate || x <= 1) }

// A Measure is one figure that a network can have.
type Measure struct {
	Name     string // in JSON, columns and limits; it is stored, so it must never change
	Title    string // for a heading, as in "Uplink throughput"
	Kind     Kind
	LowIsBad bool
	// Detail keeps the measure out of tables that were not asked for it.
	Detail bool
	// Warning, if set, is a note for results in which the figure is above 0. Its %s stands for the networks.
	Warning string
	// Required marks the measures of version 0.1.0, which have fields of their own. A stored file may lack any other.
	Required bool
	// Derive, if set, computes the figure from the network's other measures, which are NaN where it has none.
	// Such a measure is never set.
	Derive func(figure func(name string) float64) float64

	place int // in the list
}

var all, derived []*Measure

// Declare adds a measure to the list. Call it only while the program starts.
func Declare(m Measure) *Measure {
	ending := map[Kind]string{Time: "_s", Throughput: "_kbit_s"}[m.Kind]
	if m.Title == "" || m.Kind == "" || !strings.HasSuffix(m.Name, ending) || slices.ContainsFunc(all, func(other *Measure) bool { return other.Name == m.Name }) {
		panic("measure " + m.Name + " needs a title, a kind, and a name of its own that ends in its unit")
	}
	m.place, all = len(all), append(all, &m)
	if m.Derive != nil {
		derived = append(derived, &m)
	}
	return &m
}

// All returns the measures in the order of their declaration.
func All() []*Measure { return all }

// Derived returns those that have a Derive function.
func Derived() []*Measure { return derived }

// Values are the figures of one network, in the order of the list. A copy shares their memory, as that of any slice does.
type Values []Value

// A Value is the figure of one measure.
type Value struct {
	Measure *Measure
	X       float64
}

func (v Values) find(m *Measure) (int, bool) {
	return slices.BinarySearchFunc(v, m.place, func(value Value, place int) int { return value.Measure.place - place })
}

// Set gives a measure its figure. NaN, such as 0/0 gives, means that there is none.
func (v *Values) Set(m *Measure, x float64) {
	switch i, found := v.find(m); {
	case math.IsNaN(x) && found:
		*v = slices.Delete(*v, i, i+1)
	case math.IsNaN(x):
	case found:
		(*v)[i].X = m.Checked(x)
	default:
		*v = slices.Insert(*v, i, Value{m, m.Checked(x)})
	}
}

// Get returns a figure, or NaN when there is none.
func (v Values) Get(m *Measure) float64 {
	if i, found := v.find(m); found {
		return v[i].X
	}
	return math.NaN()
}

// Checked returns x without any rounding error that took it out of range. A figure that is further out is a fault of the program.
func (m *Measure) Checked(x float64) float64 {
	near := max(x, 0)
	if m.Kind == Rate {
		near = min(near, 1)
	}
	if !math.IsNaN(x) && (!m.Kind.Holds(near) || math.Abs(x-near) > 1e-9) {
		panic(fmt.Sprintf("%v cannot be a figure of %s", x, m.Name))
	}
	return near
}
