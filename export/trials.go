package export

import (
	"cmp"
	"context"
	"errors"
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
	taken := slices.Concat(schemaOf(append(trialColumns(), seedColumn(0))), schemaOf(measureColumns(otherMeasures())), summaryLayout().Columns)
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
	file := trialWriter{path: path, theirs: o.OnRows, fixed: append(slices.Insert(trialColumns(), 1, sweptColumns(o.Sweep)...), seedColumn(s.Seed))}
	if err := file.create(); err != nil {
		return nil, err
	}
	defer func() { file.Discard() }()
	o.OnRows = file.put
	r, err := study.Run(ctx, s, o)
	for errors.Is(err, errNewMeasure) {
		r, err = study.Run(ctx, s, o)
	}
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
	if err := file.Commit(metadata); err != nil {
		return nil, err
	}
	return r, nil
}

// A trialWriter stores the rows of a study. Which measures they have is known only once they come. When a later
// row brings a new one, the file needs another column from its start: the study is then run again, which gives the same rows.
type trialWriter struct {
	*store.Writer
	path           string
	fixed, columns []column
	measures       measureSet

	theirs          func([]row) error // the caller's OnRows, which is given each row once
	written, handed int
}

var errNewMeasure = errors.New("a row has a measure that the file has no column for")

func (w *trialWriter) create() error {
	w.columns, w.written = slices.Concat(w.fixed, w.measures.columns()), 0
	next, err := store.Create(w.path, schemaOf(w.columns))
	if err == nil {
		w.Writer = next
	}
	return err
}

func (w *trialWriter) put(rows []row) error {
	if late := w.written > 0; w.measures.add(rows) {
		w.Discard()
		if err := w.create(); err != nil || late {
			return cmp.Or(err, errNewMeasure)
		}
	}
	if err := putRows(w.Writer, w.columns, rows); err != nil {
		return err
	}
	w.written += len(rows)
	fresh := w.written - w.handed
	if w.theirs == nil || fresh <= 0 {
		return nil
	}
	w.handed = w.written
	return w.theirs(rows[len(rows)-fresh:])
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
