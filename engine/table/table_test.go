package table

import (
	"math"
	"strings"
	"testing"
)

var awkward = Table{
	Title:   "Rates",
	Columns: []Column{{Name: "Network"}, {Name: "Lost", Numeric: true}},
	Rows:    [][]string{{"</script><b>x", "1%"}, {"時計", "18.8%"}, {"\x1b[2J\n"}},
	Notes:   []string{"a & b"},
}

func TestText(t *testing.T) {
	want := `Rates

Network         Lost
</script><b>x     1%
時計           18.8%
\x1b[2J\n

a & b`
	if got := awkward.String(); got != want {
		t.Errorf("got\n%s\nwant\n%s", got, want)
	}
}

func TestHTMLKeepsTextAsText(t *testing.T) {
	page := awkward.HTML()
	if strings.Contains(page, "<b>") || !strings.Contains(page, "&lt;/script&gt;&lt;b&gt;x</td>") || !strings.Contains(page, ">a &amp; b</p>") {
		t.Error(page)
	}
}

func TestNumbers(t *testing.T) {
	for share, want := range map[float64]string{0: "0%", 1: "100%", 0.99999: ">99.9%", 0.18807: "18.8%", 0.099996: "10.0%", 0.000123: "0.0123%", 1e-9: "1.00e-07%", math.NaN(): "n/a"} {
		if got := Percent(share); got != want {
			t.Errorf("Percent(%v) = %s, want %s", share, got, want)
		}
	}
	for n, want := range map[int64]string{0: "0", 999: "999", -1000: "-1,000", 3460000000: "3,460,000,000"} {
		if got := Count(n); got != want {
			t.Errorf("Count(%d) = %s, want %s", n, got, want)
		}
	}
}
