package direct

import (
	"cmp"
	"go/token"
	"reflect"
	"slices"
	"unsafe"
)

// kind has the operations on the types of one ordered kind. Each is Go's own, so
// overflow, rounding and panics are too.
type kind interface {
	mover() func(to, from unsafe.Pointer)
	compare(op token.Token, x, y operand) func(frame) bool
	callComparison(to, callee, x, y operand) func(frame)
	binary(op token.Token, to, x, y operand) func(frame)
	// A conversion widens a number, which loses nothing, and then narrows it.
	widen(x operand) wide
	narrow(to operand, x wide) func(frame)
	// instance returns a generic function of the standard library, or nil.
	instance(name string) any
}

var kinds = map[reflect.Kind]kind{
	reflect.Int: integer[int]{}, reflect.Int8: integer[int8]{}, reflect.Int16: integer[int16]{},
	reflect.Int32: integer[int32]{}, reflect.Int64: integer[int64]{},
	reflect.Uint: integer[uint]{}, reflect.Uint8: integer[uint8]{}, reflect.Uint16: integer[uint16]{},
	reflect.Uint32: integer[uint32]{}, reflect.Uint64: integer[uint64]{}, reflect.Uintptr: integer[uintptr]{},
	reflect.Float32: number[float32]{}, reflect.Float64: number[float64]{}, reflect.String: ordered[string]{},
}

func kindOf(o operand) kind {
	require(kinds[o.t.Kind()] != nil)
	return kinds[o.t.Kind()]
}

type whole interface {
	int | int8 | int16 | int32 | int64 | uint | uint8 | uint16 | uint32 | uint64 | uintptr
}

// Each of these adds operators to the one before.
type (
	ordered[T cmp.Ordered]              struct{}
	number[T whole | float32 | float64] struct{ ordered[T] }
	integer[T whole]                    struct{ number[T] }
)

// negation stands for the unary minus.
const negation = token.TILDE

// wide gives a number by the one function that is not nil.
type wide struct {
	signed   func(frame) int64
	unsigned func(frame) uint64
	float    func(frame) float64
}

func (ordered[T]) mover() func(to, from unsafe.Pointer) { return moveAs[T] }

func (ordered[T]) compare(op token.Token, x, y operand) func(frame) bool {
	switch op {
	case token.EQL:
		return func(f frame) bool { return *(*T)(x.at(f)) == *(*T)(y.at(f)) }
	case token.NEQ:
		return func(f frame) bool { return *(*T)(x.at(f)) != *(*T)(y.at(f)) }
	case token.LSS:
		return func(f frame) bool { return *(*T)(x.at(f)) < *(*T)(y.at(f)) }
	case token.LEQ:
		return func(f frame) bool { return *(*T)(x.at(f)) <= *(*T)(y.at(f)) }
	case token.GTR:
		return func(f frame) bool { return *(*T)(x.at(f)) > *(*T)(y.at(f)) }
	case token.GEQ:
		return func(f frame) bool { return *(*T)(x.at(f)) >= *(*T)(y.at(f)) }
	}
	panic(unknown{})
}

func (ordered[T]) callComparison(to, callee, x, y operand) func(frame) {
	return func(f frame) { *(*int)(to.at(f)) = (*(*func(T, T) int)(callee.at(f)))(*(*T)(x.at(f)), *(*T)(y.at(f))) }
}

func (ordered[T]) binary(op token.Token, to, x, y operand) func(frame) {
	require(op == token.ADD)
	return func(f frame) { *(*T)(to.at(f)) = *(*T)(x.at(f)) + *(*T)(y.at(f)) }
}

func (n number[T]) binary(op token.Token, to, x, y operand) func(frame) {
	switch op {
	case negation:
		return func(f frame) { *(*T)(to.at(f)) = -*(*T)(x.at(f)) }
	case token.SUB:
		return func(f frame) { *(*T)(to.at(f)) = *(*T)(x.at(f)) - *(*T)(y.at(f)) }
	case token.MUL:
		return func(f frame) { *(*T)(to.at(f)) = *(*T)(x.at(f)) * *(*T)(y.at(f)) }
	case token.QUO:
		return func(f frame) { *(*T)(to.at(f)) = *(*T)(x.at(f)) / *(*T)(y.at(f)) }
	}
	return n.ordered.binary(op, to, x, y)
}

func (n integer[T]) binary(op token.Token, to, x, y operand) func(frame) {
	switch op {
	case token.REM:
		return func(f frame) { *(*T)(to.at(f)) = *(*T)(x.at(f)) % *(*T)(y.at(f)) }
	case token.AND:
		return func(f frame) { *(*T)(to.at(f)) = *(*T)(x.at(f)) & *(*T)(y.at(f)) }
	case token.OR:
		return func(f frame) { *(*T)(to.at(f)) = *(*T)(x.at(f)) | *(*T)(y.at(f)) }
	case token.XOR:
		return func(f frame) { *(*T)(to.at(f)) = *(*T)(x.at(f)) ^ *(*T)(y.at(f)) }
	case token.AND_NOT:
		return func(f frame) { *(*T)(to.at(f)) = *(*T)(x.at(f)) &^ *(*T)(y.at(f)) }
	case token.SHL:
		return func(f frame) { *(*T)(to.at(f)) = *(*T)(x.at(f)) << *(*uint64)(y.at(f)) }
	case token.SHR:
		return func(f frame) { *(*T)(to.at(f)) = *(*T)(x.at(f)) >> *(*uint64)(y.at(f)) }
	}
	return n.number.binary(op, to, x, y)
}

func (ordered[T]) widen(operand) wide { panic(unknown{}) }

func (ordered[T]) narrow(operand, wide) func(frame) { panic(unknown{}) }

func (number[T]) widen(x operand) wide {
	switch zero := reflect.Zero(x.t); {
	case zero.CanInt():
		return wide{signed: func(f frame) int64 { return int64(*(*T)(x.at(f))) }}
	case zero.CanUint():
		return wide{unsigned: func(f frame) uint64 { return uint64(*(*T)(x.at(f))) }}
	}
	return wide{float: func(f frame) float64 { return float64(*(*T)(x.at(f))) }}
}

func (number[T]) narrow(to operand, x wide) func(frame) {
	switch {
	case x.signed != nil:
		return func(f frame) { *(*T)(to.at(f)) = T(x.signed(f)) }
	case x.unsigned != nil:
		return func(f frame) { *(*T)(to.at(f)) = T(x.unsigned(f)) }
	}
	return func(f frame) { *(*T)(to.at(f)) = T(x.float(f)) }
}

func (ordered[T]) instance(name string) any {
	switch name {
	case "cmp.Compare":
		return cmp.Compare[T]
	case "cmp.Less":
		return cmp.Less[T]
	case "slices.Sort":
		return slices.Sort[[]T]
	case "slices.Min":
		return slices.Min[[]T]
	case "slices.Max":
		return slices.Max[[]T]
	}
	return nil
}
