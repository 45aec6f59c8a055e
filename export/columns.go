package export

import (
	"errors"
	"math/big"

	"github.com/hopskip-sim/hopskip/engine"
	"github.com/hopskip-sim/hopskip/engine/study"
	"github.com/hopskip-sim/hopskip/export/internal/layout"
	"github.com/hopskip-sim/hopskip/export/internal/store"
)

// This file says how one network's result in one trial is stored. The names
// and types of the columns are a stored format: add to them, but change none.

type row = study.Row

// A trait is a reason for columns to apply to a row. Where it is absent they are NULL.
type trait uint16

const (
	always trait = 1 << iota
	estimated
	counted // over a window
	timed   // has a supervision timeout
	watched // both of those
	dropped
	hopping // by algorithm #1
	random  // by algorithm #2
	placed
	fractions
)

func traitsOf(r *row) trait {
	when := func(holds bool, t trait) trait {
		if holds {
			return t
		}
		return 0
	}
	window, timeout := !r.Window.IsZero(), !r.Timeout.IsZero()
	return always | when(!r.Exact, estimated) | when(window, counted) | when(timeout, timed) | when(window && timeout, watched) |
		when(r.Drops > 0, dropped) | when(r.Algorithm == engine.Algorithm1, hopping) | when(r.Algorithm == engine.Algorithm2, random) |
		when(r.Placed, placed) | when(r.EventFraction != nil, fractions)
}

// A column moves one field of many rows at a time. One that is not read back has no take.
type column struct {
	store.Column
	needs trait
	put   func(to *store.Vector, rows []row)
	take  func(from *store.Vector, rows []row) error
}

var (
	microsecond = engine.Us(1).Ticks()
	millisecond = engine.Ms(1).Ticks()
	second      = engine.Seconds(1).Ticks()
)

// networkColumns returns those that files of results and of trials share.
func networkColumns() []column {
	return []column{
		whole("trial", always, func(r *row) *uint64 { return &r.Trial }),
		text("network", func(r *row) *string { return &r.Name }),
		whole("network_index", always, func(r *row) *int { return &r.Index }),

		number("event_rate", always, func(r *row) *float64 { return &r.EventRate }),
		number("packet_rate", always, func(r *row) *float64 { return &r.PacketRate }),
		number("loss_rate", always, func(r *row) *float64 { return &r.LossRate }),
		exactColumn(),
		number("event_margin", estimated, func(r *row) *float64 { return &r.EventMargin }),
		number("packet_margin", estimated, func(r *row) *float64 { return &r.PacketMargin }),

		instant("window_s", counted, second, func(r *row) *engine.Time { return &r.Window }),
		whole("events", counted, func(r *row) *int64 { return &r.Events }),
		whole("events_collided", counted, func(r *row) *int64 { return &r.EventsCollided }),
		whole("events_blocked", counted, func(r *row) *int64 { return &r.EventsBlocked }),
		whole("events_lost", counted, func(r *row) *int64 { return &r.EventsLost }),
		whole("events_asleep", counted, func(r *row) *int64 { return &r.EventsAsleep }),
		whole("packets", counted, func(r *row) *int64 { return &r.Packets }),
		whole("packets_collided", counted, func(r *row) *int64 { return &r.PacketsCollided }),
		whole("packets_unsent", counted, func(r *row) *int64 { return &r.PacketsUnsent }),
		whole("packets_undelivered", counted, func(r *row) *int64 { return &r.PacketsUndelivered }),
		whole("outages", counted, func(r *row) *int64 { return &r.Outages }),
		whole("longest_outage_events", counted, func(r *row) *int64 { return &r.LongestOutageEvents }),
		instant("longest_outage_s", counted, second, func(r *row) *engine.Time { return &r.LongestOutage }),
		instant("longest_outage_at_s", counted, second, func(r *row) *engine.Time { return &r.LongestOutageAt }),
		whole("drops", watched, func(r *row) *int64 { return &r.Drops }),
		instant("first_drop_s", dropped, second, func(r *row) *engine.Time { return &r.FirstDrop }),
		dropTimesColumn(),

		instant("interval_ms", always, millisecond, func(r *row) *engine.Time { return &r.Interval }),
		instant("offset_us", always, microsecond, func(r *row) *engine.Time { return &r.Offset }),
		number("drift_ppm", always, func(r *row) *float64 { return &r.DriftPPM }),
		instant("event_length_us", always, microsecond, func(r *row) *engine.Time { return &r.EventLength }),
		instant("supervision_timeout_ms", timed, millisecond, func(r *row) *engine.Time { return &r.Timeout }),
		whole("channels", always, func(r *row) *int { return &r.Channels }),
		whole("algorithm", always, func(r *row) *engine.Algorithm { return &r.Algorithm }),
		whole("hop", hopping, func(r *row) *int { return &r.Hop }),
		whole("first_channel", hopping, func(r *row) *int { return &r.FirstChannel }),
		whole("access_address", random, func(r *row) *uint32 { return &r.AccessAddress }),
		whole("counter", random, func(r *row) *int { return &r.Counter }),
		place("central_x_m", func(r *row) *engine.Metres { return &r.CentralAt.X }),
		place("central_y_m", func(r *row) *engine.Metres { return &r.CentralAt.Y }),
		place("central_z_m", func(r *row) *engine.Metres { return &r.CentralAt.Z }),
		place("peripheral_x_m", func(r *row) *engine.Metres { return &r.PeripheralAt.X }),
		place("peripheral_y_m", func(r *row) *engine.Metres { return &r.PeripheralAt.Y }),
		place("peripheral_z_m", func(r *row) *engine.Metres { return &r.PeripheralAt.Z }),
	}
}

func whole[T ~int | ~int64 | ~uint32 | ~uint64](name string, needs trait, field func(*row) *T) column {
	return column{store.Column{Name: name, Kind: store.Int}, needs, func(to *store.Vector, rows []row) {
		for i := range rows {
			to.Int(int64(*field(&rows[i])))
		}
	}, func(from *store.Vector, rows []row) error {
		for i := range rows {
			x, _ := from.NextInt()
			if *field(&rows[i]) = T(x); int64(T(x)) != x || x < 0 && T(x) > 0 {
				return errors.New("a value is out of range")
			}
		}
		return nil
	}}
}

func number(name string, needs trait, field func(*row) *float64) column {
	return column{store.Column{Name: name, Kind: store.Float}, needs, func(to *store.Vector, rows []row) {
		for i := range rows {
			to.Float(*field(&rows[i]))
		}
	}, func(from *store.Vector, rows []row) error {
		for i := range rows {
			// Where a column always applies, NULL stands for NaN.
			if null, x := from.NextIsNull(), from.NextFloat(); !null || needs == always {
				*field(&rows[i]) = x
			}
		}
		return nil
	}}
}

func place(name string, field func(*row) *engine.Metres) column {
	c := number(name, placed, func(r *row) *float64 { return (*float64)(field(r)) })
	c.take = func(from *store.Vector, rows []row) error {
		for i := range rows {
			if null, x := from.NextIsNull(), from.NextFloat(); !null {
				*field(&rows[i]), rows[i].Placed = engine.Metres(x), true
			}
		}
		return nil
	}
	return c
}

func instant(name string, needs trait, unit int64, field func(*row) *engine.Time) column {
	return column{store.Column{Name: name, Kind: store.Float}, needs, func(to *store.Vector, rows []row) {
		for i := range rows {
			layout.PutTime(to, *field(&rows[i]), unit)
		}
	}, func(from *store.Vector, rows []row) (err error) {
		for i := 0; i < len(rows) && err == nil; i++ {
			*field(&rows[i]), err = layout.TakeTime(from, unit)
		}
		return err
	}}
}

func text(name string, field func(*row) *string) column {
	return column{store.Column{Name: name, Kind: store.Text}, always, func(to *store.Vector, rows []row) {
		for i := range rows {
			to.Text(*field(&rows[i]))
		}
	}, func(from *store.Vector, rows []row) error {
		for i := range rows {
			*field(&rows[i]), _ = from.NextText()
		}
		return nil
	}}
}

func exactColumn() column {
	return column{store.Column{Name: "exact", Kind: store.Bool}, always, func(to *store.Vector, rows []row) {
		for i := range rows {
			to.Bool(rows[i].Exact)
		}
	}, func(from *store.Vector, rows []row) error {
		for i := range rows {
			x, _ := from.NextUint()
			rows[i].Exact = x != 0
		}
		return nil
	}}
}

func dropTimesColumn() column {
	return column{store.Column{Name: "drop_times_s", Kind: store.Float, List: true}, watched, func(to *store.Vector, rows []row) {
		for i := range rows {
			to.BeginList()
			for _, t := range rows[i].DropTimes {
				layout.PutTime(to, t, second)
			}
			to.EndList()
		}
	}, func(from *store.Vector, rows []row) error {
		for i := range rows {
			for n, _ := from.NextList(); n > 0; n-- {
				t, err := layout.TakeTime(from, second)
				if err != nil {
					return err
				}
				rows[i].DropTimes = append(rows[i].DropTimes, t)
			}
		}
		return nil
	}}
}

// fraction stores an exact rate as text, as in "3/16", since its terms can be of any size.
func fraction(name string, field func(*row) **big.Rat) column {
	return column{store.Column{Name: name, Kind: store.Text}, fractions, func(to *store.Vector, rows []row) {
		for i := range rows {
			if f := *field(&rows[i]); f != nil {
				to.Text(f.String())
			} else {
				to.Null()
			}
		}
	}, func(from *store.Vector, rows []row) error {
		for i := range rows {
			if s, ok := from.NextText(); ok {
				if *field(&rows[i]), ok = new(big.Rat).SetString(s); !ok {
					return errors.New("a value is not a fraction")
				}
			}
		}
		return nil
	}}
}

// seedColumn repeats the seed in each row, for CSV and for files that are joined. In Parquet it takes no room.
func seedColumn(seed uint64) column {
	return column{Column: store.Column{Name: "seed", Kind: store.Uint}, needs: always, put: func(to *store.Vector, rows []row) {
		to.Repeat(seed, len(rows))
	}}
}
