package lower

import "go/ast"

// A pass lowers one kind of syntax. It is offered each expression or statement
// that no earlier pass has taken. Its test is the program in
// script/testdata/passes that bears its name.
type pass struct {
	name   string
	reason string // what goes wrong if the syntax is left to yaegi
	expr   func(*fn, ast.Expr) ([]val, bool)
	stmt   func(*fn, ast.Stmt) bool
}

var passes []pass

// The list is set here because the passes call back into it.
func init() {
	passes = []pass{
		{"constants", "untyped arithmetic is done in the wrong type: var f float64 = 3/2 is 1.5", (*fn).constantExpr, nil},
		{"generics", "inference is wrong, and slices, maps and cmp cannot be bound", (*fn).genericExpr, nil},
		{"variables", "a redefined name keeps its old meaning, and a variable in a loop its old value", (*fn).nameExpr, (*fn).declStmt},
		{"closures", "a literal made in a loop is overwritten by its own earlier calls, and keeps its whole frame alive", (*fn).closureExpr, nil},
		{"conversions", "a value in an interface loses its type and its methods", (*fn).conversionExpr, nil},
		{"builtins", "min, max and clear are missing, and append spreads a slice of any", (*fn).builtinExpr, nil},
		{"calls", "results overwrite variables too early, and no variadic argument is not nil", (*fn).callExpr, (*fn).callStmt},
		{"methods", "a method value binds its receiver late", (*fn).methodExpr, nil},
		{"assertions", "types of the same structure are confused", (*fn).assertionExpr, (*fn).typeSwitchStmt},
		{"channels", "select races between goroutines, and no wait can be interrupted", (*fn).receiveExpr, (*fn).channelStmt},
		{"places", "a bad index or a nil pointer gives the wrong panic, or none", (*fn).placeExpr, nil},
		{"literals", "a literal overwrites its destination while it still reads from it", (*fn).literalExpr, nil},
		{"operators", "operands take the type of the destination, and some operators lack some types", (*fn).operatorExpr, nil},
		{"assignments", "stores of several values are lost or out of order", nil, (*fn).assignStmt},
		{"branches", "case lists, a leading default and labels are mishandled", nil, (*fn).branchStmt},
		{"iterators", "there is no range over a function", nil, (*fn).iteratorStmt},
		{"loops", "iterations share variables, there is no range over an integer, and no interrupt", nil, (*fn).loopStmt},
		{"exits", "defer evaluates late, results start dirty, and a goroutine's panic ends the process", nil, (*fn).exitStmt},
	}
}

// Reasons returns why each pass exists, by its name.
func Reasons() map[string]string {
	reasons := map[string]string{}
	for _, p := range passes {
		reasons[p.name] = p.reason
	}
	return reasons
}
