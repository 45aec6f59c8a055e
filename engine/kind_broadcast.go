package engine

import (
	"cmp"
	"fmt"

	"github.com/hopskip-sim/hopskip/engine/internal/ble"
	"github.com/hopskip-sim/hopskip/engine/internal/model"
	"github.com/hopskip-sim/hopskip/engine/internal/tick"
)

// Broadcast is a group of LE Audio broadcast streams, as in Auracast. Its central sends, and its peripheral is
// one listener. It needs a Preset, or an Interval and SDUBytes.
const Broadcast Kind = "broadcast"

const mostBroadcastBN, mostIRC, mostPTO = 7, 15, 15

func init() {
	kinds[Broadcast] = audioRules([]string{"irc", "pto"}, mostBroadcastBN, (*audioCheck).broadcast,
		entryNote{anyEntry, "A broadcast (%s) also has extended and periodic advertising, which is left out unless you add it as an advertiser on the same device."})
}

func (a *audioCheck) broadcast() error {
	n, p := &a.Network, &a.Audio
	p.Subevent = p.AirTime[model.Central] + ble.IFS
	p.NSE, p.IRC, p.PTO = n.NSE, n.IRC, n.PTO
	// With pre-transmissions, the values that are left open make one group of them.
	early, copies, rule := clamp(p.PTO, 0, 1), 1, ""
	if a.preset != nil {
		copies = a.preset.retransmissions + 1
	}
	switch {
	case a.preset != nil && p.NSE == 0 && p.IRC == 0 && p.PTO == 0:
		rule = a.presetSubevents(copies)
	case p.NSE == 0:
		p.IRC = cmp.Or(p.IRC, max(1, copies-early))
		p.NSE = (clamp(p.IRC, 1, mostIRC) + early) * p.BN
	case p.IRC == 0:
		p.IRC = max(1, p.NSE/p.BN-early)
	}
	if err := a.fit(p.BN); err != nil {
		return err
	}
	groups := p.NSE / p.BN
	if err := cmp.Or(a.within("irc", p.IRC, 1, min(groups, mostIRC)), a.within("pto", p.PTO, 0, mostPTO)); err != nil {
		return err
	}
	if p.IRC < groups && p.PTO == 0 {
		return a.bad("pto", "must be at least 1, since irc leaves %d subevents for pre-transmissions; the nearest legal value is 1", p.NSE-p.IRC*p.BN)
	}
	p.SyncDelay = int64(p.Streams*p.NSE)*p.Subevent - ble.IFS
	a.setLatency(p.Lead() + 1)
	if a.preset != nil && n.NSE == 0 {
		a.chosen = fmt.Sprintf("nse %d, bn %d, irc %d and pto %d%s", p.NSE, p.BN, p.IRC, p.PTO, rule)
	}
	return nil
}

// presetSubevents sends so many copies of each frame as the controller that is named would, and says whose rule that is.
func (a *audioCheck) presetSubevents(copies int) (rule string) {
	p, choice := &a.Audio, a.entry.Choices[model.Central]
	if !choice.Named {
		choice = a.settings.Controller
	}
	early := 0
	switch p.IRC, rule = copies, ", by NimBLE's rule"; choice.Controller {
	case model.Zephyr:
		early, rule = clamp(a.room(2*tick.Ms)/p.BN-copies, 0, 1), ", by Zephyr's rule"
	case model.Nordic: // the preset's values are upper limits
		copies = clamp(a.room(2500*tick.Us)/p.BN, 2, copies)
		waits := (a.preset.latency - int64(p.Streams*p.BN*copies)*p.Subevent) / a.entry.Shortest
		if a.framed() {
			waits -= 2
		}
		early = clamp(int(waits)-min(p.BN-1, 1), 0, copies-2)
		p.IRC, rule = copies-early, ", as Nordic's guide suggests"
	}
	p.NSE, p.PTO = (p.IRC+early)*p.BN, min(early, 1)
	return rule
}
