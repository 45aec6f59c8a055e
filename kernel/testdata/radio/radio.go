// Package radio stands for a user's own module.
package radio

import (
	"fmt"
	"reflect"

	"example.com/units"
	"github.com/hopskip-sim/hopskip/engine"
)

// Mouse returns the link of a wireless mouse.
func Mouse() engine.Network { return engine.Network{Name: "mouse", Interval: engine.Ms(7.5)} }

// Antenna is for a cell to implement.
type Antenna interface {
	Gain(angles ...float64) float64
}

// Describe gives an antenna's type and gain.
func Describe(a Antenna) string { return fmt.Sprintf("%T %v %s", a, a.Gain(1, 2), units.Label(a)) }

// Dump looks at a value's structure.
func Dump(x any) string {
	first := reflect.TypeOf(x).Field(0)
	return fmt.Sprint(first.IsExported(), x)
}
