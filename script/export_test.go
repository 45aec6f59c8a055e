package script

import "go/types"

// CompileOnly takes a cell through the front end and commits it, but runs nothing.
func (s *Session) CompileOnly(code string) error {
	checked, _, err := s.compile(Cell{Name: "cell", Code: code})
	if err != nil {
		return compileError(err)
	}
	s.scope.Commit(checked, func(*types.Var) bool { return true })
	return nil
}

// ShrinkStack makes an endless recursion cheap to find.
func (s *Session) ShrinkStack() { s.machine.MaxFrames /= 4 }

// UseYaegiOnly keeps the session's functions from package direct.
func (s *Session) UseYaegiOnly() { s.compiler.Offers = func(bool) bool { return false } }

// AvoidYaegi gives package direct every function that it can take.
func (s *Session) AvoidYaegi() { s.compiler.Offers = func(bool) bool { return true } }

// DirectFuncs counts the functions that package direct has taken.
func (s *Session) DirectFuncs() int { return s.compiler.Direct }
