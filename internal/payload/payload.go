// Package payload finds out which fields of a struct a function reads and writes through a pointer.
//
// It follows the SSA form of the function and of all that it calls with a part of the struct. Each call is analysed
// in its own context. Along the control flow goes the set of places that are written on every path; a read of any
// other place needs the caller's value. Where it loses sight of a pointer, it says so on the fields behind it.
package payload

import (
	"go/token"
	"go/types"

	"golang.org/x/tools/go/ssa"
)

// A Field is the payload or a part of it. The elements of an array or a slice are one Field together.
type Field struct {
	Type types.Type
	// Var and Tag are those of a struct's field. Var is nil for the payload, for elements, and behind a pointer.
	Var   *types.Var
	Tag   string
	Parts []*Field
	// Leaf says that the field has a value of its own, not just parts.
	Leaf bool

	Read    bool // on some path before it is written
	Written bool // on some path
	Doubt   *Doubt
	// Measured says that the field is a slice whose length is asked for.
	Measured bool
}

// A Doubt is a use of a field that the analysis cannot follow.
type Doubt struct {
	Position token.Pos
	Reason   string // as in "is sent on a channel"
}

// A Program is the code that a handler may reach.
type Program struct {
	*ssa.Program
	// Own are the packages whose function values may be behind an indirect call.
	Own []*ssa.Package
	// Resolve may give the callees that stand for a function, such as the handlers behind a socket.
	// They get its arguments but for the receiver.
	Resolve func(*ssa.Function) []*ssa.Function
}

// Analyse returns what any of the handlers does to a payload of the type t. They are methods whose first argument points to it.
func Analyse(p Program, t types.Type, handlers []*ssa.Function) *Field {
	root := &place{field: newField(t, map[types.Type]bool{})}
	a := &analysis{Program: p, methods: map[*types.Func][]*ssa.Function{}}
	top := &frame{analysis: a}
	for a.changed = true; a.changed; {
		a.changed = false
		root.field.eachLeaf(func(f *Field) { f.Read, f.Written, f.Doubt = false, false, nil }) // Only the last round has seen all.
		for _, handler := range handlers {
			arguments := []value{unknown(), {item{place: root}: true}}
			for len(arguments) < 1+handler.Signature.Params().Len() {
				arguments = append(arguments, unknown())
			}
			top.position = handler.Pos()
			top.enter(nil, callee{function: handler}, arguments, facts{})
		}
	}
	return root.field
}

// analysis is what all frames share.
type analysis struct {
	Program
	changed   bool // in this round
	frames    int
	methods   map[*types.Func][]*ssa.Function
	functions []*ssa.Function // those that Own uses as values; nil until needed
}

// newField makes a leaf of a type that contains itself, where it is met again.
func newField(t types.Type, open map[types.Type]bool) *Field {
	f := &Field{Type: t}
	inner := func(t types.Type) *Field {
		open[f.Type] = true
		defer delete(open, f.Type)
		return newField(t, open)
	}
	switch u := t.Underlying().(type) {
	case *types.Struct:
		for i := range u.NumFields() {
			part := inner(u.Field(i).Type())
			part.Var, part.Tag = u.Field(i), u.Tag(i)
			f.Parts = append(f.Parts, part)
		}
	case *types.Array:
		f.Parts = []*Field{inner(u.Elem())}
	case *types.Pointer, *types.Slice:
		element := u.(interface{ Elem() types.Type }).Elem()
		if f.Leaf = open[t] || open[element] || len(open) > maxDepth; !f.Leaf {
			f.Parts = []*Field{inner(element)}
		}
	default:
		f.Leaf = true
	}
	return f
}

// maxDepth keeps a payload that points into a large structure from being unfolded.
const maxDepth = 10

func (f *Field) eachLeaf(visit func(*Field)) {
	if f.Leaf {
		visit(f)
	}
	for _, part := range f.Parts {
		part.eachLeaf(visit)
	}
}
