package activity

import (
	"github.com/hopskip-sim/hopskip/engine/internal/arith"
	"github.com/hopskip-sim/hopskip/engine/internal/ble"
	"github.com/hopskip-sim/hopskip/engine/internal/measure"
	"github.com/hopskip-sim/hopskip/engine/internal/model"
	"github.com/hopskip-sim/hopskip/engine/internal/tick"
)

// This file has what the two kinds of LE Audio have in common.

// Audio holds the parameters of a group of streams. The names are those of the Bluetooth specification.
type Audio struct {
	PHY         *ble.PHY
	AirTime     [2]int64 // of a packet with a frame, by sender; 0 where none is sent
	Streams     int
	Interleaved bool
	NSE, BN     int   // subevents and new frames, in each event and stream
	IRC, PTO    int   // of a broadcast
	FT          int   // of a connected stream
	Subevent    int64 // from the start of one to the next, of any stream
	SDUInterval int64
	SyncDelay   int64
	Latency     int64
}

// subevent returns the stream and the number within it of the i-th subevent of an event.
func (a *Audio) subevent(i int) (stream, number int) {
	if a.Interleaved {
		return i % a.Streams, i / a.Streams
	}
	return i / a.NSE, i % a.NSE
}

var (
	sduLoss       = measure.Declare(measure.Measure{Name: "sdu_loss_rate", Title: "Audio lost", Kind: measure.Rate})
	sduLongestGap = measure.Declare(measure.Measure{Name: "sdu_longest_gap_s", Title: "Longest gap", Kind: measure.Time})
	sduLatency    = measure.Declare(measure.Measure{Name: "sdu_latency_s", Title: "Audio latency", Kind: measure.Time})
	sduGaps       = measure.Declare(measure.Measure{Name: "sdu_gaps", Title: "Gaps in the audio", Kind: measure.Count, Detail: true})
	uplinkSDULoss = measure.Declare(measure.Measure{Name: "uplink_sdu_loss_rate", Title: "Uplink audio lost", Kind: measure.Rate})
	syncDelay     = measure.Declare(measure.Measure{Name: "sync_delay_s", Title: "Sync delay", Kind: measure.Time, Detail: true})
)

// A playback counts the frames of one stream in one direction. They must come in order.
type playback struct {
	frames, lost, gaps int64
	run, longest       int64 // in frames
}

func (p *playback) add(received bool) {
	p.frames++
	if received {
		p.run = 0
		return
	}
	p.gaps += int64(arith.Bit(p.run == 0))
	p.lost, p.run, p.longest = p.lost+1, p.run+1, max(p.longest, p.run+1)
}

// join adds the counts of another stream.
func (p *playback) join(other *playback) {
	p.frames, p.lost, p.gaps, p.longest = p.frames+other.frames, p.lost+other.lost, p.gaps+other.gaps, max(p.longest, other.longest)
}

func (p *playback) lossRate() float64 { return float64(p.lost) / float64(p.frames) }

func (a *Audio) report(all *playback, figures *measure.Values) {
	figures.Set(sduLatency, float64(a.Latency)/tick.Second)
	figures.Set(syncDelay, float64(a.SyncDelay)/tick.Second)
	if all.frames > 0 {
		figures.Set(sduLoss, all.lossRate())
		figures.Set(sduLongestGap, float64(all.longest)*float64(a.SDUInterval)/tick.Second)
		figures.Set(sduGaps, float64(all.gaps))
	}
}

// hoppingAt returns a network's hopping with another access address.
func hoppingAt(h model.Hopping, address uint32) model.Hopping {
	h.ID = uint16(address>>16 ^ address)
	return h
}
