package study

import (
	"bufio"
	"bytes"
	"cmp"
	"encoding/json"
	"fmt"
	"io"
	"iter"

	"github.com/hopskip-sim/hopskip/engine"
	"github.com/hopskip-sim/hopskip/engine/internal/say"
	"github.com/hopskip-sim/hopskip/engine/private/inner"
	"github.com/hopskip-sim/hopskip/engine/private/keep"
)

// A largeSweep is the part of a result that has only its notable points in Summaries, and only the outcomes in Verdicts.
// Only the command asks for one: see package keep.
type largeSweep struct {
	result *Result
	ledger *ledger
	panel  *panel // nil without requirements
	rows   int64  // summaries of networks
}

// notablePoints returns those that a brief table shows, and enough others to give the lead, the title, the columns and the notes of all.
func (r *Result) notablePoints() map[int]bool {
	points := map[int]bool{}
	mark := func(s *Summary) {
		if s != nil {
			points[s.Point.Index] = true
		}
	}
	first := func(is func(*Summary) bool) {
		r.any(func(s *Summary) bool {
			found := is(s)
			if found {
				mark(s)
			}
			return found
		})
	}
	order := r.worstFirst()
	for _, s := range order[:min(len(order), say.BriefRows)] {
		mark(s)
	}
	mark(r.Worst())
	most := r.mostTrials()
	first(func(*Summary) bool { return true })
	first(func(s *Summary) bool { return s.Trials == most })
	first(func(s *Summary) bool { return s.Trials != r.Summaries[0].Trials })
	first(func(s *Summary) bool { return s.Window != r.Summaries[0].Window })
	first((*Summary).hasClosedForm)
	first((*Summary).losesUnseen)
	for _, m := range r.Measures() {
		first(func(s *Summary) bool { return s.Of(m).Count > 0 })
		first(func(s *Summary) bool { return s.Of(m).Max > 0 })
		warned := map[string]bool{}
		for i := 0; i < len(r.Summaries) && warns(m); i++ {
			if s := &r.Summaries[i]; s.Of(m).Max > 0 && !warned[s.Network] {
				warned[s.Network] = true
				mark(s)
			}
		}
	}
	return points
}

func warns(m engine.Measure) bool { return inner.Engine.Warning(m, []string{""}) != "" }

// all yields every summary, whether or not the sweep is large. Each is valid until the next.
func (r *Result) all() iter.Seq[*Summary] {
	if r.large == nil {
		return func(yield func(*Summary) bool) { r.any(func(s *Summary) bool { return !yield(s) }) }
	}
	if r.large.ledger.level != keep.Packed {
		panic("the summaries of this sweep were not kept") // a fault of the command
	}
	return r.large.ledger.unpack
}

// writeJSON writes the fields of [Result.MarshalJSON] and any notices, indented, and holds only one summary at a time.
func (l *largeSweep) writeJSON(w io.Writer, notices []string) error {
	r, out := l.result, bufio.NewWriter(w)
	head, err := json.MarshalIndent(struct {
		resultJSON
		Networks []say.Object `json:"networks,omitempty"` // hides the other
		Notices  []string     `json:"notices,omitempty"`
	}{resultJSON: r.headJSON(), Notices: notices}, "", "  ")
	if err != nil {
		return err
	}
	fmt.Fprintf(out, "%s", bytes.TrimSuffix(head, []byte("\n}")))
	measures := r.Measures()
	summaries := func(worstLinks bool) iter.Seq[say.Object] {
		return func(yield func(say.Object) bool) {
			for s := range r.all() {
				if s.WorstLink == worstLinks && !yield(s.toJSON(r.Sweep, measures)) {
					return
				}
			}
		}
	}
	if r.Verdicts != nil {
		err = writeList(out, "verdicts", l.panel.verdicts(l.ledger.totals, r.Notes))
	}
	err = cmp.Or(err, writeList(out, "networks", summaries(false)), writeList(out, "worst_links", summaries(true)))
	if len(r.Summaries) == 0 {
		fmt.Fprint(out, ",\n  \"networks\": []")
	}
	fmt.Fprint(out, "\n}\n")
	return cmp.Or(err, out.Flush())
}

// writeList adds a field to the outermost object, unless the list is empty.
func writeList[T json.Marshaler](out io.Writer, name string, list iter.Seq[T]) error {
	before, end := fmt.Sprintf(",\n  %q: [\n    ", name), ""
	var indented bytes.Buffer
	for element := range list {
		indented.Reset()
		indented.WriteString(before)
		text, err := element.MarshalJSON()
		if err == nil {
			err = json.Indent(&indented, text, "    ", "  ")
		}
		if err == nil {
			_, err = indented.WriteTo(out)
		}
		if err != nil {
			return err
		}
		before, end = ",\n    ", "\n  ]"
	}
	_, err := io.WriteString(out, end)
	return err
}
