package snapshot

import (
	"fmt"
	"hash/fnv"
	"os"
	"reflect"
	"time"
)

// layout lists the parts of a type that are saved.
type layout struct {
	of    reflect.Type
	id    uint64 // a hash of the type's name and size, the same in every process
	size  uintptr
	parts []part
	// plain says that the type is one run of bytes, so that a slice of it is too.
	plain bool
	// refers says that some part can lead to other memory.
	refers bool
	// item is the element of an array type.
	item *layout
	// obstacle is the first field that cannot be saved.
	obstacle *obstacle
}

type partKind uint8

const (
	rawBytes partKind = iota
	text
	pointer
	slice
	array
	mapping
	anyValue
)

type part struct {
	kind    partKind
	offset  uintptr
	length  uintptr // in bytes for rawBytes, in elements for array
	of      reflect.Type
	element *layout
	key     *layout
	name    string // as in ".filter.history"
	site    site
}

// site is where a field is declared. It is the same in every struct that holds its struct.
type site struct {
	owner reflect.Type
	field string
}

type obstacle struct{ name, reason string }

// layouts compiles each type once.
type layouts struct {
	byType map[reflect.Type]*layout
	byID   map[uint64]*layout
	filled map[site]bool // the interfaces met at elaboration, and whether any held a value
}

func (c *layouts) of(t reflect.Type) *layout {
	if l := c.byType[t]; l != nil {
		return l
	}
	hash := fnv.New64a()
	fmt.Fprint(hash, t.PkgPath(), " ", t.String(), " ", t.Size())
	l := &layout{of: t, id: hash.Sum64(), size: t.Size()}
	for l.id == 0 || c.byID[l.id] != nil { // Types declared inside functions can share a name.
		l.id++
	}
	c.byType[t], c.byID[l.id] = l, l
	if t.Kind() == reflect.Array {
		l.item = c.of(t.Elem())
	}
	c.addParts(l, t, 0, "", site{owner: t})
	l.plain = l.size == 0 || len(l.parts) == 1 && l.parts[0].kind == rawBytes && l.parts[0].length == l.size
	return l
}

func (c *layouts) addParts(l *layout, t reflect.Type, offset uintptr, name string, declared site) {
	if t.Size() == 0 {
		return
	}
	p := part{offset: offset, of: t, name: name, site: declared}
	switch t.Kind() {
	case reflect.Struct:
		if t == reflect.TypeFor[os.File]() {
			l.obstruct(name, "is an open file; read it into memory in Calculate")
			return
		}
		if t == reflect.TypeFor[time.Location]() {
			_ = time.Local.String() // The local zone loads on first use, which a restore must not undo.
		}
		for f := range t.Fields() {
			if f.Tag.Get("fmi") != "-" {
				c.addParts(l, f.Type, offset+f.Offset, name+"."+f.Name, site{t, f.Name})
			}
		}
		return
	case reflect.Func:
		l.obstruct(name, "is a function, whose captured variables are out of reach; use a method")
		return
	case reflect.Chan:
		l.obstruct(name, "is a channel; use a slice")
		return
	case reflect.Uintptr, reflect.UnsafePointer:
		l.obstruct(name, "is a raw address; use a typed pointer")
		return
	case reflect.String:
		p.kind = text
	case reflect.Pointer:
		p.kind, p.element = pointer, c.of(t.Elem())
	case reflect.Slice:
		p.kind, p.element = slice, c.of(t.Elem())
	case reflect.Map:
		p.kind, p.key, p.element = mapping, c.of(t.Key()), c.of(t.Elem())
		c.of(t) // A saved map names its own type.
	case reflect.Interface:
		p.kind = anyValue
	case reflect.Array:
		if p.element = c.of(t.Elem()); !p.element.plain {
			p.kind, p.length = array, uintptr(t.Len())
			break
		}
		fallthrough
	default:
		l.addBytes(offset, t.Size())
		return
	}
	l.parts = append(l.parts, p)
	l.refers = l.refers || p.kind != text
}

// addBytes joins adjacent runs. Padding stays out, so that equal states give equal bytes.
func (l *layout) addBytes(offset, length uintptr) {
	if n := len(l.parts); n > 0 && l.parts[n-1].kind == rawBytes && l.parts[n-1].offset+l.parts[n-1].length == offset {
		l.parts[n-1].length += length
	} else if length > 0 {
		l.parts = append(l.parts, part{kind: rawBytes, offset: offset, length: length})
	}
}

func (l *layout) obstruct(name, reason string) {
	if l.obstacle == nil {
		l.obstacle = &obstacle{name, reason}
	}
}

// findObstacle searches the type and all that it can lead to, apart from types already seen.
func (c *layouts) findObstacle(l *layout, seen map[*layout]bool) *obstacle {
	if l == nil || seen[l] {
		return nil
	}
	seen[l] = true
	if l.obstacle != nil {
		return l.obstacle
	}
	for _, p := range l.parts {
		if p.kind == anyValue && !c.filled[p.site] {
			return &obstacle{p.name, "is an interface that is nil at the start, so the types it may hold are unknown; " +
				"give it a concrete type or a first value"}
		}
		for _, inner := range []*layout{p.element, p.key} {
			if found := c.findObstacle(inner, seen); found != nil {
				if p.kind != pointer {
					p.name += "[]"
				}
				return &obstacle{p.name + found.name, found.reason}
			}
		}
	}
	return nil
}

// holds reports whether count values of type want lie at offset in n values of type t.
func holds(t reflect.Type, n, offset uintptr, want reflect.Type, count uintptr) bool {
	if t.Size() == 0 || want.Size() == 0 || offset/t.Size() >= n {
		return false
	}
	index, rest := offset/t.Size(), offset%t.Size()
	if rest == 0 && count <= n-index && (t == want || reflect.PointerTo(t).ConvertibleTo(reflect.PointerTo(want))) {
		return true
	}
	if want.Kind() == reflect.Array && count <= t.Size()*n/want.Size() &&
		holds(t, n, offset, want.Elem(), count*uintptr(want.Len())) {
		return true
	}
	switch t.Kind() {
	case reflect.Array:
		return holds(t.Elem(), uintptr(t.Len()), rest, want, count)
	case reflect.Struct:
		for i := range t.NumField() {
			if f := t.Field(i); rest >= f.Offset && rest < f.Offset+f.Type.Size() {
				return holds(f.Type, 1, rest-f.Offset, want, count)
			}
		}
	}
	return false
}
