package activity

import (
	"github.com/hopskip-sim/hopskip/engine/internal/arith"
	"github.com/hopskip-sim/hopskip/engine/internal/ble"
	"github.com/hopskip-sim/hopskip/engine/internal/measure"
	"github.com/hopskip-sim/hopskip/engine/internal/medium"
	"github.com/hopskip-sim/hopskip/engine/internal/model"
	"github.com/hopskip-sim/hopskip/engine/internal/radio"
	"github.com/hopskip-sim/hopskip/engine/internal/tally"
	"github.com/hopskip-sim/hopskip/engine/internal/tick"
	"github.com/hopskip-sim/hopskip/engine/internal/timer"
)

// A scanner listens when and where its radio says. While it follows one advertiser, to an auxiliary
// packet or through a request and its response, it hears no other.
type scanner struct {
	Setting
	details *model.Scanning
	rules   *radio.Scanning
	scan    radio.Scan
	number  int // among the scanners
	ear     medium.Listener

	on        bool
	channel   uint8
	since     int64 // it is blind until then
	restarted int64

	crowd  *crowd // nil where advertisers are simulated
	unread unread

	// Of the exchange with one advertiser.
	peer    *advertiser
	timer   *timer.Timer
	next    func(*scanner) // what the timer does
	awaits  bool           // a packet of the peer is due
	heardAt int64
	sender
	request                          model.PDU
	asked, connects, requestCollided bool
	backoff                          backoff

	log              tally.Log
	logged           int64 // the windows before this one
	listened         int64
	countedUntil     int64 // that time has been added up to here
	asks, unanswered int64
}

var (
	listenShare    = measure.Declare(measure.Measure{Name: "listen_share", Title: "Time listening", Kind: measure.Rate, LowIsBad: true})
	unansweredRate = measure.Declare(measure.Measure{Name: "unanswered_rate", Title: "Scan requests unanswered", Kind: measure.Rate})
)

func init() { Kinds[model.KindScanner] = newScanner }

func newScanner(setting Setting) Activity {
	s := &scanner{Setting: setting, details: setting.Spec.Details.(*model.Scanning), backoff: backoff{limit: 1, count: 1}}
	s.rules, s.signal.Network, s.signal.Content = &radio.Controllers[s.Spec.Controllers[model.Central]].Scanning, s.Index, s
	s.ear = medium.Listener{Network: s.Index, Begins: s.follows, Ends: s.receive}
	s.timer, s.number = s.Clock.New(func() { s.next(s) }), len(s.Audience.scanners)
	s.Audience.scanners = append(s.Audience.scanners, s)
	s.Clock.New(s.count).Set(s.Window, timer.Leave)
	s.scan = radio.Scan{
		Schedule: radio.Schedule{Network: s.Index, Anchor: s.Offset, Interval: s.Interval, Nominal: s.Draws.Nominal, Next: -2},
		Receiver: s, Window: s.details.WindowOf(s.Draws.Nominal, s.Interval), FirstChannel: s.Draws.FirstChannel,
	}
	s.Radios.Scan(&s.scan)
	return s
}

// Open is part of [radio.Receiver].
func (s *scanner) Open(k int64) {
	s.logUpTo(k, true)
	s.logUpTo(k+1, false)
}

// logUpTo counts the windows before k as events.
func (s *scanner) logUpTo(k int64, lost bool) {
	for ; s.logged < k && s.Start(s.logged) < s.Window; s.logged++ {
		e := tally.Event{Number: s.logged, Start: s.Start(s.logged), Channel: medium.AdvertisingChannels[arith.Mod(s.scan.FirstChannel+s.logged, 3)]}
		if e.End = e.Start + s.scan.Window; lost && !s.scan.Continuous {
			e.Grant = model.CentralBusy
		}
		s.log.Add(&e, e.Grant.Blocked(), s.Interval)
		s.traceEvent(&e)
	}
}

// On is part of [radio.Receiver].
func (s *scanner) On(from int64, channel int) {
	if s.catchUp(); !s.on {
		s.Usage[model.Central].Open(s.Clock.Now)
	}
	s.on, s.since, s.channel = true, from+s.details.BlindPerWindow, medium.AdvertisingChannels[channel]
	if usage := s.Usage[model.Central]; usage != nil && usage.Guest != nil { // it must keep off until the window's end
		usage.Guest(s.Start(s.From(from+tick.Ms)-1) + s.scan.Window)
	}
	if s.restarted = s.Clock.Now; s.crowd != nil {
		s.tuneToCrowd()
	} else if s.peer == nil {
		s.Medium.Tune(&s.ear, s.channel)
	}
}

// Restarted is part of [radio.Receiver].
func (s *scanner) Restarted() int64 {
	s.catchUp()
	return s.restarted
}

// Off is part of [radio.Receiver].
func (s *scanner) Off(taken bool) {
	if s.count(); s.on {
		s.Usage[model.Central].Close(s.Clock.Now)
	}
	s.on = false
	if s.peer == nil {
		s.Medium.Leave(&s.ear)
	} else if taken {
		if s.cut = s.onAir; s.onAir {
			s.endRequest()
		}
		s.resume()
	}
}

// count adds up the time that it has listened until now.
func (s *scanner) count() {
	s.catchUp()
	s.countUntil(s.Clock.Now)
}

func (s *scanner) countUntil(now int64) {
	from, until := max(s.since, s.countedUntil), min(now, s.Window)
	if s.on && s.peer == nil && from < until {
		s.listened, s.countedUntil = s.listened+until-from, until
		s.Usage[model.Central].Listen(from, until)
		s.Usage[model.Central].Hold(from, until)
		s.traceHold(model.Central, from, until)
	}
}

func (s *scanner) at(time int64, phase timer.Phase, next func(*scanner)) {
	s.next = next
	s.timer.Set(time, phase)
}

// follows reports whether it tries to receive a signal that begins.
func (s *scanner) follows(signal *medium.Signal) bool {
	a, advertised := signal.Content.(*advertiser)
	switch {
	case !advertised:
		return false
	case s.peer == nil:
		return signal.Start >= s.since && a.pdu.PrimaryChannel != 0 && a.details.Coded() == s.details.Coded
	case a != s.peer || !s.awaits:
		return false
	}
	s.awaits = false
	s.timer.Stop()
	return true
}

func (s *scanner) receive(signal *medium.Signal, fate medium.Fate) {
	a := signal.Content.(*advertiser)
	intact := !fate.Collided && !a.cut && !a.lostAt(s.number)
	switch {
	case s.peer == nil && (signal.Start < s.since || fate.SyncLost), s.peer != nil && s.peer != a: // it has not caught this one
	case s.asked:
		s.takeResponse(intact && a.pdu == &a.response && a.asker == s)
	case !intact:
		s.resume()
	case a.details.Extended && a.index+1 < len(a.packets):
		s.awaitAuxiliary(a)
	default:
		a.hear()
		s.consider(a)
	}
}

// join begins an exchange.
func (s *scanner) join(a *advertiser) {
	s.count()
	s.peer, s.heardAt = a, s.Clock.Now
}

// blindTime returns that after each packet.
func (s *scanner) blindTime() int64 { return s.rules.AfterPacket + s.details.BlindPerPacket }

func (s *scanner) restart(now int64) {
	s.countUntil(now)
	s.since, s.restarted = max(s.since, now+s.blindTime()), now
}

// resume follows a packet or an exchange: after its blind time, it listens to all again.
func (s *scanner) resume() {
	if s.peer != nil || s.blindTime() > 0 {
		s.restart(s.Clock.Now)
	}
	if s.peer == nil {
		return
	}
	s.Usage[model.Central].Hold(s.heardAt, s.Clock.Now)
	s.peer, s.asked, s.awaits = nil, false, false
	s.timer.Stop()
	if s.Medium.Leave(&s.ear); s.on {
		s.Medium.Tune(&s.ear, s.channel)
	}
}

func (s *scanner) awaitAuxiliary(a *advertiser) {
	next := a.index + 1
	for a.packets[next].PrimaryChannel != 0 {
		next++
	}
	s.join(a)
	s.Medium.Tune(&s.ear, a.channelOf(next))
	s.awaits = true
	s.at(a.event.Start+a.packets[next].Start+patience, timer.Leave, (*scanner).resume)
}

// consider answers an advertisement, if it is of a kind that this scanner answers and its backoff allows it.
func (s *scanner) consider(a *advertiser) {
	s.connects = s.details.Initiator && a.details.Connectable
	if !s.connects && (!s.details.Active || !a.details.Scannable || !s.backoff.allows()) {
		s.resume()
		return
	}
	s.join(a)
	s.asked, s.requestCollided = true, false
	s.request, _ = a.details.Exchange(s.connects)
	channel, start := a.signal.Channel, s.Clock.Now+ble.IFS
	a.askedBy = max(a.askedBy, start+s.request.AirTime)
	s.signal.Channel = channel
	s.at(start, timer.Enter, func(s *scanner) {
		s.at(s.send(&s.Setting, &s.request, s.signal.Channel), timer.Leave, (*scanner).finishRequest)
	})
}

func (s *scanner) finishRequest() {
	s.endRequest()
	if s.connects && !s.peer.details.Extended {
		s.resume()
		return
	}
	s.awaits = true
	s.at(s.Clock.Now+ble.IFS+s.request.Sync+patience, timer.Leave, func(s *scanner) { s.takeResponse(false) })
}

func (s *scanner) endRequest() {
	s.end(&s.Setting)
	if s.signal.Start < s.Window {
		s.signal.Collided = s.requestCollided // at the advertiser's place
		s.log.Packets, s.log.PacketsCollided = s.log.Packets+1, s.log.PacketsCollided+int64(arith.Bit(s.requestCollided))
		if s.Trace.Packet != nil {
			packet := s.traced(s.Clock.Now, s.From(s.signal.Start+1)-1, 0)
			packet.Peer = s.peer.Index
			s.tracePacket(packet)
		}
	}
}

func (s *scanner) takeResponse(intact bool) {
	a := s.peer
	switch {
	case intact && s.connects:
		a.finishWait(toConnect, s.heardAt, s.signal.Start+s.request.AirTime+a.details.ConnectDelay())
	case intact:
		a.finishWait(toRespond, s.heardAt, s.Clock.Now)
	}
	if !s.connects && s.heardAt < s.Window {
		s.asks, s.unanswered = s.asks+1, s.unanswered+int64(arith.Bit(!intact))
	}
	if !s.connects && !s.rules.NoBackoff {
		s.backoff.learn(intact, s.Draws.Events)
	}
	s.resume()
}

// End leaves time for a window that was won just before the end.
func (s *scanner) End() int64 { return s.Window + 10*tick.Ms }

func (s *scanner) Counts() tally.Counts {
	s.logUpTo(s.From(s.Window), true)
	s.log.Figures.Set(listenShare, float64(s.listened)/float64(s.Window))
	s.log.Figures.Set(unansweredRate, float64(s.unanswered)/float64(s.asks))
	return s.log.Counts
}
