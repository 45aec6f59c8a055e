package record

import (
	"context"
	"reflect"
	"slices"
	"strings"

	"github.com/hopskip-sim/hopskip/engine"
)

// Packets hands over the packets of all networks in one trial, and the events that a shared radio blocked, each as
// one packet of the event's length. It gives all from one time to another, and may give some that come earlier.
func Packets(ctx context.Context, s engine.Scenario, trial uint64, from, to engine.Time, sent, blocked func(engine.Packet)) error {
	drawn, skipped, err := stretch(s, trial, from, to)
	if err != nil {
		return err
	}
	_, err = engine.Run(ctx, drawn, engine.Options{OnPacket: func(p engine.Packet) error {
		p.Start, p.End = p.Start.Add(skipped), p.End.Add(skipped)
		sent(p)
		return nil
	}, OnEvent: func(e engine.Event) error {
		if e.Blocked {
			blocked(engine.Packet{Network: e.Network, Event: e.Number, Start: e.Start.Add(skipped), End: e.End.Add(skipped), Channel: e.Channel, FrequencyMHz: e.FrequencyMHz})
		}
		return nil
	}})
	return err
}

// stretch returns one trial as a scenario that ends at a time. Where it can, it skips what comes before another, and says how much.
func stretch(s engine.Scenario, trial uint64, from, to engine.Time) (drawn engine.Scenario, skipped engine.Time, err error) {
	all, err := Preview(s, engine.Options{Trial: trial})
	if err == nil {
		drawn, err = s.Draw(trial)
	}
	if err != nil {
		return drawn, skipped, err
	}
	if isMemoryless(drawn) {
		// Starting one event early catches those that are under way at the start.
		longest := slices.MaxFunc(all.Networks, func(a, b engine.NetworkResult) int { return a.EventLength.Compare(b.EventLength) })
		skipped = from.Sub(longest.EventLength)
		for i := range drawn.Networks {
			drawn.Networks[i].Offset = drawn.Networks[i].Offset.Sub(skipped)
		}
	}
	drawn.Duration = to.Sub(skipped)
	return drawn, skipped, nil
}

// isMemoryless reports whether what happens in a drawn scenario does not depend on what went before, so that time 0 can be
// moved. It names the fields that are known to allow this: any other that is set, also a future one, forbids it.
func isMemoryless(s engine.Scenario) bool {
	return onlySets(s, "Networks Duration Seed Radio Room Policy Require RequireShare") && !slices.ContainsFunc(s.Networks, func(n engine.Network) bool {
		return !onlySets(n, "Name Protocol ShortIntervals Profile PeriodCounts Interval Offset Drift Packets PHY PayloadBytes Encrypted IFS "+
			"Channels ChannelMap Algorithm Hop FirstChannel AccessAddress Counter CentralAt PeripheralAt TxPowerDBm SupervisionTimeout Choose Require")
	})
}

func onlySets(value any, names string) bool {
	v, names := reflect.ValueOf(value), " "+names+" "
	for i := range v.NumField() {
		if f := v.Field(i); !f.IsZero() && !strings.Contains(names, " "+v.Type().Field(i).Name+" ") {
			return false
		}
	}
	return true
}
