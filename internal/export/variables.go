package export

import (
	"cmp"
	"errors"
	"fmt"
	"go/ast"
	"go/token"
	"go/types"
	"path/filepath"
	"reflect"
	"slices"
	"strings"
	"unicode"

	"golang.org/x/tools/go/packages"

	"github.com/fmugen/fmugen/internal/payload"
)

// statement is code for each element of the arrays on the way to a field.
type statement struct {
	Lengths []int
	Field   string // an expression, with the indices i0, i1 and so on
	Value   string
}

// Index returns "[i0][i1]", and Shape "[2][3]".
func (s statement) Index() (text string) {
	for i := range s.Lengths {
		text += fmt.Sprintf("[i%d]", i)
	}
	return text
}

func (s statement) Shape() (text string) {
	for _, length := range s.Lengths {
		text += fmt.Sprintf("[%d]", length)
	}
	return text
}

type variable struct {
	statement
	Type, Tag, Comment string
	Guards             []string // conditions under which the field still exists after a transaction
}

// limit is the length beyond which a slice no longer fits its outputs.
type limit struct {
	variable
	Path string
	Size int
}

// site is the way to a field.
type site struct {
	variable
	rule
	path, prefix string // in Go and in the FMU
	declared     token.Pos
	hidden       bool // by another package
}

// declarer turns the analysis and the rules into variables.
type declarer struct {
	*top
	home     *packages.Package
	comments map[token.Pos]string
	flags    [][2]string // paths and rules
	paths    []string
	unused   []string
	problems []error
}

func (d *declarer) declareAll(root *payload.Field, flags []string) error {
	for _, flag := range flags {
		path, text, _ := strings.Cut(flag, "=")
		d.flags = append(d.flags, [2]string{strings.TrimSpace(path), text})
	}
	d.declare(root, site{variable: variable{statement: statement{Field: "i.payload"}}})
	for _, flag := range d.flags {
		if !slices.ContainsFunc(d.paths, func(path string) bool { return names(flag[0], path) }) {
			d.problems = append(d.problems, fmt.Errorf("--field %s: the payload has no such field; it has %s", flag[0], strings.Join(d.paths, ", ")))
		}
	}
	if d.problems == nil && len(d.Inputs)+len(d.Outputs) == 0 {
		return errors.New("it uses no field of its payload; name the inputs and outputs with --field NAME=input and --field NAME=output")
	}
	return errors.Join(d.problems...)
}

// names reports whether the user's word is the path as Go or as the FMU spells it.
func names(word, path string) bool { return word == path || word == spelling(path) }

func spelling(path string) string {
	parts := strings.Split(path, ".")
	for i := range parts {
		parts[i] = snakeCase(parts[i])
	}
	return strings.Join(parts, ".")
}

func (d *declarer) declare(f *payload.Field, s site) {
	if f.Var != nil {
		if f.Var.Name() == "_" {
			return
		}
		s = d.enter(f, s)
	}
	if f.Leaf {
		d.declareLeaf(f, s)
		return
	}
	index := fmt.Sprintf("i%d", len(s.Lengths))
	before, allocations, outputs := len(d.Inputs)+len(d.Outputs), len(d.Allocations), len(d.Outputs)
	whole := s
	switch t := f.Type.Underlying().(type) {
	case *types.Array:
		s.Field, s.Lengths = s.Field+"["+index+"]", append(slices.Clip(s.Lengths), int(t.Len()))
	case *types.Pointer:
		d.allocate(s, "new(%s)", t.Elem())
		s.Field, s.Guards = "(*"+s.Field+")", append(slices.Clip(s.Guards), s.Field+" != nil")
	case *types.Slice:
		if s.size == 0 && s.role != "ignore" && (s.role != "" || isUsed(f)) {
			d.refuse(s, "is a slice, whose length the initiator must know", "size=N")
			return
		}
		d.allocate(s, "make(%s, "+fmt.Sprint(s.size)+")", f.Type)
		s.Guards = append(slices.Clip(s.Guards), index+" < len("+s.Field+")")
		s.Field, s.Lengths = s.Field+"["+index+"]", append(slices.Clip(s.Lengths), s.size)
	}
	for _, part := range f.Parts {
		d.declare(part, s)
	}
	if _, isSlice := f.Type.Underlying().(*types.Slice); isSlice && len(d.Outputs) > outputs {
		d.Limits = append(d.Limits, limit{whole.variable, s.path, s.size})
	}
	if len(d.Inputs)+len(d.Outputs) == before && (!isMeasured(f) && s.size == 0 || s.hidden) && f.Var != nil {
		d.Allocations = d.Allocations[:allocations]
	}
}

func (d *declarer) allocate(s site, format string, t types.Type) {
	if s.role != "ignore" {
		s.Value = fmt.Sprintf(format, d.typeName(t))
		d.Allocations = append(d.Allocations, s.statement)
	}
}

// enter applies the field's tag, and then the flags that name it.
func (d *declarer) enter(f *payload.Field, s site) site {
	s.Field, s.path = s.Field+"."+f.Var.Name(), strings.TrimPrefix(s.path+"."+f.Var.Name(), ".")
	s.hidden = s.hidden || !f.Var.Exported() && f.Var.Pkg() != d.home.Types
	s.declared, s.Comment, s.name = f.Var.Pos(), d.comments[f.Var.Pos()], ""
	d.paths = append(d.paths, s.path)
	apply := func(origin, text string) {
		var err error
		if s.rule, err = s.with(text); err != nil {
			d.problems = append(d.problems, fmt.Errorf("%s: %w", origin, err))
		}
	}
	if text, tagged := reflect.StructTag(f.Tag).Lookup("payload"); tagged {
		apply(d.at(s.declared)+": the tag of "+s.path, text)
	}
	for _, flag := range d.flags {
		if names(flag[0], s.path) {
			apply("--field "+flag[0], flag[1])
		}
	}
	if !f.Var.Embedded() || f.Leaf || s.name != "" {
		s.prefix = strings.TrimPrefix(s.prefix+"."+cmp.Or(s.name, snakeCase(f.Var.Name())), ".")
	}
	return s
}

func (d *declarer) declareLeaf(f *payload.Field, s site) {
	reads, writes := f.Read, f.Written
	if s.role != "" {
		reads, writes = s.role == "input" || s.role == "both", s.role == "output" || s.role == "both"
	}
	switch undecided := s.role == "" && f.Doubt != nil && (!reads || !writes); {
	case s.role == "ignore":
	case !reads && !writes && !undecided:
		d.unused = append(d.unused, s.path)
	case s.hidden:
		d.refuse(s, "is private to another package", "ignore")
	case !isScalar(f.Type):
		d.refuse(s, "has the type "+f.Type.String()+", which no variable can hold", "ignore")
	case undecided:
		s.declared = f.Doubt.Position
		d.refuse(s, f.Doubt.Reason+", so it cannot be decided whether it is an input, an output, or both", "input|output|both|ignore")
	case reads && writes:
		d.Inputs, d.Outputs = append(d.Inputs, d.variableAt(f, s, "_in")), append(d.Outputs, d.variableAt(f, s, "_out"))
	case reads:
		d.Inputs = append(d.Inputs, d.variableAt(f, s, ""))
	default:
		d.Outputs = append(d.Outputs, d.variableAt(f, s, ""))
	}
}

func (d *declarer) variableAt(f *payload.Field, s site, suffix string) variable {
	name := "'" + strings.ReplaceAll(s.prefix+suffix, "'", "''") + "'"
	s.Type, s.Tag = d.typeName(f.Type), fmt.Sprintf("fmi:%q", strings.Join(append([]string{name}, s.attributes...), ","))
	return s.variable
}

func (d *declarer) refuse(s site, cause, cure string) {
	d.problems = append(d.problems, fmt.Errorf("%s: %s %s; settle it with --field %[2]s=%[4]s, or the same in a tag `payload:\"...\"`",
		d.at(s.declared), s.path, cause, cure))
}

func (d *declarer) at(pos token.Pos) string {
	position := d.home.Fset.Position(pos)
	return fmt.Sprintf("%s:%d", filepath.Base(position.Filename), position.Line)
}

func (d *declarer) typeName(t types.Type) string {
	return types.TypeString(t, func(p *types.Package) string {
		if p == d.home.Types {
			return ""
		}
		d.Imports[p.Path()] = cmp.Or(d.Imports[p.Path()], fmt.Sprintf("fmugen%d", len(d.Imports)))
		return d.Imports[p.Path()]
	})
}

// Uses reports whether the generated code names the import. An allocation that was dropped may have added it.
func (t *top) Uses(name string) bool {
	return strings.Contains(fmt.Sprint(t.Payload, t.Allocations, t.Inputs, t.Outputs), name+".")
}

func isUsed(f *payload.Field) bool {
	return f.Read || f.Written || f.Measured || f.Doubt != nil || slices.ContainsFunc(f.Parts, isUsed)
}

func isMeasured(f *payload.Field) bool { return f.Measured || slices.ContainsFunc(f.Parts, isMeasured) }

func isScalar(t types.Type) bool {
	basic, isBasic := t.Underlying().(*types.Basic)
	return isBasic && basic.Kind() != types.Uintptr && basic.Info()&(types.IsBoolean|types.IsInteger|types.IsFloat|types.IsString) != 0
}

// commentsOf returns the comments of types and fields, each as one line, by the position of their name.
func commentsOf(loaded []*packages.Package) map[token.Pos]string {
	comments := map[token.Pos]string{}
	line := func(groups ...*ast.CommentGroup) string {
		return strings.Join(strings.FieldsFunc(cmp.Or(groups...).Text(), func(r rune) bool { return r == ' ' || !unicode.IsPrint(r) }), " ")
	}
	for p := range packages.Postorder(loaded) {
		for i := 0; i < len(p.Syntax) && p.Module != nil; i++ {
			var group *ast.GenDecl
			for node := range ast.Preorder(p.Syntax[i]) {
				switch n := node.(type) {
				case *ast.GenDecl:
					group = n
				case *ast.TypeSpec:
					comments[n.Name.Pos()] = line(n.Doc, group.Doc)
				case *ast.Field:
					for _, name := range n.Names {
						comments[name.Pos()] = line(n.Comment, n.Doc)
					}
				}
			}
		}
	}
	return comments
}
