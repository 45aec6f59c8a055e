// Package radio is the middle layer of the simulator: who gets a device's radio, and for how long.
// Each controller has a file. None knows what is sent.
//
// An activity describes its events in a [Schedule] and books it. From then on the radio calls the activity
// for each event that it wins, and the activity closes the event. Events that it loses are passed over in silence.
package radio

import (
	"math"

	"github.com/hopskip-sim/hopskip/engine/internal/arith"
	"github.com/hopskip-sim/hopskip/engine/internal/model"
	"github.com/hopskip-sim/hopskip/engine/internal/replay"
	"github.com/hopskip-sim/hopskip/engine/internal/tick"
	"github.com/hopskip-sim/hopskip/engine/internal/timer"
)

// A Radio shares one device's time among its activities.
type Radio interface {
	// Book asks for the schedule's events from s.Next on. Booking it again wakes it from its latency.
	Book(s *Schedule)
	// Limit returns the time at which the running event of s has to be over, as far as the controller looks ahead.
	Limit(s *Schedule) replay.Moment
	// Close ends the running event of s.
	Close(s *Schedule, r Report)
}

// An Activity is what a radio serves.
type Activity interface {
	// Start hands over the radio, at or before the event's anchor.
	Start(Turn)
	// Stop takes it back. The activity must close its event at once.
	Stop()
	// Drop says that the supervision timeout has run out, or is certain to at the given time.
	Drop(at int64)
}

// A Turn is an event that has got the radio.
type Turn struct {
	Event       int64
	From, Until int64 // its reservation
	Widening    int64 // how long before and after the anchor a peripheral listens
}

// A Report says how an event went.
type Report struct {
	Heard    bool // a packet was caught, intact or not
	Intact   bool
	IntactAt int64 // the end of the last intact packet
	Waiting  bool  // there is something left to send, or not yet acknowledged
	Stopped  bool
}

// A Role is the part that an activity plays on a radio.
type Role uint8

// The roles.
const (
	Central    Role = model.Central
	Peripheral Role = model.Peripheral

	Broadcaster Role = 8 // the sender of an LE Audio broadcast
	IEEE802154  Role = 9
)

// A Schedule is what one activity asks of a radio: event k has its anchor at Anchor + k·Interval.
type Schedule struct {
	Activity Activity
	Role     Role
	Network  int // breaks ties

	Anchor, Interval int64
	Next             int64 // the next event to ask for
	Length           int64 // of a reservation

	Nominal       int64 // the interval before drift
	Timeout       int64 // 0 without supervision
	Latency       int64
	AccessAddress uint32
	Sync          int64

	Delays  *Delays // of an advertiser, whose Anchor moves by them
	Starves bool    // it is a scanner or a connectable advertiser, which Nordic's controller favours once it has lost a few times

	timer     *timer.Timer
	cancelled bool
	turn      Turn  // the one that is booked, or running
	last      int64 // the last event that got the radio
	sleep     int64 // how many events after it the peripheral sleeps through
	served    int64 // when that event started
	Contact
	zephyrState
}

// At returns the anchor of event k.
func (s *Schedule) At(k int64) int64 { return s.Anchor + k*s.Interval }

// moment returns a time on the clock of the schedule.
func (s *Schedule) moment(time int64) replay.Moment {
	return replay.Moment{Time: time, Owner: s.Network}
}

// anchorFrom returns the first anchor at or after a time.
func (s *Schedule) anchorFrom(time int64) int64 { return time + arith.Mod(s.Anchor-time, s.Interval) }

// earlier returns the earlier of two moments, and keeps it so.
func earlier(w *replay.Watch, a, b replay.Moment) replay.Moment {
	if w.Before(b, a) {
		return b
	}
	return a
}

// Asleep reports whether a peripheral uses its latency at event k.
func (s *Schedule) Asleep(k int64) bool { return k > s.last && k <= s.last+s.sleep }

// Cancel gives up all further events.
func (s *Schedule) Cancel() {
	s.cancelled = true
	s.timer.Stop()
}

// open readies a schedule that is booked for the first time, as if its last event had gone perfectly.
func (s *Schedule) open(clock *timer.Queue, fire func()) {
	s.timer, s.last, s.heard = clock.New(fire), s.Next-1, s.Next-1
	s.served, s.IntactAt, s.timer.Owner = s.At(s.last), s.At(s.last), s.Network
}

// Contact is what supervision and window widening need to know of the peer.
type Contact struct {
	heard    int64 // the last event in which something was caught
	IntactAt int64 // the end of the last intact packet
}

// Learn takes in the report of an event.
func (c *Contact) Learn(event int64, r Report) { c.LearnAt(event, 0, &r) }

// LearnAt is Learn for a report whose times count from an anchor.
func (c *Contact) LearnAt(event, anchor int64, r *Report) {
	if r.Heard {
		c.heard = event
	}
	if r.Intact {
		c.IntactAt = anchor + r.IntactAt
	}
}

// isDone reports whether an event leaves a peripheral with nothing to do.
func isDone(r Report) bool { return r.Intact && !r.Waiting }

// rest lets a peripheral sleep, or not.
func (s *Schedule) rest(may bool) {
	s.sleep = 0
	if may && s.Role == Peripheral {
		s.sleep = s.Latency
	}
}

// widening returns how far the two clocks of a link may have parted by event k, given their accuracy together.
func (s *Schedule) widening(k int64, ppm int64) int64 {
	if s.Role != Peripheral {
		return 0
	}
	const jitter = 16 * tick.Us
	return min(jitter+(k-s.heard)*(s.Interval/1e6)*ppm, s.Interval/2)
}

// deadline returns the time at which the supervision timeout runs out.
func (s *Schedule) deadline() int64 {
	if s.Timeout == 0 {
		return math.MaxInt64
	}
	return s.IntactAt + s.Timeout
}

// timesOut drops the link if event s.Next would come too late: at once if early, and otherwise at its deadline.
func (s *Schedule) timesOut(now int64, early bool) bool {
	switch {
	case s.At(s.Next) < s.deadline() || now < 0:
		return false
	case early:
		s.Activity.Drop(now)
	default:
		s.Activity.Drop(max(s.deadline(), now))
	}
	return true
}

// slack is the overlap that two reservations may have. Real controllers count whole ticks of their
// 32,768 Hz clock, which on average hides half a tick. The model keeps exact times and allows that half.
const slack = tick.RTC / 2
