package export

import (
	"go/ast"
	"go/types"
	"strings"

	"golang.org/x/tools/go/packages"
	"golang.org/x/tools/go/ssa"
)

// servers are a target, all that it holds, and the handlers that are given to their sockets.
type servers struct {
	program  *ssa.Program
	holder   types.Type
	assigned map[types.Object][]types.Type
}

// methods returns those of that name that take the payload, the holder's first.
func (s servers) methods(content types.Type, name string) (handlers []*ssa.Function) {
	seen := map[string]bool{}
	for pending := []types.Type{s.holder}; len(pending) > 0; pending = pending[1:] {
		t := types.Unalias(pending[0])
		if seen[t.String()] || isSocket(t) {
			continue
		}
		seen[t.String()] = true
		if method := types.NewMethodSet(types.NewPointer(t)).Lookup(nil, name); method != nil {
			if parameters := method.Type().(*types.Signature).Params(); parameters.Len() > 1 && types.Identical(parameters.At(0).Type(), types.NewPointer(content)) {
				handlers = append(handlers, s.program.MethodValue(method))
			}
		}
		switch u := t.Underlying().(type) {
		case *types.Struct:
			for field := range u.Fields() {
				pending = append(append(pending, field.Type()), s.assigned[field]...)
			}
		case interface{ Elem() types.Type }:
			pending = append(pending, u.Elem())
		}
	}
	return handlers
}

func isSocket(t types.Type) bool {
	name, _, _ := strings.Cut(t.String(), "[")
	return name == tlmPath+".Initiator" || name == tlmPath+".Target" || name == tlmPath+".Bus"
}

// assignsHandler reports whether the package may give a socket another handler than its module.
func assignsHandler(files []*ast.File) bool {
	for _, file := range files {
		if mentions(file, "Handler") {
			return true
		}
	}
	return false
}

// assignedHandlers returns, by the field that is the socket, the types of h in x.Socket.Handler = h and in Socket: tlm.Target[P]{Handler: h}.
func assignedHandlers(home *packages.Package) map[types.Object][]types.Type {
	assigned := map[types.Object][]types.Type{}
	note := func(socket, member, handler ast.Expr) {
		if selector, is := socket.(*ast.SelectorExpr); is {
			socket = selector.Sel
		}
		if name, is := socket.(*ast.Ident); is && types.ExprString(member) == "Handler" {
			field := home.TypesInfo.ObjectOf(name)
			assigned[field] = append(assigned[field], home.TypesInfo.TypeOf(handler))
		}
	}
	for _, file := range home.Syntax {
		for node := range ast.Preorder(file) {
			switch n := node.(type) {
			case *ast.AssignStmt:
				for i, left := range n.Lhs {
					if selector, is := left.(*ast.SelectorExpr); is && len(n.Lhs) == len(n.Rhs) {
						note(selector.X, selector.Sel, n.Rhs[i])
					}
				}
			case *ast.KeyValueExpr:
				if literal, is := n.Value.(*ast.CompositeLit); is {
					for _, element := range literal.Elts {
						if pair, is := element.(*ast.KeyValueExpr); is {
							note(n.Key, pair.Key, pair.Value)
						}
					}
				}
			}
		}
	}
	return assigned
}
