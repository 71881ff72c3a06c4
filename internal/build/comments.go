package build

import (
	"cmp"
	"go/ast"
	"go/parser"
	"go/token"
	"maps"
	"path/filepath"
	"slices"
	"strings"

	"github.com/fmugen/fmugen/wrapper"
)

// addComments takes the descriptions from the source, since reflection cannot see comments.
func (w *workspace) addComments(report *wrapper.Report) error {
	paths := map[string]bool{w.importPath: true}
	for _, field := range append(report.Fields, report.Model) {
		paths[field.Package] = true
	}
	delete(paths, "")
	packages, err := w.list(nil, append([]string{"-e", "--"}, slices.Sorted(maps.Keys(paths))...)...)
	if err != nil {
		return err
	}
	comments := map[wrapper.Declaration]string{}
	for _, p := range packages {
		for _, name := range slices.Concat(p.GoFiles, p.CgoFiles) {
			path := filepath.Join(p.Dir, name)
			file, err := parser.ParseFile(token.NewFileSet(), cmp.Or(w.overlay[path], path), nil, parser.ParseComments)
			if err != nil {
				return err
			}
			collectComments(comments, p.ImportPath, file)
		}
	}
	d := &report.Description
	d.Description = comments[report.Model]
	for i, field := range report.Fields {
		d.Variables[i].Description = cmp.Or(d.Variables[i].Description, comments[field])
	}
	return nil
}

func collectComments(comments map[wrapper.Declaration]string, path string, file *ast.File) {
	text := func(groups ...*ast.CommentGroup) string {
		return strings.Join(strings.Fields(cmp.Or(groups...).Text()), " ")
	}
	for _, declaration := range file.Decls {
		group, _ := declaration.(*ast.GenDecl)
		if group == nil || group.Tok != token.TYPE {
			continue
		}
		for _, spec := range group.Specs {
			t := spec.(*ast.TypeSpec)
			comments[wrapper.Declaration{Package: path, Type: t.Name.Name}] = text(t.Doc, group.Doc)
			for key, field := range fieldsOf(t.Type, "") {
				// A comment above may be the heading of a group, so the one on the line comes first.
				comments[wrapper.Declaration{Package: path, Type: t.Name.Name, Field: key}] = text(field.Comment, field.Doc)
			}
		}
	}
}

// fieldsOf returns the fields of a struct type by name. Those of a struct type without a name
// of its own come under that of their holder, as in "Motor.Speed".
func fieldsOf(e ast.Expr, prefix string) map[string]*ast.Field {
	fields := map[string]*ast.Field{}
	if s, isStruct := e.(*ast.StructType); isStruct {
		for _, field := range s.Fields.List {
			for _, name := range field.Names {
				fields[prefix+name.Name] = field
				maps.Copy(fields, fieldsOf(field.Type, prefix+name.Name+"."))
			}
		}
	}
	return fields
}
