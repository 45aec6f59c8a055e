package medium

import (
	"slices"
	"testing"
)

func TestWhatOtherBandsCover(t *testing.T) {
	for _, c := range []struct {
		band    Band
		channel uint8
		want    []uint8
	}{
		{WiFi, 1, []uint8{0, 1, 2, 3, 4, 5, 6, 7, 8}},
		{WiFi, 6, []uint8{11, 12, 13, 14, 15, 16, 17, 18, 19, 20}},
		{WiFi, 11, []uint8{24, 25, 26, 27, 28, 29, 30, 31, 32, ANTChannel}},
		{WiFi, 13, []uint8{29, 30, 31, 32, 33, 34, 35, 36, 39}},
		{IEEE802154, 12, []uint8{3}},
		{IEEE802154, 15, []uint8{10, 38}},
		{IEEE802154, 21, []uint8{24, 25}},
		{IEEE802154, 26, []uint8{39}},
	} {
		var got []uint8
		for channel := range 41 {
			victim, other := Signal{Source: Source{Channel: uint8(channel)}}, Signal{Source: Source{Network: 1, Channel: c.channel, Band: c.band}}
			if channel == 40 {
				victim.Channel = ANTChannel
			}
			var m Medium
			m.Begin(&victim, 0)
			m.Begin(&other, 1)
			m.End(&victim)
			m.End(&other)
			if victim.Collided {
				got = append(got, victim.Channel)
			}
			if want := victim.Collided && c.band != WiFi; other.Collided != want {
				t.Errorf("band %d channel %d beside channel %d: collided is %v", c.band, c.channel, victim.Channel, other.Collided)
			}
		}
		if !slices.Equal(got, c.want) {
			t.Errorf("band %d channel %d covers %v, want %v", c.band, c.channel, got, c.want)
		}
	}
}

func stationAt(powerDBm float64, central, peripheral Point) Station {
	s := NewStation(powerDBm, 9, 2)
	s.Place(central, peripheral)
	return s
}

// The needed C/I are Silicon Labs' measurements beside Wi-Fi channel 1.
func TestWiFiRejection(t *testing.T) {
	for _, c := range []struct {
		victim   Source
		neededDB float64
	}{
		{Source{Channel: 37}, -4}, {Source{Channel: 9}, -4}, {Source{Channel: 10}, -50}, {Source{Channel: 17}, -56},
		{Source{Channel: 12, Band: IEEE802154}, -9}, {Source{Channel: 15, Band: IEEE802154}, -57}, {Source{Channel: 17, Band: IEEE802154}, -66},
	} {
		for _, margin := range []float64{-0.1, 0.1} {
			air := Air{Exponent: 2, Stations: []Station{stationAt(c.neededDB+margin, Point{X: -1}, Point{}), stationAt(0, Point{X: 1}, Point{X: 1})}}
			if lost := air.Share(c.victim, Source{Network: 1, Channel: 1, Band: WiFi}, 0) > 1; lost != (margin < 0) {
				t.Errorf("%+v at a C/I of %v dB: lost is %v", c.victim, c.neededDB+margin, lost)
			}
		}
	}
}

func TestListenersHaveTheirOwnFates(t *testing.T) {
	var stations []Station
	for _, x := range []float64{0, 10, 1, 9} {
		stations = append(stations, stationAt(0, Point{X: x}, Point{X: x}))
	}
	for _, air := range []*Air{nil, {Exponent: 2, Stations: stations}} {
		m, fates := Medium{Air: air}, map[[2]int]Fate{}
		listeners := make([]Listener, 4)
		for i := range listeners {
			listeners[i] = Listener{
				Network: 2 + i%2, Begins: func(*Signal) bool { return true },
				Ends: func(s *Signal, f Fate) { fates[[2]int{i, s.Network}] = f },
			}
			m.Tune(&listeners[i], 37)
		}
		a, b := Signal{Source: Source{Channel: 37}, Sync: 5}, Signal{Source: Source{Network: 1, Channel: 37}, Sync: 5}
		m.Tune(&listeners[2], 38)
		m.Begin(&a, 0)
		m.Begin(&b, 10)
		m.Leave(&listeners[3])
		m.End(&a)
		m.End(&b)
		want := map[[2]int]Fate{{0, 0}: {air == nil, false}, {0, 1}: {true, true}, {1, 0}: {true, false}, {1, 1}: {air == nil, air == nil}}
		for key, fate := range want {
			if got, told := fates[key]; !told || got != fate || len(fates) != len(want) {
				t.Errorf("with places %v: got %v, want %v", air != nil, fates, want)
			}
		}
	}
}
