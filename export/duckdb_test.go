package export_test

import (
	"fmt"
	"math"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/hopskip-sim/hopskip/engine"
	"github.com/hopskip-sim/hopskip/engine/study"
	"github.com/hopskip-sim/hopskip/export"
	"github.com/hopskip-sim/hopskip/export/internal/rig"
)

// cells are the values that a row should have, by column. They are NULL where they are nil or NaN.
type cells map[string]any

func (c cells) with(applies bool, more cells) cells {
	for name, value := range more {
		if c[name] = value; !applies {
			c[name] = nil
		}
	}
	return c
}

// networkCells says once more, without the package's tables, what each column means.
func networkCells(r study.Row) cells {
	window, timeout := !r.Window.IsZero(), !r.Timeout.IsZero()
	drops := []float64{}
	for _, t := range r.DropTimes {
		drops = append(drops, t.Seconds())
	}
	return cells{
		"trial": int64(r.Trial), "network": r.Name, "network_index": r.Index, "event_rate": r.EventRate, "packet_rate": r.PacketRate, "loss_rate": r.LossRate,
		"exact": r.Exact, "interval_ms": r.Interval.Ms(), "offset_us": r.Offset.Us(), "drift_ppm": r.DriftPPM, "event_length_us": r.EventLength.Us(),
		"channels": r.Channels, "algorithm": int(r.Algorithm), "seed": uint64(math.MaxUint64),
	}.with(!r.Exact, cells{"event_margin": r.EventMargin, "packet_margin": r.PacketMargin}).
		with(window, cells{
			"window_s": r.Window.Seconds(), "events": r.Events, "events_collided": r.EventsCollided, "events_blocked": r.EventsBlocked,
			"events_lost": r.EventsLost, "events_asleep": r.EventsAsleep, "packets": r.Packets, "packets_collided": r.PacketsCollided,
			"packets_unsent": r.PacketsUnsent, "packets_undelivered": r.PacketsUndelivered, "outages": r.Outages,
			"longest_outage_events": r.LongestOutageEvents, "longest_outage_s": r.LongestOutage.Seconds(),
		}).
		with(r.Outages > 0, cells{"longest_outage_at_s": r.LongestOutageAt.Seconds()}).
		with(window && timeout, cells{"drops": r.Drops, "drop_times_s": drops}).
		with(r.Drops > 0, cells{"first_drop_s": r.FirstDrop.Seconds()}).
		with(timeout, cells{"supervision_timeout_ms": r.Timeout.Ms()}).
		with(r.Algorithm == engine.Algorithm1, cells{"hop": r.Hop, "first_channel": r.FirstChannel}).
		with(r.Algorithm == engine.Algorithm2, cells{"access_address": int64(r.AccessAddress), "counter": r.Counter}).
		with(r.Placed, cells{
			"central_x_m": float64(r.CentralAt.X), "central_y_m": float64(r.CentralAt.Y), "central_z_m": float64(r.CentralAt.Z),
			"peripheral_x_m": float64(r.PeripheralAt.X), "peripheral_y_m": float64(r.PeripheralAt.Y), "peripheral_z_m": float64(r.PeripheralAt.Z),
		})
}

func summaryCells(s study.Summary) cells {
	closedForm, _ := s.ClosedForm()
	drops := s.Of(rig.Must(engine.MeasureNamed("drops")))
	c := cells{
		"point": s.Point.Index, "network": s.Network, "copies": s.Copies, "worst_link": s.WorstLink, "trials": s.Trials, "estimated_trials": s.EstimatedTrials,
		"empty_trials": s.EmptyTrials, "window_s": s.Window.Seconds(), "event_rate_closed_form": closedForm, "threshold": 0.1, "seed": uint64(math.MaxUint64),
	}
	for name, d := range map[string]study.Distribution{
		"event_rate": s.EventRate, "packet_rate": s.PacketRate, "loss_rate": s.LossRate, "blocked_rate": s.BlockedRate, "unsent_rate": s.UnsentRate,
		"undelivered_rate": s.UndeliveredRate, "longest_outage_s": s.LongestOutageSeconds, "first_drop_s": s.FirstDropSeconds, "drops": drops,
	} {
		c[name+"_ci_low"], c[name+"_ci_high"] = d.CI()
		c.with(d.Count > 0, cells{name + "_mean": d.Mean, name + "_min": d.Min, name + "_max": d.Max, name + "_max_trial": int64(d.MaxTrial)})
		for _, percent := range []int{1, 5, 50, 95, 99} {
			c[fmt.Sprintf("%s_p%02d", name, percent)] = d.Quantile(float64(percent) / 100)
		}
	}
	c.with(drops.Count > 0, cells{"drops_min_trial": int64(drops.MinTrial)})
	for name, chance := range map[string]study.Chance{"above": s.Above, "drop": s.Drop} {
		c[name+"_share"] = chance.Share
		c[name+"_ci_low"], c[name+"_ci_high"] = chance.CI()
	}
	return c
}

// wanted returns what [writeEveryKind] should store.
func wanted(t *testing.T) map[export.Kind][]cells {
	want := map[export.Kind][]cells{export.KindRows: {{
		"name": formula, "drift_ppm": -0.1, "count": -128, "seed": uint64(math.MaxUint64), "ok": true, "interval_ms": 7.5, "gap_us": 150.0, "at_x_m": 1.0,
		"at_y_m": 2.5, "at_z_m": 0.0, "when": literal{"TIMESTAMP WITH TIME ZONE", "2024-02-29 12:00:00+00"}, "hop": 0, "rates": []float64{0.188, 0},
		"tags": literal{"VARCHAR[]", `['a,b', '"']`}, "share": "3/16",
	}, {
		"name": "zero", "drift_ppm": 0.0, "count": 0, "seed": uint64(0), "ok": false, "interval_ms": nil, "gap_us": 0.0, "at_x_m": 0.0, "at_y_m": 0.0,
		"at_z_m": 0.0, "when": nil, "hop": nil, "rates": []float64{}, "tags": literal{"VARCHAR[]", "[]"}, "share": nil,
	}}}
	add := func(kind export.Kind, c cells) { want[kind] = append(want[kind], c) }
	s, o := wardStudy()
	for _, n := range rig.Run(s).Networks {
		add(export.KindResult, networkCells(study.Row{Window: s.Duration, NetworkResult: n}).with(false, cells{"event_fraction": "", "packet_fraction": ""}))
	}
	swept := func(point int) cells {
		return cells{"point": point, "watch_payload_bytes": []int{0, 27}[point/2], "trolley_interval_max_ms": []float64{10, 12.5}[point%2]}
	}
	o.OnRows = func(rows []study.Row) error {
		for _, r := range rows {
			add(export.KindTrials, networkCells(r).with(true, swept(r.Point)).with(true, cells{"network_group": r.Group}))
		}
		return nil
	}
	for _, sum := range rig.Study(s, o).Summaries {
		add(export.KindSummaries, summaryCells(sum).with(true, swept(sum.Point.Index)))
	}
	rig.Must(engine.Run(t.Context(), s, engine.Options{Network: "watch", OnPacket: func(p engine.Packet) error {
		add(export.KindPackets, cells{
			"network": p.Network, "event": p.Event, "packet": p.Number, "start_us": p.Start.Us(), "end_us": p.End.Us(),
			"channel": p.Channel, "frequency_mhz": p.FrequencyMHz, "collided": p.Collided, "pdu": nil, "to_network": nil,
		}.with(p.HasHeader, cells{"received": p.Received, "payload_bytes": p.PayloadBytes, "sn": p.SN, "nesn": p.NESN, "more_data": p.MoreData}))
		return nil
	}}))
	return want
}

type literal struct{ sqlType, text string }

// agrees reports whether DuckDB's text is the value, and which type the value has in SQL.
func agrees(text string, value any) (ok bool, sqlType string) {
	switch v := value.(type) {
	case nil:
		return text == "NULL", ""
	case literal:
		return text == v.text, v.sqlType
	case float64:
		x, err := strconv.ParseFloat(text, 64)
		return err == nil && math.Abs(x-v) <= 3e-16*math.Abs(v) || text == "NULL" && math.IsNaN(v), "DOUBLE"
	case []float64:
		elements := strings.FieldsFunc(text, func(r rune) bool { return strings.ContainsRune("[], ", r) })
		return slices.EqualFunc(elements, v, func(e string, x float64) bool { ok, _ := agrees(e, x); return ok }), "DOUBLE[]"
	}
	return text == fmt.Sprint(value), map[string]string{"int": "BIGINT", "int64": "BIGINT", "uint64": "UBIGINT", "bool": "BOOLEAN", "string": "VARCHAR"}[fmt.Sprintf("%T", value)]
}

func TestDuckDBReadsEveryKind(t *testing.T) {
	folder, want := t.TempDir(), wanted(t)
	writeEveryKind(t, folder, ".parquet")
	writeEveryKind(t, folder, ".csv")
	var kinds []export.Kind
	queries := []string{"SET TimeZone = 'UTC'"}
	for kind := range want {
		kinds = append(kinds, kind)
		queries = append(queries,
			fmt.Sprintf("CREATE TABLE t_%[1]s AS FROM '%[1]s.parquet'; DESCRIBE t_%[1]s", kind),
			fmt.Sprintf("SELECT COLUMNS(*)::VARCHAR FROM t_%s", kind),
			fmt.Sprintf("TRUNCATE t_%[1]s; COPY t_%[1]s FROM '%[1]s.csv' (HEADER); SELECT COLUMNS(*)::VARCHAR FROM t_%[1]s", kind))
	}
	answers := rig.DuckDB(t, folder, queries...)[1:]
	for k, kind := range kinds {
		schema := answers[3*k].Rows
		for f, format := range []string{"Parquet", "CSV"} {
			got := answers[3*k+1+f].Rows
			if len(got) != len(want[kind]) || len(schema) != len(want[kind][0]) {
				t.Fatalf("%s in %s has %d rows and %d columns, want %d and %d", kind, format, len(got), len(schema), len(want[kind]), len(want[kind][0]))
			}
			for c, column := range schema {
				for r, row := range got {
					value, known := want[kind][r][column[0]]
					if value == formula && format == "CSV" {
						value = "'" + formula
					}
					if ok, sqlType := agrees(row[c], value); !ok || !known || sqlType != "" && sqlType != column[1] {
						t.Errorf("%s in %s, row %d: %s is the %s %s, want the %s %v", kind, format, r, column[0], column[1], row[c], sqlType, value)
						break
					}
				}
			}
		}
	}
}

func TestWhatDuckDBWritesIsRead(t *testing.T) {
	folder := t.TempDir()
	paths := writeEveryKind(t, folder, ".parquet")
	rig.DuckDB(t, folder,
		"COPY (FROM 'trials.parquet') TO 'copy.parquet'",
		"COPY (FROM 'packets.parquet' WHERE packet = 1) TO 'replies.csv'",
		"COPY (SELECT * REPLACE (nullif(channel, channel) AS channel) FROM 'packets.parquet') TO 'gaps.parquet'",
		"COPY (SELECT * REPLACE (nullif(trial, 1) AS trial) FROM 'trials.parquet') TO 'holes.parquet'",
		"COPY (SELECT 7::TINYINT AS n, 2.0::DOUBLE AS whole, 0.5::FLOAT AS x, 1.5 AS fixed, INTERVAL 1 DAY AS span, 'a' AS word, [1, NULL] AS list) TO 'own.parquet' (PARQUET_VERSION V2)")
	in := func(name string) string { return filepath.Join(folder, name) }
	same(t, readTrials(t, in("copy.parquet")), readTrials(t, paths[export.KindTrials]))
	same(t, rig.Must(export.ReadPackets(in("replies.csv"))),
		slices.DeleteFunc(rig.Must(export.ReadPackets(paths[export.KindPackets])), func(p engine.Packet) bool { return p.Number != 1 }))
	type own struct {
		N, Whole int
		X, Fixed float64
		List     []float64
	}
	var got []own
	check(t, export.Read(in("own.parquet"), &got))
	same(t, got, []own{{7, 2, 0.5, 1.5, []float64{1, math.NaN()}}})

	rig.Refused(t, export.Read(in("own.parquet"), &[]struct{ Span float64 }{}), "column span", "cast it")
	rig.Refused(t, export.Read(in("own.parquet"), &[]struct{ Word int }{}), "column word", "text, not a whole number")
	rig.Refused(t, export.Read(in("own.parquet"), &[]struct{ X int }{}), "0.5 is not a whole number")
	rig.Refused(t, export.ReadTrials(t.Context(), in("holes.parquet"), keepRows(new([]study.Row))), "column trial has an empty cell")
	_, err := export.ReadPackets(in("gaps.parquet"))
	rig.Refused(t, err, "column channel has an empty cell")
	_, err = export.ReadStudy(t.Context(), in("copy.parquet"))
	rig.Refused(t, err, "copy.parquet", "dropped its metadata")
}

func TestRecipesInTheDocs(t *testing.T) {
	folder, ctx := t.TempDir(), t.Context()
	page := string(rig.Must(os.ReadFile(filepath.Join(rig.Root(), "docs", "parquet.md"))))
	s, o := rig.Paper(), study.Options{Trials: 2000, Sweep: []study.Axis{study.IntervalMax("", engine.Ms(7.5), engine.Ms(30))}}
	r := rig.Must(export.Trials(ctx, filepath.Join(folder, "trials.parquet"), s, o))
	check(t, export.Summaries(filepath.Join(folder, "summaries.parquet"), r))
	rig.Must(export.Trace(ctx, filepath.Join(folder, "packets.parquet"), rig.Ward("sensor"), engine.Options{}))
	check(t, os.Mkdir(filepath.Join(folder, "shards"), 0o777))
	for i := range 2 {
		o.Shard = study.Shard{Index: i, Count: 2}
		rig.Must(export.Trials(ctx, export.ShardPath(filepath.Join(folder, "shards"), o.Shard), s, o))
	}
	var queries []string
	for _, block := range regexp.MustCompile("(?s)```sql\n(.*?)```").FindAllStringSubmatch(page, -1) {
		queries = append(queries, block[1])
	}
	answers := rig.DuckDB(t, folder, queries...)
	for i, a := range answers {
		if len(a.Rows) == 0 {
			t.Errorf("no rows from %s", queries[i])
		}
	}
	// The first recipe gives the means, which at 7.5 ms are known.
	for column, known := range map[string]float64{"event_rate": 0.188, "packet_rate": 0.134} {
		if mean := rig.Must(strconv.ParseFloat(answers[0].Rows[0][slices.Index(answers[0].Names, column)], 64)); math.Abs(mean-known) > 0.015 {
			t.Errorf("the mean %s is %v, want about %v", column, mean, known)
		}
	}
	for name := range networkCells(study.Row{}) {
		if !strings.Contains(page, "`"+name+"`") {
			t.Errorf("the page does not describe the column %s", name)
		}
	}
}
