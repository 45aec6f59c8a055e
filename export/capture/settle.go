package capture

import (
	"fmt"
	"slices"
	"time"

	"github.com/hopskip-sim/hopskip/engine"
	"github.com/hopskip-sim/hopskip/export/capture/internal/grid"
	"github.com/hopskip-sim/hopskip/export/internal/ble"
)

// A clock is a time base: an interface of a file. Times of different ones cannot be compared.
type clock struct{ file, source int }

// An origin says whose activity something is. It serves to relate the findings to each other, and is then wiped.
type origin struct {
	clock      clock
	addresses  [2]deviceAddress // the central's and the peripheral's, or an advertiser's alone
	deviceName string
	random     bool       // an advertiser's address is
	pause      pause      // an advertiser's longest
	host       int        // from 1, the controller of an HCI log
	line       *grid.Line // a link's anchors, if their times are exact
	hostRole   ble.Side
}

// A pause is a time in which an advertiser was not heard.
type pause struct{ from, to time.Duration }

// extend keeps the longer of two pauses.
func (p *pause) extend(from, to time.Duration) {
	if to-from > p.to-p.from {
		*p = pause{from, to}
	}
}

// settle relates the findings of all files to each other.
func (f *Findings) settle(o Options) {
	f.joinLinks()
	f.joinAdvertisers()
	f.findConnectables()
	f.name(o)
	f.compareClocks()
	f.noteAbsences()
	for i := range f.Links {
		f.Links[i].origin = origin{}
	}
	for i := range f.Advertisers {
		f.Advertisers[i].origin = origin{}
	}
}

func (s *Seen) length() engine.Time { return s.Last.Sub(s.First) }

func (s *Seen) overlaps(other *Seen) bool {
	return s.First.Compare(other.Last) <= 0 && other.First.Compare(s.Last) <= 0
}

// sameDevices reports whether two links are between the same two devices, as far as their addresses show.
func (l *Link) sameDevices(other *Link) bool {
	same := false
	for i, a := range l.addresses {
		if b := other.addresses[i]; a != (deviceAddress{}) && b != (deviceAddress{}) {
			if a != b {
				return false
			}
			same = true
		}
	}
	return same && (l.clock != other.clock || l.host == other.host)
}

// joinLinks keeps one of the links that are the same: those of one access address in several files,
// and those of two devices that connected again. They would otherwise collide with each other.
func (f *Findings) joinLinks() {
	kept, copies := []Link{}, map[int]int{}
	for _, l := range f.Links {
		i := slices.IndexFunc(kept, func(k Link) bool {
			sameAddress := k.AccessAddress != nil && l.AccessAddress != nil && *k.AccessAddress == *l.AccessAddress
			return sameAddress || k.sameDevices(&l) && (k.clock != l.clock || k.Last.Compare(l.First) <= 0)
		})
		if i < 0 {
			kept = append(kept, l)
			continue
		}
		copies[i]++
		if k := &kept[i]; l.line != nil && k.line == nil || (l.line == nil) == (k.line == nil) && l.length().Compare(k.length()) > 0 {
			l, *k = *k, l
		}
		// A part without the start learns from one with it.
		if k := &kept[i]; k.SupervisionTimeout.IsZero() && !l.SupervisionTimeout.IsZero() && k.Interval == l.Interval {
			k.Latency, k.SupervisionTimeout = l.Latency, l.SupervisionTimeout
			delete(k.Open, "latency")
			delete(k.Open, "supervision_timeout")
		}
	}
	for i, n := range copies {
		kept[i].Notes = append(kept[i].Notes, fmt.Sprintf("Its devices were seen connected %d times, in turn or by different sniffers. This is the one that tells most.", n+1))
	}
	f.Links = kept
}

// joinAdvertisers keeps one of the advertisers that are the same: those of one address in several
// files, and those of which one begins as the other ends, as when a device changes its random address.
func (f *Findings) joinAdvertisers() {
	type kind struct {
		pdu     string
		payload int
	}
	type identity struct {
		pdu     string
		address deviceAddress
	}
	kept, changes := []Advertiser{}, map[int]int{}
	alike, known := map[kind][]int{}, map[identity]int{}
	for _, a := range f.Advertisers {
		if a.host != 0 {
			kept = append(kept, a)
			continue
		}
		id, k := identity{a.PDU, a.addresses[0]}, kind{a.PDU, *a.PayloadBytes}
		if i, seen := known[id]; seen && kept[i].clock != a.clock {
			if a.Packets > kept[i].Packets {
				kept[i] = a
			}
			continue
		}
		at := slices.IndexFunc(alike[k], func(i int) bool { return a.continues(&kept[i]) })
		if at < 0 {
			known[id], alike[k], kept = len(kept), append(alike[k], len(kept)), append(kept, a)
			continue
		}
		i := alike[k][at]
		first, last, packets := kept[i].First, a.Last, kept[i].Packets+a.Packets
		if a.Packets > kept[i].Packets {
			kept[i] = a
		}
		kept[i].First, kept[i].Last, kept[i].Packets = first, last, packets
		known[id] = i
		changes[i]++
	}
	for i, n := range changes {
		kept[i].Notes = append(kept[i].Notes, fmt.Sprintf("It is taken to be one device that used %d random addresses in turn.", n+1))
	}
	f.Advertisers = kept
}

func (a *Advertiser) continues(before *Advertiser) bool {
	pause := ble.Duration(a.First.Sub(before.Last))
	return a.random && before.random && a.clock == before.clock && pause > 0 && pause < 10*ble.Duration(a.Interval)+time.Second &&
		ble.Duration(a.Interval.Sub(before.Interval)).Abs() <= maxDelay/2
}

// findConnectables marks the advertisers that stop while their device is a link's peripheral.
func (f *Findings) findConnectables() {
	links := map[device]*Link{}
	for i := range f.Links {
		if l := &f.Links[i]; l.addresses != [2]deviceAddress{} {
			links[l.device(ble.Peripheral)] = l
		}
	}
	for i := range f.Advertisers {
		a := &f.Advertisers[i]
		l := links[a.device(ble.Central)]
		if l == nil || l.clock != a.clock {
			continue
		}
		const late = 100 * time.Millisecond // a host hears that advertising has ended after it hears of the link
		from, to := ble.Duration(l.First)+late, ble.Duration(l.Last)
		if ble.Duration(a.Last) <= from || ble.Duration(a.First) >= to || a.pause.from <= from && a.pause.to >= to {
			a.UntilConnected = true
			a.Notes = append(a.Notes, "It was heard only while its device was not connected, so the scenario leaves it out.")
		}
	}
}

// noteAbsences points out what the scenario runs at once, although the capture never had it so.
func (f *Findings) noteAbsences() {
	lasting := map[clock]*Link{} // the link that was seen longest
	for i := range f.Links {
		if l := &f.Links[i]; lasting[l.clock] == nil || l.length().Compare(lasting[l.clock].length()) > 0 {
			lasting[l.clock] = l
		}
	}
	note := func(s *Seen, c clock) {
		if l := lasting[c]; l != nil && !s.overlaps(&l.Seen) {
			s.Notes = append(s.Notes, fmt.Sprintf("It was never seen at the same time as %s, but the scenario runs both.", l.Name))
		}
	}
	for i := range f.Links {
		note(&f.Links[i].Seen, f.Links[i].clock)
	}
	for i := range f.Advertisers {
		if a := &f.Advertisers[i]; !a.UntilConnected {
			note(&a.Seen, a.clock)
		}
	}
	for i := range f.Scanners {
		note(&f.Scanners[i].Seen, f.Scanners[i].clock)
	}
}
