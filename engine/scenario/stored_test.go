package scenario

import (
	"fmt"
	"math"
	"os"
	"reflect"
	"regexp"
	"slices"
	"testing"

	"github.com/hopskip-sim/hopskip/engine"
)

// everyKey is what the files in testdata/stored say.
func everyKey() engine.Scenario {
	ms, us, s := engine.Ms, engine.Us, engine.Seconds
	return engine.Scenario{
		Duration: s(20), Seed: math.MaxUint64, Room: engine.Room{Width: 12, Depth: 8}, Policy: engine.LeastRecent,
		Radio: engine.Radio{PathLossExponent: 2.5, CaptureDB: engine.DB(12), SummedInterference: true, AdjacentChannels: true},
		Networks: []engine.Network{{
			Name: "mouse", Protocol: engine.BLE, ShortIntervals: true, Central: "laptop", Peripheral: "mouse",
			Interval: ms(5.125), Offset: us(1200), Drift: engine.PPM(-12.5),
			PHY: engine.PHY2M, PayloadBytes: []int{0, 12}, Encrypted: true,
			ChannelMap: []int{9, 10, 21, 22, 23, 24, 25, 26}, Algorithm: engine.Algorithm2, AccessAddress: engine.Address(0x8E89BED6), Counter: engine.Int(65535),
			CentralAt: &engine.Point{X: 2, Y: 2, Z: 0.75}, PeripheralAt: engine.At(5.5, 2), TxPowerDBm: -4,
			Sync: us(24), SupervisionTimeout: ms(100), Latency: 2,
		}, {
			Name: "watch", Count: 2, Central: "laptop", Interval: ms(7.5), IntervalMax: ms(20),
			Packets: []engine.Time{us(376), us(80), us(1064)}, IFS: us(100),
			Channels: 37, ChannelMap: []int{9, 10, 25}, Hop: engine.Int(7), FirstChannel: engine.Int(3),
			PeripheralWithin: 1.5, Choose: engine.Choice{Interval: true, Offset: true},
		}, {
			Name: "strap", Protocol: engine.ANT, Profile: engine.HeartRate, Drift: engine.PPMBetween(-50, 50),
			CentralPath:    []engine.Waypoint{{Time: s(0), At: *engine.At(1, 1)}, {Time: s(15), At: *engine.At(8, 1.5)}},
			PeripheralPath: []engine.Waypoint{{Time: s(0), At: *engine.At(4, 6)}, {Time: s(10), At: *engine.At(9, 7)}},
		}, {
			Name: "Zoë's pedal", Protocol: engine.ANT, PeriodCounts: 328, CentralAt: engine.At(3, 3), PeripheralAt: engine.At(6, 3),
		}},
	}
}

func TestEveryKeyIsDocumented(t *testing.T) {
	page, err := os.ReadFile("../../docs/scenario.md")
	if err != nil {
		t.Fatal(err)
	}
	for _, k := range slices.Concat(topKeys.all, networkKeys.all) {
		if !regexp.MustCompile("(?m)^\\| [^|]*`" + k.name + "`").Match(page) {
			t.Errorf("no row for %s", k.name)
		}
	}
}

// The counts were recorded with the first release, so they also hold the draws of a seed still.
func TestStoredFilesKeepTheirMeaning(t *testing.T) {
	counts := []string{
		"mouse 3903 42 900 4145 42 5\n",
		"watch-1 1778 0 428 4050 0 1\n",
		"watch-2 1067 0 0 3201 0 0\n",
		"strap 82 11 0 82 11 2\n",
		"Zoë's pedal 1998 171 0 1998 171 3\n",
	}
	for _, format := range []Format{YAML, JSON, CSV} {
		f, err := Open("testdata/stored/every-key." + string(format))
		if err != nil {
			t.Fatal(err)
		}
		want, axes := everyKey(), 1
		if format == CSV {
			want.Room, axes = engine.Room{}, 0
		} else {
			want.Controller = engine.NoController // they state format 1
		}
		if expectScenario(t, f, want); len(f.Sweep) != axes || f.Notices != nil {
			t.Errorf("%s: got the sweep %v and the notices %q", format, f.Sweep, f.Notices)
		}
		result, err := engine.Run(t.Context(), f.Scenario, engine.Options{})
		if err != nil {
			t.Fatal(err)
		}
		var got []string
		for _, n := range result.Networks {
			got = append(got, fmt.Sprintln(n.Name, n.Events, n.EventsCollided, n.EventsBlocked, n.Packets, n.PacketsCollided, n.LongestOutageEvents))
		}
		if !slices.Equal(got, counts) {
			t.Errorf("%s: got %q, want %q", format, got, counts)
		}
	}
}

func expectScenario(t *testing.T, f *File, want engine.Scenario) {
	t.Helper()
	if !reflect.DeepEqual(f.Scenario, want) {
		t.Errorf("%s reads as\n%swant\n%s", f.Name, marshalDocument(&f.Scenario, YAML, ownColumns{}), marshalDocument(&want, YAML, ownColumns{}))
	}
}

func mustParse(t *testing.T, name, text string) *File {
	t.Helper()
	f, err := Parse(name, []byte(text), "")
	if err != nil {
		t.Fatalf("%v\nin %.2000s", err, text)
	}
	return f
}
