package payload

import (
	"strconv"
	"strings"

	"golang.org/x/tools/go/ssa"
)

// value is the set of all that an SSA value may hold.
type value map[item]bool

// item is one thing that a value may hold. With none of place, copied, cell and closure, it has nothing to do with the payload.
type item struct {
	// path says where in a struct or tuple it lies, as in "/0/2". Arrays add nothing to it.
	path string

	place   *place // a pointer into the payload, or a slice of it
	shifted bool   // the slice may not begin at the element zero
	copied  *Field // a leaf's value from the caller, in a copy of a struct or an array; it is read only once it is used
	cell    *cell  // a pointer to local memory
	offset  string // the path in that cell
	closure *closure
}

// cell is local memory. It holds all that is ever stored in it.
type cell struct {
	contents value
	lost     *Doubt // where code that is not followed has got its address
}

type closure struct {
	function *ssa.Function
	bindings []value
}

func unknown() value { return value{{}: true} }

func (it item) isUnknown() bool { return it == item{path: it.path} }

func step(index int) string { return "/" + strconv.Itoa(index) }

// part returns what lies at the path.
func (v value) part(path string) value {
	result := value{}
	for it := range v {
		if rest, inside := strings.CutPrefix(it.path+"/", path+"/"); inside {
			it.path = strings.TrimSuffix("/"+rest, "/")
			result[it] = true
		} else if it.isUnknown() && strings.HasPrefix(path, it.path+"/") {
			result[item{}] = true
		}
	}
	return result
}

// at returns a value that holds v at the path.
func (v value) at(path string) value {
	result := value{}
	for it := range v {
		it.path = path + it.path
		result[it] = true
	}
	return result
}

// maxPath keeps a loop that wraps a value in itself, through an interface, from going on for ever.
const maxPath = 200

// grow adds to a value that outlasts the round.
func (a *analysis) grow(to, from value) {
	for it := range from {
		if !to[it] && len(it.path)+len(it.offset) < maxPath {
			to[it], a.changed = true, true
		}
	}
}

// reach visits the items of the values, and those in the cells and closures that they lead to.
func reach(values []value, visit func(item)) {
	seen := map[any]bool{}
	for pending := append([]value(nil), values...); len(pending) > 0; pending = pending[1:] {
		for it := range pending[0] {
			visit(it)
			if it.cell != nil && !seen[it.cell] {
				seen[it.cell], pending = true, append(pending, it.cell.contents)
			}
			if it.closure != nil && !seen[it.closure] {
				seen[it.closure], pending = true, append(pending, it.closure.bindings...)
			}
		}
	}
}

// use notes that the copies in the value matter, and returns the rest.
func use(v value) value {
	rest := value{}
	for it := range v {
		if it.copied != nil {
			it.copied.Read, it = true, item{path: it.path}
		}
		rest[it] = true
	}
	return rest
}

// readAll notes that all that the values lead to is read.
func (known facts) readAll(values ...value) {
	reach(values, func(it item) {
		if it.copied != nil {
			it.copied.Read = true
		} else if it.place != nil {
			known.read(it.place)
		}
	})
}

// lose notes that the values go where the analysis cannot follow.
func (a *analysis) lose(doubt *Doubt, values ...value) {
	reach(values, func(it item) {
		switch {
		case it.copied != nil:
			it.copied.Read = true
		case it.place != nil:
			it.place.field.eachLeaf(func(f *Field) {
				if f.Doubt == nil {
					f.Doubt = doubt
				}
			})
		case it.cell != nil && it.cell.lost == nil:
			it.cell.lost, a.changed = doubt, true
		}
	})
}
