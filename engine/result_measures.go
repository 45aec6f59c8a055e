package engine

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/hopskip-sim/hopskip/engine/internal/measure"
	"github.com/hopskip-sim/hopskip/engine/internal/say"
	"github.com/hopskip-sim/hopskip/engine/private/suggest"
	"github.com/hopskip-sim/hopskip/engine/table"
)

// A Measure is one figure that a network can have, such as "loss_rate". [Measures] and [MeasureNamed] return them.
type Measure struct {
	declared *measure.Measure
	field    *resultField // nil unless NetworkResult has one for it
}

// A MeasureKind gives a measure its unit.
type MeasureKind string

// The kinds of measure.
const (
	MeasureRate       MeasureKind = "rate"       // a share from 0 to 1
	MeasureCount      MeasureKind = "count"      // a whole number
	MeasureTime       MeasureKind = "time"       // seconds
	MeasureThroughput MeasureKind = "throughput" // kbit/s
)

// A resultField is a measure that is a view of the fields of a [NetworkResult].
type resultField struct {
	declared *measure.Measure
	of       func(*NetworkResult) float64
}

func viewOf(name, title string, kind measure.Kind, lowIsBad bool, of func(*NetworkResult) float64) resultField {
	return resultField{measure.Declare(measure.Measure{Name: name, Title: title, Kind: kind, LowIsBad: lowIsBad, Required: true}), of}
}

func countView(name, title string, of func(*NetworkResult) int64) resultField {
	return viewOf(name, title, measure.Count, false, func(n *NetworkResult) float64 { return figureIf(n.Events > 0, float64(of(n))) })
}

func figureIf(exists bool, x float64) float64 {
	if !exists {
		return math.NaN()
	}
	return x
}

// summarisedFields is how many of resultFields a study summarises. It leaves out the plain counts that follow them.
const summarisedFields = 9

var resultFields = []resultField{
	viewOf("event_rate", "Events collided", measure.Rate, false, func(n *NetworkResult) float64 { return n.EventRate }),
	viewOf("packet_rate", "Packets collided", measure.Rate, false, func(n *NetworkResult) float64 { return n.PacketRate }),
	viewOf("loss_rate", "Events lost", measure.Rate, false, func(n *NetworkResult) float64 { return n.LossRate }),
	viewOf("blocked_rate", "Events blocked", measure.Rate, false, func(n *NetworkResult) float64 {
		return figureIf(n.hasRates(), float64(n.EventsBlocked)/float64(n.Events))
	}),
	viewOf("unsent_rate", "Packets unsent", measure.Rate, false, func(n *NetworkResult) float64 { return n.shareOfDue(n.PacketsUnsent) }),
	viewOf("undelivered_rate", "Packets undelivered", measure.Rate, false, func(n *NetworkResult) float64 { return n.shareOfDue(n.PacketsUndelivered) }),
	viewOf("longest_outage_s", "Longest outage", measure.Time, false, func(n *NetworkResult) float64 { return figureIf(n.hasRates(), n.LongestOutage.Seconds()) }),
	viewOf("first_drop_s", "Time to the first drop", measure.Time, true, func(n *NetworkResult) float64 { return figureIf(n.Drops > 0, max(n.FirstDrop.Seconds(), 0)) }),
	viewOf("drops", "Drops", measure.Count, false, func(n *NetworkResult) float64 {
		return figureIf(n.Drops > 0 || n.Events > 0 && !n.Timeout.IsZero(), float64(n.Drops))
	}),

	countView("events", "Number of events", func(n *NetworkResult) int64 { return n.Events }),
	countView("events_collided", "Number of events collided", func(n *NetworkResult) int64 { return n.EventsCollided }),
	countView("events_blocked", "Number of events blocked", func(n *NetworkResult) int64 { return n.EventsBlocked }),
	countView("events_lost", "Number of events lost", func(n *NetworkResult) int64 { return n.EventsLost }),
	countView("events_asleep", "Number of events asleep", func(n *NetworkResult) int64 { return n.EventsAsleep }),
	countView("packets", "Number of packets sent", func(n *NetworkResult) int64 { return n.Packets }),
	countView("packets_collided", "Number of packets collided", func(n *NetworkResult) int64 { return n.PacketsCollided }),
	countView("packets_unsent", "Number of packets unsent", func(n *NetworkResult) int64 { return n.PacketsUnsent }),
	countView("packets_undelivered", "Number of packets undelivered", func(n *NetworkResult) int64 { return n.PacketsUndelivered }),
	countView("outages", "Number of outages", func(n *NetworkResult) int64 { return n.Outages }),
	countView("longest_outage_events", "Events in the longest outage", func(n *NetworkResult) int64 { return n.LongestOutageEvents }),
}

// hasRates is false without events, and for a kind whose losses are not computed.
func (n *NetworkResult) hasRates() bool { return n.Events > 0 && !math.IsNaN(n.LossRate) }

// shareOfDue divides by all packets, sent or not.
func (n *NetworkResult) shareOfDue(packets int64) float64 {
	due := n.Packets + n.PacketsUnsent
	return figureIf(due > 0, float64(packets)/float64(due))
}

// Measures returns all measures, led by those that have a field in [NetworkResult].
func Measures() []Measure {
	list := make([]Measure, 0, len(measure.All()))
	for i := range resultFields {
		list = append(list, Measure{resultFields[i].declared, &resultFields[i]})
	}
	for _, m := range measure.All() {
		if !m.Required {
			list = append(list, Measure{declared: m})
		}
	}
	return list
}

// MeasureNamed returns the measure that has this name in JSON and in files. A time may drop its "_s".
func MeasureNamed(name string) (Measure, error) {
	if m, known := findMeasure(name); known {
		return m, nil
	}
	all := Measures()
	names := make([]string, len(all))
	for i, m := range all {
		names[i] = m.Name()
	}
	nearest, _ := suggest.Nearest(name, names)
	return Measure{}, fmt.Errorf("there is no measure %q; the nearest name is %q", name, nearest)
}

func findMeasure(name string) (Measure, bool) {
	for i := range resultFields {
		if m := (Measure{resultFields[i].declared, &resultFields[i]}); m.isNamed(name) {
			return m, true
		}
	}
	for _, declared := range measure.All() {
		if m := (Measure{declared: declared}); m.isNamed(name) {
			return m, true
		}
	}
	return Measure{}, false
}

func (m Measure) isNamed(name string) bool {
	rest, ok := strings.CutPrefix(m.Name(), name)
	return ok && (rest == "" || rest == "_s" && m.Kind() == MeasureTime)
}

// Name returns the name in JSON and in files, which ends in the unit.
func (m Measure) Name() string { return m.declared.Name }

// String returns the name.
func (m Measure) String() string { return m.Name() }

// Title returns words for a heading.
func (m Measure) Title() string { return m.declared.Title }

// Kind says what unit the figures have.
func (m Measure) Kind() MeasureKind { return MeasureKind(m.declared.Kind) }

// LowIsBad reports whether low figures are the bad ones, as for a throughput.
func (m Measure) LowIsBad() bool { return m.declared.LowIsBad }

// hasField reports whether the figure comes from the exported fields of [NetworkResult], which every stored file has.
func (m Measure) hasField() bool { return m.field != nil }

// isDerived reports whether the figure is computed from other measures whenever it is asked for.
func (m Measure) isDerived() bool { return m.declared.Derive != nil }

// isDetail reports whether tables leave the measure out unless they are asked for it.
func (m Measure) isDetail() bool { return m.declared.Detail }

// warning returns what a reader must be told of networks whose figure is above 0, or "" for most measures.
func (m Measure) warning(networks []string) string {
	if m.declared.Warning == "" || len(networks) == 0 {
		return ""
	}
	return fmt.Sprintf(m.declared.Warning, say.List(networks, 3))
}

// Compare orders two figures with the worse one first. NaN comes last.
func (m Measure) Compare(a, b float64) int {
	if m.declared.LowIsBad {
		a, b = -a, -b
	}
	return cmp.Compare(b, a)
}

// Of returns a network's figure, or NaN when it has none.
func (m Measure) Of(n *NetworkResult) float64 {
	switch {
	case m.hasField():
		return m.field.of(n)
	case m.isDerived():
		return m.declared.Checked(m.declared.Derive(func(name string) float64 {
			source, err := MeasureNamed(name)
			if err != nil {
				panic(err) // a fault of the declaration
			}
			return source.Of(n)
		}))
	}
	return n.figures.Get(m.declared)
}

// set gives a network its figure, or with NaN takes it away. It is for readers of stored results.
func (m Measure) set(n *NetworkResult, x float64) error {
	switch {
	case m.hasField() || m.isDerived():
		return fmt.Errorf("%v follows from other figures, and cannot be set", m)
	case !math.IsNaN(x) && !m.declared.Kind.Holds(x):
		return fmt.Errorf("%v is out of range for %v", x, m)
	}
	n.figures = slices.Clone(n.figures) // copies of n keep theirs
	n.figures.Set(m.declared, x)
	return nil
}

// Text writes a figure for a reader, with three significant digits and its unit. NaN reads as "n/a".
func (k MeasureKind) Text(x float64) string {
	rounded, _ := strconv.ParseFloat(strconv.FormatFloat(x, 'e', 2, 64), 64)
	switch {
	case k == MeasureRate || k == "" || math.IsNaN(x):
		return table.Percent(x)
	case k == MeasureTime && x > 0:
		return Seconds(rounded).Approx()
	case k == MeasureThroughput && x < 1000:
		return strconv.FormatFloat(rounded, 'g', -1, 64) + " kbit/s"
	case k == MeasureThroughput:
		return table.Count(int64(math.Round(x))) + " kbit/s"
	case x < 1000:
		return strconv.FormatFloat(rounded, 'g', -1, 64)
	}
	return table.Count(int64(math.Round(x)))
}

// Value returns the figure of the named measure, and whether the network has it.
func (n *NetworkResult) Value(name string) (float64, bool) {
	m, err := MeasureNamed(name)
	if err != nil {
		return math.NaN(), false
	}
	x := m.Of(n)
	return x, !math.IsNaN(x)
}

// A Figure is a network's value of one measure.
type Figure struct {
	Measure Measure
	Value   float64
}

// appendFigures appends the figures that the network has and that a study summarises: all but the plain counts of events, packets and outages.
func (n *NetworkResult) appendFigures(list []Figure) []Figure {
	for i := range summarisedFields {
		f := &resultFields[i]
		list = appendFigure(list, Measure{f.declared, f}, f.of(n))
	}
	for _, v := range n.figures {
		list = append(list, Figure{Measure{declared: v.Measure}, v.X})
	}
	for _, declared := range measure.Derived() {
		m := Measure{declared: declared}
		list = appendFigure(list, m, m.Of(n))
	}
	return list
}

func appendFigure(list []Figure, m Measure, x float64) []Figure {
	if math.IsNaN(x) {
		return list
	}
	return append(list, Figure{m, x})
}

// hasOnlyFields reports whether the exported fields hold all of the network's figures. It is quick, and errs towards false.
func (n *NetworkResult) hasOnlyFields() bool { return len(n.figures)+len(measure.Derived()) == 0 }

// Measures returns those that some network of the result has.
func (r *Result) Measures() []Measure {
	return slices.DeleteFunc(Measures(), func(m Measure) bool {
		for i := range r.Networks {
			if !math.IsNaN(m.Of(&r.Networks[i])) {
				return false
			}
		}
		return true
	})
}

// Ranked returns the networks that have a measure, with the one that fares worst first.
func (r *Result) Ranked(m Measure) []NetworkResult {
	ranked := slices.DeleteFunc(slices.Clone(r.Networks), func(n NetworkResult) bool { return math.IsNaN(m.Of(&n)) })
	slices.SortStableFunc(ranked, func(a, b NetworkResult) int { return m.Compare(m.Of(&a), m.Of(&b)) })
	return ranked
}
