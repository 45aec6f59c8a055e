package script_test

import (
	"strconv"
	"strings"
	"testing"

	"github.com/hopskip-sim/hopskip/script"
)

func TestRecursionGoesAsDeepAsDocumentedAndIsThenStopped(t *testing.T) {
	t.Parallel()
	for least, prepare := range map[int]func(*script.Session){25_000: (*script.Session).UseYaegiOnly, 30_000: (*script.Session).ShrinkStack} {
		s := newSession(t)
		prepare(s)
		_, err := s.Execute(t.Context(), script.Cell{Code: "depth := 0\nfunc f(n int) int { depth = n; return f(n+1) + 1 }\nf(0)"})
		if kindOf(err) != script.Panic || !strings.Contains(err.Error(), "stack overflow") {
			t.Errorf("got %v", err)
		}
		if depth, _ := strconv.Atoi(execute(t, s, "depth").Value.Text); depth < least || depth > least*3/2 {
			t.Errorf("the depth reached is %d calls, want somewhat over %d", depth, least)
		}
	}
}
