package export

import (
	"cmp"
	"fmt"
	"reflect"
	"slices"

	"github.com/hopskip-sim/hopskip/engine"
	"github.com/hopskip-sim/hopskip/engine/private"
	"github.com/hopskip-sim/hopskip/engine/study"
	"github.com/hopskip-sim/hopskip/export/internal/layout"
	"github.com/hopskip-sim/hopskip/export/internal/store"
)

// A Summary is a [study.Summary] as it is stored. Figures that do not apply are NaN.
// To [Read] the swept values too, embed it in a struct that has a field for each. Likewise
// for any other measure, whose field is a [Spread] with the measure's name as its tag.
type Summary struct {
	Point     int
	Network   string
	Copies    int
	WorstLink bool

	Trials, EstimatedTrials, EmptyTrials int64
	Window                               engine.Time `parquet:"window_s"`

	EventRate           Spread
	EventRateClosedForm float64
	PacketRate          Spread
	LossRate            Spread

	BlockedRate, UnsentRate, UndeliveredRate Spread

	// Above is the chance of a loss rate above the Threshold.
	Threshold float64
	Above     Chance

	LongestOutageSeconds Spread `parquet:"longest_outage_s"`
	Drop                 Chance
	FirstDropSeconds     Spread `parquet:"first_drop_s"`

	Seed uint64
}

// A Spread is a [study.Distribution] as it is stored.
type Spread struct {
	// CILow and CIHigh bound the mean with 95% confidence.
	Mean, CILow, CIHigh float64
	// P05 is the quantile at 5%, and so on.
	Min, P01, P05, P50, P95, P99, Max float64
	// MaxTrial is the first trial that gave Max, or nil when there is no value.
	MaxTrial *int64
}

// A Chance is a [study.Chance] as it is stored, with its 95% confidence interval.
type Chance struct {
	Share, CILow, CIHigh float64
}

func spreadOf(d study.Distribution) Spread {
	s := Spread{
		Mean: d.Mean, Min: d.Min, Max: d.Max,
		P01: d.Quantile(0.01), P05: d.Quantile(0.05), P50: d.Quantile(0.5), P95: d.Quantile(0.95), P99: d.Quantile(0.99),
	}
	if s.CILow, s.CIHigh = d.CI(); d.Count > 0 {
		s.MaxTrial = new(int64(d.MaxTrial))
	}
	return s
}

func chanceOf(c study.Chance) Chance {
	low, high := c.CI()
	return Chance{c.Share, low, high}
}

func summaryOf(r *study.Result, s *study.Summary) Summary {
	closedForm, _ := s.ClosedForm()
	return Summary{
		Point: s.Point.Index, Network: s.Network, Copies: s.Copies, WorstLink: s.WorstLink,
		Trials: s.Trials, EstimatedTrials: s.EstimatedTrials, EmptyTrials: s.EmptyTrials, Window: s.Window,
		EventRate: spreadOf(s.EventRate), EventRateClosedForm: closedForm, PacketRate: spreadOf(s.PacketRate), LossRate: spreadOf(s.LossRate),
		BlockedRate: spreadOf(s.BlockedRate), UnsentRate: spreadOf(s.UnsentRate), UndeliveredRate: spreadOf(s.UndeliveredRate),
		Threshold: r.Threshold, Above: chanceOf(s.Above),
		LongestOutageSeconds: spreadOf(s.LongestOutageSeconds), Drop: chanceOf(s.Drop), FirstDropSeconds: spreadOf(s.FirstDropSeconds),
		Seed: r.Seed,
	}
}

// A measureSpread is how a measure without a field in [Summary] is stored. Its worst trial may be that of Min.
type measureSpread struct {
	Spread
	MinTrial *int64
}

func summaryLayout() *layout.Layout { return layoutOf[Summary]() }

func layoutOf[T any]() *layout.Layout {
	l, err := layout.Of(reflect.TypeFor[T]())
	if err != nil {
		panic(err) // the type is fixed
	}
	return l
}

// Summaries stores a row for each summary of a study, led by its swept values.
func Summaries(path string, r *study.Result) error {
	if r == nil {
		return fmt.Errorf("cannot write %s: there is no result", path)
	}
	metadata, err := provenance(KindSummaries, r.Scenario, r.Seed, r.Notes)
	if err != nil {
		return fmt.Errorf("cannot write %s: %w", path, err)
	}
	swept, l, spread := sweptColumns(r.Sweep), summaryLayout(), layoutOf[measureSpread]()
	schema := slices.Concat(schemaOf(swept), l.Columns)
	others := slices.DeleteFunc(r.Measures(), func(m engine.Measure) bool {
		return slices.ContainsFunc(l.Columns, func(c store.Column) bool { return c.Name == m.Name()+"_mean" })
	})
	for _, m := range others {
		for _, c := range spread.Columns {
			schema = append(schema, store.Column{Name: m.Name() + "_" + c.Name, Kind: c.Kind})
		}
	}
	w, err := store.Create(path, schema)
	if err != nil {
		return err
	}
	defer w.Discard()
	for summary := range private.Of(r).Summaries(r) {
		s := summaryOf(r, summary)
		for k, c := range swept {
			c.put(&w.Vectors[k], []row{{Point: s.Point}})
		}
		err := l.Put(w.Vectors[len(swept):], reflect.ValueOf(&s).Elem())
		for k, m := range others {
			d := summary.Of(m)
			stored := measureSpread{Spread: spreadOf(d)}
			if d.Count > 0 {
				stored.MinTrial = new(int64(d.MinTrial))
			}
			err = cmp.Or(err, spread.Put(w.Vectors[len(swept)+len(l.Columns)+k*len(spread.Columns):], reflect.ValueOf(&stored).Elem()))
		}
		if err != nil {
			return fmt.Errorf("cannot write %s: %w", path, err)
		}
		if err := w.Added(1); err != nil {
			return err
		}
	}
	return w.Commit(metadata)
}
