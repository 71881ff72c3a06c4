package build

import (
	"fmt"
	"go/ast"
	"go/parser"
	"go/token"
	"go/types"
	"path/filepath"
	"regexp"
	"slices"
	"strings"

	"github.com/fmugen/fmugen"
	"github.com/fmugen/fmugen/internal/library"
)

// hazards are what a model's source does that reflection cannot see.
type hazards struct {
	// unsavable names the first state that lies outside the model's fields.
	unsavable string
	notes     []string

	positions *token.FileSet
	tunable   map[token.Pos]bool // the fields, by where they are declared
	uses      map[*ast.Ident]types.Object
}

// findHazards reads the packages of the model's own module.
func findHazards(packages []goPackage) (h hazards) {
	for _, p := range packages {
		if p.Module == nil || !p.Module.Main || isLibrary(p.ImportPath) {
			continue
		}
		h.positions, h.uses = token.NewFileSet(), map[*ast.Ident]types.Object{}
		var files []*ast.File
		for _, name := range slices.Concat(p.GoFiles, p.CgoFiles) {
			if file, err := parser.ParseFile(h.positions, filepath.Join(p.Dir, name), nil, parser.SkipObjectResolution); err == nil {
				files = append(files, file)
			}
		}
		// Names are resolved even without the imports, and the compiler reports the errors that matter.
		_, _ = (&types.Config{Error: func(error) {}}).Check(p.ImportPath, h.positions, files, &types.Info{Uses: h.uses})
		h.tunable = tunableFields(files)
		for _, file := range files {
			for _, declaration := range file.Decls {
				if f, isFunction := declaration.(*ast.FuncDecl); isFunction && f.Body != nil {
					h.inspect(f)
				}
			}
		}
	}
	return h
}

func isLibrary(importPath string) bool {
	folder, _, _ := strings.Cut(strings.TrimPrefix(importPath, library.Module+"/"), "/")
	_, err := fmugen.Source.ReadDir(folder)
	return strings.HasPrefix(importPath, library.Module+"/") && err == nil
}

func (h *hazards) at(node ast.Node, format string, args ...any) string {
	position := h.positions.Position(node.Pos())
	return fmt.Sprintf("%s:%d: ", filepath.Base(position.Filename), position.Line) + fmt.Sprintf(format, args...)
}

func (h *hazards) inspect(f *ast.FuncDecl) {
	ast.PreorderStack(f.Body, nil, func(node ast.Node, stack []ast.Node) bool {
		switch n := node.(type) {
		case *ast.AssignStmt:
			for _, target := range n.Lhs {
				h.inspectAssignment(f, target, stack)
			}
		case *ast.IncDecStmt:
			h.inspectAssignment(f, n.X, stack)
		case *ast.GoStmt:
			h.notes = append(h.notes, h.at(n, "a panic in this goroutine would end the FMU's host; recover in it, and wait for it before the method returns"))
		case *ast.SelectorExpr:
			if field := h.uses[n.Sel]; field != nil && h.tunable[field.Pos()] && takesSetup(f) && !slices.ContainsFunc(stack, isClosure) {
				h.notes = append(h.notes, h.at(n, "%s is tunable, but Setup runs only once, so this use will not follow it; "+
					"make it a fixed parameter, or read it in a method", n.Sel.Name))
			}
			if name := types.ExprString(n); slices.Contains([]string{"os.Exit", "log.Fatal", "log.Fatalf", "log.Fatalln", "runtime.Goexit"}, name) {
				h.notes = append(h.notes, h.at(n, "%s would end the FMU's host; use Failf of a kernel.Context", name))
			}
		}
		return true
	})
}

func (h *hazards) inspectAssignment(f *ast.FuncDecl, target ast.Expr, stack []ast.Node) {
	name := rootOf(target)
	v, isVariable := h.uses[name].(*types.Var)
	if !isVariable {
		return
	}
	if v.Parent() == v.Pkg().Scope() {
		if f.Recv != nil || f.Name.Name != "init" {
			h.notes = append(h.notes, h.at(target, "%s is a global, which all instances share and no saved state holds; make it a field", name.Name))
		}
		return
	}
	outermost := slices.IndexFunc(stack, isClosure)
	captured := outermost >= 0 && f.Body.Pos() < v.Pos() && v.Pos() < stack[outermost].Pos()
	if captured && takesSetup(f) && h.unsavable == "" && (target == name || ownsItsValue(f, v)) {
		h.unsavable = h.at(target, "the closure keeps state in the variable %s; make it a field of the module", name.Name)
	}
}

func isClosure(n ast.Node) bool {
	_, is := n.(*ast.FuncLit)
	return is
}

var tunableTag = regexp.MustCompile(`fmi:"[^"]*,\s*tunable\s*[,"]`)

func tunableFields(files []*ast.File) map[token.Pos]bool {
	fields := map[token.Pos]bool{}
	for _, file := range files {
		for node := range ast.Preorder(file) {
			if field, isField := node.(*ast.Field); isField && field.Tag != nil && tunableTag.MatchString(field.Tag.Value) {
				for _, name := range field.Names {
					fields[name.Pos()] = true
				}
			}
		}
	}
	return fields
}

// rootOf returns the x of x.field[index], or nil.
func rootOf(e ast.Expr) *ast.Ident {
	switch e := ast.Unparen(e).(type) {
	case *ast.Ident:
		return e
	case *ast.SelectorExpr:
		return rootOf(e.X)
	case *ast.IndexExpr:
		return rootOf(e.X)
	}
	return nil
}

// takesSetup reports whether f has a parameter such as *de.Setup, so that its closures may outlive it.
func takesSetup(f *ast.FuncDecl) bool {
	return slices.ContainsFunc(f.Type.Params.List, func(p *ast.Field) bool {
		pointer, _ := p.Type.(*ast.StarExpr)
		return pointer != nil && filepath.Ext(types.ExprString(pointer.X)) == ".Setup"
	})
}

// ownsItsValue reports whether v starts as a new value, not as a way into the module.
func ownsItsValue(f *ast.FuncDecl, v *types.Var) (owns bool) {
	isNew := func(value ast.Expr) bool {
		if call, isCall := value.(*ast.CallExpr); isCall {
			return types.ExprString(call.Fun) == "make"
		}
		_, isLiteral := value.(*ast.CompositeLit)
		return isLiteral
	}
	for node := range ast.Preorder(f.Body) {
		switch n := node.(type) {
		case *ast.ValueSpec:
			if i := slices.IndexFunc(n.Names, func(name *ast.Ident) bool { return name.Pos() == v.Pos() }); i >= 0 {
				return len(n.Values) == 0 || i < len(n.Values) && isNew(n.Values[i])
			}
		case *ast.AssignStmt:
			if i := slices.IndexFunc(n.Lhs, func(name ast.Expr) bool { return name.Pos() == v.Pos() }); i >= 0 {
				return i < len(n.Rhs) && isNew(n.Rhs[i])
			}
		}
	}
	return false
}
