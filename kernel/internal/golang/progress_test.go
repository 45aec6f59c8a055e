package golang

import (
	"strings"
	"testing"
	"time"

	"github.com/hopskip-sim/hopskip/engine"
)

func TestProgressBar(t *testing.T) {
	var bar progressBar
	for _, step := range []struct {
		second int64
		label  string
		done   int64
		want   string
	}{
		{0, "trials", 100, "trials: 10%"},
		{10, "trials", 100, "trials: 10%"},
		{20, "trials", 101, "trials: 10%, about 5 h left"},
		{40, "trials", 200, "trials: 20%, about 5 min left"},
		{80, "trials", 900, "trials: 90%, about 10 s left"},
		{81, "trials", 1000, ""},
		{90, "trials", 500, "trials: 50%"},
		{99, "<b>", 600, "<b>: 60%"},
	} {
		got := bar.draw(engine.Progress{Label: step.label, Done: step.done, Total: 1000}, time.Unix(step.second, 0))
		if got["text/plain"] != step.want || strings.Contains(got["text/html"], "<b>") {
			t.Errorf("at %d s: got %q, want %q", step.second, got, step.want)
		}
	}
}
