package export

import (
	"fmt"
	"go/ast"
	"go/types"
	"maps"
	"slices"
	"strconv"
	"strings"
)

// A Target is a struct with a socket that nothing is bound to.
type Target struct {
	Type, Socket string
	Value        string // an expression that gives a pointer to a new one
}

// declarations are those of one package.
type declarations struct {
	sockets   map[string][]socket // the exported fields, by struct
	embedded  map[string][]string
	functions map[string]*ast.FuncDecl // methods go by "Type.Method"
}

// Find returns the target to export, or nil if the package is a model already or has no target.
// It looks only at the syntax, so that other models do not wait for their types to be checked.
func Find(files []*ast.File, settings Settings) (*Target, error) {
	d := declarations{map[string][]socket{}, map[string][]string{}, map[string]*ast.FuncDecl{}}
	for _, file := range files {
		d.collect(file)
	}
	var found []*Target
	var names []string
	for _, name := range slices.Sorted(maps.Keys(d.sockets)) {
		for _, socket := range d.socketsOf(name, 0) {
			connect := d.functions[name+".Connect"]
			isDefault := settings.Socket == "" && (d.functions["New"] == nil && ast.IsExported(name) || d.makes("New", name)) &&
				(connect == nil || !mentions(connect, socket.name) || socket.passesOn)
			if names = append(names, name+"."+socket.name); isDefault || settings.Socket == name || settings.Socket == name+"."+socket.name {
				found = append(found, &Target{name, socket.name, d.valueOf(name)})
			}
		}
	}
	switch {
	case len(found) == 1 && found[0].Value == "":
		return nil, fmt.Errorf("the constructor of %s takes arguments or has several results; add a function New() *%[1]s that calls it", found[0].Type)
	case len(found) == 1:
		return found[0], nil
	case len(found) > 1 || settings.Socket != "" && names != nil:
		return nil, fmt.Errorf("choose the target to export with --socket, from %s", strings.Join(names, ", "))
	}
	return nil, nil
}

func (d declarations) collect(file *ast.File) {
	tlm := ""
	for _, spec := range file.Imports {
		if path, _ := strconv.Unquote(spec.Path.Value); path == tlmPath && spec.Name != nil {
			tlm = strings.TrimPrefix(spec.Name.Name+".", "..")
		} else if path == tlmPath {
			tlm = "tlm."
		}
	}
	for node := range ast.Preorder(file) {
		switch n := node.(type) {
		case *ast.FuncDecl:
			name := n.Name.Name
			if n.Recv.NumFields() == 1 {
				name = pointee(n.Recv.List[0].Type) + "." + name
			}
			d.functions[name] = n
		case *ast.TypeSpec:
			if s, isStruct := n.Type.(*ast.StructType); isStruct && n.TypeParams == nil && slices.ContainsFunc(file.Decls, declares(n)) {
				d.collectFields(n.Name.Name, s, tlm)
			}
		}
	}
}

func declares(spec ast.Spec) func(ast.Decl) bool {
	return func(d ast.Decl) bool {
		group, isGroup := d.(*ast.GenDecl)
		return isGroup && slices.Contains(group.Specs, spec)
	}
}

func (d declarations) collectFields(holder string, s *ast.StructType, tlm string) {
	d.sockets[holder] = nil
	for _, field := range s.Fields.List {
		kind := ""
		if generic, isGeneric := field.Type.(*ast.IndexExpr); isGeneric && tlm != "" {
			kind = types.ExprString(generic.X)
		}
		if field.Names == nil {
			d.embedded[holder] = append(d.embedded[holder], pointee(field.Type))
		}
		for _, name := range field.Names {
			if name.IsExported() && (kind == tlm+"Target" || kind == tlm+"Socket") && kind != "" {
				d.sockets[holder] = append(d.sockets[holder], socket{name.Name, kind == tlm+"Socket"})
			}
		}
	}
}

type socket struct {
	name     string
	passesOn bool // it is a composite's, which Connect binds to one inside
}

func (d declarations) socketsOf(holder string, depth int) []socket {
	sockets := slices.Clone(d.sockets[holder])
	for _, inner := range d.embedded[holder] {
		if depth < 4 { // Embedded pointers may lead in a circle.
			sockets = append(sockets, d.socketsOf(inner, depth+1)...)
		}
	}
	return sockets
}

// makes reports whether the function's first result is the struct or a pointer to it.
func (d declarations) makes(function, name string) bool {
	f := d.functions[function]
	return f != nil && f.Type.Results.NumFields() > 0 && pointee(f.Type.Results.List[0].Type) == name
}

// valueOf is empty if the struct has a constructor that cannot be called.
func (d declarations) valueOf(name string) string {
	value := "&" + name + "{}"
	for _, function := range []string{"New", "New" + name} {
		if !d.makes(function, name) {
			continue
		}
		if value = ""; d.functions[function].Type.Params.NumFields() == 0 && d.functions[function].Type.Results.NumFields() == 1 {
			if _, isPointer := d.functions[function].Type.Results.List[0].Type.(*ast.StarExpr); isPointer {
				return function + "()"
			}
			return "func() *" + name + " { t := " + function + "(); return &t }()"
		}
	}
	return value
}

func pointee(e ast.Expr) string { return strings.TrimPrefix(types.ExprString(e), "*") }

func mentions(root ast.Node, name string) bool {
	for node := range ast.Preorder(root) {
		if identifier, is := node.(*ast.Ident); is && identifier.Name == name {
			return true
		}
	}
	return false
}
