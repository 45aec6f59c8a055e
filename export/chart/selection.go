package chart

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/hopskip-sim/hopskip/engine"
	"github.com/hopskip-sim/hopskip/engine/private/inner"
	"github.com/hopskip-sim/hopskip/engine/study"
	"github.com/hopskip-sim/hopskip/engine/table"
	"github.com/hopskip-sim/hopskip/export/internal/phrase"
)

// A StudyOption chooses what a chart shows of a study. A [Quantity] is one, and so is every [Option].
type StudyOption interface {
	apply(*selection)
}

type choice func(*selection)

func (c choice) apply(s *selection)   { c(s) }
func (q Quantity) apply(s *selection) { s.quantity = q }
func (o Option) apply(s *selection)   { s.frame = append(s.frame, o) }

// Networks shows the summaries with these names, among which can be "worst link".
// The default is the networks of interest that fare worst, as many as the chart can take.
func Networks(names ...string) StudyOption {
	return choice(func(s *selection) { s.networks = slices.Clone(names) })
}

// AtPoint chooses the point of a sweep whose distribution is shown; the default is the worst. In
// [Sweep] and [HeatMap], it holds the axes that the chart does not span at that point's values.
func AtPoint(index int) StudyOption { return choice(func(s *selection) { s.point = &index }) }

// Along names the swept axes that [Sweep] or [HeatMap] spans, x first. The default is those with the most values.
func Along(axes ...string) StudyOption {
	return choice(func(s *selection) { s.along = slices.Clone(axes) })
}

// Quantile makes [Sweep] or [HeatMap] show a quantile in place of the mean: 0.99 is the unlucky link, and 1 the worst case.
func Quantile(q float64) StudyOption { return choice(func(s *selection) { s.quantile = &q }) }

// Band makes the band of [Sweep] reach from one quantile to another, in place of the confidence interval of the mean.
func Band(low, high float64) StudyOption {
	return choice(func(s *selection) { s.band = []float64{low, high} })
}

// A selection is a study together with what to show of it.
type selection struct {
	*study.Result
	quantity Quantity
	measure  engine.Measure
	networks []string
	point    *int
	along    []string
	quantile *float64
	band     []float64
	frame    []Option

	points []study.Point
	found  map[summaryKey]*study.Summary
	notes  []string
	blocks bool // some events are lost without being collided
}

type summaryKey struct {
	point   int
	network string
}

// selectFrom checks the options against the study, and chooses at most that many networks if they do not.
func selectFrom(r *study.Result, mostNetworks int, options []StudyOption) (*selection, error) {
	if r == nil || len(r.Summaries) == 0 {
		return nil, errNoResult
	}
	s := &selection{Result: r, quantity: LossRate, points: r.Points(), found: map[summaryKey]*study.Summary{}}
	for _, o := range options {
		if o != nil {
			o.apply(s)
		}
	}
	if err := s.check(); err != nil {
		return nil, err
	}
	var all, ordinary []string
	harm, worstLinks := map[string]float64{}, map[string]bool{}
	for i := range r.Summaries {
		sum := &r.Summaries[i]
		if _, seen := harm[sum.Network]; !seen {
			all, harm[sum.Network], worstLinks[sum.Network] = append(all, sum.Network), math.Inf(-1), sum.WorstLink
		}
		s.found[summaryKey{sum.Point.Index, sum.Network}], harm[sum.Network] = sum, max(harm[sum.Network], s.harm(sum))
		s.blocks = s.blocks || sum.LossRate.Count > 0 && sum.LossRate.Mean != sum.EventRate.Mean
	}
	for _, name := range all {
		// A network that lacks the measure is left out, unless it is one that any link can have.
		if !worstLinks[name] && (inner.Engine.HasField(s.measure) || !math.IsInf(harm[name], -1)) {
			ordinary = append(ordinary, name)
		}
	}
	for _, name := range s.networks {
		if !slices.Contains(all, name) {
			return nil, fmt.Errorf("the study has no summary named %q, only %.30q", name, all[:min(len(all), 12)])
		}
	}
	if len(s.networks) == 0 {
		if s.networks = ordinary; len(ordinary) > mostNetworks {
			slices.SortStableFunc(ordinary, func(a, b string) int { return cmp.Compare(harm[b], harm[a]) })
			s.networks = ordinary[:mostNetworks]
			s.notes = append(s.notes, fmt.Sprintf("Shown: the worst %d of %s networks.", mostNetworks, table.Count(int64(len(ordinary)))))
		}
	}
	return s, nil
}

func (s *selection) check() error {
	quantiles := s.band
	if s.quantile != nil {
		quantiles = append(slices.Clip(quantiles), *s.quantile)
	}
	var err error
	if s.measure, err = s.quantity.measure(); err != nil {
		return err
	}
	name := s.measure.Name()
	isRate, isDrop := s.quantity == EventRate || s.quantity == PacketRate || name == string(LossRate), name == "drops" || name == "first_drop_s"
	switch {
	case s.point != nil && (*s.point < 0 || *s.point >= len(s.points)):
		return fmt.Errorf("there is no point %d: the study's are numbered from 0 to %d", *s.point, len(s.points)-1)
	case slices.ContainsFunc(quantiles, func(q float64) bool { return !(q >= 0 && q <= 1) }), s.band != nil && s.band[0] > s.band[1]:
		return fmt.Errorf("quantiles run from 0 to 1, and a band from the lower to the higher, but these are %v", quantiles)
	case s.isChance() && quantiles != nil:
		return errors.New("a chance has no quantiles")
	case inner.Engine.HasField(s.measure) && !isRate && !slices.ContainsFunc(s.Summaries, func(sum study.Summary) bool { return !sum.Window.IsZero() }):
		return fmt.Errorf("%s needs a window: give the scenario a duration", s.quantity)
	case isDrop && !slices.ContainsFunc(s.Summaries, func(sum study.Summary) bool { return sum.Drop.Of > 0 }):
		return errors.New("drops need a network with a supervision_timeout")
	case !isRate && !isDrop:
		_, err = s.MeasureNamed(name)
	}
	return err
}

func (s *selection) isChance() bool { return s.quantity == DropChance || s.quantity == AboveChance }

func (s *selection) distribution(sum *study.Summary) study.Distribution {
	return sum.Of(s.measure)
}

func (s *selection) chance(sum *study.Summary) study.Chance {
	if s.quantity == DropChance {
		return sum.Drop
	}
	return sum.Above
}

// value returns the figure to draw for a summary, which may be nil.
func (s *selection) value(sum *study.Summary) float64 {
	switch {
	case sum == nil:
		return math.NaN()
	case s.isChance():
		return s.chance(sum).Share
	case s.quantile != nil:
		return s.distribution(sum).Quantile(*s.quantile)
	}
	return s.distribution(sum).Mean
}

// bounds returns the band around the value.
func (s *selection) bounds(sum *study.Summary) (low, high float64) {
	switch {
	case sum == nil:
		return math.NaN(), math.NaN()
	case s.isChance():
		return s.chance(sum).CI()
	case s.band != nil:
		return s.distribution(sum).Quantile(s.band[0]), s.distribution(sum).Quantile(s.band[1])
	}
	return s.distribution(sum).CI()
}

// harm is the higher, the worse a summary is.
func (s *selection) harm(sum *study.Summary) float64 {
	switch v := s.value(sum); {
	case math.IsNaN(v):
		return math.Inf(-1)
	case s.measure.LowIsBad():
		return -v
	default:
		return v
	}
}

// axis returns that of the quantity.
func (s *selection) axis() Axis {
	switch {
	case s.quantity == DropChance:
		return percent("Chance of a drop")
	case s.quantity == AboveChance:
		return percent("Chance of losing over " + table.Percent(s.Threshold))
	case s.quantity == LossRate && !s.blocks:
		return percent("Events collided")
	}
	return measureAxis(s.measure)
}

// plot completes a frame with what the figures rest on, and with the options. Its subtitle starts with the parts given.
func (s *selection) plot(p Plot, parts ...string) Plot {
	if len(s.networks) == 1 {
		parts = append(parts, "network: "+s.networks[0])
	}
	first := &s.Summaries[0]
	least, most, oneWindow := first.Trials, first.Trials, true
	for i := range s.Summaries {
		sum := &s.Summaries[i]
		least, most, oneWindow = min(least, sum.Trials), max(most, sum.Trials), oneWindow && sum.Window == first.Window
	}
	trials := phrase.Count(most, "trial")
	if least < most {
		trials = table.Count(least) + " to " + trials
	}
	if len(s.points) > 1 {
		trials += " a point"
	}
	switch {
	case oneWindow && first.Window.IsZero():
		trials += ", long run"
	case oneWindow:
		trials += ", each over " + first.Window.Approx()
	}
	parts = append(slices.DeleteFunc(parts, func(part string) bool { return part == "" }), trials, fmt.Sprint("seed ", s.Seed))
	p.Subtitle, p.Notes = phrase.Capital(strings.Join(parts, " · ")), slices.Concat(s.notes, s.Notes)
	if s.measure.Name() == "first_drop_s" {
		p.Notes = append(p.Notes, "Only links that dropped are counted.")
	}
	return p.with(s.frame)
}
