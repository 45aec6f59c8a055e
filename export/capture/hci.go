package capture

import (
	"cmp"
	"maps"
	"slices"
	"time"

	"github.com/hopskip-sim/hopskip/engine"
	"github.com/hopskip-sim/hopskip/export/capture/internal/hop"
	"github.com/hopskip-sim/hopskip/export/capture/internal/record"
	"github.com/hopskip-sim/hopskip/export/internal/ble"
)

// The layouts of commands and events are those of BlueZ's monitor/bt.h.

// hosts follows the controllers of an HCI log.
type hosts struct {
	controllers  map[controllerKey]*controller
	links        int
	pastLimits   int64 // packets
	audioStreams int64
	reports      int64
}

type controllerKey struct{ source, adapter int }

const mostControllers = 16

// A controller is one radio, as its host sees it.
type controller struct {
	log       *hosts
	now       time.Duration
	open      map[uint16]*hostLink // by handle
	links     []*hostLink
	hostMap   hop.Map // the channels that the host allows its central links, or 0
	scanning  scanning
	sets      map[uint8]*advertisingSet // legacy advertising is set 0
	setsOrder []*advertisingSet
}

// HCI takes a packet.
func (h *hosts) HCI(p *record.HCI) {
	key := controllerKey{p.Source, p.Adapter}
	c := h.controllers[key]
	switch {
	case p.Kind != record.Command && p.Kind != record.Event && p.Kind != record.ACL:
		return
	case c == nil && len(h.controllers) == mostControllers:
		h.pastLimits++
		return
	case c == nil:
		if h.controllers == nil {
			h.controllers = map[controllerKey]*controller{}
		}
		c = &controller{log: h, open: map[uint16]*hostLink{}, sets: map[uint8]*advertisingSet{}}
		h.controllers[key] = c
	}
	c.now = max(c.now, p.At)
	switch b := p.Data; {
	case p.Kind == record.Command && len(b) >= 3:
		c.command(le.Uint16(b), b[3:])
	case p.Kind == record.Event && len(b) >= 2:
		c.event(b[0], b[2:])
	case p.Kind == record.ACL && len(b) >= 4:
		c.data(b, p.Direction)
	}
}

const (
	opReset                  = 0x0C03
	opAdvertisingParameters  = 0x2006
	opAdvertisingData        = 0x2008
	opAdvertisingEnable      = 0x200A
	opScanParameters         = 0x200B
	opScanEnable             = 0x200C
	opHostChannels           = 0x2014
	opReadChannelMap         = 0x2015
	opExtendedAdvertising    = 0x2036
	opExtendedData           = 0x2037
	opExtendedEnable         = 0x2039
	opExtendedScanParameters = 0x2041
	opExtendedScanEnable     = 0x2042
	opExtendedAdvertising2   = 0x207F
)

func (c *controller) command(opcode uint16, b []byte) {
	switch {
	case opcode == opReset:
		c.stop()
	case opcode == opHostChannels && len(b) >= 5:
		c.hostMap = hop.MapOf(b)
		for _, l := range c.open {
			l.limitMap(c.hostMap, c.now)
		}
	case opcode == opScanParameters && len(b) >= 5:
		c.scanning.configure(b)
	case opcode == opExtendedScanParameters && len(b) >= 8:
		c.scanning.configure(b[3:]) // those of the first PHY
	case (opcode == opScanEnable || opcode == opExtendedScanEnable) && len(b) >= 1:
		c.scanning.enable(b, c.now)
	default:
		c.advertisingCommand(opcode, b)
	}
}

const (
	eventDisconnected    = 0x05
	eventEncrypted       = 0x08
	eventCommandComplete = 0x0E
	eventLE              = 0x3E
	eventEncrypted2      = 0x59
)

func (c *controller) event(code byte, b []byte) {
	switch {
	case len(b) < 4:
	case code == eventLE:
		c.leEvent(b[0], b[1:])
	case code == eventCommandComplete && le.Uint16(b[1:]) == opReadChannelMap && len(b) >= 11:
		if l := c.linkOf(b[3:]); l != nil {
			l.setMap(hop.MapOf(b[6:]), c.now, noInstant)
			l.mapWasRead = true
		}
	case code == eventDisconnected:
		if l := c.linkOf(b); l != nil {
			c.close(l)
		}
	case code == eventEncrypted || code == eventEncrypted2:
		if l := c.linkOf(b); l != nil && b[3] != 0 && !l.encrypted {
			l.encrypted = true
			l.change(c.now, noInstant, "encrypted", "true")
		}
	}
}

const (
	leConnected      = 0x01
	leReport         = 0x02
	leUpdated        = 0x03
	leDataLength     = 0x07
	leConnected2     = 0x0A
	lePHY            = 0x0C
	leExtendedReport = 0x0D
	leSetEnded       = 0x12
	leAlgorithm      = 0x14
	leCIS            = 0x19
	leBIG            = 0x1B
	leBIGSync        = 0x1D
	leSubrate        = 0x23
	leConnected3     = 0x29
	leCIS2           = 0x2A
)

func (c *controller) leEvent(code byte, b []byte) {
	switch succeeded := b[0] == 0; {
	case code == leConnected && len(b) >= 17 && succeeded:
		c.connected(b, b[11:])
	case (code == leConnected2 || code == leConnected3) && len(b) >= 29 && succeeded:
		c.connected(b, b[23:])
	case code == leUpdated && len(b) >= 9 && succeeded:
		if t, sound := timingOf(b[3:]); sound {
			if l := c.linkOrNew(le.Uint16(b[1:])); l != nil {
				l.setTiming(t, c.now, noInstant)
			}
		}
	case code == leDataLength && len(b) >= 8:
		if l := c.open[le.Uint16(b)&handleMask]; l != nil {
			l.dataLengths.set(int(max(le.Uint16(b[2:]), le.Uint16(b[6:]))), c.now)
		}
	case code == leAlgorithm:
		if l := c.open[le.Uint16(b)&handleMask]; l != nil && b[2] <= 1 {
			l.algorithm = engine.Algorithm1 + engine.Algorithm(b[2])
		}
	case code == lePHY && len(b) >= 4:
		if l := c.linkOf(b); l != nil && b[3] >= 1 && b[3] <= 3 {
			l.setPHY([]ble.PHY{ble.PHY1M, ble.PHY2M, ble.PHYCodedS8}[b[3]-1], c.now)
		}
	case code == leSubrate && len(b) >= 5:
		if l := c.linkOf(b); l != nil {
			l.subrate = max(l.subrate, int(le.Uint16(b[3:])))
		}
	case code == leSetEnded && c.sets[b[1]] != nil:
		c.sets[b[1]].end(c.now)
	case code == leReport || code == leExtendedReport:
		c.log.reports++
	case (code == leCIS || code == leCIS2 || code == leBIG || code == leBIGSync) && succeeded:
		c.log.audioStreams++
	}
}

// stop ends all that the controller does.
func (c *controller) stop() {
	for _, l := range c.open {
		c.close(l)
	}
	for _, set := range c.sets {
		set.end(c.now)
	}
	c.scanning.end(c.now)
	c.hostMap = 0
}

func (h *hosts) finish(r *reading, end time.Duration) {
	var unknown int64
	for _, key := range slices.SortedFunc(maps.Keys(h.controllers), func(a, b controllerKey) int {
		return cmp.Or(a.source-b.source, a.adapter-b.adapter)
	}) {
		c, f := h.controllers[key], r.findings
		c.now = max(c.now, end)
		c.stop()
		from := origin{clock: r.clock(key.source), host: 1 + key.adapter}
		for _, l := range c.links {
			if link, found := l.link(from); found {
				link.File = r.path
				f.Links = append(f.Links, link)
			} else {
				unknown++
			}
		}
		for _, set := range c.setsOrder {
			if a, found := set.advertiser(); found {
				a.File, a.origin, a.pause = r.path, from, set.pause
				f.Advertisers = append(f.Advertisers, a)
			}
		}
		if s, found := c.scanning.scanner(); found {
			s.File, s.origin = r.path, from
			f.Scanners = append(f.Scanners, s)
		} else if c.scanning.unknown {
			r.notice("left out the scanner: its settings were made before the log starts")
		}
	}
	r.noticeCount(unknown, "link", "left out %s whose interval was set before the log starts")
	r.noticeCount(h.reports, "report", "passed over %s of other advertisers: a log does not show their intervals")
	r.noticeCount(h.audioStreams, "stream", "left out %s of LE Audio")
	if h.pastLimits > 0 {
		r.notice("passed over %s past the limits of %d links and %d controllers", counted(h.pastLimits, "packet"), maxLinks, mostControllers)
	}
}
