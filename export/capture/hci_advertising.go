package capture

import (
	"cmp"
	"slices"
	"time"

	"github.com/hopskip-sim/hopskip/engine"
	"github.com/hopskip-sim/hopskip/export/internal/ble"
)

// switched is a setting that a host makes, and then switches on and off.
type switched[V comparable] struct {
	held[V]
	next        V
	first, last time.Duration
	pause       pause
	commands    int64
}

func (s *switched[V]) begin(at time.Duration) {
	if len(s.tally) == 0 && !s.isSet {
		s.first = at
	} else {
		s.pause.extend(s.last, at)
	}
	s.commands++
	s.set(s.next, at)
}

func (s *switched[V]) end(at time.Duration) {
	if s.isSet {
		s.last = at
	}
	s.held.end(at)
}

func (s *switched[V]) seen() Seen {
	return Seen{Packets: s.commands, First: engine.FromDuration(s.first), Last: engine.FromDuration(s.last)}
}

type scanSetting struct {
	window, interval time.Duration
	active           bool
}

// scanning follows a host's scan commands.
type scanning struct {
	switched[scanSetting]
	until   time.Duration // when a scan of limited length ends, or 0
	unknown bool          // it was switched on with settings that the log lacks
}

// configure reads the type, the interval and the window.
func (s *scanning) configure(b []byte) {
	setting := scanSetting{
		active:   b[0]&1 != 0,
		interval: time.Duration(le.Uint16(b[1:])) * ble.AdvertisingStep,
		window:   time.Duration(le.Uint16(b[3:])) * ble.AdvertisingStep,
	}
	if setting.window >= 4*ble.AdvertisingStep && setting.window <= setting.interval {
		s.next = setting
	}
}

func (s *scanning) enable(b []byte, at time.Duration) {
	switch s.end(at); {
	case b[0] == 0:
	case s.next.window == 0:
		s.unknown = true
	default:
		s.begin(at)
		if len(b) >= 6 && le.Uint16(b[2:]) != 0 && le.Uint16(b[4:]) == 0 { // a duration, and no period
			s.until = at + time.Duration(le.Uint16(b[2:]))*10*time.Millisecond
		}
	}
}

func (s *scanning) end(at time.Duration) {
	s.switched.end(min(at, cmp.Or(s.until, at)))
	s.until = 0
}

func (s *scanning) scanner() (Scanner, bool) {
	if len(s.tally) == 0 {
		return Scanner{}, false
	}
	found := Scanner{Seen: s.seen()}
	for _, w := range s.tally {
		found.Scans = append(found.Scans, Scan{
			Window: engine.FromDuration(w.value.window), Interval: engine.FromDuration(w.value.interval),
			Active: w.value.active, Used: engine.FromDuration(time.Duration(w.weight)),
		})
	}
	found.Scan = slices.MaxFunc(found.Scans, func(a, b Scan) int { return a.Used.Compare(b.Used) })
	return found, true
}

type advertisingSetting struct {
	shortest, longest time.Duration
	pdu               pduType
}

// An advertisingSet follows a host's commands for one advertiser of its own.
type advertisingSet struct {
	switched[advertisingSetting]
	payloadBytes     *int
	extendedCommands bool
}

func (c *controller) setOf(handle uint8) *advertisingSet {
	if c.sets[handle] == nil {
		c.sets[handle] = new(advertisingSet)
		c.setsOrder = append(c.setsOrder, c.sets[handle])
	}
	return c.sets[handle]
}

func (c *controller) advertisingCommand(opcode uint16, b []byte) {
	const firstPart, onlyPart, unchanged = 1, 3, 4
	switch {
	case opcode == opAdvertisingParameters && len(b) >= 5 && b[4] <= 4:
		pdu := [...]pduType{advInd, advDirectInd, advScanInd, advNonconnInd, advDirectInd}[b[4]]
		c.setOf(0).configure(uint32(le.Uint16(b)), uint32(le.Uint16(b[2:])), pdu)
	case (opcode == opExtendedAdvertising || opcode == opExtendedAdvertising2) && len(b) >= 10:
		pdu, legacy := map[byte]pduType{0x13: advInd, 0x15: advDirectInd, 0x1D: advDirectInd, 0x12: advScanInd, 0x10: advNonconnInd}[b[1]]
		if !legacy {
			pdu = advExtInd
		}
		c.setOf(b[0]).configure(le.Uint32(b[3:])&0xFFFFFF, le.Uint32(b[6:])&0xFFFFFF, pdu)
		c.setOf(b[0]).extendedCommands = true
	case opcode == opAdvertisingData && len(b) >= 1:
		c.setOf(0).payloadBytes = new(min(int(b[0]), maxLegacyBytes))
	case opcode == opExtendedData && len(b) >= 4 && b[1] != unchanged:
		set, length := c.setOf(b[0]), int(b[3])
		if b[1] != firstPart && b[1] != onlyPart && set.payloadBytes != nil {
			length += *set.payloadBytes
		}
		set.payloadBytes = &length
	case opcode == opAdvertisingEnable && len(b) >= 1:
		c.setOf(0).enable(b[0] != 0, c.now)
	case opcode == opExtendedEnable && len(b) >= 2 && b[1] == 0:
		for _, set := range c.sets {
			set.end(c.now)
		}
	case opcode == opExtendedEnable && len(b) >= 2:
		for entry := range slices.Chunk(b[2:], 4) {
			c.setOf(entry[0]).enable(b[0] != 0, c.now)
		}
	}
}

func (s *advertisingSet) configure(shortestSteps, longestSteps uint32, pdu pduType) {
	s.next = advertisingSetting{time.Duration(shortestSteps) * ble.AdvertisingStep, time.Duration(longestSteps) * ble.AdvertisingStep, pdu}
}

func (s *advertisingSet) enable(on bool, at time.Duration) {
	if s.end(at); on && s.next.shortest >= minAdvertising && s.next.longest >= s.next.shortest {
		s.begin(at)
	}
}

func (s *advertisingSet) advertiser() (Advertiser, bool) {
	setting, _ := s.top()
	a := Advertiser{Seen: s.seen(), PDU: pduNames[setting.pdu], Interval: engine.FromDuration(setting.shortest), PayloadBytes: s.payloadBytes}
	if setting.longest > setting.shortest {
		a.IntervalMax = engine.FromDuration(setting.longest)
		a.Notes = append(a.Notes, "Its controller picks the interval from the range that the host gave.")
	}
	if a.PayloadBytes == nil {
		a.open("payload", "its data was set before the log starts")
	} else if setting.pdu != advExtInd {
		a.PayloadBytes = new(min(*a.PayloadBytes, maxLegacyBytes))
	}
	a.open("delay", "an HCI log does not hold it")
	a.open("channel_gap", "an HCI log does not hold it")
	return a, len(s.tally) > 0
}
