package script

import "slices"

// prelude is what every session has declared before its first cell. It is generic,
// so nothing is compiled until a cell uses it. A cell may redefine it.
const (
	preludeName = "built-in"
	prelude     = `// must returns the value of a call, and stops the cell if the call gives an error:
//
//	room := must(scenario.Load("room.yaml"))
func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}`
)

func (s *Session) declarePrelude() {
	parsed, err := s.scope.Set.Parse(preludeName, prelude)
	if err != nil {
		panic(err) // The text is fixed.
	}
	checked, err := s.scope.Check(parsed)
	if err != nil {
		panic(err)
	}
	s.scope.Commit(checked, nil)
}

// withoutPrelude turns a panic in must into the error that it stands for, at the place of the call.
func (e *Error) withoutPrelude() *Error {
	inPrelude := func(p Place) bool { return p.Cell == preludeName }
	if e.Kind == Panic && len(e.Traceback) > 0 && inPrelude(e.Traceback[0]) {
		e.Kind = ErrorValue
	}
	e.Traceback = slices.DeleteFunc(e.Traceback, inPrelude)
	return e
}
