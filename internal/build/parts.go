package build

import (
	"cmp"
	"errors"
	"fmt"
	"io/fs"
	"maps"
	"path"
	"path/filepath"
	"slices"
	"strings"

	"github.com/fmugen/fmugen/fmi/archive"
	"github.com/fmugen/fmugen/fmi/importer"
	"github.com/fmugen/fmugen/wrapper"
)

// part is an FMU that the model may run.
type part struct {
	path      string // in the FMU
	isOurs    bool
	name      string // as the user knows it
	platforms []string
	tool      string // that it needs, if any
	warnings  int
}

// findParts takes each FMU in the resources for a part, since parameters may choose among them.
func (w *workspace) findParts(resources map[string][]byte) (parts []part) {
	for _, name := range slices.Sorted(maps.Keys(resources)) {
		if !w.holdsFMUs {
			break
		}
		var f *importer.FMU
		var err error
		if path.Base(name) == "modelDescription.xml" && !slices.ContainsFunc(parts, func(p part) bool { return strings.HasPrefix(name, p.path+"/") }) {
			name = path.Dir(name)
			f, err = importer.Open(filepath.Join(w.folder, name))
		} else if strings.EqualFold(path.Ext(name), ".fmu") {
			f, err = importer.FromBytes(name, resources[name])
		}
		if f == nil || err != nil { // Elaboration reports it, if the model uses it.
			continue
		}
		p := part{path: name, name: cmp.Or(w.partNames[name], filepath.Join(w.source, name)), platforms: f.Platforms(), warnings: len(f.Warnings)}
		p.isOurs = strings.HasPrefix(f.Description.Tool, "fmugen ")
		if f.Description.Capabilities.NeedsTool {
			p.tool = cmp.Or(printable(f.Description.Tool), "its tool")
		}
		parts = append(parts, p)
		f.Close()
	}
	return parts
}

// unpackOurs turns each part that fmugen has made into a folder of the same name. Its instances are known to share
// a binary well, and so need not each unpack megabytes when they start.
func unpackOurs(parts []part, files map[string][]byte) error {
	for _, p := range parts {
		if !p.isOurs || files[p.path] == nil {
			continue
		}
		content, err := archive.FromBytes(files[p.path])
		if err == nil {
			err = fs.WalkDir(content, ".", func(name string, entry fs.DirEntry, err error) error {
				if err == nil && !entry.IsDir() {
					files[p.path+"/"+name], err = archive.ReadFile(content, name)
				}
				return err
			})
		}
		if err != nil {
			return fmt.Errorf("%s: %w", p.name, err)
		}
		delete(files, p.path)
	}
	return nil
}

// checkPlatforms refuses a target for which a part has no binary.
func checkPlatforms(parts []part, targets []Target) error {
	var problems []error
	shared := TargetNames()
	for _, p := range parts {
		shared = slices.DeleteFunc(shared, func(name string) bool { return !slices.Contains(p.platforms, name) })
		for _, t := range targets {
			if !slices.Contains(p.platforms, t.name) {
				problems = append(problems, fmt.Errorf("%s has no binary for %s; it has %s", p.name, t.name, cmp.Or(strings.Join(p.platforms, ", "), "none at all")))
			}
		}
	}
	if problems != nil && len(shared) > 0 {
		problems = append(problems, fmt.Errorf("export it again for that platform, or build for what all parts have: --target %s", strings.Join(shared, ",")))
	}
	return errors.Join(problems...)
}

// reportParts adds to the report what follows from the parts, and what elaboration cannot see.
func (w *workspace) reportParts(parts []part, report *wrapper.Report) {
	for _, p := range parts {
		name := filepath.Base(p.name)
		if p.tool != "" {
			report.Description.Capabilities.NeedsTool = true
			report.Notes = append(report.Notes, fmt.Sprintf("%s needs %s to be installed, and so does this FMU", name, p.tool))
		}
		if p.warnings > 0 {
			report.Notes = append(report.Notes, fmt.Sprintf("%s breaks the standard, but its meaning is clear; \"fmugen check\" on it tells more", name))
		}
	}
	if w.components != nil {
		report.Root.Slaves = append(report.Root.Slaves, wrapper.Cluster{MoC: "FMU", Modules: w.components})
	}
}
