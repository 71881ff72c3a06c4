package snapshot

import (
	"bytes"
	"cmp"
	"encoding/binary"
	"errors"
	"reflect"
	"slices"
	"unsafe"
)

var (
	// ErrDamaged says that a state is not as it was saved.
	ErrDamaged = errors.New("the saved state is damaged")
	errForeign = errors.New("the saved state belongs to another model, or to other parameters")
)

// maxDepth bounds interfaces nested in interfaces, which are decoded by recursion.
const maxDepth = 10_000

// reference is a typed pointer into a block.
type reference struct {
	block, offset, count uintptr
	layout               *layout
}

// decoder panics with ErrDamaged. It never makes a pointer to memory of another type,
// and allocates in proportion to the data.
type decoder struct {
	plan    *Plan
	data    []byte
	budget  uintptr // bytes that may still be allocated
	depth   int
	changed bool // memory has been written
	dynamic []block
	maps    []reflect.Value
	counts  []uintptr // of the maps' entries
	// metDynamic is set by each reference to dynamic memory.
	metDynamic bool
}

// Restore overwrites the memory with a state from [Plan.Save]. After an error the memory is
// well typed, but may hold a part of the state.
func (p *Plan) Restore(state []byte) (err error) {
	defer func() {
		if recover() != nil { // ErrDamaged, or a map key that cannot be hashed
			err = ErrDamaged
		}
	}()
	d := decoder{plan: p, data: state, budget: 1<<20 + 256*uintptr(len(state))}
	if d.id() != p.shape {
		return errForeign
	}
	if err := d.externals(); err != nil {
		return err
	}
	d.allocate()
	p.parts().restore(&d)
	for _, b := range d.dynamic {
		d.values(b.start, b.count, b.layout)
	}
	for i, m := range d.maps {
		d.fill(m, d.counts[i])
	}
	d.require(len(d.data) == 0)
	return nil
}

func (d *decoder) require(ok bool) {
	if !ok {
		panic(ErrDamaged)
	}
}

func (d *decoder) take(n uintptr) []byte {
	d.require(n <= uintptr(len(d.data)))
	taken := d.data[:n]
	d.data = d.data[n:]
	return taken
}

func (d *decoder) id() uint64 { return binary.LittleEndian.Uint64(d.take(8)) }

func (d *decoder) number() uintptr {
	n, size := binary.Uvarint(d.data)
	d.require(size > 0 && n < 1<<31)
	d.data = d.data[size:]
	return uintptr(n)
}

func (d *decoder) layout(id uint64) *layout {
	l := d.plan.types.byID[id]
	d.require(l != nil)
	return l
}

func (d *decoder) makeSlice(l *layout, count uintptr) reflect.Value {
	size := count * max(l.size, 1)
	d.require(size <= d.budget)
	d.budget -= size
	return reflect.MakeSlice(reflect.SliceOf(l.of), int(count), int(count))
}

func (d *decoder) allocate() {
	for range d.number() {
		l, count := d.layout(d.id()), d.number()
		d.dynamic = append(d.dynamic, block{start: d.makeSlice(l, count).UnsafePointer(), count: count, layout: l})
	}
	d.maps = slices.Clip(d.plan.fixedMaps)
	for i := range d.number() {
		l := d.layout(d.id())
		d.require(l.of.Kind() == reflect.Map)
		if i == uintptr(len(d.maps)) {
			d.maps = append(d.maps, reflect.MakeMap(l.of))
		}
		d.counts = append(d.counts, d.number())
	}
	d.require(len(d.counts) == len(d.maps))
}

// Memory is written only where it differs, since a fixed block may be a constant table that other simulations read.

func (d *decoder) bytes(at unsafe.Pointer, n uintptr) {
	if target, source := unsafe.Slice((*byte)(at), n), d.take(n); !bytes.Equal(target, source) {
		copy(target, source)
		d.changed = true
	}
}

func update[T comparable](d *decoder, at unsafe.Pointer, value T) {
	if *(*T)(at) != value {
		*(*T)(at), d.changed = value, true
	}
}

func (d *decoder) values(start unsafe.Pointer, count uintptr, l *layout) {
	if l.plain {
		d.bytes(start, count*l.size)
		return
	}
	for i := range count {
		for j := range l.parts {
			p := &l.parts[j]
			d.part(unsafe.Add(start, i*l.size+p.offset), p)
		}
	}
}

func (d *decoder) places(places []place) {
	for _, p := range places {
		d.part(p.at, p.part)
	}
}

func (d *decoder) part(at unsafe.Pointer, p *part) {
	switch p.kind {
	case rawBytes:
		d.bytes(at, p.length)
	case text:
		if source := d.take(d.number()); *(*string)(at) != string(source) {
			*(*string)(at), d.changed = string(source), true
		}
	case pointer:
		update(d, at, d.reference(*(*unsafe.Pointer)(at), 1, p.element))
	case slice:
		capacity, length := d.number(), d.number()
		data := d.reference((*sliceHeader)(at).data, capacity, p.element)
		d.require(length <= capacity && (data != nil || capacity == 0))
		update(d, at, sliceHeader{data, int(length), int(capacity)})
	case array:
		d.values(at, p.length, p.element)
	case mapping:
		if number := d.number(); number == 0 {
			update[unsafe.Pointer](d, at, nil)
		} else {
			d.require(number <= uintptr(len(d.maps)) && d.maps[number-1].CanConvert(p.of))
			update(d, at, d.maps[number-1].UnsafePointer())
		}
	case anyValue:
		d.interfaceValue(reflect.NewAt(p.of, at).Elem())
	}
}

func (d *decoder) interfaceValue(target reflect.Value) {
	id := d.id()
	if id == 0 {
		if !target.IsNil() {
			target.SetZero()
			d.changed = true
		}
		return
	}
	l := d.layout(id)
	d.depth++
	d.require(d.depth < maxDepth && l.of.Implements(target.Type()))
	content := d.makeSlice(l, 1).Index(0)
	old := target.Elem()
	sameType := old.IsValid() && old.Type() == l.of
	if sameType {
		content.Set(old) // This keeps the fields that are not saved.
	}
	changedBefore := d.changed
	d.changed = !sameType
	if d.values(content.Addr().UnsafePointer(), 1, l); d.changed {
		target.Set(content)
	}
	d.changed = d.changed || changedBefore
	d.depth--
}

// nothing is what pointers to zero bytes point to.
var nothing [0]uint64

// reference decodes the pointer that is to replace old.
func (d *decoder) reference(old unsafe.Pointer, count uintptr, l *layout) unsafe.Pointer {
	number := d.number()
	switch number {
	case nilReference:
		return nil
	case emptyReference:
		d.require(count*l.size == 0)
		return cmp.Or(old, unsafe.Pointer(&nothing))
	}
	r := reference{number - firstBlock, d.number(), count, l}
	blocks, isFixed := d.plan.fixed.blocks, r.block < uintptr(len(d.plan.fixed.blocks))
	if !isFixed {
		r.block -= uintptr(len(blocks))
		blocks, d.metDynamic = d.dynamic, true
		d.require(r.block < uintptr(len(blocks)))
	}
	b := &blocks[r.block]
	if whole := b.layout == l && r.offset == 0 && 0 < count && count <= b.count; !whole && (!isFixed || !d.plan.fitting[r]) {
		d.require(holds(b.layout.of, b.count, r.offset, l.of, count))
		if isFixed && len(d.plan.fitting) < 1<<16 {
			d.plan.fitting[r] = true
		}
	}
	return unsafe.Add(b.start, r.offset)
}
