package snapshot

import (
	"encoding/binary"
	"unsafe"
)

// References to memory are numbers: one of these, or firstBlock plus a block's number, then an offset.
const (
	nilReference = iota
	emptyReference
	firstBlock
)

type encoder struct {
	plan    *Plan
	dynamic heap
	data    []byte
	// metDynamic is set by each reference to dynamic memory.
	metDynamic bool
}

// Save appends the state to dst: the shape's hash, the external states, the types and lengths of the dynamic blocks and of the maps,
// and the contents of the fixed blocks, the dynamic blocks and the maps.
func (p *Plan) Save(dst []byte) ([]byte, error) {
	s := p.scanner
	defer s.reset()
	s.addFixedMaps()
	p.parts().scan(s)
	if s.drain(); s.err != nil {
		return dst, s.err
	}
	e := encoder{plan: p, data: dst}
	if len(s.found) > 0 {
		e.dynamic = newHeap(s.found)
	}
	e.id(p.shape)
	if err := e.externals(); err != nil {
		return dst, err
	}
	e.number(uintptr(len(e.dynamic.blocks)))
	for _, b := range e.dynamic.blocks {
		e.id(b.layout.id)
		e.number(b.count)
	}
	e.number(uintptr(len(s.maps)))
	for _, m := range s.maps {
		e.id(p.types.of(m.value.Type()).id)
		e.number(uintptr(m.keys.Len()))
	}
	p.parts().save(&e)
	for _, b := range e.dynamic.blocks {
		e.values(b.start, b.count, b.layout)
	}
	for _, m := range s.maps {
		e.values(m.keys.UnsafePointer(), uintptr(m.keys.Len()), m.key)
		e.values(m.values.UnsafePointer(), uintptr(m.keys.Len()), m.element)
	}
	return e.data, nil
}

func (e *encoder) id(id uint64)     { e.data = binary.LittleEndian.AppendUint64(e.data, id) }
func (e *encoder) number(n uintptr) { e.data = binary.AppendUvarint(e.data, uint64(n)) }

func (e *encoder) bytes(at unsafe.Pointer, n uintptr) {
	e.data = append(e.data, unsafe.Slice((*byte)(at), n)...)
}

func (e *encoder) values(start unsafe.Pointer, count uintptr, l *layout) {
	if l.plain {
		e.bytes(start, count*l.size)
		return
	}
	for i := range count {
		for j := range l.parts {
			p := &l.parts[j]
			e.part(unsafe.Add(start, i*l.size+p.offset), p)
		}
	}
}

func (e *encoder) places(places []place) {
	for _, p := range places {
		e.part(p.at, p.part)
	}
}

func (e *encoder) part(at unsafe.Pointer, p *part) {
	switch p.kind {
	case rawBytes:
		e.bytes(at, p.length)
	case text:
		s := *(*string)(at)
		e.number(uintptr(len(s)))
		e.data = append(e.data, s...)
	case pointer:
		e.reference(*(*unsafe.Pointer)(at), p.element.size)
	case slice:
		header := (*sliceHeader)(at)
		e.number(uintptr(header.capacity))
		e.number(uintptr(header.length))
		e.reference(header.data, uintptr(header.capacity)*p.element.size)
	case array:
		e.values(at, p.length, p.element)
	case mapping:
		if identity := *(*unsafe.Pointer)(at); identity == nil {
			e.number(0)
		} else {
			e.number(uintptr(e.plan.scanner.mapIndex[identity]) + 1)
		}
	case anyValue:
		if content := contentOf(at, p); !content.IsValid() {
			e.id(0)
		} else {
			l := e.plan.types.byType[content.Type().Elem()]
			e.id(l.id)
			e.values(content.UnsafePointer(), 1, l)
		}
	}
}

func (e *encoder) reference(target unsafe.Pointer, size uintptr) {
	switch {
	case target == nil:
		e.number(nilReference)
	case size == 0:
		e.number(emptyReference)
	default:
		h, first := &e.plan.fixed, firstBlock
		i := h.find(target, size)
		if i < 0 {
			h, first = &e.dynamic, firstBlock+len(h.blocks)
			i, e.metDynamic = h.find(target, size), true
		}
		e.number(uintptr(first + i))
		e.number(uintptr(target) - uintptr(h.blocks[i].start))
	}
}
