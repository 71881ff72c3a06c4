package build

import (
	"bytes"
	"cmp"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"os"
	"path"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"text/template"

	"gonum.org/v1/gonum/unit"

	"github.com/fmugen/fmugen/fmi/archive"
	"github.com/fmugen/fmugen/fmi/modelxml"
	"github.com/fmugen/fmugen/fmi/ssp"
	"github.com/fmugen/fmugen/internal/export"
	"github.com/fmugen/fmugen/kernel"
	"github.com/fmugen/fmugen/mocs/fmu"
	"github.com/fmugen/fmugen/templates"
)

// IsSystem reports whether the source is named like an SSP package or a system's description, and is not a folder.
func IsSystem(source string) bool {
	info, err := os.Stat(source)
	return slices.Contains([]string{".ssp", ".ssd"}, strings.ToLower(filepath.Ext(source))) && (err != nil || !info.IsDir())
}

// systemPackage is what the template of a system's model needs.
type systemPackage struct {
	Structure, Comment string
	Experiment         kernel.Experiment
	Controllable       bool // All components can be rolled back.
	Fields             []systemField
	Starts             []string // statements
	Enumerations       []string // map literals
}

// generateSystemModule writes a Go module whose model is the system, and makes it the workspace's source.
func (w *workspace) generateSystemModule() error {
	s, err := ssp.Load(filepath.ToSlash(w.source), w.readForSystem)
	if err != nil {
		return err
	}
	w.notes, w.name = append(w.notes, s.Warnings...), systemName(w.source, s.Name)
	p := &systemPackage{Comment: printable(s.Description), Experiment: experimentOf(s), Controllable: true}
	files, stored := map[string][]byte{}, map[string]string{}
	for i := range s.Components {
		c := &s.Components[i]
		if stored[c.Source] == "" {
			// The FMU must not depend on where the system lay.
			stored[c.Source] = fmt.Sprintf("%d-%s.fmu", len(stored)+1, notInIdentifier.ReplaceAllString(netlistName(path.Base(c.Source)), "_"))
			files["resources/"+stored[c.Source]], w.partNames["resources/"+stored[c.Source]] = c.FMU, c.Source
		}
		c.Source, w.components = stored[c.Source], append(w.components, c.Name)
		p.Controllable = p.Controllable && c.Description.Capabilities.GetAndSetState && c.Description.Capabilities.VariableStep
	}
	if err := p.declare(w, s); err != nil {
		return err
	}
	structure, err := json.Marshal(s)
	if err != nil {
		return err
	}
	p.Structure = string(structure)
	var model bytes.Buffer
	functions := template.FuncMap{"seconds": func(t unit.Time) float64 { return float64(t) }}
	if err := template.Must(template.New("system.go.tmpl").Funcs(functions).ParseFS(templates.Files, "system.go.tmpl")).Execute(&model, p); err != nil {
		return err
	}
	files["system.go"] = model.Bytes()
	return w.adoptModule("system", files)
}

// systemName is the file's, unless that is the one that all packages give their description.
func systemName(source, declared string) string {
	if name := netlistName(source); name != "SystemStructure" || declared == "" {
		return name
	}
	return identifier(declared[:min(len(declared), 100)])
}

// experimentOf takes from the components what the system leaves open.
func experimentOf(s *ssp.System) kernel.Experiment {
	seconds := func(text string) unit.Time {
		if x, err := strconv.ParseFloat(text, 64); err == nil && -1e18 < x && x < 1e18 {
			return unit.Time(x)
		}
		return 0
	}
	e := kernel.Experiment{Start: seconds(s.Experiment.Start), Stop: seconds(s.Experiment.Stop)}
	for i := 0; s.Experiment.Stop == "" && i < len(s.Components); i++ {
		e.Stop = max(e.Stop, seconds(s.Components[i].Description.Experiment.Stop))
	}
	duration := e.Stop - e.Start
	if duration <= 0 || e.Stop == 0 {
		e.Stop, duration = 0, 1
	}
	e.Step = cmp.Or(fmu.SuggestedStep(s), duration/1000)
	return e
}

// readForSystem makes an FMU of a Go package or a netlist. It neither waits for a pipe nor reads far past the limit.
func (w *workspace) readForSystem(name string) ([]byte, error) {
	name = filepath.FromSlash(name)
	info, err := os.Stat(name)
	switch {
	case err != nil:
		return nil, err
	case systemIn(name) != name: // Building it here could lead in a circle.
		return nil, errors.New("it is the folder of a system; name the .ssd in it")
	case info.IsDir() || IsNetlist(name):
		return w.buildComponent(name)
	case !info.Mode().IsRegular():
		return nil, errors.New("it is not a regular file")
	case info.Size() > ssp.MaxBytes:
		return nil, fmt.Errorf("it is larger than the limit of %d bytes", ssp.MaxBytes)
	}
	file, err := os.Open(name)
	if err != nil {
		return nil, err
	}
	defer file.Close()
	return io.ReadAll(io.LimitReader(file, ssp.MaxBytes+1))
}

// buildComponent gives an FMU without binaries if there are no targets.
func (w *workspace) buildComponent(source string) ([]byte, error) {
	files, notes := map[string][]byte{}, []string(nil)
	if w.targets == nil {
		report, err := Describe(w.context, source, 3, export.Settings{})
		if err != nil {
			return nil, err
		}
		if files["modelDescription.xml"], err = modelxml.Write(&report.Description); err != nil {
			return nil, err
		}
		notes = report.Notes
	} else {
		component, err := open(w.context, source, 3, w.targets, export.Settings{})
		if err != nil {
			return nil, err
		}
		defer component.close()
		if files, notes, err = component.build(); err != nil {
			return nil, err
		}
	}
	for _, note := range notes {
		w.notes = append(w.notes, filepath.Base(source)+": "+note)
	}
	if err := archive.Write(w.path("component.fmu"), files); err != nil {
		return nil, err
	}
	return os.ReadFile(w.path("component.fmu"))
}
