package engine

import (
	"fmt"

	"github.com/hopskip-sim/hopskip/engine/internal/compiled"
)

// An InputError says what is wrong with a scenario, and where.
type InputError struct {
	Network int    // index into Scenario.Networks, or -1 for the scenario as a whole
	Name    string // that network's name
	Key     string // the key in a scenario file, such as "interval" or "radio.capture_db"; may be empty
	Reason  string
}

func (e *InputError) Error() string {
	place := ""
	if e.Network >= 0 {
		place = fmt.Sprintf("network %q: ", e.Name)
	}
	if e.Key != "" {
		place += e.Key + ": "
	}
	return place + e.Reason
}

// A MethodError says why the method that was asked for cannot serve a scenario.
// [Auto] can serve every valid scenario.
type MethodError struct {
	Method Method
	Reason string
}

func (e *MethodError) Error() string {
	return fmt.Sprintf("method %s cannot serve this scenario: %s", e.Method, e.Reason)
}

// badScenario blames a key at the top level.
func badScenario(key, format string, args ...any) error {
	return &InputError{Network: -1, Key: key, Reason: fmt.Sprintf(format, args...)}
}

// badEntry blames a key of one network.
func badEntry(e *compiled.Entry, key, format string, args ...any) error {
	return &InputError{Network: e.Index, Name: e.Name, Key: key, Reason: fmt.Sprintf(format, args...)}
}
