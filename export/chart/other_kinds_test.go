package chart

import (
	"testing"

	"github.com/hopskip-sim/hopskip/engine"
)

func TestFrequenciesAmongChannels(t *testing.T) {
	for mhz, want := range map[int]float64{2402: 0, 2410: 3, 2424: 10, 2426: 10.5, 2428: 11, 2455: 24.5, 2480: 36} {
		if got := rowAt(mhz); got != want {
			t.Errorf("%d MHz is at row %v, want %v", mhz, got, want)
		}
	}
}

func TestChartsTakeWiFi(t *testing.T) {
	s := engine.Scenario{Duration: engine.Seconds(1), Networks: []engine.Network{
		{Name: "router", Kind: engine.WiFi, Channel: 6, Duty: engine.Chance(0.5), DeviceAt: engine.At(2, 3)},
		{Name: "tv", Kind: engine.Broadcast, Preset: "16_2_1", DeviceAt: engine.At(0, 0), PeripheralAt: engine.At(4, 0)},
	}}
	r, err := engine.Run(t.Context(), s, engine.Options{})
	if err != nil {
		t.Fatal(err)
	}
	links, err := linksOf(s, r)
	if err != nil || links[0].at != [2]engine.Point{{X: 2, Y: 3}, {X: 2, Y: 3}} || links[1].at[1].X != 4 {
		t.Errorf("the floor plan has %+v, %v", links, err)
	}
	if _, err := Losses(t.Context(), s, engine.Options{}); err != nil {
		t.Error(err)
	}
	if _, err := Losses(t.Context(), s, engine.Options{Network: "router"}); err == nil {
		t.Error("Wi-Fi has no losses to draw")
	}
}
