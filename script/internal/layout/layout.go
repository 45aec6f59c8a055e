// Package layout does what package reflect cannot, by knowing how the Go runtime
// lays out types and functions. Each function first checks what it relies on,
// and panics under a version of Go that differs.
package layout

import (
	"encoding/binary"
	"reflect"
	"slices"
	"strings"
	"sync"
	"unsafe"
)

// structType is the runtime's description of a struct.
type structType struct {
	size, pointerBytes uintptr
	hash               uint32
	flags              [4]uint8
	equal, gcData      unsafe.Pointer
	name, pointerTo    int32
	pkgPath            unsafe.Pointer
	fields             []struct {
		name, typ unsafe.Pointer
		offset    uintptr
	}
}

// methodTable follows the description of a type that has methods.
type methodTable struct {
	pkgPath         int32
	count, exported uint16
	offset, _       uint32
}

// withTable is the start of what reflect.StructOf makes for a struct with methods.
type withTable struct {
	structType
	methodTable
}

func address(t reflect.Type) unsafe.Pointer { return reflect.ValueOf(t).UnsafePointer() }

// SetFieldType changes a field of a struct that reflect.StructOf has just made.
func SetFieldType(s reflect.Type, i int, to reflect.Type) {
	described, field := (*structType)(address(s)), s.Field(i)
	if described.size != s.Size() || len(described.fields) != s.NumField() || field.Type.Size() != to.Size() ||
		described.fields[i].typ != address(field.Type) {
		panic("this version of Go cannot make a recursive type")
	}
	described.fields[i].typ = address(to)
}

// Method is a method of a compiled struct, ready to be given to another type.
type Method struct {
	Name string
	Type reflect.Type // without the receiver

	head  withTable // describes a struct like the one that it came from
	entry [4]int32  // its name, type and code, as numbers that hold in any type made at run time
}

// Methods lists the methods of a compiled struct that has only exported ones.
func Methods(t reflect.Type) []Method {
	embedding := reflect.StructOf([]reflect.StructField{{Name: "Box", Type: t, Anonymous: true}})
	owner := (*withTable)(address(embedding))
	if owner.size != t.Size() || int(owner.count) != t.NumMethod() || uintptr(owner.offset) != unsafe.Sizeof(owner.methodTable) {
		panic("this version of Go cannot give methods to a type")
	}
	head, original := *owner, (*structType)(address(t))
	head.fields, head.structType.pkgPath = original.fields, original.pkgPath // An embedded t would show all its methods.
	var methods []Method
	for i, entry := range unsafe.Slice((*[4]int32)(unsafe.Add(unsafe.Pointer(owner), unsafe.Sizeof(*owner))), owner.count) {
		methods = append(methods, Method{t.Method(i).Name, reflect.Zero(t).Method(i).Type(), head, entry})
	}
	return methods
}

// made holds the results of WithMethods, by name and entries. The runtime refers to
// them from memory that it does not scan, so they must never be freed.
var made sync.Map

// register gives an address the number by which a type made at run time refers
// to it. The runtime promises to keep this function: see go.dev/issue/67401.
//
//go:linkname register reflect.addReflectOff
func register(unsafe.Pointer) int32

// WithMethods returns a struct type that %T prints as name, and that has just these
// methods. They must come from structs of one layout, which is then also its own.
func WithMethods(name string, methods []Method) reflect.Type {
	var entries [][4]int32
	for _, m := range slices.SortedFunc(slices.Values(methods), func(a, b Method) int { return strings.Compare(a.Name, b.Name) }) {
		entries = append(entries, m.entry)
	}
	array := reflect.ValueOf(entries).Convert(reflect.ArrayOf(len(entries), reflect.TypeFor[[4]int32]()))
	key := [2]any{name, array.Interface()}
	if t, ok := made.Load(key); ok {
		return t.(reflect.Type)
	}
	whole := reflect.New(reflect.StructOf([]reflect.StructField{
		{Name: "Head", Type: reflect.TypeFor[withTable]()}, {Name: "Entries", Type: array.Type()},
	}))
	whole.Elem().Field(1).Set(array)
	head := (*withTable)(whole.UnsafePointer())
	*head = methods[0].head
	head.count, head.exported = uint16(len(entries)), uint16(len(entries))
	encoded := append(binary.AppendUvarint([]byte{0}, uint64(len(name))), name...) // No flags, the length, the text.
	head.name = register(unsafe.Pointer(&encoded[0]))

	t := reflect.TypeFor[int]()
	(*[2]unsafe.Pointer)(unsafe.Pointer(&t))[1] = unsafe.Pointer(head)
	first, _ := made.LoadOrStore(key, t)
	return first.(reflect.Type)
}
