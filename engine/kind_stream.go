package engine

import (
	"cmp"
	"fmt"

	"github.com/hopskip-sim/hopskip/engine/internal/arith"
	"github.com/hopskip-sim/hopskip/engine/internal/ble"
	"github.com/hopskip-sim/hopskip/engine/internal/model"
	"github.com/hopskip-sim/hopskip/engine/internal/tick"
)

// Stream is a group of connected LE Audio streams, as from a phone to earbuds. It needs a Preset, or an Interval and SDUBytes.
const Stream Kind = "stream"

const (
	mostStreamBN, mostFT = 15, 255
	leastSubevent        = 400 * tick.Us
	// streamSpare is the time in each interval that a preset leaves to the controller.
	streamSpare = 800 * tick.Us
)

func init() {
	kinds[Stream] = audioRules([]string{"ft", "uplink_sdu_bytes"}, mostStreamBN, (*audioCheck).stream,
		entryNote{anyEntry, "A stream (%s) also needs an ordinary connection, which is left out unless you add it as a link between the same devices."})
}

func (a *audioCheck) stream() error {
	n, p := &a.Network, &a.Audio
	p.Subevent = max(p.AirTime[model.Central], p.PHY.Empty) + max(p.AirTime[model.Peripheral], p.PHY.Empty) + 2*ble.IFS
	if !p.Interleaved || p.Streams == 1 {
		p.Subevent = max(p.Subevent, leastSubevent)
	}
	if err := a.within("ft", cmp.Or(n.FT, 1), 1, mostFT); err != nil {
		return err
	}
	p.NSE, p.FT = cmp.Or(n.NSE, p.BN), cmp.Or(n.FT, 1)
	if a.preset != nil && (n.NSE == 0 || n.FT == 0) {
		a.presetTries()
		a.chosen = fmt.Sprintf("nse %d, bn %d and ft %d, after Zephyr's rule", p.NSE, p.BN, p.FT)
	}
	if err := a.fit(1); err != nil {
		return err
	}
	p.SyncDelay = int64(p.Streams*p.NSE) * p.Subevent
	a.setLatency(p.FT)
	return nil
}

// presetTries spreads the preset's tries over events: over as few as hold them, or for reliability over as many as its latency allows.
func (a *audioCheck) presetTries() {
	n, p := &a.Network, &a.Audio
	tries, room := int64((a.preset.retransmissions+1)*p.BN), int64(max(a.room(streamSpare), p.BN))
	slack := a.preset.latency + p.SDUInterval
	if a.framed() {
		slack -= 2 * p.SDUInterval
	}
	switch {
	case n.FT != 0:
	case a.preset.reliable:
		p.FT = int(max(1, arith.CeilDiv(slack, a.entry.Shortest)-1))
	default:
		p.FT = int(arith.CeilDiv(tries, cmp.Or(int64(max(n.NSE, 0)), room)))
	}
	p.NSE = cmp.Or(n.NSE, int(clamp(arith.CeilDiv(tries, int64(p.FT)), int64(p.BN), room)))
}
