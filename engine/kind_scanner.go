package engine

import (
	"cmp"

	"github.com/hopskip-sim/hopskip/engine/internal/compiled"
	"github.com/hopskip-sim/hopskip/engine/internal/model"
	"github.com/hopskip-sim/hopskip/engine/internal/radio"
	"github.com/hopskip-sim/hopskip/engine/internal/tick"
)

// Scanner is a BLE device that listens for advertisers. It needs an Interval or a Preset, and is by default passive.
const Scanner Kind = model.KindScanner

const (
	leastScan, mostScan = 2500 * tick.Us, 65535 * advertisingStep
	mostBlind           = 100 * tick.Ms
)

func init() {
	kinds[Scanner] = kindRules{
		keys: append([]string{
			"preset", "protocol", "interval", "window", "offset", "drift_ppm", "active", "initiator", "phy", "blind_per_window", "blind_per_packet",
		}, deviceKeys...),
		steps: []func(*check) error{(*check).scanner},
		ble:   true,
		notes: []entryNote{
			{func(_ *compiled.Scenario, e *compiled.Entry) bool {
				from, until := radio.Span(model.Zephyr, e.Scanning().WindowOf(e.Shortest, e.Shortest), e.Shortest)
				return runs(e, model.Zephyr) && e.Spec.Shared && until-from > e.Shortest-300*tick.Us
			}, "Under Zephyr 3.3 a window that fills its interval (%s) is still reserved, and blocks the radio's links for whole intervals. " +
				"A shorter interval shortens those outages. NimBLE and Nordic's controller let such a scanner give way."},
			{func(_ *compiled.Scenario, e *compiled.Entry) bool { return e.Scanning().Initiator },
				"The requests of %s to connect are on the air but make no link, so that one run times many tries."},
		},
	}
}

func (c *check) scanner() error {
	preset, err := presetIn(c, scannerPresets)
	if err != nil {
		return err
	}
	e, window := c.entry, c.Window.or(preset.window)
	if c.Interval.IsZero() {
		c.Interval = preset.interval
	}
	if err := c.advertisingInterval(leastScan, mostScan); err != nil {
		return err
	}
	if e.PHY, err = cmp.Or(c.PHY, PHY1M).facts(); err != nil || c.PHY == PHY2M {
		return c.bad("phy", "a scanner listens on 1M or on Coded (S8), not on %q. It follows extended advertisers to any PHY", string(c.PHY))
	}
	if !window.IsZero() {
		if err := c.advertisingTime("window", min(window.Ticks(), mostScan), leastScan, mostScan); err != nil {
			return err
		}
	}
	if window.Ticks() > e.Shortest {
		return c.bad("window", "%v is longer than the interval; the nearest legal value is %v", window, Ticks(e.Shortest))
	}
	scan := &model.Scanning{
		Window: window.Ticks(), Active: *cmp.Or(c.Active, &preset.active), Initiator: *cmp.Or(c.Initiator, &preset.initiator),
		Coded: c.PHY == PHYCodedS2 || c.PHY == PHYCodedS8, BlindPerWindow: c.BlindPerWindow.Ticks(), BlindPerPacket: c.BlindPerPacket.Ticks(),
	}
	const workOfWindow = 8
	e.Details, e.Work, e.Loss = scan, workOfWindow, 0
	return cmp.Or(c.timeWithin("blind_per_window", c.BlindPerWindow, 0, min(mostBlind, scan.WindowOf(e.Shortest, e.Shortest))), c.timeWithin("blind_per_packet", c.BlindPerPacket, 0, mostBlind))
}
