package build

import (
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"text/template"
	"unicode"

	"github.com/fmugen/fmugen/kernel"
	"github.com/fmugen/fmugen/mocs/en/spice"
	"github.com/fmugen/fmugen/templates"
)

// maxNetlistVariables keeps the generated struct to a size that compiles in seconds.
const maxNetlistVariables = 5000

var netlistExtensions = []string{".cir", ".net", ".sp", ".spi", ".spice", ".ckt", ".cki"}

// IsNetlist reports whether the source is named like a SPICE netlist, and is not a folder.
func IsNetlist(source string) bool {
	info, err := os.Stat(source)
	return slices.Contains(netlistExtensions, strings.ToLower(filepath.Ext(source))) && (err != nil || !info.IsDir())
}

// netlistPackage is what the template of a netlist's model needs.
type netlistPackage struct {
	*spice.Netlist
	Main   string
	Files  map[string]string // by their paths from the netlist's folder, so that its place does not change the FMU
	Fields []netlistField
}

type netlistField struct {
	spice.Variable
	Field, Word, Tag, Comment string
}

// generateNetlistModule writes a Go module whose model is the netlist, and makes it the workspace's source.
func (w *workspace) generateNetlistModule() error {
	p, err := loadNetlist(w.source)
	if err != nil {
		return err
	}
	w.notes = p.Notes()
	if err := p.declare(w); err != nil {
		return err
	}
	var model bytes.Buffer
	if err := template.Must(template.ParseFS(templates.Files, "netlist.go.tmpl")).Execute(&model, p); err != nil {
		return err
	}
	return w.adoptModule("netlist", map[string][]byte{"netlist.go": model.Bytes()})
}

func loadNetlist(source string) (*netlistPackage, error) {
	// The first reading gives messages the paths that the user knows.
	n, err := spice.Load(filepath.ToSlash(source), readNetlistFile)
	if err != nil {
		return nil, err
	}
	p := &netlistPackage{Netlist: n, Main: filepath.Base(source), Files: map[string]string{}}
	_, err = spice.Load(p.Main, func(name string) ([]byte, error) {
		path := filepath.FromSlash(name)
		if !filepath.IsAbs(path) {
			path = filepath.Join(filepath.Dir(source), path)
		}
		data, err := readNetlistFile(path)
		if err == nil {
			p.Files[name] = string(data)
		}
		return data, err
	})
	return p, err
}

// readNetlistFile neither waits for a pipe nor reads far past the limit.
func readNetlistFile(path string) ([]byte, error) {
	if info, err := os.Stat(path); err == nil && !info.Mode().IsRegular() {
		return nil, errors.New("it is not a regular file")
	}
	file, err := os.Open(path)
	if err != nil {
		return nil, err
	}
	defer file.Close()
	return io.ReadAll(io.LimitReader(file, spice.MaxBytes+1))
}

func (p *netlistPackage) declare(w *workspace) error {
	variables := p.Variables()
	if len(variables) > maxNetlistVariables {
		return fmt.Errorf("%s has %d parameters, inputs and outputs, and an FMU from a netlist may have %d; choose the outputs with .save",
			w.source, len(variables), maxNetlistVariables)
	}
	taken := map[string]bool{"time": true}
	for _, v := range variables {
		taken[v.Name] = taken[v.Name] || v.Role == kernel.Input
	}
	for i, v := range variables {
		f, name := netlistField{Variable: v, Field: fmt.Sprint("V", i)}, v.Name
		f.Word, f.Comment = describeNetlistVariable(v)
		if v.Role != kernel.Input && taken[name] {
			name = "param." + name
			w.notes = append(w.notes, fmt.Sprintf("%s: the parameter %s is called %s, since another variable has its name", w.source, v.Name, name))
		}
		words := "'" + strings.ReplaceAll(name, "'", "''") + "'," + f.Word
		if v.Unit != "" {
			words += ",unit=" + v.Unit
		}
		f.Tag = fmt.Sprintf("fmi:%q", words)
		p.Fields = append(p.Fields, f)
	}
	return nil
}

func describeNetlistVariable(v spice.Variable) (role, description string) {
	quantity := map[string]string{"V": "Voltage", "A": "Current"}[v.Unit]
	switch v.Role {
	case kernel.Parameter:
		return "parameter", "The netlist's .param " + v.Name + "."
	case kernel.Calculated:
		return "calculated", "The netlist's .param " + v.Name + ", which follows from others."
	case kernel.Input:
		return "input", quantity + " of the source " + v.Name + "."
	}
	inside := v.Name[len("v(") : len(v.Name)-1]
	if v.Unit == "A" {
		return "output", "Current through " + inside + ", from its first node to its second."
	}
	return "output", "Voltage of node " + strings.ReplaceAll(inside, ",", " against ") + "."
}

// netlistName is the file's name without its extension.
func netlistName(source string) string {
	name := strings.Map(func(r rune) rune {
		if !unicode.IsPrint(r) {
			return '_'
		}
		return r
	}, strings.TrimSuffix(filepath.Base(source), filepath.Ext(source)))
	return cmp.Or(name, "netlist")
}
