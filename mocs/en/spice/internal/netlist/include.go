package netlist

import (
	"errors"
	"io/fs"
	"path"
	"slices"
	"strings"
)

// sectionName returns the name of the section ".lib name ... .endl" with which the cards start, or "".
func sectionName(cards []card) string {
	isHeading := func(c card) bool { return c.keyword() == ".lib" && len(strings.Fields(c.text)) == 2 }
	if !isHeading(cards[0]) {
		return ""
	}
	next := slices.IndexFunc(cards[1:], func(c card) bool { return isHeading(c) || c.keyword() == ".endl" })
	if next < 0 || isHeading(cards[1+next]) {
		return ""
	}
	return strings.Fields(cards[0].text)[1]
}

func (r *reader) include(c card) error {
	name, section := includedName(c)
	if name == "" {
		return c.Errorf("%s needs the name of a file", c.keyword())
	}
	if r.includes++; r.includes > maxIncludes {
		return c.Errorf("the netlist has more than %d includes", maxIncludes)
	}
	name, lines, err := r.find(c, name)
	if errors.Is(err, fs.ErrNotExist) && isStandardLibrary(name) {
		r.notes.Addf(c.Position, "LTspice's %s is not here; to use its models, copy it beside the netlist", path.Base(name))
		return nil
	} else if err != nil {
		return c.Errorf("%w", err)
	}
	key := strings.TrimSpace(name + " " + section)
	switch first := slices.Index(r.open, key); {
	case first >= 0:
		return c.Errorf("the files include each other in a loop: %s -> %s", strings.Join(r.open[first:], " -> "), key)
	case len(r.open) > maxIncludeDepth:
		return c.Errorf("includes are nested more than %d deep", maxIncludeDepth)
	}
	cards, err := cardsOf(name, lines)
	if err != nil {
		return err
	}
	if section != "" {
		if cards = findSection(cards, section); cards == nil {
			return c.Errorf("%s has no section from \".lib %s\" to \".endl\"", name, section)
		}
	}
	r.open = append(r.open, key)
	defer func() { r.open = r.open[:len(r.open)-1] }()
	return r.add(cards)
}

// find also looks beside the including file, since schematic editors write the full paths of another machine.
func (r *reader) find(c card, name string) (found string, lines []string, err error) {
	isAbsolute := path.IsAbs(name) || strings.Index(name, ":/") == 1
	if !isAbsolute {
		name = path.Join(path.Dir(c.File), name)
	}
	if lines, err = r.lines(name); !isAbsolute || !errors.Is(err, fs.ErrNotExist) {
		return name, lines, err
	}
	beside := path.Join(path.Dir(c.File), path.Base(name))
	lines, besideError := r.lines(beside)
	if errors.Is(besideError, fs.ErrNotExist) {
		return name, nil, err
	}
	r.notes.Addf(c.Position, "%s does not exist, so %s is used", name, beside)
	return beside, lines, besideError
}

// isStandardLibrary recognises the files that LTspice names in every netlist with a semiconductor, needed or not.
func isStandardLibrary(name string) bool {
	return slices.Contains([]string{"standard.dio", "standard.bjt", "standard.mos", "standard.jft"}, strings.ToLower(path.Base(name)))
}

func findSection(cards []card, name string) []card {
	for i := range cards {
		if sectionName(cards[i:]) == name {
			return cards[i+1 : i+indexOf(cards[i:], ".endl")]
		}
	}
	return nil
}

func includedName(c card) (name, section string) {
	_, name, _ = strings.Cut(c.original, " ")
	name = strings.TrimSpace(name)
	switch {
	case name != "" && strings.ContainsAny(name[:1], `"'`):
		name, section, _ = strings.Cut(name[1:], name[:1])
	case c.keyword() == ".lib":
		// LTspice does not quote a path with blanks.
		if i := strings.LastIndexByte(name, ' '); i >= 0 && !strings.ContainsAny(name[i:], `./\`) {
			name, section = strings.TrimSpace(name[:i]), name[i:]
		}
	}
	return strings.ReplaceAll(name, `\`, "/"), strings.ToLower(strings.TrimSpace(section))
}
