package export

import (
	"fmt"
	"slices"

	"github.com/hopskip-sim/hopskip/export/internal/store"
)

// batchRows are few enough to stay in the processor's cache while each column takes its turn over them.
const batchRows = 64

func schemaOf(columns []column) []store.Column {
	schema := make([]store.Column, len(columns))
	for i, c := range columns {
		schema[i] = c.Column
	}
	return schema
}

// putRows adds rows column by column. A column that applies to none of a batch is not even looked at.
func putRows(w *store.Writer, columns []column, rows []row) error {
	for len(rows) > 0 {
		batch := rows[:min(len(rows), batchRows, w.Room())]
		var traits [batchRows]trait
		some, all := trait(0), ^trait(0)
		for i := range batch {
			traits[i] = traitsOf(&batch[i])
			some, all = some|traits[i], all&traits[i]
		}
		for k := range columns {
			switch c, to := &columns[k], &w.Vectors[k]; {
			case all&c.needs != 0:
				c.put(to, batch)
			case some&c.needs == 0:
				to.Nulls(len(batch))
			default:
				for i := range batch {
					if traits[i]&c.needs != 0 {
						c.put(to, batch[i:i+1])
					} else {
						to.Nulls(1)
					}
				}
			}
		}
		if err := w.Added(len(batch)); err != nil {
			return err
		}
		rows = rows[len(batch):]
	}
	return nil
}

// takeRows hands the rows of a file to use, with these columns and its other measures, in a slice that it reuses.
func takeRows(r *store.Reader, path string, columns []column, use func([]row) error) error {
	buffer, columns := make([]row, 4*batchRows), slices.Concat(columns, storedMeasureColumns(r))
	return r.Groups(schemaOf(columns), func(vectors []store.Vector, left int) error {
		for left > 0 {
			batch := buffer[:min(left, len(buffer))]
			clear(batch)
			for k, c := range columns {
				if vectors[k].Empty() && c.needs != always {
					continue
				}
				if c.needs == always && c.Kind != store.Float && vectors[k].HasNull() {
					return fmt.Errorf("cannot read %s: column %s has an empty cell", path, c.Name)
				}
				if err := c.take(&vectors[k], batch); err != nil {
					return fmt.Errorf("cannot read %s: column %s: %w", path, c.Name, err)
				}
			}
			if err := use(batch); err != nil {
				return err
			}
			left -= len(batch)
		}
		return nil
	})
}
