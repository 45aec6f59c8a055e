package export

import (
	"encoding/json"
	"fmt"

	"github.com/hopskip-sim/hopskip/engine/study"
	"github.com/hopskip-sim/hopskip/export/internal/store"
)

// keyCapacity holds the result as JSON, with its limit and its answer.
const keyCapacity = "hopskip.capacity"

// Capacity stores a row for each count that a search studied, with the limit and the seed. A Parquet file also holds the scenario and the answer.
func Capacity(path string, r *study.CapacityResult) error {
	if r == nil {
		return fmt.Errorf("cannot write %s: there is no result", path)
	}
	type row struct {
		study.CapacityStep
		Copied, Quantity string
		Limit            float64
		AtLeast          bool
		Seed             uint64
	}
	rows := make([]row, len(r.Steps))
	for i, step := range r.Steps {
		rows[i] = row{step, r.Network, r.Quantity, r.Limit, r.AtLeast, r.Scenario.Seed}
	}
	answer, err := json.Marshal(r)
	if err != nil {
		return fmt.Errorf("cannot write %s: %w", path, err)
	}
	metadata, err := provenance(KindCapacity, r.Scenario, r.Scenario.Seed, append([]string{r.Finding()}, r.Notes...), store.Pair{Key: keyCapacity, Value: string(answer)})
	if err != nil {
		return fmt.Errorf("cannot write %s: %w", path, err)
	}
	return writeRows(path, rows, metadata)
}
