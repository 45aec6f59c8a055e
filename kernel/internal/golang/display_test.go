package golang

import (
	"strings"
	"testing"
	"unicode/utf8"

	"github.com/hopskip-sim/hopskip/script"
)

func TestHugeTextsAreClipped(t *testing.T) {
	huge := "x" + strings.Repeat("é", maxTextBytes)
	var pages pager
	for range 3 {
		pages.add(huge[:maxTextBytes-1])
	}
	report := failure(&script.Error{Kind: script.Panic, Message: huge})
	for name, got := range map[string]string{
		"value":     bundle(script.Display{Text: huge}, nil, nil)["text/plain"],
		"error":     report.Value,
		"traceback": strings.Join(report.Traceback, "\n"),
		"page":      pages.bundle()["text/plain"],
	} {
		if len(got) > maxTextBytes+100 || !strings.HasSuffix(got, "MiB is shown.]") || !utf8.ValidString(got) {
			t.Errorf("the %s has %d bytes and ends in %q", name, len(got), got[len(got)-40:])
		}
	}
}
