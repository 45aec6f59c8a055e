package engine

import (
	"fmt"
	"strings"

	"github.com/hopskip-sim/hopskip/engine/internal/arith"
	"github.com/hopskip-sim/hopskip/engine/internal/ble"
	"github.com/hopskip-sim/hopskip/engine/internal/compiled"
	"github.com/hopskip-sim/hopskip/engine/internal/model"
	"github.com/hopskip-sim/hopskip/engine/internal/say"
	"github.com/hopskip-sim/hopskip/engine/internal/tick"
	"github.com/hopskip-sim/hopskip/engine/table"
)

// culpritWords says how another network comes to harm a link.
func (r *Runner) culpritWords(link, other int, c *Culprit, how relation) string {
	ours, theirs := &r.scenario.Networks[link], &r.scenario.Networks[other]
	words := how.words(ours.Name, theirs.Name)
	if how.kind == Locked && c.SharesRadio && c.Drops == 0 && c.harm > 2*c.LossRate { // lost events are not the main cost
		words = fmt.Sprintf("%s takes the time in which the events of %s could go on.", theirs.Name, ours.Name)
	}
	switch {
	case c.PassDrops:
		words += fmt.Sprintf(" In such a pass %s drops.", ours.Name)
	case c.PassLossRate > 0:
		words += fmt.Sprintf(" In the middle of a pass %s loses %s of its events.", ours.Name, table.Percent(c.PassLossRate))
	}
	if d := ours.Devices[model.Central]; how.kind == Locked && d >= 0 && d == theirs.Devices[model.Central] {
		words += " " + r.placement(link, other, &r.scenario.Devices[d])
	}
	return strings.TrimSpace(words)
}

// placement says where a central's controller has put two of its links, or "" if it had no say.
func (r *Runner) placement(link, other int, central *compiled.Device) string {
	ours, theirs := &r.scenario.Networks[link], &r.scenario.Networks[other]
	if central.Controller == model.Bare || ours.Kind+theirs.Kind != "" || ours.Offset != nil && theirs.Offset != nil {
		return ""
	}
	a, b := &r.trial.Networks[link], &r.trial.Networks[other]
	grid := arith.GCD(a.Interval, b.Interval)
	gap, side := arith.Mod(b.Offset-a.Offset, grid), "after"
	if gap > grid/2 && gap >= a.Holds() && grid-gap < b.Holds() { // it is the other's reservation that runs into ours
		gap, side = grid-gap, "before"
	}
	where := fmt.Sprintf("The controller of %s (%s) placed them so: an event of %s can start %s %s one of %s",
		central.Name, controllerOf(central.Controller), theirs.Name, Ticks(gap).Approx(), side, ours.Name)
	var load float64
	for i := range r.trial.Networks {
		if n := &r.trial.Networks[i]; n.Radio[model.Central] == a.Radio[model.Central] || n.Radio[model.Peripheral] == a.Radio[model.Central] {
			load += float64(n.Holds()) / float64(n.Interval)
		}
	}
	if load > 1+1e-6 {
		return fmt.Sprintf("%s. Its links reserve %.0f%% of its time, so they cannot all fit: they need longer intervals or a shorter event_length.", where, 100*load)
	}
	if needed := a.Holds() + b.Holds(); needed > grid {
		return fmt.Sprintf("%s. Their intervals have only %s in common and they reserve %s together, so no placement keeps them apart.", where, Ticks(grid).Approx(), Ticks(needed).Approx())
	}
	return where + ". The keys spacing and event_length move them."
}

// ownCause says what a link's own settings cost it, whatever the others do.
func (r *Runner) ownCause(n, alone *NetworkResult) string {
	e := r.scenario.Networks[n.Index].Entry
	var causes []string
	switch {
	case alone.Drops > 0 && e.Loss > 0:
		causes = append(causes, fmt.Sprintf("%s drops even alone: it has a background loss of %s, and a supervision timeout of only %s.",
			n.Name, table.Percent(e.Loss), say.Plural(e.Timeout/n.Interval.Ticks(), "interval")))
	case alone.Drops > 0:
		causes = append(causes, n.Name+" drops even alone, so the cause lies in its own settings.")
	case alone.LossRate > 0 && e.Loss > 0:
		causes = append(causes, fmt.Sprintf("Background loss alone costs %s %s of its events.", n.Name, table.Percent(alone.LossRate)))
	}
	if heard := n.figure("heard_rate"); 1-heard > 2*n.LossRate {
		causes = append(causes, fmt.Sprintf("Scanners hear %s of the events of %s, and %s are collided or blocked. The rest come while no scanner listens on their channel, "+
			"so its interval and the scanners' windows decide most of its discovery time.", table.Percent(heard), n.Name, table.Percent(n.LossRate)))
	}
	for sender, direction := range [2]string{model.Central: "downlink", model.Peripheral: "uplink"} {
		t, rate := e.Link.Traffic[sender], MeasureThroughput.Text(alone.figure(direction+"_kbit_s"))
		switch delay := alone.figure(direction + "_delay_p95_s"); {
		case t.Bytes == 0 || alone.Drops > 0:
		case t.Every == 0 && throughputLimits(e, t) == "":
			causes = append(causes, fmt.Sprintf("Alone, the %s of %s carries %s.", direction, n.Name, rate))
		case t.Every == 0:
			causes = append(causes, fmt.Sprintf("Even alone, the %s of %s carries only %s%s.", direction, n.Name, rate, throughputLimits(e, t)))
		case alone.figure(direction+"_overloaded") > 0:
			offered := MeasureThroughput.Text(float64(8*t.Bytes) / (float64(t.Every) / tick.Ms))
			causes = append(causes, fmt.Sprintf("The %s of %s is offered %s, but even alone it carries only %s%s.", direction, n.Name, offered, rate, throughputLimits(e, t)))
		case delay > 0:
			why := "a message waits for the next event, which comes every " + n.Interval.Approx()
			if e.Latency > 0 && delay > 1.5*n.Interval.Seconds() {
				why = fmt.Sprintf("with a latency of %d the peripheral wakes only every %s", e.Latency, n.Interval.Mul(int64(e.Latency+1)).Approx())
			} else if delay > 1.5*n.Interval.Seconds() {
				why += ", and can need several" + throughputLimits(e, t)
			}
			causes = append(causes, fmt.Sprintf("Even alone, the %s delay of %s is %s (p95): %s.", direction, n.Name, MeasureTime.Text(delay), why))
		}
	}
	return strings.Join(causes, " ")
}

// throughputLimits names the settings that keep a link below what BLE can carry, as the end of a sentence.
func throughputLimits(e *compiled.Entry, t model.Traffic) string {
	const longestPayload, headers = 251, 7
	var limits []string
	add := func(applies bool, format string, args ...any) {
		if applies {
			limits = append(limits, fmt.Sprintf(format, args...))
		}
	}
	l := &e.Link
	add(l.MostPairs > 0, "max_packets_per_event: %d", l.MostPairs)
	add(l.NoExtension, "no_event_extension")
	add(l.DataLength < longestPayload && (t.Every == 0 || t.Bytes+headers > l.DataLength), "data_length: %d", l.DataLength)
	add(t.Bytes+headers < l.DataLength, "messages of only %d bytes", t.Bytes)
	add(l.PHY != nil && l.PHY.Sync > ble.PHYs["2M"].Sync, "a PHY slower than 2M")
	add(e.Loss > 0, "background loss")
	if limits == nil {
		return ""
	}
	return ", held back by " + say.List(limits, 6)
}
