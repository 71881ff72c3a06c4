// Package importer runs the Co-Simulation FMUs of any tool, in FMI 2.0 or 3.0.
//
// [Open] reads the description and loads nothing. [FMU.Instantiate] unpacks and loads the binary, which needs cgo.
// An [Instance] has the same methods for both versions, and its values go through a [Group].
//
// An FMU's binary runs in this process with all its rights, and a crash in it ends the process.
package importer

import (
	"errors"
	"fmt"
	"io/fs"
	"maps"
	"os"
	"path"
	"path/filepath"
	"slices"
	"sync"

	"github.com/fmugen/fmugen/fmi"
	"github.com/fmugen/fmugen/fmi/archive"
	"github.com/fmugen/fmugen/fmi/modelxml"
)

const descriptionFile = "modelDescription.xml"

// An FMU is an opened archive or folder. Several goroutines may instantiate it at once.
type FMU struct {
	Description *fmi.Description
	Index       *fmi.Index
	// Warnings name what breaks the standard in the archive and the description, but does not stop a run.
	Warnings []string
	// Files is the content of the archive, until Close.
	Files fs.FS

	name    string
	folder  string // where Files lie, if they are unpacked already
	archive *archive.Reader

	mutex     sync.Mutex
	closed    bool
	shared    *library
	instances map[*Instance]bool
}

// Open reads the FMU in a file, or the unpacked one in a folder.
func Open(name string) (*FMU, error) {
	if info, err := os.Stat(name); err != nil || !info.IsDir() {
		r, err := archive.Open(name)
		return fromArchive(name, r, err)
	}
	folder, err := filepath.Abs(name)
	if err != nil {
		return nil, err
	}
	return (&FMU{name: name, Files: os.DirFS(folder), folder: folder}).read()
}

// FromBytes reads an FMU whose archive is in memory. The name is for messages.
func FromBytes(name string, data []byte) (*FMU, error) {
	r, err := archive.FromBytes(data)
	return fromArchive(name, r, err)
}

// OpenFS is [Open] for a file or folder in a file system, such as an SSP archive or a model's resources.
func OpenFS(files fs.FS, name string) (*FMU, error) {
	if info, err := fs.Stat(files, name); err == nil && info.IsDir() {
		if files, err = fs.Sub(files, name); err != nil {
			return nil, err
		}
		return (&FMU{name: name, Files: files}).read()
	}
	data, err := archive.ReadFile(files, name)
	if err != nil {
		return nil, err
	}
	return FromBytes(name, data)
}

func fromArchive(name string, r *archive.Reader, err error) (*FMU, error) {
	if err != nil {
		return nil, fmt.Errorf("%s: %w", name, err)
	}
	f := &FMU{name: name, Files: r, archive: r, Warnings: r.Warnings}
	if _, err := fs.Stat(r, descriptionFile); err != nil {
		if found, _ := fs.Glob(r, "*/"+descriptionFile); len(found) == 1 {
			f.Files, _ = fs.Sub(r, path.Dir(found[0]))
			f.Warnings = append(f.Warnings, fmt.Sprintf("the FMU lies in the folder %q of its archive, not at the top", path.Dir(found[0])))
		}
	}
	return f.read()
}

func (f *FMU) read() (*FMU, error) {
	data, err := archive.ReadFile(f.Files, descriptionFile)
	if errors.Is(err, fs.ErrNotExist) {
		err = errors.New("it is not an FMU, since it has no " + descriptionFile)
	} else if err == nil {
		if f.Description, err = modelxml.Read(data); err != nil {
			err = fmt.Errorf("%s: %w", descriptionFile, err)
		}
	}
	if err != nil {
		f.Close()
		return nil, fmt.Errorf("%s: %w", f.name, err)
	}
	f.Index, f.instances = fmi.NewIndex(f.Description), map[*Instance]bool{}
	f.Warnings = append(f.Warnings, f.Description.Warnings...)
	if _, warning := f.findBinary(Platform()); warning != "" {
		f.Warnings = append(f.Warnings, warning)
	}
	if f.hasClocks() && !f.Description.Capabilities.EventMode {
		f.Warnings = append(f.Warnings, "the FMU has clocks but no Event Mode, so they cannot tick")
	}
	return f, nil
}

func (f *FMU) hasClocks() bool {
	return slices.ContainsFunc(f.Description.Variables, func(v fmi.Variable) bool { return v.Type == fmi.Clock })
}

// Close frees the instances that remain, unloads the binary and removes what was unpacked.
// No call on an instance may be under way.
func (f *FMU) Close() error {
	f.mutex.Lock()
	wasClosed, instances := f.closed, slices.Collect(maps.Keys(f.instances))
	f.closed = true
	f.mutex.Unlock()
	if wasClosed {
		return nil
	}
	for _, instance := range instances {
		instance.Free()
	}
	if f.shared != nil {
		f.shared.close()
	}
	if f.archive != nil {
		return f.archive.Close()
	}
	return nil
}
