package engine

import (
	"fmt"
	"maps"
	"slices"

	"github.com/hopskip-sim/hopskip/engine/internal/compiled"
	"github.com/hopskip-sim/hopskip/engine/internal/say"
)

// A platformPreset holds the settings with which a platform scans or advertises. docs/advertising.md lists them too.
type platformPreset struct {
	window, interval, intervalMax Time
	active, initiator             bool
	source                        string // and how sure it is
}

const (
	fromAndroid       = "read in the source of Android 14. Makers of phones can change it"
	fromOlderAndroid  = "read in copies of Android's source. That it is that of versions 9 to 12 is not confirmed"
	fromOldestAndroid = "read in copies of early Android's source"
	fromAndroidRange  = "the top of the range in the source of Android 14, which both measured phones took"
	fromLinux         = "read in the source of Linux"
	fromESPHome       = "read in the source of ESPHome of October 2024"
	fromZephyr        = "one of the named values in Zephyr's source"
	fromElastiCast    = "unofficial, from the paper on ElastiCast"
)

func scans(windowMs, intervalMs float64, source string) platformPreset {
	return platformPreset{window: Ms(windowMs), interval: Ms(intervalMs), source: source}
}

func connects(windowMs, intervalMs float64, source string) platformPreset {
	return platformPreset{window: Ms(windowMs), interval: Ms(intervalMs), initiator: true, source: source}
}

var scannerPresets = map[Preset]platformPreset{
	"android_low_power":             scans(140, 1400, fromAndroid),
	"android_balanced":              scans(183, 730, fromAndroid),
	"android_low_latency":           scans(100, 100, fromAndroid),
	"android_screen_off":            scans(512, 10240, fromAndroid),
	"android_older_low_power":       scans(512, 5120, fromOlderAndroid),
	"android_older_balanced":        scans(1024, 4096, fromOlderAndroid),
	"android_older_low_latency":     scans(4096, 4096, fromOlderAndroid),
	"android_oldest_low_power":      scans(500, 5000, fromOldestAndroid),
	"android_oldest_balanced":       scans(2000, 5000, fromOldestAndroid),
	"android_oldest_low_latency":    scans(5000, 5000, fromOldestAndroid),
	"android_connecting":            connects(30, 60, fromAndroid),
	"android_connecting_background": connects(30, 1280, fromAndroid),
	"android_connecting_suspended":  connects(11.25, 640, fromAndroid),
	"ios_foreground":                scans(30, 40, "unofficial, from an answer in a forum. Apple publishes no values"),
	"ios_find_my":                   scans(30, 300, fromElastiCast),
	"harmonyos":                     scans(20, 600, fromElastiCast),
	"windows":                       scans(18.125, 118.125, "second-hand, from btframework.com"),
	"linux_discovery":               scans(11.25, 11.25, fromLinux),
	"linux_passive":                 scans(30, 60, fromLinux),
	"linux_connecting":              connects(60, 60, fromLinux),
	"linux_suspended":               scans(11.25, 1280, fromLinux+". The interval was 640ms before 2024"),
	"esphome":                       {window: Ms(30), interval: Ms(320), active: true, source: fromESPHome + ". The time that Wi-Fi takes of its radio is left out"},
	"zephyr_fast":                   scans(30, 60, fromZephyr),
	"zephyr_slow":                   scans(11.25, 1280, fromZephyr),
}

var advertiserPresets = map[Preset]platformPreset{
	"android_low_latency": {interval: Ms(131.25), source: fromAndroidRange},
	"android_balanced":    {interval: Ms(281.25), source: fromAndroidRange},
	"android_low_power":   {interval: Ms(1031.25), source: fromAndroidRange},
	"iphone":              {interval: Ms(270), source: "measured on one iPhone 11"},
	"airtag":              {interval: Ms(2000), source: fromElastiCast},
	"linux":               {interval: Ms(1280), source: fromLinux},
	"linux_fast":          {interval: Ms(100), intervalMax: Ms(150), source: fromLinux},
	"esphome":             {interval: Ms(20), intervalMax: Ms(40), source: fromESPHome},
	"esphome_beacon":      {interval: Ms(100), source: fromESPHome},
	"zephyr_fast_1":       {interval: Ms(30), intervalMax: Ms(60), source: fromZephyr},
	"zephyr_fast_2":       {interval: Ms(100), intervalMax: Ms(150), source: fromZephyr},
	"zephyr_slow":         {interval: Ms(1000), intervalMax: Ms(1200), source: fromZephyr},
}

// presetIn returns the preset that the network names, or an empty one.
func presetIn(c *check, presets map[Preset]platformPreset) (platformPreset, error) {
	if c.Preset == "" {
		return platformPreset{}, nil
	}
	name, err := c.presetAmong(slices.Sorted(maps.Keys(presets)))
	return presets[name], err
}

func (p platformPreset) String() string {
	switch {
	case p.window.IsZero() && p.intervalMax.IsZero():
		return fmt.Sprintf("an interval of %v", p.interval)
	case p.window.IsZero():
		return fmt.Sprintf("an interval of %v..%v", p.interval, p.intervalMax)
	case p.active:
		return fmt.Sprintf("an active scan of %v every %v", p.window, p.interval)
	}
	return fmt.Sprintf("a window of %v every %v", p.window, p.interval)
}

// advertisingNotes gives the source of each preset, and points out times that BLE cannot set.
func advertisingNotes(s *Scenario, c *compiled.Scenario) (notes []string) {
	var offStep []string
	for i := 0; i < len(s.Networks) && len(c.Advertisers)+len(c.Scanners) > 0; i++ {
		n := &s.Networks[i]
		presets := map[Kind]map[Preset]platformPreset{Advertiser: advertiserPresets, Scanner: scannerPresets}[n.Kind]
		if presets == nil {
			continue
		}
		if p, _ := presetIn(&check{Network: *n}, presets); p.source != "" {
			if note := fmt.Sprintf("The %s preset %s is %v: %s.", n.Kind, n.Preset, p, p.source); !slices.Contains(notes, note) {
				notes = append(notes, note)
			}
		}
		for _, t := range []Time{n.Interval, n.Window} {
			text := fmt.Sprintf("%v for %v", Ticks(nearestStep(t.Ticks(), advertisingStep, 0, mostAdvertising)), t)
			if t.Ticks()%advertisingStep != 0 && n.IntervalMax.IsZero() && n.Preset == "" && !slices.Contains(offStep, text) {
				offStep = append(offStep, text)
			}
		}
	}
	if offStep != nil {
		notes = append(notes, "BLE sets the times of advertising and scanning in steps of 0.625ms. Others are used as they are; the nearest legal values are "+say.List(offStep, 3)+".")
	}
	return notes
}
