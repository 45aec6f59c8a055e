//go:build !race

// With the race detector, a full stack takes gigabytes.

package script_test

import (
	"strings"
	"testing"

	"github.com/hopskip-sim/hopskip/script"
)

func TestRecursionIsStoppedWhileTheStackHasRoom(t *testing.T) {
	t.Parallel()
	_, err := newSession(t).Execute(t.Context(), script.Cell{Code: "func f(n int) int { return f(n+1) + 1 }\nf(0)"})
	if kindOf(err) != script.Panic || !strings.Contains(err.Error(), "stack overflow") {
		t.Errorf("got %v", err)
	}
}
