package lower

import (
	"go/ast"
	"go/token"
	"go/types"
	"reflect"
	"slices"
)

// comm is one operation of a select. Without a channel it is the default.
type comm struct {
	channel, sent *val
	received      val
}

func (f *fn) receiveExpr(e ast.Expr) ([]val, bool) {
	u, ok := e.(*ast.UnaryExpr)
	if !ok || u.Op != token.ARROW {
		return nil, false
	}
	vals := f.receive(f.eval(u.X)[0])
	if !f.wantsOK(e) {
		vals = vals[:1]
	}
	return vals, true
}

// receive returns a value and whether the channel was open.
func (f *fn) receive(channel val) []val {
	c := &comm{channel: &channel}
	_, open := f.communicate(c)
	return list(c.received, open)
}

func (f *fn) channelStmt(stmt ast.Stmt) bool {
	switch s := stmt.(type) {
	case *ast.SendStmt:
		f.communicate(f.comm(s))
	case *ast.SelectStmt:
		f.selectStmt(s)
	default:
		return false
	}
	return true
}

func (f *fn) comm(stmt ast.Stmt) *comm {
	var receive ast.Expr
	switch s := stmt.(type) {
	case *ast.SendStmt:
		vals := f.eval(s.Chan, s.Value)
		return &comm{channel: new(f.hold(vals[0])), sent: new(f.hold(f.convert(vals[1], elem(vals[0].t))))}
	case *ast.ExprStmt:
		receive = s.X
	case *ast.AssignStmt:
		receive = s.Rhs[0]
	default:
		return &comm{}
	}
	return &comm{channel: new(f.hold(f.eval(ast.Unparen(receive).(*ast.UnaryExpr).X)[0]))}
}

func (f *fn) selectStmt(s *ast.SelectStmt) {
	var comms []*comm
	for _, clause := range s.Body.List {
		comms = append(comms, f.comm(clause.(*ast.CommClause).Comm))
	}
	chosen, open := f.communicate(comms...)
	done := f.newLabel()
	for i, clause := range s.Body.List {
		other := f.newLabel()
		f.jumpIf(other, "%s != %d", chosen.text, i)
		if a, ok := clause.(*ast.CommClause).Comm.(*ast.AssignStmt); ok {
			f.hoist(a.Lhs...)
			f.assign(a.Lhs, list(comms[i].received, open))
		}
		f.within(target{stmt: s, done: done}, clause.(*ast.CommClause).Body)
		f.jump(done)
		f.mark(other)
	}
	f.mark(done)
}

// communicate emits a select over the operations, and fills in what each receives.
func (f *fn) communicate(comms ...*comm) (chosen, open val) {
	var args []val
	var template []reflect.SelectCase
	out, zeros := list[types.Type](intType, boolType), make([]reflect.Value, 2)
	for _, c := range comms {
		dir, received := reflect.SelectDefault, types.Type(boolType)
		if c.sent != nil {
			dir, args = reflect.SelectSend, append(args, *c.channel, *c.sent)
		} else if c.channel != nil {
			dir, args, received = reflect.SelectRecv, append(args, *c.channel), elem(c.channel.t)
		}
		template, out, zeros = append(template, reflect.SelectCase{Dir: dir}), append(out, received), append(zeros, reflect.Zero(f.goType(received)))
	}
	machine := f.machine
	results := f.run(args, out, func(in []reflect.Value) []reflect.Value {
		cases, results := slices.Clone(template), slices.Clone(zeros)
		for i := range cases {
			if cases[i].Dir != reflect.SelectDefault {
				cases[i].Chan, in = in[0], in[1:]
			}
			if cases[i].Dir == reflect.SelectSend {
				cases[i].Send, in = in[0], in[1:]
			}
		}
		i, received, ok := machine.Select(cases)
		if results[0], results[1] = reflect.ValueOf(i), reflect.ValueOf(ok); received.IsValid() {
			results[2+i] = received
		}
		return results
	})
	for i, c := range comms {
		c.received = results[2+i]
	}
	return results[0], results[1]
}
