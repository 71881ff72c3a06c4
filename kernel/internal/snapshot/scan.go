package snapshot

import (
	"fmt"
	"reflect"
	"unsafe"
)

// scanner finds the blocks and maps that lie outside the fixed memory. It keeps a work list,
// so that a long chain of pointers needs no deep stack.
type scanner struct {
	plan     *Plan
	learning bool // types met in interfaces become known
	skipMaps bool
	root     int
	found    []block
	scanned  int
	seen     map[block]bool
	maps     []foundMap
	mapIndex map[unsafe.Pointer]int
	held     []heldType
	err      error
}

type foundMap struct {
	part         *part
	keys, values reflect.Value // slices with copies of the entries
}

// heldType is a type that no other type's fields lead to: that of a root, or of a value in an interface.
type heldType struct {
	layout *layout
	root   int
	name   string
}

func newScanner(p *Plan) *scanner {
	return &scanner{plan: p, seen: map[block]bool{}, mapIndex: map[unsafe.Pointer]int{}}
}

func (s *scanner) reset() {
	clear(s.seen)
	clear(s.mapIndex)
	clear(s.found)
	clear(s.maps)
	s.found, s.maps, s.scanned, s.err = s.found[:0], s.maps[:0], 0, nil
}

func (s *scanner) add(b block) {
	if !s.seen[b] {
		s.seen[b] = true
		b.root = s.root
		s.found = append(s.found, b)
	}
}

func (s *scanner) scanFixed() {
	for _, b := range s.plan.fixed.blocks {
		s.root = b.root
		s.scan(b.start, b.count, b.layout)
	}
	s.drain()
}

func (s *scanner) drain() {
	for ; s.scanned < len(s.found); s.scanned++ {
		b := s.found[s.scanned]
		s.root = b.root
		s.scan(b.start, b.count, b.layout)
	}
}

func (s *scanner) scan(start unsafe.Pointer, count uintptr, l *layout) {
	for i := uintptr(0); l.refers && i < count; i++ {
		for j := range l.parts {
			p := &l.parts[j]
			at := unsafe.Add(start, i*l.size+p.offset)
			switch p.kind {
			case pointer:
				s.refer(*(*unsafe.Pointer)(at), 1, p.element)
			case slice:
				header := (*sliceHeader)(at)
				s.refer(header.data, uintptr(header.capacity), p.element)
			case array:
				s.scan(at, p.length, p.element)
			case mapping:
				s.scanMap(at, p)
			case anyValue:
				s.scanInterface(at, p)
			}
		}
	}
}

func (s *scanner) refer(target unsafe.Pointer, count uintptr, l *layout) {
	if size := count * l.size; target != nil && size > 0 && s.plan.fixed.find(target, size) < 0 {
		s.add(block{target, count, l, 0})
	}
}

func (s *scanner) scanMap(at unsafe.Pointer, p *part) {
	identity := *(*unsafe.Pointer)(at)
	if _, known := s.mapIndex[identity]; known || identity == nil || s.skipMaps {
		return
	}
	m := reflect.NewAt(p.of, at).Elem()
	n := m.Len()
	found := foundMap{p, reflect.MakeSlice(reflect.SliceOf(p.key.of), n, n), reflect.MakeSlice(reflect.SliceOf(p.element.of), n, n)}
	for i, entries := 0, m.MapRange(); entries.Next(); i++ {
		found.keys.Index(i).SetIterKey(entries)
		found.values.Index(i).SetIterValue(entries)
	}
	s.mapIndex[identity] = len(s.maps)
	s.maps = append(s.maps, found)
	s.scan(found.keys.UnsafePointer(), uintptr(n), p.key)
	s.scan(found.values.UnsafePointer(), uintptr(n), p.element)
}

func (s *scanner) scanInterface(at unsafe.Pointer, p *part) {
	content := contentOf(at, p)
	if !content.IsValid() {
		return
	}
	t := content.Type().Elem()
	l := s.plan.types.byType[t]
	if s.learning {
		l, p.filled = s.plan.types.of(t), true
		s.held = append(s.held, heldType{l, s.root, p.name})
	} else if l == nil {
		s.err = fmt.Errorf("a field %s holds a %v, a type that the model did not hold at the start, so another process could not restore it", p.name, t)
		return
	}
	s.scan(content.UnsafePointer(), 1, l)
}

// contentOf returns a pointer to a copy of what the interface holds, or the zero Value.
func contentOf(at unsafe.Pointer, p *part) reflect.Value {
	held := reflect.NewAt(p.of, at).Elem().Elem()
	if !held.IsValid() {
		return held
	}
	content := reflect.New(held.Type())
	content.Elem().Set(held)
	return content
}
