// Package snapshot saves and restores all memory that can be reached from a set of roots,
// with no help from the types in it.
//
// Memory that exists when the plan is made is fixed: it is restored in place, so that pointers
// to it from code that is not saved stay right. Memory allocated later is made anew.
// The same goes for maps, unless their keys hold pointers and so have no order that two processes share.
// A pointer is saved as a block and an offset, which keeps cycles, shared values and overlapping slices.
package snapshot

import (
	"encoding/binary"
	"errors"
	"fmt"
	"hash/fnv"
	"reflect"
	"unsafe"
)

// A Root is a pointer from which memory is saved. Name is called only for messages.
type Root struct {
	Pointer any
	Name    func() string
}

// A Plan saves and restores one set of roots. It is not safe for concurrent use.
type Plan struct {
	types     layouts
	roots     []Root
	externals []External
	fixed     heap
	listed    *fixedParts
	fixedMaps []reflect.Value
	// shape is a hash of the fixed blocks' types and lengths.
	shape   uint64
	scanner *scanner
	// fitting remembers the pointers into fixed blocks that have been found well typed.
	fitting map[reference]bool
}

// NewPlan fixes the memory that the roots lead to. Its error names a field that cannot be saved.
func NewPlan(roots []Root) (*Plan, error) {
	p := &Plan{
		types:   layouts{map[reflect.Type]*layout{}, map[uint64]*layout{}, map[site]bool{}},
		roots:   roots,
		fitting: map[reference]bool{},
	}
	for _, basic := range []any{
		false, "", 0, int8(0), int16(0), int32(0), int64(0), uint(0), uint8(0), uint16(0), uint32(0), uint64(0), float32(0), 0.0,
	} {
		p.types.of(reflect.TypeOf(basic)) // Any interface may come to hold one of these.
	}
	first := newScanner(p)
	first.learning, first.orderedOnly = true, true
	var obstacles []error
	for i, root := range roots {
		if external, isExternal := root.Pointer.(ExternalRoot); isExternal {
			p.externals, obstacles = append(p.externals, external.External), append(obstacles, external.Savable())
			continue
		}
		if _, isIdle := root.Pointer.(Idle); isIdle {
			continue
		}
		v := reflect.ValueOf(root.Pointer)
		l := p.types.of(v.Type().Elem())
		first.root = i
		first.add(v.UnsafePointer(), 1, l)
		first.hold(heldType{layout: l, root: i})
	}
	if err := errors.Join(obstacles...); err != nil {
		return nil, err
	}
	first.drain()
	p.fixed = newHeap(first.found)
	for _, m := range first.maps {
		p.fixedMaps = append(p.fixedMaps, m.value)
	}

	second := newScanner(p)
	second.learning = true
	second.addFixedMaps()
	for _, b := range p.fixed.blocks {
		second.root = b.root
		second.scan(b.start, b.count, b.layout)
	}
	second.drain()
	p.types.excuseIdle(roots)
	seen := map[*layout]bool{}
	for _, held := range append(first.held, second.held...) {
		if found := p.types.findObstacle(held.layout, seen); found != nil {
			return nil, fmt.Errorf("the field %s%s%s %s, or tag it `fmi:\"-\"` if it needs no saving",
				roots[held.root].Name(), held.name, found.name, found.reason)
		}
	}
	p.shape, p.scanner = p.hashShape(), newScanner(p)
	return p, nil
}

func (p *Plan) hashShape() uint64 {
	hash := fnv.New64a()
	var buffer [16]byte
	add := func(id uint64, count uintptr) {
		hash.Write(binary.LittleEndian.AppendUint64(binary.LittleEndian.AppendUint64(buffer[:0], id), uint64(count)))
	}
	add(formatVersion, uintptr(len(p.externals)))
	for _, b := range p.fixed.blocks {
		add(b.layout.id, b.count)
	}
	for _, m := range p.fixedMaps {
		add(p.types.of(m.Type()).id, 0)
	}
	return hash.Sum64()
}

// formatVersion goes into the shape, so that a state in another format is refused.
const formatVersion = 1

type sliceHeader struct {
	data             unsafe.Pointer
	length, capacity int
}
