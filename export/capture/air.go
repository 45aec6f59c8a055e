package capture

import (
	"cmp"
	"context"
	"maps"
	"slices"

	"github.com/hopskip-sim/hopskip/export/capture/internal/record"
	"github.com/hopskip-sim/hopskip/export/internal/ble"
)

// A connection's packets wait until enough have come to find their grid. These bound how many do.
const (
	mostWaitingInLink = 1 << 15
	mostWaitingInFile = 1 << 20
)

// air sorts a sniffer's packets by connection and by advertiser.
type air struct {
	connections map[connectionKey]*connection
	advertisers map[advertiserKey]*advertiser
	waiting     int // packets, in all connections

	advertisingCRCs bool // some CRC has been right, so the file holds true ones
	lastAdvertising struct {
		sender     deviceAddress
		algorithm2 bool
	}
	scanners map[deviceAddress]bool

	damaged, isochronous, anonymous       int64
	pastMaxLinks, pastMaxAdvertisers      int64
	rareConnections, rareAdvertisers      int64 // that had to make room
	connectionsSwept, advertisersSwept, n int64 // the value of n, which counts packets, when room was last made
}

type connectionKey struct {
	source  int
	address uint32
}

// Air takes a packet.
func (a *air) Air(p *record.Air) {
	a.n++
	switch {
	case p.Isochronous:
		a.isochronous++
	case p.Address == ble.AdvertisingAddress:
		a.takeAdvertising(p)
	default:
		a.takeData(p)
	}
}

func (a *air) takeData(p *record.Air) {
	c := a.connections[connectionKey{p.Source, p.Address}]
	if c == nil && !p.Damaged {
		c = a.newConnection(p, p.Address)
	}
	if c != nil {
		a.waiting -= len(c.waiting)
		c.take(p)
		if len(c.waiting) >= mostWaitingInLink {
			c.flush()
		}
		a.waiting += len(c.waiting)
	}
	if p.Damaged {
		a.damaged++
	}
	if a.waiting > mostWaitingInFile {
		for _, c := range a.connections {
			if len(c.waiting) >= mostWaitingInFile/2/len(a.connections) {
				a.waiting -= len(c.waiting)
				c.flush()
			}
		}
	}
}

// newConnection returns nil when there is no room.
func (a *air) newConnection(p *record.Air, address uint32) *connection {
	if len(a.connections) >= maxLinks && a.n-a.connectionsSwept > maxLinks {
		a.connectionsSwept = a.n
		maps.DeleteFunc(a.connections, func(_ connectionKey, c *connection) bool {
			rare := c.packets < 3 && !c.startSeen && p.At-c.last > ble.MaxInterval
			if rare {
				a.waiting, a.rareConnections = a.waiting-len(c.waiting), a.rareConnections+1
			}
			return rare
		})
	}
	if len(a.connections) >= maxLinks {
		a.pastMaxLinks++
		return nil
	}
	if a.connections == nil {
		a.connections = map[connectionKey]*connection{}
	}
	c := &connection{key: connectionKey{p.Source, address}, order: a.n}
	c.first, c.last = p.At, p.At
	a.connections[c.key] = c
	return c
}

// isMisheard reports whether a link is made of another's packets, with bit errors in the address. No CRC covers those.
func (a *air) isMisheard(c *connection) bool {
	for bit := range 32 {
		other := a.connections[connectionKey{c.key.source, c.key.address ^ 1<<bit}]
		if other != nil && other.packets > 10*c.packets && !c.startSeen {
			return true
		}
	}
	return false
}

func (a *air) finish(ctx context.Context, r *reading) error {
	unsettled := a.rareConnections
	for _, c := range slices.SortedFunc(maps.Values(a.connections), func(a, b *connection) int { return cmp.Compare(a.order, b.order) }) {
		if err := ctx.Err(); err != nil {
			return err
		}
		if a.isMisheard(c) {
			a.damaged += c.packets
			continue
		}
		const enoughToName = 10
		switch link, found := c.link(); {
		case found:
			link.File, link.clock = r.path, r.clock(c.key.source)
			r.findings.Links = append(r.findings.Links, link)
		case c.packets >= enoughToName:
			r.notice("left out the link 0x%08X: the times of its %s show no interval of BLE", c.key.address, counted(c.packets, "packet"))
		default:
			unsettled++
		}
	}
	rare := a.rareAdvertisers
	for _, sender := range slices.SortedFunc(maps.Values(a.advertisers), func(a, b *advertiser) int { return cmp.Compare(a.order, b.order) }) {
		if found, ok := sender.advertiser(); ok {
			found.File, found.clock = r.path, r.clock(sender.key.source)
			r.findings.Advertisers = append(r.findings.Advertisers, found)
		} else {
			rare++
		}
	}
	r.noticeCount(unsettled, "access address", "left out %s with too few packets to show an interval")
	r.noticeCount(rare, "advertiser", "left out %s whose packets are too few or too irregular to show an interval")
	r.noticeCount(a.anonymous, "extended advertising packet", "passed over %s with no address")
	r.noticeCount(int64(len(a.scanners)), "active scanner", "left out %s: the air does not show when a scanner listens")
	r.noticeCount(a.isochronous, "packet", "passed over %s of LE Audio")
	if a.pastMaxLinks > 0 {
		r.notice("passed over %s of links past the limit of %d", counted(a.pastMaxLinks, "packet"), maxLinks)
	}
	if a.pastMaxAdvertisers > 0 {
		r.notice("passed over %s of advertisers past the limit of %d", counted(a.pastMaxAdvertisers, "packet"), maxAdvertisers)
	}
	return nil
}
