package activity

import (
	"slices"

	"github.com/hopskip-sim/hopskip/engine/internal/discovery"
	"github.com/hopskip-sim/hopskip/engine/internal/measure"
	"github.com/hopskip-sim/hopskip/engine/internal/model"
)

// An Audience holds the advertisers and scanners of one simulation, and the waits for each advertiser.
// A wait starts at every instant of the window, and may end after it.
type Audience struct {
	advertisers []*advertiser
	scanners    []*scanner
	crowd       *crowd // nil where advertisers are simulated
	closed      bool
}

// What a scanner can wait for.
const (
	toDiscover = iota
	toRespond
	toConnect
	toSync
	waitKinds
)

var (
	waitTimes = [waitKinds]measure.DistributionMeasures{
		toRespond: measure.DeclareDistribution("scan_response", "Scan response"),
		toConnect: measure.DeclareDistribution("connect", "Time to connect"),
		toSync:    measure.DeclareDistribution("sync", "Time to sync"),
	}
	unfinished = measure.Declare(measure.Measure{
		Name: "unfinished_share", Title: "Responses, connections or syncs that never came", Kind: measure.Rate, Detail: true,
		Warning: "The times to a scan response, a connection or a sync of %s are too low, since some waits do not end: see unfinished_share.",
	})
)

// A record says how an advertiser was heard. For the long run, advertisers that are alike get the sum of theirs.
type record struct {
	sent, heard int64
	waits       [waitKinds]discovery.Waits
}

type likeness struct {
	model.Advertising
	interval int64
	loss     float64
}

func (u *Audience) add(a *advertiser) {
	if last := len(u.advertisers) - 1; last >= 0 && *u.advertisers[last].details == *a.details {
		a.packets = u.advertisers[last].packets
	} else {
		a.packets = a.details.Event()
	}
	u.advertisers, a.record = append(u.advertisers, a), new(record)
}

// pool sums the records of alike advertisers. It waits until the end, so that rounding does not depend on the method.
func (u *Audience) pool() {
	pools := map[likeness]*record{}
	for _, a := range u.advertisers {
		if !a.Spec.Pooled {
			continue
		}
		like := likeness{*a.details, a.Interval, a.Spec.Loss}
		sum := pools[like]
		if sum == nil {
			pools[like] = a.record
			continue
		}
		sum.sent, sum.heard = sum.sent+a.record.sent, sum.heard+a.record.heard
		for kind := range sum.waits {
			sum.waits[kind].Merge(&a.record.waits[kind])
		}
		a.record = sum
	}
}

// finishWait records that the waits which began before upTo end at a time.
func (a *advertiser) finishWait(kind int, upTo, at int64) {
	if upTo = min(upTo, a.Window); upTo > a.waited[kind] {
		a.record.waits[kind].Add(a.waited[kind], upTo, at)
		a.waited[kind] = upTo
	}
}

// awaits reports whether a scanner on another radio waits for that of an advertiser.
func (u *Audience) awaits(a *advertiser, kind int) bool {
	return slices.ContainsFunc(u.scanners, func(s *scanner) bool {
		connects := s.details.Initiator && a.details.Connectable
		return s.Radio[model.Central] != a.Radio[model.Central] && [waitKinds]bool{
			toDiscover: true, toRespond: s.details.Active && a.details.Scannable && !connects, toConnect: connects, toSync: a.periodic != nil,
		}[kind]
	})
}

func (u *Audience) open(a *advertiser, kind int) bool {
	return a.waited[kind] < a.Window && u.awaits(a, kind)
}

// RunsOn puts off the end of a simulation while waits are open, by up to one more window. It reports whether it did.
func (u *Audience) RunsOn(end *int64) bool {
	for _, a := range u.advertisers {
		for kind := range waitKinds {
			if *end < 2*a.Window && a.Clock.Err == nil && u.open(a, kind) {
				if *end = min(*end+a.Window/32+1, 2*a.Window); u.crowd != nil {
					u.crowd.runTo(*end)
				}
				return true
			}
		}
	}
	return false
}

// close counts the waits that are still open as far as they have come.
func (u *Audience) close() {
	for _, a := range u.advertisers {
		for kind := range waitKinds {
			if u.open(a, kind) {
				a.record.waits[kind].Cut(a.waited[kind], a.Window, 2*a.Window)
			}
		}
	}
	u.pool()
	u.closed = true
}

func (u *Audience) report(a *advertiser, figures *measure.Values) {
	if !u.awaits(a, toDiscover) {
		return
	}
	if !u.closed {
		u.close()
	}
	figures.Set(discovery.HeardRate, float64(a.record.heard)/float64(a.record.sent))
	a.record.waits[toDiscover].Report(figures)
	cut := 0.0
	for kind := toRespond; kind < waitKinds; kind++ {
		if w := &a.record.waits[kind]; u.awaits(a, kind) {
			cut = max(cut, w.CutShare())
			figures.SetDistribution(waitTimes[kind], &w.Times)
			figures.Set(unfinished, cut)
		}
	}
}
