package check

// layer is a map whose changes can be dropped, at a cost that does not depend
// on its size. The zero value of V stands for no entry.
type layer[K comparable, V any] struct {
	base    map[K]V
	changes map[K]V
}

// branch returns a layer over the same entries, with no changes yet.
func (l layer[K, V]) branch() layer[K, V] {
	if l.base == nil {
		l.base = map[K]V{}
	}
	return layer[K, V]{l.base, map[K]V{}}
}

func (l layer[K, V]) get(key K) V {
	if value, ok := l.changes[key]; ok {
		return value
	}
	return l.base[key]
}

func (l layer[K, V]) set(key K, value V) { l.changes[key] = value }

func (l layer[K, V]) remove(key K) { l.changes[key] = *new(V) }

// merge makes the changes part of the base, which every branch shares.
func (l layer[K, V]) merge() {
	for key, value := range l.changes {
		l.base[key] = value
	}
}
