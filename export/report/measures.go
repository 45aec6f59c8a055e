package report

import (
	"slices"

	"github.com/hopskip-sim/hopskip/engine"
	"github.com/hopskip-sim/hopskip/engine/private/inner"
	"github.com/hopskip-sim/hopskip/engine/private/lazy"
	"github.com/hopskip-sim/hopskip/engine/study"
	"github.com/hopskip-sim/hopskip/export/chart"
	"github.com/hopskip-sim/hopskip/export/internal/phrase"
)

// otherMeasures returns those that are worth a finding and a chart beside the losses, or nil. Of a distribution that is the 95th percentile.
func otherMeasures(measures []engine.Measure) []engine.Measure {
	return append([]engine.Measure(nil), slices.DeleteFunc(measures, func(m engine.Measure) bool {
		return inner.Engine.HasField(m) || inner.Engine.IsDetail(m) || minorMeasure().MatchString(m.Name())
	})...)
}

var minorMeasure = lazy.Regexp(`^retransmissions$|^(uplink_delay|downlink_delay|discovery|scan_response|connect|sync)_(mean|p99|max)_s$`)

func worstWord(m engine.Measure) string {
	if m.LowIsBad() {
		return "lowest"
	}
	return "highest"
}

// findMeasures names the network that fares worst in each of the other measures, and returns a chart of each that several networks have.
func (r *Report) findMeasures(result *engine.Result) ([]*chart.Chart, error) {
	var d drawing
	for _, m := range otherMeasures(result.Measures()) {
		ranked := result.Ranked(m)
		figure := m.Kind().Text(m.Of(&ranked[0]))
		if len(ranked) == 1 {
			r.find("%s: %s for %s.", m.Title(), figure, ranked[0].Name)
			continue
		}
		r.find("%s: %s for %s, the %s of %s.", m.Title(), figure, ranked[0].Name, worstWord(m), phrase.Count(int64(len(ranked)), "network"))
		if m.Of(&ranked[0]) != m.Of(&ranked[len(ranked)-1]) {
			d.add(chart.Ranking(result, chart.Quantity(m.Name())))
		}
	}
	return d.charts, d.err
}

// addMeasure adds a finding and a chart for one measure of a study.
func (r *Report) addMeasure(result *study.Result, m engine.Measure) error {
	ranked, text := result.Ranked(m), m.Kind().Text
	s, which := &ranked[0], ""
	if len(ranked) > 1 {
		which = " That is the " + worstWord(m) + " mean of the study."
	}
	d := s.Of(m)
	low, high := d.CI()
	worst, trial, _ := d.Worst()
	r.find("%s: %s%s has on average %s (95%% confidence: %s to %s), and at worst %s, in trial %d.%s",
		m.Title(), place(result, s), subject(s), text(d.Mean), text(low), text(high), text(worst), trial, which)
	if !slices.ContainsFunc(ranked, func(s study.Summary) bool { return s.Of(m).Max > 1.02*d.Min || s.Of(m).Min < d.Max/1.02 }) {
		return nil // a chart would be one line
	}
	c, err := chart.Study(result, chart.Quantity(m.Name()))
	if err == nil {
		r.Charts = append(r.Charts, c)
	}
	return err
}
