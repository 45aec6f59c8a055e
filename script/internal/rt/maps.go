package rt

import (
	"reflect"
	"sync"
	"sync/atomic"
)

// Go ends the process when one goroutine writes a map that another is using,
// and a study's Build function makes that slip easy. So each operation on a map
// holds one of these locks, and one that finds another at work on its map panics.
var mapLocks [61]mapLock

type mapLock struct {
	sync.Mutex
	holder atomic.Uintptr // the map's address, plus 1 if it is being written
	_      [48]byte       // fills the cache line
}

const concurrentMap = runtimeError("concurrent use of a map that is being written: guard it with a sync.Mutex")

func lockMap(m reflect.Value, writes uintptr) *mapLock {
	address := m.Pointer()
	l := &mapLocks[address%uintptr(len(mapLocks))]
	if !l.TryLock() {
		if holder := l.holder.Load(); address != 0 && holder&^1 == address && (holder|writes)&1 == 1 {
			panic(concurrentMap)
		}
		l.Lock()
	}
	l.holder.Store(address | writes)
	return l
}

func (l *mapLock) release() {
	l.holder.Store(0)
	l.Unlock()
}

// MapGet is m[key], and whether there is such an entry.
func MapGet(m, key reflect.Value) (reflect.Value, bool) {
	defer lockMap(m, 0).release()
	if v := m.MapIndex(storedKey(m, key)); v.IsValid() {
		return v, true
	}
	return reflect.Zero(m.Type().Elem()), false
}

// MapSet is m[key] = v, or delete if v is the zero Value.
func MapSet(m, key, v reflect.Value) {
	defer lockMap(m, 1).release()
	m.SetMapIndex(storedKey(m, key), v)
}

// storedKey returns a key as m holds it. One that was stored before a cell added
// a method to its type has an earlier proxy.
func storedKey(m, key reflect.Value) reflect.Value {
	if key.Kind() != reflect.Interface {
		return key
	}
	if b, ok := unbox(key.Interface()); ok && len(b.t.allProxies()) > 1 {
		for _, t := range b.t.allProxies() {
			if other := b.as(t); t.Implements(key.Type()) && m.MapIndex(other).IsValid() {
				return other
			}
		}
	}
	return key
}

// Clear is the built-in clear.
func Clear(v reflect.Value) {
	if v.Kind() == reflect.Map {
		defer lockMap(v, 1).release()
	}
	v.Clear()
}

// MapRange is the state of one range over a map.
type MapRange struct {
	m    reflect.Value
	iter *reflect.MapIter
}

// NewMapRange starts a range over m.
func NewMapRange(m reflect.Value) *MapRange { return &MapRange{m, m.MapRange()} }

// Next returns the next entry, or zero values at the end.
func (r *MapRange) Next() (key, value reflect.Value, end bool) {
	defer lockMap(r.m, 0).release()
	if r.iter.Next() {
		return r.iter.Key(), r.iter.Value(), false
	}
	return reflect.Zero(r.m.Type().Key()), reflect.Zero(r.m.Type().Elem()), true
}
