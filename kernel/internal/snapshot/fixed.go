package snapshot

import (
	"bytes"
	"slices"
	"unsafe"
)

// fixedParts lists the parts of the fixed memory by kind, since their addresses never change.
// A tight loop for each kind then takes the place of a walk through the layouts.
type fixedParts struct {
	runs     [][]byte
	pairs    scattered[[2]uint64]
	words    scattered[uint64]
	halves   scattered[uint32]
	bytes    scattered[uint8]
	pointers links[unsafe.Pointer]
	slices   links[sliceHeader]
	texts    links[string]
	others   []place // maps and interfaces
}

// place is a part at its address.
type place struct {
	at   unsafe.Pointer
	part *part
	in   *layout
	root int
}

// shortestRun is the length from which a call of memmove pays.
const shortestRun = 64

// parts makes the lists when they are first needed, as most simulations are never saved.
func (p *Plan) parts() *fixedParts {
	if p.listed == nil {
		p.listed = &fixedParts{}
		for _, b := range p.fixed.blocks {
			p.listed.add(b.start, b.count, b.layout, b.root)
		}
	}
	return p.listed
}

func (f *fixedParts) add(start unsafe.Pointer, count uintptr, l *layout, root int) {
	if l.plain {
		f.addBytes(unsafe.Slice((*byte)(start), count*l.size))
		return
	}
	for i := range count {
		for j := range l.parts {
			p := &l.parts[j]
			follows := i > 0 && p.kind != rawBytes && p.of.Size() == l.size
			switch here := (place{unsafe.Add(start, i*l.size+p.offset), p, l, root}); p.kind {
			case rawBytes:
				f.addBytes(unsafe.Slice((*byte)(here.at), p.length))
			case array:
				f.add(here.at, p.length, p.element, root)
			case pointer:
				f.pointers.add(here, follows)
			case slice:
				f.slices.add(here, follows)
			case text:
				f.texts.add(here, follows)
			default:
				f.others = append(f.others, here)
			}
		}
	}
}

func (f *fixedParts) addBytes(run []byte) {
	if len(run) >= shortestRun {
		f.runs = append(f.runs, run)
	} else {
		f.bytes.add(f.halves.add(f.words.add(f.pairs.add(run))))
	}
}

func (f *fixedParts) scan(s *scanner) {
	f.pointers.scan(s)
	f.slices.scan(s)
	f.texts.scan(s)
	s.scanPlaces(f.others)
}

// save follows scan.
func (f *fixedParts) save(e *encoder) {
	for _, run := range f.runs {
		e.data = append(e.data, run...)
	}
	f.pairs.save(e)
	f.words.save(e)
	f.halves.save(e)
	f.bytes.save(e)
	f.pointers.save(e)
	f.slices.save(e)
	f.texts.save(e)
	e.places(f.others)
}

func (f *fixedParts) restore(d *decoder) {
	for _, run := range f.runs {
		d.bytes(unsafe.Pointer(&run[0]), uintptr(len(run)))
	}
	f.pairs.restore(d)
	f.words.restore(d)
	f.halves.restore(d)
	f.bytes.restore(d)
	f.pointers.restore(d)
	f.slices.restore(d)
	f.texts.restore(d)
	d.places(f.others)
}

// scattered are pieces of plain memory of one size. Neither they nor their copies in a state need be aligned.
type scattered[T comparable] []*T

// add takes as many pieces as there are in run, and returns the rest.
func (s *scattered[T]) add(run []byte) []byte {
	for size := int(unsafe.Sizeof(*new(T))); len(run) >= size; run = run[size:] {
		*s = append(*s, (*T)(unsafe.Pointer(&run[0])))
	}
	return run
}

func (s scattered[T]) size() int { return len(s) * int(unsafe.Sizeof(*new(T))) }

func (s scattered[T]) copiesIn(data []byte) []T {
	if len(s) == 0 {
		return nil
	}
	return unsafe.Slice((*T)(unsafe.Pointer(&data[0])), len(s))
}

func (s scattered[T]) save(e *encoder) {
	head := len(e.data)
	e.data = slices.Grow(e.data, s.size())[:head+s.size()]
	copies := s.copiesIn(e.data[head:])[:len(s)]
	for i, at := range s {
		copies[i] = *at
	}
}

func (s scattered[T]) restore(d *decoder) {
	copies := s.copiesIn(d.take(uintptr(s.size())))[:len(s)]
	for i, at := range s {
		if *at != copies[i] {
			*at = copies[i]
		}
	}
}

// links are pointers, slices or strings. They seldom change, so each group of them remembers how it was last encoded.
type links[T comparable] []linkGroup[T]

const groupSize = 16

type linkGroup[T comparable] struct {
	at      []*T
	known   []T
	inRow   bool   // the links are neighbours in one array, and so can be compared at once
	encoded []byte // of the known values; empty if one of them leads to dynamic memory, whose numbers vary
	same    bool   // what scan has found
	places  []place
}

// add is told whether p follows the last link in the same array.
func (l *links[T]) add(p place, follows bool) {
	if n := len(*l); n == 0 || len((*l)[n-1].places) == groupSize {
		*l = append(*l, linkGroup[T]{})
	}
	g := &(*l)[len(*l)-1]
	g.inRow = len(g.at) == 0 || g.inRow && follows
	g.places, g.at, g.known = append(g.places, p), append(g.at, (*T)(p.at)), append(g.known, *new(T))
}

func (g *linkGroup[T]) isAsKnown() bool {
	known := g.known[:len(g.at)]
	if g.inRow {
		size := len(known) * int(unsafe.Sizeof(known[0]))
		return len(g.encoded) > 0 &&
			unsafe.String((*byte)(unsafe.Pointer(g.at[0])), size) == unsafe.String((*byte)(unsafe.Pointer(&known[0])), size)
	}
	for i, at := range g.at {
		if *at != known[i] {
			return false
		}
	}
	return len(g.encoded) > 0
}

func (g *linkGroup[T]) remember(encoded []byte, dynamic bool) {
	if g.encoded = g.encoded[:0]; !dynamic {
		g.encoded = append(g.encoded, encoded...)
		for i, at := range g.at {
			g.known[i] = *at
		}
	}
}

func (l links[T]) scan(s *scanner) {
	for i := range l {
		g := &l[i]
		if g.same = g.isAsKnown(); !g.same {
			s.scanPlaces(g.places)
		}
	}
}

func (l links[T]) save(e *encoder) {
	for i := range l {
		if g := &l[i]; g.same {
			e.data = append(e.data, g.encoded...)
		} else {
			head := len(e.data)
			e.metDynamic = false
			e.places(g.places)
			g.remember(e.data[head:], e.metDynamic)
		}
	}
}

func (l links[T]) restore(d *decoder) {
	for i := range l {
		if g, data := &l[i], d.data; g.isAsKnown() && bytes.HasPrefix(data, g.encoded) {
			d.data = data[len(g.encoded):]
		} else {
			d.metDynamic = false
			d.places(g.places)
			g.remember(data[:len(data)-len(d.data)], d.metDynamic)
		}
	}
}
