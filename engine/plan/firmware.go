package plan

import (
	"strconv"

	"github.com/hopskip-sim/hopskip/engine"
	"github.com/hopskip-sim/hopskip/engine/internal/model"
	"github.com/hopskip-sim/hopskip/engine/internal/tick"
)

// A Setting is one chosen value of one link.
type Setting struct {
	Link string
	// Key and Value are as in a scenario file.
	Key, Value string
	// Number is what firmware takes. Its Unit is such as "1.25ms" or "1/32768s", and empty for a plain number.
	Number int64
	Unit   string
	// Option names the setting in the controller of Device. Both are empty for what a host sets link by link.
	Device, Option string
}

// options holds each controller's own settings. Their sources are in docs/planning.md.
var options = [model.Controllers][parameters]string{
	model.Zephyr: {spacing: "CONFIG_BT_CTLR_CENTRAL_SPACING"},
	model.NimBLE: {eventLength: "BLE_LL_CONN_INIT_SLOTS"},
	model.Nordic: {eventLength: "CONFIG_BT_CTLR_SDC_MAX_CONN_EVENT_LEN_DEFAULT", spacing: "CONFIG_BT_CTLR_SDC_CENTRAL_ACL_EVENT_SPACING_DEFAULT"},
}

func (k parameter) key() string {
	if k == interval {
		return "interval"
	}
	return rules[k].key
}

func (k parameter) text(value int64) string {
	switch {
	case k == phy:
		return string(phys[value])
	case k == dataLength || k == latency:
		return strconv.FormatInt(value, 10)
	case value == 0:
		return "the default"
	}
	return engine.Ticks(value).String()
}

// unit returns the time that firmware counts a parameter of a link in, or 0.
func (l *link) unit(k parameter, value int64) int64 {
	switch {
	case k == phy || k == dataLength || k == latency:
		return 0
	case l.Advertising() != nil || l.Scanning() != nil:
		return advertisingSlot
	case k == interval && l.OnANT():
		return tick.RTC
	case k == interval && l.IsBLE() && (value%slot != 0 || value < 6*slot):
		return 125 * tick.Us
	case k == interval && l.IsBLE(), k == eventLength && l.controller() == model.NimBLE:
		return slot
	case k == timeout && l.IsBLE():
		return 10 * tick.Ms
	}
	return tick.Us
}

// firmware returns the chosen values, and notes what a user must know to apply them.
func (p *problem) firmware(plan []setting) (settings []Setting) {
	for _, i := range p.chosen {
		l := &p.links[i]
		for k := interval; k < parameters; k++ {
			value, chosen := plan[i].interval, l.chooseInterval
			if k != interval {
				value = plan[i].values[k]
				chosen = l.free[k] && (value != 0 || l.unit(k, 0) == 0) || k == spacing && l.chained
			}
			if !chosen {
				continue
			}
			s := Setting{Link: l.Name, Key: k.key(), Value: k.text(value), Number: value}
			switch unit := l.unit(k, value); {
			case k == phy:
				s.Number = min(value+1, 3) // as in HCI: 1M, 2M, Coded
			case unit == tick.RTC:
				s.Number, s.Unit = value/unit, "1/32768s"
			case unit == tick.Us:
				s.Number, s.Unit = (value+unit-1)/unit, "1us"
			case unit > 0:
				s.Number, s.Unit = (value+unit-1)/unit, strconv.FormatFloat(engine.Ticks(unit).Ms(), 'f', -1, 64)+"ms"
			}
			if k != interval && options[l.controller()][k] != "" {
				s.Device, s.Option = l.central(), options[l.controller()][k]
			}
			settings = append(settings, s)
		}
		p.warn(l, plan[i])
	}
	return settings
}

// warn notes where a real device may not follow a setting as the model does.
func (p *problem) warn(l *link, s setting) {
	if s.values[phy] != l.given.values[phy] && s.values[phy] < 2 && (s.values[phy] == 1 || l.given.values[phy] > 1) {
		p.notice(l.Entry.Name, "The PHY that was chosen for %s has a shorter range than the one that was given, which the plan does not weigh.")
	}
	// A peripheral that serves several unnamed centrals is the usual way to write phones.
	if peripheral := l.Devices[model.Peripheral]; l.chooseInterval && l.IsBLE() && l.central() == "" && peripheral >= 0 && l.from.List == nil && s.interval%(15*tick.Ms) != 0 {
		p.notice(l.Entry.Name, "The central of %s may refuse an interval. If it is a phone, write platform: apple, or list what it takes, as in interval: [15ms, 30ms, 45ms].")
	}
}
