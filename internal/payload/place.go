package payload

import (
	"go/types"
	"maps"

	"golang.org/x/tools/go/ssa"
)

// place is memory of the payload. Unlike a Field it tells elements apart. Equal places are the same pointer.
type place struct {
	field  *Field
	parent *place
	// step leads here from the parent: an int for a field or a constant index, an ssa.Value for another index,
	// anyElement, or behind.
	step     any
	children map[any]*place
}

type (
	anyElement struct{}
	behind     struct{} // leads from a pointer to its target, and from a slice to its elements as a whole
)

func (p *place) child(step any) *place {
	if p.children[step] == nil {
		field := p.field
		if _, isStruct := field.Type.Underlying().(*types.Struct); isStruct {
			field = field.Parts[step.(int)]
		} else if _, isSlice := field.Type.Underlying().(*types.Slice); !isSlice || step != (behind{}) {
			field = field.Parts[0]
		}
		if p.children == nil {
			p.children = map[any]*place{}
		}
		p.children[step] = &place{field: field, parent: p, step: step}
	}
	return p.children[step]
}

// isSequence reports whether the place's children are elements.
func (p *place) isSequence() bool {
	switch p.field.Type.Underlying().(type) {
	case *types.Array:
		return true
	case *types.Slice:
		return p.parent != nil && p.parent.field == p.field
	}
	return false
}

// isReference reports whether the place holds a pointer or a slice that leads to further places.
func (p *place) isReference() bool {
	_, isStruct := p.field.Type.Underlying().(*types.Struct)
	return !isStruct && !p.field.Leaf && !p.isSequence()
}

// length is that of an array, and otherwise -1.
func (p *place) length() int64 {
	if array, isArray := p.field.Type.Underlying().(*types.Array); isArray {
		return array.Len()
	}
	return -1
}

func (p *place) within(outer *place) bool { return p != nil && (p == outer || p.parent.within(outer)) }

// isExact reports whether the place is one piece of memory, not any of several.
func (p *place) isExact() bool { return p == nil || p.step != (anyElement{}) && p.parent.isExact() }

// indexedIn reports whether an index on the way to the place is a value of the function.
func (p *place) indexedIn(function *ssa.Function) bool {
	if p == nil {
		return false
	}
	index, isValue := p.step.(ssa.Value)
	return isValue && index.Parent() == function || p.parent.indexedIn(function)
}

// facts are the places that are written on every path to a point. Nil means that no path leads there.
type facts map[*place]bool

// meet returns what holds on both paths. It changes neither.
func meet(a, b facts) facts {
	if a == nil {
		return maps.Clone(b)
	}
	both := facts{}
	for _, pair := range [][2]facts{{a, b}, {b, a}} {
		for p := range pair[0] {
			if pair[1] == nil || pair[1].cover(p) {
				both[p] = true
			}
		}
	}
	return both
}

// cover reports whether all of the place is written: as a part of something, or part by part.
func (known facts) cover(p *place) bool {
	for outer := p; outer != nil; outer = outer.parent {
		if known[outer] || outer != p && outer.isSequence() && known.coverParts(outer) {
			return true
		}
		if outer.step == (behind{}) { // To replace a pointer leaves its old target as it was.
			break
		}
	}
	return known.coverParts(p)
}

func (known facts) coverParts(p *place) bool {
	count := p.length()
	if s, isStruct := p.field.Type.Underlying().(*types.Struct); isStruct {
		count = int64(s.NumFields())
	}
	for i := range int(count) {
		if part := p.children[i]; part == nil || !known[part] && !known.coverParts(part) {
			return false
		}
	}
	return count >= 0
}

// eachUncovered visits the leaves in and behind the place that may still have the caller's value.
func (known facts) eachUncovered(p *place, visit func(*Field)) {
	switch {
	case known.cover(p):
	case p.field.Leaf:
		visit(p.field)
	case p.isSequence():
		known.eachUncovered(p.child(anyElement{}), visit)
	case p.isReference():
		known.eachUncovered(p.child(behind{}), visit)
	default:
		for i := range p.field.Parts {
			known.eachUncovered(p.child(i), visit)
		}
	}
}

func (known facts) read(p *place) { known.eachUncovered(p, func(f *Field) { f.Read = true }) }

func markWritten(p *place) { p.field.eachLeaf(func(f *Field) { f.Written = true }) }
