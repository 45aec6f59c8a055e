package export

import (
	"encoding/json"
	"fmt"
	"math"
	"math/big"
	"slices"

	"github.com/hopskip-sim/hopskip/engine"
	"github.com/hopskip-sim/hopskip/export/internal/store"
)

// A runRecord is the part of a result that belongs to no network.
type runRecord struct {
	Method          engine.Method          `json:"method"`
	Exact           bool                   `json:"exact"`
	Window          engine.Time            `json:"window,omitzero"`
	DefaultWindow   bool                   `json:"default_window"`
	Hyperperiod     engine.Hyperperiod     `json:"hyperperiod,omitzero"`
	Drawn           bool                   `json:"drawn"`
	Trial           uint64                 `json:"trial"`
	EventsProcessed int64                  `json:"events_processed"`
	Controller      engine.Controller      `json:"controller,omitempty"`
	Assumed         bool                   `json:"controller_assumed,omitempty"`
	Devices         []deviceRecord         `json:"devices,omitempty"`
	Kinds           map[string]engine.Kind `json:"kinds,omitempty"` // of the networks that are no links
}

// A deviceRecord is stored field by field, so that it reads back exactly.
type deviceRecord engine.DeviceResult

func runMetadata(kind Kind, s engine.Scenario, r *engine.Result) ([]store.Pair, error) {
	run := runRecord{r.Method, r.Exact, r.Window, r.DefaultWindow, r.Hyperperiod, r.Drawn, r.Trial, r.EventsProcessed, r.Controller, r.ControllerAssumed, nil, map[string]engine.Kind{}}
	for i := range r.Networks {
		if n := &r.Networks[i]; n.Kind != "" {
			run.Kinds[n.Name] = n.Kind
		}
	}
	for _, d := range r.Devices {
		run.Devices = append(run.Devices, deviceRecord(d))
	}
	record, err := json.Marshal(run)
	if err != nil {
		return nil, err
	}
	return provenance(kind, s, r.Seed, r.Notes, store.Pair{Key: keyRun, Value: string(record)})
}

func resultColumns() []column {
	return append(networkColumns(),
		fraction("event_fraction", func(r *row) **big.Rat { return &r.EventFraction }),
		fraction("packet_fraction", func(r *row) **big.Rat { return &r.PacketFraction }))
}

// Result stores the result of running a scenario, with a row for each network.
func Result(path string, s engine.Scenario, r *engine.Result) error {
	switch {
	case r == nil:
		return fmt.Errorf("cannot write %s: there is no result", path)
	case r.Trial > math.MaxInt64:
		return fmt.Errorf("cannot write %s: trial %d does not fit in a signed column", path, r.Trial)
	}
	metadata, err := runMetadata(KindResult, s, r)
	if err != nil {
		return fmt.Errorf("cannot write %s: %w", path, err)
	}
	columns := slices.Concat(resultColumns(), []column{seedColumn(r.Seed)}, measureColumns(r.Measures()))
	w, err := store.Create(path, schemaOf(columns))
	if err != nil {
		return err
	}
	defer w.Discard()
	for _, n := range r.Networks {
		if err := putRows(w, columns, []row{{Trial: r.Trial, Window: r.Window, NetworkResult: n}}); err != nil {
			return err
		}
	}
	return w.Commit(metadata)
}

// ReadResult reads a Parquet file that [Result] wrote.
func ReadResult(path string) (*engine.Result, error) {
	file, err := open(path, KindResult)
	if err != nil {
		return nil, err
	}
	defer file.Close()
	info, err := infoOf(file, path)
	if err != nil {
		return nil, err
	}
	var run runRecord
	if err := json.Unmarshal([]byte(file.Lookup(keyRun)), &run); err != nil {
		return nil, fmt.Errorf("cannot read the metadata of %s: %w", path, err)
	}
	r := &engine.Result{
		Method: run.Method, Exact: run.Exact, Window: run.Window, DefaultWindow: run.DefaultWindow, Hyperperiod: run.Hyperperiod,
		Drawn: run.Drawn, Seed: info.Seed, Trial: run.Trial, EventsProcessed: run.EventsProcessed, Notes: info.Notes,
		Controller: run.Controller, ControllerAssumed: run.Assumed,
	}
	for _, d := range run.Devices {
		r.Devices = append(r.Devices, engine.DeviceResult(d))
	}
	err = takeRows(file, path, resultColumns(), func(rows []row) error {
		for i := range rows {
			rows[i].Kind = run.Kinds[rows[i].Name]
			r.Networks = append(r.Networks, rows[i].NetworkResult)
		}
		return nil
	})
	if err != nil {
		return nil, err
	}
	return r, nil
}
