package export

import (
	"context"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/hopskip-sim/hopskip/engine"
	"github.com/hopskip-sim/hopskip/engine/study"
	"github.com/hopskip-sim/hopskip/export/internal/store"
)

// trialColumns returns those that are read back.
func trialColumns() []column {
	point := whole("point", always, func(r *row) *int { return &r.Point })
	group := text("network_group", func(r *row) *string { return &r.Group })
	return slices.Insert(append([]column{point}, networkColumns()...), 3, group)
}

// sweptColumns returns a column for each axis, whose value follows from a row's point.
func sweptColumns(sweep []study.Axis) []column {
	taken := slices.Concat(schemaOf(append(trialColumns(), seedColumn(0))), summaryLayout().Columns)
	columns, stride := make([]column, len(sweep)), 1
	for k, axis := range slices.Backward(sweep) {
		c := column{Column: store.Column{Name: axis.Name, Kind: sweptKind(axis)}, needs: always}
		// A sweep of one network's interval_ms is not the interval_ms of every row.
		if slices.ContainsFunc(taken, func(other store.Column) bool { return strings.EqualFold(other.Name, axis.Name) }) {
			c.Name = "swept_" + c.Name
		}
		every := stride
		c.put = func(to *store.Vector, rows []row) {
			for len(rows) > 0 {
				n := 1
				for n < len(rows) && rows[n].Point == rows[0].Point {
					n++
				}
				putSwept(to, axis, rows[0].Point/every%len(axis.Values), n)
				rows = rows[n:]
			}
		}
		columns[k], stride = c, stride*len(axis.Values)
	}
	return columns
}

// sweptKind keeps counts whole, and a measure a float even where its values happen to be whole.
func sweptKind(axis study.Axis) store.Kind {
	units := []string{"ns", "us", "ms", "s", "h", "m", "db", "dbm", "ppm"}
	switch {
	case axis.Labels != nil:
		return store.Text
	case slices.Contains(units, axis.Name[strings.LastIndexByte(axis.Name, '_')+1:]),
		slices.ContainsFunc(axis.Values, func(v float64) bool { return v != math.Trunc(v) || math.Abs(v) > 1<<53 }):
		return store.Float
	}
	return store.Int
}

func putSwept(to *store.Vector, axis study.Axis, value, times int) {
	switch to.Kind {
	case store.Text:
		for range times {
			to.Text(axis.Labels[value])
		}
	case store.Float:
		to.Repeat(math.Float64bits(axis.Values[value]), times)
	default:
		to.Repeat(uint64(int64(axis.Values[value])), times)
	}
}

// Trials is [study.Run] that also stores a row for each trial and network of interest. Rows are
// streamed, so memory does not grow with the trials. With [study.Options.Shard] it stores that share.
func Trials(ctx context.Context, path string, s engine.Scenario, o study.Options) (*study.Result, error) {
	columns := append(slices.Insert(trialColumns(), 1, sweptColumns(o.Sweep)...), seedColumn(s.Seed))
	w, err := store.Create(path, schemaOf(columns))
	if err != nil {
		return nil, err
	}
	defer w.Discard()
	theirs := o.OnRows
	o.OnRows = func(rows []row) error {
		if err := putRows(w, columns, rows); err != nil || theirs == nil {
			return err
		}
		return theirs(rows)
	}
	r, err := study.Run(ctx, s, o)
	if err != nil {
		return nil, err
	}
	manifest, err := r.Manifest()
	if err != nil {
		return nil, fmt.Errorf("cannot write %s: %w", path, err)
	}
	metadata, err := provenance(KindTrials, s, r.Seed, r.Notes, store.Pair{Key: keyStudy, Value: string(manifest)})
	if err != nil {
		return nil, fmt.Errorf("cannot write %s: %w", path, err)
	}
	if err := ctx.Err(); err != nil {
		return nil, err
	}
	if err := w.Commit(metadata); err != nil {
		return nil, err
	}
	return r, nil
}

// ReadTrials hands the rows of a file that [Trials] wrote to use, a few at a time and in order.
// The slice is reused once use returns. An error from use ends the reading.
func ReadTrials(ctx context.Context, path string, use func([]study.Row) error) error {
	file, err := open(path, KindTrials)
	if err != nil {
		return err
	}
	defer file.Close()
	return takeRows(file, path, trialColumns(), func(rows []row) error {
		if err := ctx.Err(); err != nil {
			return err
		}
		return use(rows)
	})
}
