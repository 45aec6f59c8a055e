package script_test

import (
	"strings"
	"testing"

	"github.com/hopskip-sim/hopskip/script"
)

func TestRecursionGoesAsDeepAsDocumentedAndIsThenStopped(t *testing.T) {
	t.Parallel()
	s := newSession(t)
	_, err := s.Execute(t.Context(), script.Cell{Code: "depth := 0\nfunc f(n int) int { depth = n; return f(n+1) + 1 }\nf(0)"})
	if kindOf(err) != script.Panic || !strings.Contains(err.Error(), "stack overflow") {
		t.Errorf("got %v", err)
	}
	if got := execute(t, s, "min(max(depth, 25_000), 35_000) - depth").Value.Text; got != "0" {
		t.Errorf("the depth reached is %s calls from 25,000 to 35,000", got)
	}
}
