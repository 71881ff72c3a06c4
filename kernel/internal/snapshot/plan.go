// Package snapshot saves and restores all memory that can be reached from a set of roots,
// with no help from the types in it.
//
// Memory that exists when the plan is made is fixed: it is restored in place, so that pointers
// to it from code that is not saved stay right. Memory allocated later is made anew.
// A pointer is saved as a block and an offset, which keeps cycles, shared values and overlapping slices.
package snapshot

import (
	"encoding/binary"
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
	types layouts
	fixed heap
	// shape is a hash of the fixed blocks' types and lengths.
	shape   uint64
	scanner *scanner
	// fitting remembers the pointers into fixed blocks that have been found well typed.
	fitting map[reference]bool
}

// NewPlan fixes the memory that the roots lead to. Its error names a field that cannot be saved.
func NewPlan(roots []Root) (*Plan, error) {
	p := &Plan{
		types:   layouts{map[reflect.Type]*layout{}, map[uint64]*layout{}},
		fitting: map[reference]bool{},
	}
	// Maps have no order, so what only they lead to could not be numbered alike in two processes.
	first := newScanner(p)
	first.learning, first.skipMaps = true, true
	for i, root := range roots {
		v := reflect.ValueOf(root.Pointer)
		l := p.types.of(v.Type().Elem())
		first.root = i
		first.add(block{v.UnsafePointer(), 1, l, 0})
		first.held = append(first.held, heldType{layout: l, root: i})
	}
	first.drain()
	p.fixed = newHeap(first.found)

	second := newScanner(p)
	second.learning = true
	second.scanFixed()
	seen := map[*layout]bool{}
	for _, held := range append(first.held, second.held...) {
		if found := held.layout.findObstacle(seen); found != nil {
			return nil, fmt.Errorf("the field %s%s%s %s; tag it `fmi:\"-\"` if it needs no saving",
				roots[held.root].Name(), held.name, found.name, found.reason)
		}
	}

	hash := fnv.New64a()
	var buffer [16]byte
	for _, b := range p.fixed.blocks {
		hash.Write(binary.LittleEndian.AppendUint64(binary.LittleEndian.AppendUint64(buffer[:0], b.layout.id), uint64(b.count)))
	}
	p.shape = hash.Sum64()
	p.scanner = newScanner(p)
	return p, nil
}

type sliceHeader struct {
	data             unsafe.Pointer
	length, capacity int
}
