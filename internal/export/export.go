// Package export makes a model of a TLM target that knows nothing of FMI. It generates a file for the target's package,
// with an initiator and a top level whose inputs and outputs are the payload's fields.
package export

import (
	"bytes"
	"context"
	"fmt"
	"go/types"
	"strings"
	"text/template"

	"golang.org/x/tools/go/packages"
	"golang.org/x/tools/go/ssa"
	"golang.org/x/tools/go/ssa/ssautil"

	"github.com/fmugen/fmugen/internal/library"
	"github.com/fmugen/fmugen/internal/payload"
	"github.com/fmugen/fmugen/templates"
)

const tlmPath = library.Module + "/mocs/tlm"

// Constructor is the generated function that returns the model.
const Constructor = "FmugenNew"

// Settings are the user's choices on the command line.
type Settings struct {
	Socket string   // as TYPE or TYPE.FIELD
	Fields []string // as PATH=RULE
}

// Given reports whether the user has made a choice.
func (s Settings) Given() bool { return s.Socket != "" || s.Fields != nil }

// Toolchain says how to run the go command on the package.
type Toolchain struct {
	Folder     string
	Flags, Env []string
}

// top is what the template needs.
type top struct {
	*Target
	Package, Comment, Payload string
	Imports                   map[string]string // names by path
	Blocking                  bool
	Allocations               []statement
	Inputs, Outputs           []variable
	Limits                    []limit
	Connects, Suggests        bool // the target has a method Connect, or Experiment
}

// Generate returns the file, and notes for the user.
func (t *Target) Generate(ctx context.Context, tools Toolchain, settings Settings) (source []byte, notes []string, err error) {
	loaded, err := packages.Load(&packages.Config{
		Context: ctx, Mode: packages.LoadAllSyntax | packages.NeedModule, Dir: tools.Folder, BuildFlags: tools.Flags, Env: tools.Env,
	}, ".")
	if err != nil {
		return nil, nil, err
	}
	for p := range packages.Postorder(loaded) {
		if p.Errors != nil {
			return nil, nil, fmt.Errorf("the model does not compile:\n%w", p.Errors[0])
		}
	}
	home := loaded[0]
	holder := types.NewPointer(home.Types.Scope().Lookup(t.Type).Type())
	member := func(name string) types.Object {
		object, _, _ := types.LookupFieldOrMethod(holder, true, home.Types, name)
		return object
	}
	socket, isField := member(t.Socket).(*types.Var)
	if !isField {
		return nil, nil, fmt.Errorf("%s has several embedded fields %s; keep one", t.Type, t.Socket)
	}
	content := socket.Type().(*types.Named).TypeArgs().At(0)
	if _, isStruct := content.Underlying().(*types.Struct); !isStruct {
		return nil, nil, fmt.Errorf("%s.%s: the payload %v is not a struct, so it has no fields to export", t.Type, t.Socket, content)
	}
	program := programOf(loaded)
	inside := servers{program.Program, holder.Elem(), assignedHandlers(home)}
	blocking, phased := inside.methods(content, "Transport"), inside.methods(content, "Forward")
	handlers := blocking
	if blocking == nil {
		handlers = phased
	}
	if handlers == nil {
		return nil, nil, fmt.Errorf("nothing in %s serves its socket %s; give it the method Transport(*%s, tlm.Duration) tlm.Duration",
			t.Type, t.Socket, types.TypeString(content, types.RelativeTo(home.Types)))
	}
	if receiver := handlers[0].Signature.Recv().Type(); types.Identical(receiver, holder) && !assignsHandler(home.Syntax) {
		handlers = handlers[:1] // The others get only what it passes on.
	}
	program.Resolve = func(f *ssa.Function) []*ssa.Function {
		if f.Origin() != nil && f.Origin().String() == "(*"+tlmPath+".Initiator[P]).Transport" {
			return inside.methods(f.Signature.Params().At(0).Type().(*types.Pointer).Elem(), "Transport")
		}
		return nil
	}
	model := &top{Target: t, Package: home.Name, Imports: map[string]string{}, Blocking: blocking != nil}
	_, model.Connects = member("Connect").(*types.Func)
	_, model.Suggests = member("Experiment").(*types.Func)
	d := &declarer{top: model, home: home, comments: commentsOf(loaded)}
	model.Payload, model.Comment = d.typeName(content), d.comments[home.Types.Scope().Lookup(t.Type).Pos()]
	if err := d.declareAll(payload.Analyse(program, content, handlers), settings.Fields); err != nil {
		return nil, nil, fmt.Errorf("the target %s cannot be exported as it is:\n%w", t.Type, err)
	}
	if d.unused != nil {
		notes = append(notes, fmt.Sprintf("%s neither reads nor writes these fields of its payload, so they are left out: %s", t.Type, strings.Join(d.unused, ", ")))
	}
	var text bytes.Buffer
	err = template.Must(template.ParseFS(templates.Files, "target.go.tmpl")).Execute(&text, model)
	return text.Bytes(), notes, err
}

// programOf leaves each package to be built when the analysis reaches it.
func programOf(loaded []*packages.Package) payload.Program {
	program, _ := ssautil.AllPackages(loaded, ssa.InstantiateGenerics)
	p := payload.Program{Program: program}
	for each := range packages.Postorder(loaded) {
		if each == loaded[0] || each.Module != nil && each.Module.Main && each.Module.Path != library.Module {
			p.Own = append(p.Own, program.Package(each.Types))
		}
	}
	return p
}
