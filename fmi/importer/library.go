package importer

import (
	"errors"
	"fmt"
	"net/url"
	"os"
	"path/filepath"
	"strings"
	"sync/atomic"
	"unsafe"

	"github.com/fmugen/fmugen/fmi"
	"github.com/fmugen/fmugen/fmi/archive"
)

// A library is a loaded binary with the folder that it came from.
type library struct {
	folder     string
	temporary  bool
	resident   bool // never unloaded
	handle     unsafe.Pointer
	signatures [functionCount]signature
	addresses  [functionCount]unsafe.Pointer // nil where the binary lacks the function
	// condemned is set by the status Fatal, after which the standard allows no call on any instance.
	condemned atomic.Bool
}

// load gives a library whose static memory is its own if private is set, since loaders tell libraries apart by their files.
func (f *FMU) load(private bool) (*library, error) {
	binary, _ := f.findBinary(Platform())
	if binary == "" {
		return nil, f.noBinaryError()
	} else if errNoCgo != nil {
		return nil, errNoCgo
	}
	l := &library{folder: f.folder, temporary: private || f.folder == "", signatures: signatures(f.Description.Version)}
	var err error
	if l.temporary {
		l.folder, err = archive.Unpack(f.Files, func(name string) bool { return name != "sources" && name != "documentation" })
		if err != nil {
			return nil, err
		}
	}
	if absolute, err := filepath.Abs(l.folder); err == nil { // TMPDIR may be relative.
		l.folder = absolute
	}
	if err := l.open(binary, f.Description.Identifier); err != nil {
		l.close()
		return nil, fmt.Errorf("cannot load %s: %w", binary, err)
	}
	return l, nil
}

func (l *library) open(binary, identifier string) (err error) {
	path := filepath.Join(l.folder, filepath.FromSlash(binary))
	if err := checkComplete(path); err != nil {
		return err
	}
	if l.handle, l.resident, err = loadBinary(path); err != nil {
		return errors.New(strings.TrimPrefix(err.Error(), path+": "))
	}
	for f, s := range l.signatures {
		if s.name == "" {
			continue
		}
		if l.addresses[f] = findSymbol(l.handle, s.name); l.addresses[f] == nil {
			l.addresses[f] = findSymbol(l.handle, identifier+"_"+s.name) // The prefix is meant for FMUs in source form.
		}
	}
	// Any other function is missed only when it is called.
	for _, f := range []function{instantiate, doStep} {
		if l.addresses[f] == nil {
			return fmt.Errorf("it lacks the function %s", l.signatures[f].name)
		}
	}
	return nil
}

// resources is a URI in FMI 2.0, and a path that ends in a separator in FMI 3.0.
func (l *library) resources(version fmi.Version) string {
	folder := filepath.Join(l.folder, "resources")
	if version == 3 {
		return folder + string(filepath.Separator)
	}
	return (&url.URL{Scheme: "file", Path: "/" + strings.TrimPrefix(filepath.ToSlash(folder), "/")}).String()
}

func (l *library) close() {
	if l.handle != nil && !l.resident && !l.condemned.Load() {
		unloadLibrary(l.handle)
	}
	if l.temporary {
		os.RemoveAll(l.folder) // Windows keeps the file of a library that cannot be unloaded.
	}
}
