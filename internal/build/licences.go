package build

import (
	"bytes"
	"fmt"
	"maps"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
)

// licences gives the texts that come with each piece of linked code, by that code's name.
type licences map[string][]byte

var licenceFile = regexp.MustCompile(`(?i)^(licen[cs]e|copying|notice|patents)([-.].*)?$`)

// addPackages adds the Go distribution and the modules that the packages are in.
func (l licences) addPackages(packages []goPackage) {
	for _, p := range packages {
		switch {
		case p.Standard:
			l.addFolder("The Go runtime and standard library", p.Root)
		case p.Module != nil && p.Module.Dir != "":
			l.addFolder(strings.TrimSpace(p.Module.Path+" "+strings.TrimSuffix(p.Module.Version, "v0.0.0")), p.Module.Dir)
		}
	}
}

func (l licences) addFolder(name, folder string) {
	if _, known := l[name]; known {
		return
	}
	l[name] = nil
	entries, _ := os.ReadDir(folder)
	for _, entry := range entries {
		if licenceFile.MatchString(entry.Name()) && filepath.Ext(entry.Name()) != ".go" {
			l.addFile(name, filepath.Join(folder, entry.Name()))
		}
	}
}

// addFile notes the code even if the file cannot be read, so that its absence shows.
func (l licences) addFile(name, path string) {
	text, _ := os.ReadFile(path)
	if !bytes.Contains(l[name], text) {
		l[name] = append(append(l[name], text...), '\n')
	} else if _, known := l[name]; !known {
		l[name] = nil
	}
}

func (l licences) text() []byte {
	text := []byte("The binaries of this FMU hold code from the following sources, under these terms.\n")
	for _, name := range slices.Sorted(maps.Keys(l)) {
		terms := l[name]
		if terms == nil {
			terms = []byte("No licence file was found with this code; ask its authors.\n")
		}
		text = fmt.Appendf(text, "\n%s\n%s\n\n%s", name, strings.Repeat("=", len(name)), terms)
	}
	return text
}
