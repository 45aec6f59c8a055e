package engine

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/hopskip-sim/hopskip/engine/internal/activity"
	"github.com/hopskip-sim/hopskip/engine/internal/arith"
	"github.com/hopskip-sim/hopskip/engine/internal/ble"
	"github.com/hopskip-sim/hopskip/engine/internal/compiled"
	"github.com/hopskip-sim/hopskip/engine/internal/model"
	"github.com/hopskip-sim/hopskip/engine/internal/radio"
	"github.com/hopskip-sim/hopskip/engine/internal/tick"
)

// This file has the checks that the two kinds of LE Audio have in common.

// A Packing is the order of the subevents of several LE Audio streams.
type Packing string

// The packings.
const (
	Sequential  Packing = "sequential"  // all of one stream, then all of the next
	Interleaved Packing = "interleaved" // the first of each stream, then the second of each
)

const (
	shortestISOInterval = 5 * tick.Ms
	mostSubevents       = 31
	mostStreams         = 31
	segmentHeaderBytes  = 5 // of a framed SDU, with its time offset
)

// exchangeKeys are those of the kinds in which a central and a peripheral have periodic events.
var exchangeKeys = slices.Concat(deviceKeys, []string{
	"central", "peripheral", "central_controller", "peripheral_controller", "central_at", "peripheral_at", "central_path", "peripheral_path",
	"peripheral_within_m", "interval", "offset", "drift_ppm", "background_loss", "avoid_wifi",
})

var audioKeys = slices.Concat(exchangeKeys, []string{
	"preset", "sdu_bytes", "streams", "packing", "nse", "bn", "phy", "encrypted", "channel_map", "access_address", "counter",
})

// deviceAsCentral lets the keys of a device stand for those of the central, which is the side that sends.
func (c *check) deviceAsCentral() error {
	switch {
	case c.Device != "" && c.Central != "":
		return c.bad("device", "is another name for central here: give one or the other")
	case c.DeviceController != "" && c.CentralController != "":
		return c.bad("device_controller", "is another name for central_controller here: give one or the other")
	case c.DeviceAt == nil && c.DevicePath == nil:
	case c.CentralAt != nil || c.CentralPath != nil:
		return c.bad(firstGiven(given{"device_at", c.DeviceAt != nil}, given{"device_path", true}), "places the central, which has a place already")
	default:
		c.CentralAt, c.CentralPath = c.DeviceAt, c.DevicePath
	}
	c.CentralController, c.entry.DeviceNames[model.Central] = cmp.Or(c.CentralController, c.DeviceController), cmp.Or(c.Central, c.Device)
	return c.controllers()
}

// An audioCheck settles the parameters of a group of streams.
type audioCheck struct {
	*check
	activity.Audio
	preset *audioPreset // nil without one
	chosen string       // the subevents that were made of the preset, in words
}

// audioRules returns the rules of a kind of LE Audio. Its own step sets the subevents, once the packets are known.
func audioRules(keys []string, mostBN int, subevents func(*audioCheck) error, notes ...entryNote) kindRules {
	all := func(c *check) error {
		a := &audioCheck{check: c}
		for _, step := range []func() error{a.usePreset, c.interval, a.isoInterval, func() error { return a.packets(mostBN) }, func() error { return subevents(a) }} {
			if err := step(); err != nil {
				return err
			}
		}
		a.finish()
		return nil
	}
	return kindRules{
		ble: true, keys: slices.Concat(audioKeys, keys),
		steps: []func(*check) error{(*check).deviceAsCentral, (*check).bleDefaults, all, (*check).channels, (*check).avoidWiFi, (*check).hopping, (*check).bleRanges},
		notes: append(notes,
			entryNote{func(c *compiled.Scenario, e *compiled.Entry) bool { return e.Controlled() && sharesRadio(c, e) },
				"No recorded run checks how a controller divides its radio between LE Audio (%s) and other activities."},
			entryNote{func(_ *compiled.Scenario, e *compiled.Entry) bool {
				return e.Train.Length+max(radio.Controllers[e.Controllers[0]].Overhead, radio.Controllers[e.Controllers[1]].Overhead) > e.Shortest
			}, "The subevents of %s leave its controller too little time between events, so some are lost to that. A real one would refuse these parameters."}),
	}
}

func sharesRadio(c *compiled.Scenario, e *compiled.Entry) bool {
	return slices.ContainsFunc(c.Networks[e.First].Devices[:], func(d int32) bool { return d >= 0 && c.Devices[d].Uses > 1 })
}

// usePreset fills in the size of a frame, and the interval or the burst number.
func (a *audioCheck) usePreset() error {
	n := &a.Network
	if !n.IntervalMax.IsZero() || n.Intervals != nil {
		return a.bad("interval", "cannot be a range or a list for LE Audio; sweep it to try several")
	}
	name, err := a.presetAmong(audioPresetNames())
	if name == "" {
		if err == nil && n.SDUBytes == 0 && n.UplinkSDUBytes == 0 {
			return a.bad("sdu_bytes", "is required, unless a preset such as 48_2_1 gives it")
		}
		return err
	}
	a.preset = audioPresetOf(name, n.Kind)
	n.SDUBytes = cmp.Or(n.SDUBytes, a.preset.bytes)
	step := a.preset.sduInterval / bleStep * bleStep // less than a framed one
	if n.Interval.IsZero() {
		n.Interval = Ticks(step).Mul(int64(clamp(n.BN, 1, mostSubevents)))
	}
	n.BN = cmp.Or(n.BN, int(clamp((n.Interval.Ticks()+step/2)/step, 1, mostSubevents)))
	if n.BN > 0 && n.BN <= mostSubevents && n.Interval.Ticks() != int64(n.BN)*step {
		return a.bad("interval", "%v does not suit the preset %s, which needs %v for each of bn frames; the nearest legal value is %v", n.Interval, name, Ticks(step), Ticks(int64(n.BN)*step))
	}
	return nil
}

func (a *audioCheck) isoInterval() error {
	if nearest := nearestStep(a.entry.Shortest, bleStep, shortestISOInterval, bleLongest); nearest != a.entry.Shortest {
		return a.bad("interval", "%v is not legal in LE Audio, which has 5ms to 4s in steps of 1.25ms; the nearest legal value is %v", a.Interval, Ticks(nearest))
	}
	return nil
}

func (a *audioCheck) framed() bool { return a.preset != nil && a.preset.sduInterval%bleStep != 0 }

// packets settles all that does not depend on the number of subevents.
func (a *audioCheck) packets(mostBN int) (err error) {
	n, p := &a.Network, &a.Audio
	if p.PHY, err = cmp.Or(n.PHY, PHY2M).facts(); err != nil {
		return a.bad("phy", "%v", err)
	}
	if n.Packing != "" && n.Packing != Sequential && n.Packing != Interleaved {
		return a.bad("packing", "%q is not a packing: use sequential or interleaved", string(n.Packing))
	}
	p.Streams, p.BN, p.Interleaved = cmp.Or(n.Streams, 1), cmp.Or(n.BN, 1), n.Packing == Interleaved
	if err := cmp.Or(a.within("streams", p.Streams, 1, mostStreams), a.within("bn", p.BN, 1, mostBN)); err != nil {
		return err
	}
	header := 0
	if p.SDUInterval = a.entry.Shortest / int64(p.BN); a.framed() {
		header, p.SDUInterval = segmentHeaderBytes, a.preset.sduInterval
	}
	for sender, bytes := range [2]int{n.SDUBytes, n.UplinkSDUBytes} {
		if bytes == 0 {
			continue
		}
		if err := a.within([2]string{"sdu_bytes", "uplink_sdu_bytes"}[sender], bytes, 1, ble.MostPayload-header); err != nil {
			return err
		}
		p.AirTime[sender] = p.PHY.AirTime(bytes+header, n.Encrypted)
	}
	return nil
}

// room returns how many subevents each stream can have, if some time is to stay free in each interval.
func (a *audioCheck) room(free int64) int {
	low, _ := a.Drift.RangePPM()
	interval := arith.Drifted(a.entry.Shortest, min(low, -bleDrawnDriftPPM))
	return int(min((interval-free+ble.IFS)/(int64(a.Streams)*a.Subevent), mostSubevents))
}

// fit refuses subevents that are too few for the frames, or too many for the interval. They come in groups of a size.
func (a *audioCheck) fit(group int) error {
	p := &a.Audio
	most := a.room(0) / group * group
	switch {
	case most < p.BN:
		key := firstGiven(given{"streams", p.Streams > 1}, given{"sdu_bytes", true})
		return a.bad(key, "sending each frame once takes %v, which is more than the interval of %v", Ticks(int64(p.Streams*p.BN)*p.Subevent), a.Interval)
	case p.NSE > most && p.NSE <= mostSubevents:
		return a.bad("nse", "%d subevents take %v, which is more than the interval of %v; the nearest legal value is %d",
			p.NSE, Ticks(int64(p.Streams*p.NSE)*p.Subevent), a.Interval, most)
	case p.NSE >= p.BN && p.NSE <= most && p.NSE%group != 0:
		return a.bad("nse", "%d is not a multiple of bn, which is %d; the nearest legal value is %d", p.NSE, p.BN, min((p.NSE+group/2)/group*group, most))
	}
	return a.within("nse", p.NSE, p.BN, most)
}

// setLatency gives the transport latency of frames that wait for so many intervals.
func (a *audioCheck) setLatency(intervals int) {
	a.Latency = a.SyncDelay + int64(intervals)*a.entry.Shortest - a.SDUInterval
	if a.framed() {
		a.Latency += 2 * a.SDUInterval
	}
}

// finish fills in the entry.
func (a *audioCheck) finish() {
	e, p := a.entry, a.Audio
	e.Details, e.PHY, e.Placed = &p, p.PHY, true
	e.Train, e.Work = model.NewTrain([]int64{int64(p.Streams*p.NSE)*p.Subevent - ble.IFS}, 0), float64(25+12*p.Streams*p.NSE)
	var remarks []string
	if a.chosen != "" {
		remarks = append(remarks, fmt.Sprintf("sends %d bytes every %v with %s (controllers differ, so give the values of yours)", a.SDUBytes, a.Interval, a.chosen))
	}
	if a.framed() {
		remarks = append(remarks, "has its framing simplified to one whole frame in each packet")
	}
	if a.preset != nil && p.Latency > a.preset.latency {
		remarks = append(remarks, fmt.Sprintf("has more latency than the %v that its preset allows", Ticks(a.preset.latency)))
	}
	e.Settled = strings.Join(remarks, ", and ")
}
