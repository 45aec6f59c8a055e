package engine

import (
	"maps"
	"slices"
	"strings"

	"github.com/hopskip-sim/hopskip/engine/internal/activity"
)

// A Kind says what a network does on the air.
type Kind string

// Link is a central and a peripheral that exchange packets at every event. It is the default kind.
const Link Kind = "link"

// Kinds returns all kinds, led by [Link].
func Kinds() []Kind {
	kinds := []Kind{Link}
	for _, name := range slices.Sorted(maps.Keys(activity.Kinds)) {
		kinds = append(kinds, Kind(name))
	}
	return kinds
}

func (c *check) kind() error {
	switch {
	case c.Kind == "" || c.Kind == Link:
	case activity.Kinds[string(c.Kind)] != nil:
		c.entry.Kind = string(c.Kind)
	default:
		var names []string
		for _, kind := range Kinds() {
			names = append(names, string(kind))
		}
		return c.bad("kind", "%q is not a kind: use one of %s", string(c.Kind), strings.Join(names, ", "))
	}
	return nil
}
