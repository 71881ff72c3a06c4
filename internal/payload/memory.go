package payload

import (
	"go/types"
	"maps"
)

// load returns what the pointers lead to.
func (known facts) load(pointers value) value {
	result := value{}
	for it := range pointers {
		switch {
		case it.place != nil:
			known.gather(it.place, "", result)
		case it.cell != nil:
			maps.Copy(result, it.cell.contents.part(it.offset))
			if it.cell.lost != nil {
				result[item{}] = true
			}
		default:
			result[item{}] = true
		}
	}
	return result
}

// gather adds a copy of the place to a value.
func (known facts) gather(p *place, path string, to value) {
	switch {
	case (p.field.Leaf || p.isReference()) && known.cover(p):
		to[item{path: path}] = true
	case p.field.Leaf:
		to[item{path: path, copied: p.field}] = true
	case p.isSequence():
		known.gather(p.child(anyElement{}), path, to)
	case p.isReference():
		to[item{path: path, place: p.child(behind{})}] = true
	default:
		for i := range p.field.Parts {
			known.gather(p.child(i), path+step(i), to)
		}
	}
}

// store writes v through the pointers. Unless it is whole, it may leave a part of their target as it was.
func (f *frame) store(pointers, v value, whole bool, known facts) {
	for it := range pointers {
		switch {
		case it.place != nil:
			f.scatter(it.place, v, whole && len(pointers) == 1 && it.place.isExact(), known)
		case it.cell != nil:
			if f.grow(it.cell.contents, v.at(it.offset)); it.cell.lost != nil {
				f.lose(it.cell.lost, v)
			}
		default:
			f.loseHere("has its address kept outside the call", v)
		}
	}
}

// scatter writes v to a place. A field that only gets its own value back, as in *p = f(*p), is neither read nor written.
func (f *frame) scatter(p *place, v value, certain bool, known facts) {
	if _, isStruct := p.field.Type.Underlying().(*types.Struct); isStruct {
		for i := range p.field.Parts {
			f.scatter(p.child(i), v.part(step(i)), certain, known)
		}
		return
	}
	isOwn := func(it item) bool {
		return (it.place.within(p) || it.copied == p.field && !p.inSequence()) && !known.cover(p)
	}
	for it := range v {
		if it.shifted && it.place.within(p) { // As in p.S = p.S[1:], which moves the elements.
			known.read(it.place)
			markWritten(p)
		}
	}
	others := maps.Clone(v)
	maps.DeleteFunc(others, func(it item, _ bool) bool { return isOwn(it) })
	if len(others) == 0 && len(v) > 0 || p.isSequence() && isWholeCopy(v, p) {
		return
	}
	f.loseHere("has its address stored in another field", others)
	if markWritten(p); certain && len(others) == len(v) {
		known[p] = true
	}
}

// isWholeCopy reports whether v holds nothing but leaves of the array, which no statement has replaced.
// Local memory records each store of an element as an unknown item too, since elements may have changed places.
func isWholeCopy(v value, array *place) bool {
	own := map[*Field]bool{}
	array.field.eachLeaf(func(f *Field) { own[f] = !f.Written })
	for it := range v {
		if !own[it.copied] {
			return false
		}
	}
	return len(v) > 0 && !array.inSequence()
}

func (p *place) inSequence() bool {
	return p.parent != nil && (p.parent.isSequence() || p.parent.inSequence())
}

// fieldOf returns pointers to a field of what the pointers lead to, which has the type t.
func fieldOf(pointers value, t types.Type, index int) value {
	return follow(pointers, func(it item) item {
		switch {
		case it.cell != nil:
			it.offset += step(index)
		case types.IdenticalIgnoreTags(it.place.field.Type.Underlying(), t.Underlying()):
			it.place = it.place.child(index)
		default: // An interface has held pointers of several types.
			return item{}
		}
		return it
	})
}

// elementOf returns pointers to an element of arrays or slices. The index is a step of a place.
func elementOf(sequences value, index any) value {
	return follow(sequences, func(it item) item {
		switch {
		case it.cell != nil:
			return it
		case !it.place.isSequence():
			return item{}
		case it.shifted:
			return item{place: it.place.child(anyElement{})}
		}
		return item{place: it.place.child(index)}
	})
}

func follow(pointers value, move func(item) item) value {
	result := value{}
	for it := range pointers {
		if it.place == nil && it.cell == nil {
			result[item{}] = true
		} else {
			result[move(it)] = true
		}
	}
	return result
}
