package radio

import (
	"slices"

	"github.com/hopskip-sim/hopskip/engine/internal/arith"
	"github.com/hopskip-sim/hopskip/engine/internal/ble"
	"github.com/hopskip-sim/hopskip/engine/internal/model"
	"github.com/hopskip-sim/hopskip/engine/internal/replay"
	"github.com/hopskip-sim/hopskip/engine/internal/tick"
	"github.com/hopskip-sim/hopskip/engine/internal/timer"
)

// NimBLE 1.9.0 keeps a [diary], in which the link that last started an event longest ago wins.
// A link reserves 5 ms whatever it sends, and runs on until the next entry.

const nimbleLead, nimbleRestart = 7*tick.RTC + slack, 7*tick.RTC - slack

var nimbleRules = Controller{
	Name: "nimble", Title: "NimBLE", Overhead: nimbleLead,
	new:         func(clock *timer.Queue) Radio { return newNimBLE(clock) },
	Period:      nimblePeriod,
	Reservation: func(int64) int64 { return 163 * tick.RTC },
	Place:       nimblePlace,
	PairNeeds:   func(packet, longest int64) int64 { return 2*ble.IFS + packet + longest },
	MoreNeeds: func(side int, packet, longest int64) int64 {
		if side == model.Central {
			packet += ble.IFS + longest
		}
		return ble.IFS + packet + longestPair(longest)
	},
	Advertising: Advertising{Gap: nimbleLead, ListeningGap: nimbleLead + 200*tick.Us, Lead: nimbleLead, Overhead: nimbleLead + slack, PacketByPacket: true},
	Scanning:    Scanning{Restart: nimbleRestart, AfterPacket: nimbleRestart, WholeTicks: true},
}

func newNimBLE(clock *timer.Queue) *diary {
	return &diary{clock: clock, diaryRules: diaryRules{
		lead: nimbleLead, ppm: 135, dropsEarly: true, slides: true, wastes: true,
		beats:  nimbleBeats,
		sleeps: func(r Report) bool { return r.Heard && !r.Stopped },
	}}
}

// nimbleBeats lets a broadcast push out everything else, and all push out an advertiser.
func nimbleBeats(w *replay.Watch, s, rival *Schedule) bool {
	if (s.Role == Broadcaster) != (rival.Role == Broadcaster) {
		return s.Role == Broadcaster
	}
	return rival.Delays != nil || w.Before(s.moment(s.served), rival.moment(rival.served))
}

// nimblePeriod follows its arithmetic, which keeps whole ticks and microseconds and takes 31 of those for a tick.
// So 7.5 ms runs 58 ppm long, and 50 ms 12 ppm.
func nimblePeriod(interval int64) int64 {
	whole := interval / tick.RTC * tick.RTC
	return whole + (interval/tick.Us-whole/tick.Us)*tick.RTC/31
}

// nimblePlace runs the links that are there until a random instant, at which the new peripheral's advertisement
// is heard, and takes the first gap in the diary. Later events are not looked at, so they may well collide.
func nimblePlace(links []Placement) int64 {
	const (
		mostRun, tries = 64, 20
		settle, wait   = 4, 110 * tick.Ms // in intervals, and for an advertisement
		age            = 2 * tick.Second  // of the links at time 0. Unequal intervals are rounded unequally, and creep into each other in about that time
		request        = 502 * tick.Us    // the gap and the request to connect
	)
	link, clock := links[len(links)-1], timer.NewQueue()
	d, instant := newNimBLE(clock), -age-link.Random.Below(0, tick.Second)
	for _, p := range links[:min(len(links)-1, mostRun)] {
		idle := &idleLink{radio: d}
		idle.Schedule = Schedule{Activity: idle, Anchor: p.Anchor, Interval: p.Interval, Length: p.Length, Next: arith.FloorDiv(instant-p.Anchor, p.Interval) - settle}
		idle.end = clock.New(idle.Stop)
		d.Book(&idle.Schedule)
	}
	for try := range uint64(tries) {
		instant += link.Random.Below(1+try, wait)
		for clock.Step(instant) { // the timers do the work
		}
		if d.running != nil || slices.ContainsFunc(d.booked, func(s *Schedule) bool { return s.turn.From < instant+request }) {
			continue
		}
		from := instant + 50*tick.RTC
		for _, s := range d.booked {
			if s.turn.From < from+link.Length+7*tick.RTC && from < s.turn.Until {
				from = s.turn.Until + slack
			}
		}
		if from < instant+50*tick.RTC+link.Interval {
			return from + nimbleLead
		}
	}
	return instant
}

// An idleLink stands in for a link that exchanges one pair of empty packets.
type idleLink struct {
	Schedule
	radio *diary
	end   *timer.Timer
}

func (l *idleLink) Start(t Turn) { l.end.Set(l.At(t.Event)+310*tick.Us, timer.Leave) }
func (l *idleLink) Drop(int64)   {}

func (l *idleLink) Stop() {
	l.end.Stop()
	l.radio.Close(&l.Schedule, Report{})
}
