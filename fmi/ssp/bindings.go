package ssp

import (
	"strings"
)

// binding is the value that a parameter set gives a node.
type binding struct {
	parameter *element
	entry     *element // of the mapping, or nil
}

// bind applies the bindings that e has to s. A later one replaces an earlier one.
func (l *loader) bind(s *scope, e *element, component place) {
	for _, b := range e.all("ParameterBindings", "ParameterBinding") {
		l.attempt(func() { l.applyBinding(s, b, component) })
	}
}

func (l *loader) applyBinding(s *scope, e *element, component place) {
	set := l.content(e, e.first("ParameterValues"), "ParameterSet", "application/x-ssp-parameter-set", component)
	var entries map[string][]*element
	if m := e.first("ParameterMapping"); m != nil {
		entries = map[string][]*element{}
		for _, entry := range l.content(m, m, "ParameterMapping", "application/x-ssp-parameter-mapping", component).all("MappingEntry") {
			l.spendWork(entry, 1)
			if source := entry.text("source"); source == "" || entry.text("target") == "" { // Tools list what is not mapped yet.
				l.warnf(entry.parent, "entries without a source or a target are not used")
			} else {
				entries[source] = append(entries[source], entry)
			}
		}
	}
	var unused []string
	apply := func(name string, b *binding) {
		found := l.match(nil, s, name)
		for _, n := range found {
			n.binding = b
		}
		if found == nil {
			unused = append(unused, name)
		}
	}
	for _, parameter := range set.all("Parameters", "Parameter") {
		l.spendWork(parameter, 1)
		name := e.text("prefix") + parameter.required("name")
		if entries == nil {
			apply(name, &binding{parameter: parameter})
		}
		for _, entry := range entries[name] {
			apply(entry.text("target"), &binding{parameter, entry})
		}
	}
	// The standard allows such names, but so does a typing error.
	if count := len(unused); count > 3 {
		l.warnf(e, "no variable has the name %q or %d others, so these values are not used", unused[:3], count-3)
	} else if count > 0 {
		l.warnf(e, "no variable has the name %q, so the value is not used", unused)
	}
}

// content returns the parameter set or mapping that e refers to, or that stands in inline.
func (l *loader) content(e, inline *element, tag, mediaType string, component place) *element {
	if given := e.text("type"); given != "" && given != mediaType {
		e.failf("the type %s cannot be read; use %s", given, mediaType)
	}
	if e.text("source") == "" {
		if inline.first(tag) == nil {
			e.failf("<%s> has neither a source nor a <%s> inside", e.tag, tag)
		}
		return inline.first(tag)
	}
	base := e.file
	if e.text("sourceBase") == "component" && component != e.file {
		if base = component; !component.hasExtension(".ssd") {
			base = place{l.open(e, component), "."}
		}
	}
	source, _ := l.resolve(e, base)
	return l.document(e, source, tag)
}

// match appends all nodes of a hierarchical name. There may be several, since names can hold dots.
func (l *loader) match(found []*node, s *scope, name string) []*node {
	l.spendWork(s.at, 1+len(s.children)/8)
	if n := l.lookUp(s, name); n != nil {
		found = append(found, n)
	}
	for _, child := range s.children {
		if rest, has := strings.CutPrefix(name, child.name); has && strings.HasPrefix(rest, ".") {
			found = l.match(found, child, rest[1:])
		}
	}
	return found
}
