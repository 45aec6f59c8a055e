package engine

import (
	"encoding/json"
	"errors"
	"io/fs"
	"os"
	"strconv"
	"testing"
)

// The sequences come from other projects' tests and captures, so they are not kept in this repository.
func TestChannelSequencesOfRealStacks(t *testing.T) {
	text, err := os.ReadFile("../../shared/channel_vectors.json")
	if errors.Is(err, fs.ErrNotExist) {
		t.Skip("no shared folder with the channel sequences of other projects")
	}
	type vector struct {
		Source        string
		Hop           int
		AccessAddress string `json:"access_address"`
		ChannelMap    []int  `json:"channel_map"`
		Events        [][2]int
	}
	var vectors struct{ CSA1, CSA2 []vector }
	if err := errors.Join(err, json.Unmarshal(text, &vectors)); err != nil || len(vectors.CSA1) == 0 || len(vectors.CSA2) == 0 {
		t.Fatalf("no vectors: %v", err)
	}
	for _, v := range append(vectors.CSA1, vectors.CSA2...) {
		n := Network{Interval: Ms(10), Offset: Ms(0), ChannelMap: v.ChannelMap, Hop: Int(v.Hop), FirstChannel: Int(v.Hop)}
		if address, err := strconv.ParseUint(v.AccessAddress, 0, 32); err == nil {
			n.Hop, n.FirstChannel, n.AccessAddress, n.Counter = nil, nil, Address(uint32(address)), Int(0)
		}
		var channels []int
		mustRun(t, Scenario{Duration: Minutes(1), Networks: []Network{n}}, Options{OnEvent: func(e Event) error {
			channels = append(channels, e.Channel)
			return nil
		}})
		for _, e := range v.Events {
			if channels[e[0]] != e[1] {
				t.Errorf("%s: event %d is on channel %d, want %d", v.Source, e[0], channels[e[0]], e[1])
			}
		}
	}
}
