package snapshot

import (
	"bytes"
	"reflect"
	"slices"
	"unsafe"
)

// foundMap is a map with copies of its entries, which have addresses that the entries lack.
type foundMap struct {
	value        reflect.Value
	key, element *layout
	keys, values reflect.Value // slices
	root         int
}

// ordered reports whether values of a key type can be sorted by their saved bytes, as they hold no pointers.
func (l *layout) ordered() bool {
	return !slices.ContainsFunc(l.parts, func(p part) bool {
		return p.kind != rawBytes && p.kind != text && (p.kind != array || !p.element.ordered())
	})
}

// copyEntries sorts the entries where it can, so that equal maps give equal bytes.
func (p *Plan) copyEntries(m reflect.Value, root int) foundMap {
	n, key, element := m.Len(), p.types.of(m.Type().Key()), p.types.of(m.Type().Elem())
	fresh := func(l *layout) reflect.Value { return reflect.MakeSlice(reflect.SliceOf(l.of), n, n) }
	keys, values := fresh(key), fresh(element)
	for i, entries := 0, m.MapRange(); entries.Next(); i++ {
		keys.Index(i).SetIterKey(entries)
		values.Index(i).SetIterValue(entries)
	}
	if n < 2 || !key.ordered() {
		return foundMap{m, key, element, keys, values, root}
	}
	var e encoder
	order, bounds := make([]int, n), make([]int, n+1)
	for i := range n {
		e.values(keys.Index(i).Addr().UnsafePointer(), 1, key)
		order[i], bounds[i+1] = i, len(e.data)
	}
	slices.SortFunc(order, func(i, j int) int { return bytes.Compare(e.data[bounds[i]:bounds[i+1]], e.data[bounds[j]:bounds[j+1]]) })
	sorted := foundMap{m, key, element, fresh(key), fresh(element), root}
	for to, from := range order {
		sorted.keys.Index(to).Set(keys.Index(from))
		sorted.values.Index(to).Set(values.Index(from))
	}
	return sorted
}

// fill gives the map its saved entries, and leaves it untouched if it has them already.
func (d *decoder) fill(m reflect.Value, count uintptr) {
	key, element := d.plan.types.of(m.Type().Key()), d.plan.types.of(m.Type().Elem())
	keys, values := d.makeSlice(key, count), d.makeSlice(element, count)
	d.values(keys.UnsafePointer(), count, key)
	d.changed = m.Len() != int(count)
	for i := range int(count) {
		if old := m.MapIndex(keys.Index(i)); old.IsValid() {
			values.Index(i).Set(old)
		} else {
			d.changed = true
		}
		d.values(unsafe.Add(values.UnsafePointer(), uintptr(i)*element.size), 1, element)
	}
	if d.changed {
		m.Clear()
		for i := range int(count) {
			m.SetMapIndex(keys.Index(i), values.Index(i))
		}
	}
}
