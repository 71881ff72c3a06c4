package ssp

import (
	"cmp"
	"errors"
	"fmt"
	"io/fs"
	"net/url"
	"path"
	"strings"

	"github.com/fmugen/fmugen/fmi"
	"github.com/fmugen/fmugen/fmi/archive"
	"github.com/fmugen/fmugen/fmi/importer"
)

const defaultDefinition = "SystemStructure.ssd"

// store is the caller's files, or those of an archive.
type store struct {
	read    func(name string) ([]byte, error)
	archive *place // nil for the caller's
}

// place is a file in a store.
type place struct {
	*store
	name string
}

func (p place) String() string {
	if p.archive != nil {
		return p.archive.String() + "/" + p.name
	}
	return p.name
}

func (p place) hasExtension(extension string) bool {
	return strings.EqualFold(path.Ext(p.name), extension)
}

func (p place) isPackage() bool { return p.hasExtension(".ssp") }

// resolve returns the file that the attribute source names. Nothing is fetched, and nothing outside an archive is read for it.
func (l *loader) resolve(e *element, base place) (file place, fragment string) {
	source := e.required("source")
	name, fragment, _ := strings.Cut(strings.ReplaceAll(source, `\`, "/"), "#")
	if unescaped, err := url.PathUnescape(name); err == nil {
		name = strings.ReplaceAll(unescaped, `\`, "/")
	}
	if name == "" {
		return base, fragment
	}
	if first, _, _ := strings.Cut(name, "/"); first == "" || strings.Contains(first, ":") {
		e.failf("the source %q is not a relative path; put the file beside the system, and name it from there", source)
	}
	file = place{base.store, path.Join(path.Dir(base.name), name)}
	if file.archive != nil && !fs.ValidPath(file.name) {
		e.failf("the source %q leads out of the archive; put the file into it", source)
	}
	return file, fragment
}

func (l *loader) read(at *element, file place) []byte {
	data, known := l.files[file]
	if known {
		return data
	}
	data, err := file.read(file.name)
	if errors.Is(err, fs.ErrNotExist) && file.archive != nil && file.name == defaultDefinition {
		// What is left of a package may end in one of its FMUs, which is an archive too.
		at.failf("%v has no %s; it is not an SSP package, or is cut short", file.archive, file.name)
	} else if errors.Is(err, fs.ErrNotExist) {
		at.failf("%v does not exist", file)
	} else if err != nil {
		at.failf("cannot read %v: %w", file, err)
	}
	l.spend(cmp.Or(at, &element{file: file, line: 1}), &l.bytes, len(data), MaxBytes, "bytes in its files")
	l.files[file] = data
	return data
}

func (l *loader) open(at *element, file place) *store {
	if l.archives[file] == nil {
		r, err := archive.FromBytes(l.read(at, file))
		if err != nil {
			at.failf("%v: %w", file, err)
		}
		l.archives[file] = &store{func(name string) ([]byte, error) {
			if info, err := fs.Stat(r, name); err == nil && info.Size() > int64(MaxBytes-l.bytes) {
				return nil, fmt.Errorf("with it the system's files pass the limit of %d bytes", MaxBytes)
			}
			return archive.ReadFile(r, name)
		}, &file}
	}
	return l.archives[file]
}

func (l *loader) document(at *element, file place, tag string) *element {
	if l.documents[file] == nil {
		data := l.read(at, file)
		l.spend(&element{file: file, line: 1}, &l.xmlBytes, len(data), maxXMLBytes, "bytes of XML")
		l.documents[file] = parse(file, data)
	}
	root := l.documents[file]
	if root.tag != tag {
		root.failf("the root element is <%s>, not <%s>", root.tag, tag)
	}
	if version := root.text("version"); !strings.HasPrefix(version, "1") && !strings.HasPrefix(version, "2") {
		l.warnf(root, "the version is %q, but the file is read as SSP 2.0", version)
	}
	return root
}

// definition returns the root of an .ssd, which may be the default or a variant in a package.
func (l *loader) definition(at *element, file place, variant string, isPackage bool) *element {
	if isPackage {
		file = place{l.open(at, file), cmp.Or(variant, defaultDefinition)}
	}
	return l.document(at, file, "SystemStructureDescription")
}

func (l *loader) describe(at *element, file place) *fmi.Description {
	if l.described[file] == nil {
		f, err := importer.FromBytes(file.String(), l.read(at, file))
		if err != nil {
			at.failf("%w", err)
		}
		defer f.Close()
		l.described[file] = f.Description
	}
	return l.described[file]
}
