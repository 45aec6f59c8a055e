package label

import (
	"math"
	"testing"
)

func TestUnit(t *testing.T) {
	for name, want := range map[string]string{
		"interval_ms": "ms", "longest_outage_s_p99": "s", "uplink_kbit_s": "kbit/s", "uplink_delay_p95_s": "s", "Distance (m)": "m",
		"loss_rate_mean": "%", "loss_rate_max_trial": "", "bit_rate_khz": "kHz", "events": "", "s": "", "items": "",
		"TxPowerDBm": "dBm", "DriftPPM": "ppm", "FrequencyMHz": "MHz", "LongestOutageSeconds": "s", "Share": "%", "Metres": "m",
	} {
		if got := Unit(name); got != want {
			t.Errorf("%s has the unit %q, want %q", name, got, want)
		}
	}
}

func TestNumber(t *testing.T) {
	for x, want := range map[float64]string{
		0: "0", 46.25: "46.25", 1001.25: "1001.25", 10238.5: "10238.5", 2402: "2,402", 0.199999: "0.2", math.Nextafter(0.3, 1): "0.3", math.Pi: "3.142",
		-12345.6789: "-12,346", 1e6: "1,000,000", 1e-9 / 3: "3.333e-10", 1e20: "1e+20", math.Inf(1): "+Inf", math.NaN(): "n/a",
	} {
		if got := Number(x); got != want {
			t.Errorf("%v reads %q, want %q", x, got, want)
		}
	}
}

func TestNearest(t *testing.T) {
	choices := []string{"Interval", "IntervalMax", "SupervisionTimeout", "Trials"}
	for written, want := range map[string]string{
		"Intreval": "Interval", "Timeout": "SupervisionTimeout", "TrialsToRun": "Trials", "Colour": "", "x": "",
	} {
		if got := Nearest(written, choices); got != want {
			t.Errorf("%s suggests %q, want %q", written, got, want)
		}
	}
}
