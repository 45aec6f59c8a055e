package lower

import (
	"context"
	"go/types"
	"reflect"
	"weak"

	"github.com/hopskip-sim/hopskip/script/internal/check"
)

// varSlot holds the pointer to a session's variable. There is one for each name
// and type. Declaring the variable again points it to a new one: functions then
// see that, and a pointer taken before keeps the old.
type varSlot struct {
	address reflect.Value // invalid once the name has another type
	// weak finds the slot of an earlier type again, if old code has kept it alive.
	weak   weak.Pointer[*byte]
	inFunc bool // a function refers to it, and may still be called
}

// varSlot returns the address of the pointer to a session's variable.
func (u *unit) varSlot(v *types.Var, inFunc bool) reflect.Value {
	t, key := u.goType(v.Type()), check.Key(v.Type())
	if u.varSlots[v.Name()] == nil {
		u.varSlots[v.Name()] = map[string]*varSlot{}
	}
	slot := u.varSlots[v.Name()][key]
	if slot == nil {
		slot = &varSlot{}
		u.varSlots[v.Name()][key] = slot
	}
	if old := slot.weak.Value(); old != nil {
		slot.address = reflect.NewAt(reflect.PointerTo(t), reflect.ValueOf(old).UnsafePointer())
	} else {
		storage := reflect.New(t)
		if ctx, ok := storage.Interface().(*context.Context); ok && v.Name() == "ctx" {
			*ctx = u.machine.Context()
		}
		slot.address = reflect.New(storage.Type())
		slot.address.Elem().Set(storage)
		slot.weak = weak.Make((**byte)(slot.address.UnsafePointer()))
	}
	slot.inFunc = slot.inFunc || inFunc
	return slot.address
}

// Release lets go of the variables that a cell has replaced by something of
// another type. Call it when the cell has run.
func (c *Compiler) Release(cell *check.Cell, p *Program) {
	for _, v := range cell.Vars {
		if p.Reached(v) {
			c.release(v.Name(), check.Key(v.Type()))
		}
	}
	for _, name := range cell.Declared() {
		c.release(name, "")
	}
}

func (c *Compiler) release(name, except string) {
	for key, slot := range c.varSlots[name] {
		if key == except || !slot.address.IsValid() {
			continue
		}
		// The cell that declared it refers to it for as long as one of its functions lives.
		if pointer := slot.address.Elem(); !slot.inFunc {
			pointer.Set(reflect.New(pointer.Type().Elem()))
		}
		slot.address = reflect.Value{}
	}
}
