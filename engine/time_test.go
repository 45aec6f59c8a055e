package engine

import (
	"encoding/json"
	"math"
	"reflect"
	"strings"
	"testing"
	"time"

	"pgregory.net/rapid"
)

func TestParseTime(t *testing.T) {
	for text, want := range map[string]Time{
		"7.5ms": Ms(7.5), " 296 µs ": Us(296), "296μs": Us(296), "1h30m": Minutes(90), "-.5s": Ms(-500), "0s": Us(0), "1e3us": Ms(1),
		"246.27685546875ms": ANTCounts(8070), "2d": Hours(48), "10 min": Minutes(10), "0.015625ns": Ticks(1), "7.5MS": FromDuration(7500 * time.Microsecond),
	} {
		if got, err := ParseTime(text); err != nil || got != want {
			t.Errorf("ParseTime(%q) = %v, %v; want %v", text, got, err, want)
		}
	}
	for text, want := range map[string]string{
		"30": "has no unit", "0": "has no unit", "": "not a time", "ms": "not a time", "5 parsecs": "unknown unit", "1m30": "not a time",
		"1ms1s": "not a time", "7,5ms": "not a time", "1.2.3ms": "not a time", "900d": "out of range", "1e999h": "out of range", "0.001ns": "resolution", "--1s": "not a time",
	} {
		if _, err := ParseTime(text); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("ParseTime(%q): error %v, want %q", text, err, want)
		}
	}
}

func TestTimeSurvivesText(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		want := Ticks(rapid.Int64Range(-maxTicks, maxTicks).Draw(t, "ticks"))
		var got Time
		if text, _ := want.MarshalText(); got.UnmarshalText(text) != nil || got != want {
			t.Fatalf("%d ticks came back from %q as %d", want.Ticks(), text, got.Ticks())
		}
	})
}

func TestTimeNeverWraps(t *testing.T) {
	for i, overflow := range []Time{
		Hours(1e9), Ms(math.NaN()), Seconds(math.Inf(-1)), Hours(20000).Add(Hours(20000)), Hours(1).Mul(math.MinInt64), Ticks(math.MinInt64),
		FromDuration(math.MaxInt64), Hours(1e9).Sub(Hours(1e9)), Hours(1e9).Mul(0), ANTCounts(math.MaxInt),
	} {
		if overflow.InRange() || !math.IsNaN(overflow.Seconds()) {
			t.Errorf("case %d gave %v", i, overflow)
		}
	}
	if got := Hours(10000.5); got != Hours(10000).Add(Minutes(30)) || Us(0).IsZero() || (Time{}).Add(Us(1)) != Us(1) {
		t.Errorf("Hours(10000.5) = %v, or 0 and not set are confused", got)
	}
}

func TestAirTimes(t *testing.T) {
	for _, c := range []struct {
		phy       PHY
		bytes     int
		encrypted bool
		us        float64
	}{{PHY1M, 27, false, 296}, {PHY1M, 0, true, 80}, {PHY1M, 251, true, 2120}, {PHY2M, 251, true, 1064}, {PHYCodedS2, 0, false, 462}, {PHYCodedS8, 251, true, 17040}} {
		if got, err := c.phy.AirTime(c.bytes, c.encrypted); err != nil || got != Us(c.us) {
			t.Errorf("%+v: got %v, %v", c, got, err)
		}
	}
}

func TestOpaqueValuesSurviveJSON(t *testing.T) {
	type values struct {
		Scenario Scenario
		Periods  [2]Hyperperiod
	}
	want := values{Scenario: crowd(30, "", Time{})}
	want.Periods[0] = mustRun(t, want.Scenario, Options{}).Hyperperiod
	want.Scenario.Networks = append(want.Scenario.Networks, Network{Drift: PPM(0), Offset: Us(0)}, Network{Drift: PPMBetween(-2.5, 7)})
	var got values
	if text, err := json.Marshal(want); err != nil || json.Unmarshal(text, &got) != nil || !reflect.DeepEqual(got, want) {
		t.Errorf("got %+v from %s (%v)", got, text, err)
	}
}
