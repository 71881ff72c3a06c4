package snapshot

import (
	"fmt"
	"reflect"
	"unsafe"
)

// scanner finds the blocks that lie outside the fixed memory, and all maps. It keeps a work list,
// so that a long chain of pointers needs no deep stack.
type scanner struct {
	plan        *Plan
	learning    bool // types met in interfaces become known
	orderedOnly bool // maps whose keys have no order are left out
	root        int
	found       []block
	scanned     int
	seen        map[block]bool
	maps        []foundMap
	mapsScanned int
	mapIndex    map[unsafe.Pointer]int
	held        []heldType
	isHeld      map[*layout]bool
	err         error
}

// heldType is a type that no other type's fields lead to: that of a root, or of a value in an interface.
type heldType struct {
	layout *layout
	root   int
	name   string
}

func newScanner(p *Plan) *scanner {
	return &scanner{plan: p, seen: map[block]bool{}, mapIndex: map[unsafe.Pointer]int{}, isHeld: map[*layout]bool{}}
}

func (s *scanner) reset() {
	clear(s.seen)
	clear(s.mapIndex)
	clear(s.found)
	clear(s.maps)
	s.found, s.maps, s.scanned, s.mapsScanned, s.err = s.found[:0], s.maps[:0], 0, 0, nil
}

func (s *scanner) add(start unsafe.Pointer, count uintptr, l *layout) {
	// Blocks that overlap in part must have one type, and an array may overlap a slice.
	for ; l.item != nil; l = l.item {
		count *= uintptr(l.of.Len())
	}
	if b := (block{start, count, l, 0}); !s.seen[b] {
		s.seen[b] = true
		b.root = s.root
		s.found = append(s.found, b)
	}
}

func (s *scanner) hold(t heldType) {
	if !s.isHeld[t.layout] {
		s.isHeld[t.layout], s.held = true, append(s.held, t)
	}
}

func (s *scanner) addFixedMaps() {
	for _, m := range s.plan.fixedMaps {
		s.addMap(m)
	}
}

func (s *scanner) scanPlaces(places []place) {
	for _, p := range places {
		s.root = p.root
		s.scanPart(p.at, p.part, p.in)
	}
}

func (s *scanner) drain() {
	for s.scanned < len(s.found) || s.mapsScanned < len(s.maps) {
		for ; s.scanned < len(s.found); s.scanned++ {
			b := s.found[s.scanned]
			s.root = b.root
			s.scan(b.start, b.count, b.layout)
		}
		for ; s.mapsScanned < len(s.maps); s.mapsScanned++ {
			m := s.maps[s.mapsScanned]
			s.root = m.root
			s.scan(m.keys.UnsafePointer(), uintptr(m.keys.Len()), m.key)
			s.scan(m.values.UnsafePointer(), uintptr(m.keys.Len()), m.element)
		}
	}
}

func (s *scanner) scan(start unsafe.Pointer, count uintptr, l *layout) {
	for i := uintptr(0); l.refers && i < count; i++ {
		for j := range l.parts {
			if p := &l.parts[j]; p.kind != rawBytes {
				s.scanPart(unsafe.Add(start, i*l.size+p.offset), p, l)
			}
		}
	}
}

func (s *scanner) scanPart(at unsafe.Pointer, p *part, in *layout) {
	switch p.kind {
	case pointer:
		s.refer(*(*unsafe.Pointer)(at), 1, p.element)
	case slice:
		header := (*sliceHeader)(at)
		s.refer(header.data, uintptr(header.capacity), p.element)
	case array:
		s.scan(at, p.length, p.element)
	case mapping:
		if m := reflect.NewAt(p.of, at).Elem(); !m.IsNil() && (!s.orderedOnly || p.key.ordered()) {
			s.addMap(reflect.ValueOf(m.Interface())) // the map itself, whatever the field holds later
		}
	case anyValue:
		s.scanInterface(at, p, in)
	}
}

func (s *scanner) refer(target unsafe.Pointer, count uintptr, l *layout) {
	if size := count * l.size; target != nil && size > 0 && s.plan.fixed.find(target, size) < 0 {
		s.add(target, count, l)
	}
}

func (s *scanner) addMap(m reflect.Value) {
	if _, known := s.mapIndex[m.UnsafePointer()]; !known {
		s.mapIndex[m.UnsafePointer()] = len(s.maps)
		s.maps = append(s.maps, s.plan.copyEntries(m, s.root))
	}
}

func (s *scanner) scanInterface(at unsafe.Pointer, p *part, in *layout) {
	content := contentOf(at, p)
	if !content.IsValid() {
		if s.learning && !s.plan.types.filled[p.site] {
			s.plan.types.filled[p.site] = false
		}
		return
	}
	t := content.Type().Elem()
	l := s.plan.types.byType[t]
	if s.learning {
		l, s.plan.types.filled[p.site] = s.plan.types.of(t), true
		if !s.isHeld[l] {
			s.hold(heldType{l, s.root, fmt.Sprintf("%s.(%v)", s.nameOf(p, in), t)})
		}
	} else if l == nil {
		s.err = fmt.Errorf("the field %s%s holds a %v, a type that the model did not have at the start, so another process could not restore it; "+
			"add an unused field of that type to the model", s.plan.roots[s.root].Name(), s.nameOf(p, in), t)
		return
	}
	s.scan(content.UnsafePointer(), 1, l)
}

// nameOf continues the name of the current root with a part of the layout in.
func (s *scanner) nameOf(p *part, in *layout) string {
	if in.of == reflect.TypeOf(s.plan.roots[s.root].Pointer).Elem() {
		return p.name
	}
	return fmt.Sprintf("...(%v)%s", in.of, p.name)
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
