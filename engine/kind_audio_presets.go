package engine

import (
	"strings"

	"github.com/hopskip-sim/hopskip/engine/internal/tick"
)

// An audioPreset is a quality setting of the Basic Audio Profile, for one audio channel.
type audioPreset struct {
	sduInterval     int64
	bytes           int
	retransmissions int
	latency         int64 // the most
	reliable        bool  // it aims at reliability, and not at low latency
}

// codecSettings are the presets as Zephyr has them. The last four pairs are the retransmissions and
// the most latency in ms: of a stream with the ending _1 and _2, and of a broadcast with the same.
var codecSettings = []struct {
	name         string
	sduUs, bytes int
	quality      [4][2]int
}{
	{"8_1", 7500, 26, [4][2]int{{2, 8}, {13, 75}, {2, 8}, {4, 45}}},
	{"8_2", 10000, 30, [4][2]int{{2, 10}, {13, 95}, {2, 10}, {4, 60}}},
	{"16_1", 7500, 30, [4][2]int{{2, 8}, {13, 75}, {2, 8}, {4, 45}}},
	{"16_2", 10000, 40, [4][2]int{{2, 10}, {13, 95}, {2, 10}, {4, 60}}},
	{"24_1", 7500, 45, [4][2]int{{2, 8}, {13, 75}, {2, 8}, {4, 45}}},
	{"24_2", 10000, 60, [4][2]int{{2, 10}, {13, 95}, {2, 10}, {4, 60}}},
	{"32_1", 7500, 60, [4][2]int{{2, 8}, {13, 75}, {2, 8}, {4, 45}}},
	{"32_2", 10000, 80, [4][2]int{{2, 10}, {13, 95}, {2, 10}, {4, 60}}},
	{"441_1", 8163, 97, [4][2]int{{5, 24}, {13, 80}, {4, 24}, {4, 54}}},
	{"441_2", 10884, 130, [4][2]int{{5, 31}, {13, 85}, {4, 31}, {4, 60}}},
	{"48_1", 7500, 75, [4][2]int{{5, 15}, {13, 75}, {4, 15}, {4, 50}}},
	{"48_2", 10000, 100, [4][2]int{{5, 20}, {13, 95}, {4, 20}, {4, 65}}},
	{"48_3", 7500, 90, [4][2]int{{5, 15}, {13, 75}, {4, 15}, {4, 50}}},
	{"48_4", 10000, 120, [4][2]int{{5, 20}, {13, 100}, {4, 20}, {4, 65}}},
	{"48_5", 7500, 117, [4][2]int{{5, 15}, {13, 75}, {4, 15}, {4, 50}}},
	{"48_6", 10000, 155, [4][2]int{{5, 20}, {13, 100}, {4, 20}, {4, 65}}},
}

func audioPresetNames() (names []Preset) {
	for _, c := range codecSettings {
		names = append(names, Preset(c.name+"_1"), Preset(c.name+"_2"))
	}
	return names
}

// audioPresetOf returns what one of [audioPresetNames] means for a kind.
func audioPresetOf(name Preset, kind Kind) *audioPreset {
	column, reliable := 0, strings.HasSuffix(string(name), "_2")
	if reliable {
		column++
	}
	if kind == Broadcast {
		column += 2
	}
	for _, c := range codecSettings {
		if q := c.quality[column]; c.name == string(name[:len(name)-2]) {
			return &audioPreset{int64(c.sduUs) * tick.Us, c.bytes, q[0], int64(q[1]) * tick.Ms, reliable}
		}
	}
	return nil
}
