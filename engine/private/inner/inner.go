// Package inner is the way in to what package engine does only for hopskip's own packages. None of it is promised to users.
package inner

import (
	"github.com/hopskip-sim/hopskip/engine"
	"github.com/hopskip-sim/hopskip/engine/private"
)

// Engine has the methods in engine/internals.go.
var Engine = private.Of(engine.Runner{})
