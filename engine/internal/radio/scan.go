package radio

import (
	"github.com/hopskip-sim/hopskip/engine/internal/arith"
	"github.com/hopskip-sim/hopskip/engine/internal/model"
	"github.com/hopskip-sim/hopskip/engine/internal/tick"
	"github.com/hopskip-sim/hopskip/engine/internal/timer"
)

// This file has what each controller does for a scanner. It either reserves its windows, or fills the time that others leave.

// Scanning holds a controller's rules for scanners.
type Scanning struct {
	// Restart is the blind time whenever a scanner that fills gaps begins to listen, and AfterPacket that after each packet.
	Restart, AfterPacket int64
	NoBackoff            bool
	// WholeTicks says that the interval is rounded down to ticks, so that windows creep through links of the same interval.
	WholeTicks bool
	// Place chooses the anchor of a scanner, which is given after the links of its central. It is nil where that is left to chance.
	Place func(links []Placement) int64
}

// A Receiver is the activity of a scanner.
type Receiver interface {
	// Restarted returns when it last began to get ready to listen, also after a packet.
	Restarted() int64
	// Open says that window k has got the radio, or can get it in part.
	Open(k int64)
	// On lets it listen from a time on, on the first, second or third advertising channel.
	On(from int64, channel int)
	// Off ends that. Unless another activity takes the radio, an exchange that has begun may be finished.
	Off(taken bool)
}

// A Scan is what a scanner asks of a radio. The anchors of its schedule are the starts of its windows.
type Scan struct {
	Schedule
	Receiver     Receiver
	Window       int64
	FirstChannel int64 // of window 0
	// Continuous says that it listens in every interval, so that no window is lost as a whole. Booking sets it.
	Continuous bool
}

func (s *Scan) channelOf(window int64) int { return int(arith.Mod(s.FirstChannel+window, 3)) }

// Span returns the part of each window in which a scanner listens, where it has its radio to itself.
func Span(c model.Controller, window, interval int64) (from, until int64) {
	switch {
	case c != model.Zephyr:
		return Controllers[c].Scanning.Restart, window
	case zephyrContinuous(window, interval):
		return zephyrRetune - zephyrLead, interval - zephyrLead
	}
	return 0, window - zephyrLead
}

// Scan books a scanner on the radio of its network. A radio can have one.
func (set *Set) Scan(s *Scan) {
	controller := set.world.Networks[s.Network].Spec.Controllers[model.Central]
	s.Continuous, s.Length = s.Window >= s.Interval, s.Window
	switch r := set.Of(s.Network, model.Central).(type) {
	case *Bare:
		r.filler = newFiller(s, set.clock, 0)
		r.filler.wake = set.clock.New(r.wakeFiller)
	case *diary:
		if s.Starves = true; s.Continuous || !r.reservesScans {
			r.filler = newFiller(s, set.clock, Controllers[controller].Scanning.Restart)
		} else {
			r.Book(&newReservedScan(s, r, set.clock).Schedule)
		}
	case *zephyr:
		r.bookScan(s)
	}
}

// A filler opens and closes its windows on time, and listens in them while nothing else has the radio. A nil filler does nothing.
type filler struct {
	*Scan
	clock        *timer.Queue
	edge, wake   *timer.Timer
	restart      int64
	open, paused bool
}

func newFiller(s *Scan, clock *timer.Queue, restart int64) *filler {
	f := &filler{Scan: s, clock: clock, restart: restart}
	f.edge = clock.New(f.passEdge)
	f.edge.Set(s.At(s.Next), timer.Retune)
	return f
}

func (f *filler) passEdge() {
	if f.open {
		f.Receiver.Off(false)
		f.Next++
	}
	if f.open = f.clock.Now >= f.At(f.Next); !f.open {
		f.edge.Set(f.At(f.Next), timer.Retune)
		return
	}
	f.Receiver.Open(f.Next)
	f.listen()
	f.edge.Set(f.At(f.Next)+f.Window, timer.Retune)
}

func (f *filler) listen() {
	if f.open && !f.paused {
		f.Receiver.On(f.clock.Now+f.restart, f.channelOf(f.Next))
	}
}

func (f *filler) pause() {
	if f != nil {
		f.paused = true
		f.Receiver.Off(true)
	}
}

// spoils reports whether the scanner is 2 to 4 ticks into a restart. NimBLE then wastes a reservation that begins.
func (f *filler) spoils() bool {
	if f == nil || !f.open || f.paused {
		return false
	}
	since := f.clock.Now - f.Receiver.Restarted()
	return since >= 2*tick.RTC-slack && since < 4*tick.RTC+slack
}

func (f *filler) resume() {
	if f != nil && f.paused {
		f.paused = false
		f.listen()
	}
}

// wakeFiller gives a bare radio back to its scanner, once an event and its reservation are both over.
func (b *Bare) wakeFiller() {
	if b.filler != nil && b.running == nil && b.clock.Now >= b.free.Time {
		b.filler.resume()
	}
}

// A reservedScan asks for each window as a link does for an event.
type reservedScan struct {
	*Scan
	radio Radio
	clock *timer.Queue
	end   *timer.Timer
}

func newReservedScan(s *Scan, r Radio, clock *timer.Queue) *reservedScan {
	reserved := &reservedScan{Scan: s, radio: r, clock: clock}
	s.Activity, reserved.end = reserved, clock.New(func() { reserved.close(false) })
	return reserved
}

func (s *reservedScan) Start(t Turn) {
	s.Receiver.Open(t.Event)
	s.Receiver.On(t.From, s.channelOf(t.Event))
	s.end.Set(t.Until, timer.Retune)
}

func (s *reservedScan) Stop()      { s.close(true) }
func (s *reservedScan) Drop(int64) {}

func (s *reservedScan) close(taken bool) {
	s.end.Stop()
	s.Receiver.Off(taken)
	s.radio.Close(&s.Schedule, Report{})
}

// zephyrScan reserves even a window that fills its interval. Such a one goes on listening when its claim loses,
// and resumes after each event that cuts in. The channel moves on whenever it has stopped.
type zephyrScan struct {
	*reservedScan
	stops     int64
	stoppedAt int64
	granted   int64 // the last window
}

// zephyrRetune is the blind time between two windows that follow each other at once.
const zephyrRetune = 130 * tick.Us

func zephyrContinuous(window, interval int64) bool {
	return window/tick.RTC+zephyrScanTicks >= interval/tick.RTC
}

// zephyrScanTicks is what a scanner reserves beyond its window.
const zephyrScanTicks = 9

func zephyrScanLength(window, interval int64) int64 {
	return min(window/tick.RTC+zephyrScanTicks, interval/tick.RTC) * tick.RTC
}

func (z *zephyr) bookScan(s *Scan) {
	s.Continuous, s.Length, s.forced = zephyrContinuous(s.Window, s.Interval), zephyrScanLength(s.Window, s.Interval), true
	s.Activity = &zephyrScan{reservedScan: newReservedScan(s, z, z.clock), stops: s.Next, granted: s.Next - 1}
	z.Book(&s.Schedule)
}

func (s *zephyrScan) Start(t Turn) {
	from := t.From + zephyrLead
	if t.Event > s.granted {
		s.granted = t.Event
		s.Receiver.Open(t.Event)
	}
	if !s.Continuous {
		s.end.Set(t.From+s.Window, timer.Retune)
	} else if s.radio.(*zephyr).resumes = &s.Schedule; s.stoppedAt == s.clock.Now {
		from = t.From + zephyrRetune
	}
	s.Receiver.On(from, s.channelOf(s.stops))
	s.stops++
}

func (s *zephyrScan) Stop() {
	s.stoppedAt = s.clock.Now
	s.close(true)
}

// zephyrPlaceScan goes after the first link that leaves room for the window, or else after the last.
func zephyrPlaceScan(links []Placement) int64 {
	const distance = 158 * tick.RTC
	scan := links[len(links)-1]
	next := upcoming(links[:len(links)-1], scan.Random.Below(0, 100*tick.Second))
	for i, p := range next[:len(next)-1] {
		if next[i+1].Anchor-p.Anchor > distance+zephyrScanLength(scan.Length, scan.Interval) {
			return p.Anchor + distance
		}
	}
	return next[len(next)-1].Anchor + distance
}
