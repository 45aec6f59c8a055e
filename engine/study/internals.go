package study

import (
	"io"
	"iter"

	"github.com/hopskip-sim/hopskip/engine/private"
)

// internals is what hopskip's other packages may ask of a result or a verdict, through private.Of. None of it is promised to users.
type internals struct{}

type internalsPart = private.Part[internals]

var _, _ = Result{internalsPart: internalsPart{}}, Verdict{internalsPart: internalsPart{}} // the linter cannot see the other packages use them

func (internals) Focus(r *Result) (s *Summary, trial uint64, network string) { return r.focus() }
func (internals) Deciding(v *Verdict) *RequirementResult                     { return v.deciding() }
func (internals) Summaries(r *Result) iter.Seq[*Summary]                     { return r.all() }

// JSONWriter returns [largeSweep.writeJSON], or nil for any other result.
func (internals) JSONWriter(r *Result) func(w io.Writer, notices []string) error {
	if r.large == nil {
		return nil
	}
	return r.large.writeJSON
}
