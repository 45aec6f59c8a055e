package export

import (
	"math"
	"slices"

	"github.com/hopskip-sim/hopskip/engine"
	"github.com/hopskip-sim/hopskip/engine/private/inner"
	"github.com/hopskip-sim/hopskip/export/internal/store"
)

// This file stores the measures that have no field in [engine.NetworkResult]. Each gets a column
// only in the files where some network has it, so a reader takes those that it finds.

func otherMeasures() []engine.Measure {
	return slices.DeleteFunc(engine.Measures(), inner.Engine.HasField)
}

// measureColumns returns a column for each of the measures that has no field.
func measureColumns(measures []engine.Measure) (columns []column) {
	for _, m := range measures {
		if inner.Engine.HasField(m) {
			continue
		}
		columns = append(columns, column{store.Column{Name: m.Name(), Kind: store.Float}, always, func(to *store.Vector, rows []row) {
			for i := range rows {
				to.Float(m.Of(&rows[i].NetworkResult))
			}
		}, func(from *store.Vector, rows []row) (err error) {
			for i := 0; i < len(rows) && err == nil; i++ {
				if x := from.NextFloat(); !math.IsNaN(x) {
					err = inner.Engine.Set(m, &rows[i].NetworkResult, x)
				}
			}
			return err
		}})
	}
	return columns
}

// storedMeasureColumns returns those to read from a file. A derived measure is not read, but follows from the others again.
func storedMeasureColumns(file *store.Reader) []column {
	measures := slices.DeleteFunc(otherMeasures(), inner.Engine.IsDerived)
	names := make([]string, len(measures))
	for i, m := range measures {
		names[i] = m.Name()
	}
	has := file.Has(names)
	return measureColumns(slices.DeleteFunc(measures, func(m engine.Measure) bool { return !has[m.Name()] }))
}

// A measureSet holds the measures without a field that some rows had.
type measureSet struct {
	seen    []engine.Measure
	figures []engine.Figure // scratch
}

// add reports whether the rows have a measure that none had before.
func (s *measureSet) add(rows []row) (grew bool) {
	for i := range rows {
		if inner.Engine.HasOnlyFields(&rows[i].NetworkResult) {
			continue
		}
		s.figures = inner.Engine.AppendFigures(&rows[i].NetworkResult, s.figures[:0])
		for _, f := range s.figures {
			if !inner.Engine.HasField(f.Measure) && !slices.Contains(s.seen, f.Measure) {
				s.seen, grew = append(s.seen, f.Measure), true
			}
		}
	}
	return grew
}

func (s *measureSet) columns() []column {
	return measureColumns(slices.DeleteFunc(otherMeasures(), func(m engine.Measure) bool { return !slices.Contains(s.seen, m) }))
}
