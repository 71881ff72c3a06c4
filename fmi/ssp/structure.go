package ssp

import (
	"cmp"
	"slices"
	"strconv"
	"strings"

	"github.com/fmugen/fmugen/fmi"
)

// scope is a system, a component or a reference to a signal dictionary.
type scope struct {
	name, path string
	at         *element
	parent     *scope
	depth      int
	children   []*scope
	// nodes has the connectors by name and, once they are asked for, a component's other variables.
	nodes map[string]*node
	kinds map[string]string // of the connectors
	order []*node           // the connectors of a system

	dictionaries map[string]*scope

	component   int
	description *fmi.Description // nil unless it is a component
	positions   map[string]int   // of the description's variables
}

func (l *loader) newScope(at *element, parent *scope, name string) *scope {
	l.spend(at, &l.elements, 1, maxElements, "components and subsystems")
	l.spendWork(at, len(at.children))
	s := &scope{name: name, at: at, parent: parent, nodes: map[string]*node{}, kinds: map[string]string{}, component: Outside}
	if parent != nil {
		s.path, s.depth = parent.qualify(name), parent.depth+1
	}
	if s.depth > maxNesting {
		l.stopped = true
		at.failf("systems are nested more than %d deep, which is the limit; does one hold itself?", maxNesting)
	}
	return s
}

func (s *scope) qualify(name string) string {
	if s.path == "" {
		return name
	}
	return s.path + "." + name
}

func (l *loader) readExperiment(root, system *element) {
	given := func(e *element, name string) string {
		if e.text(name) == "" {
			return ""
		}
		return formatFloat(e.number(name, 0))
	}
	e := root.first("DefaultExperiment")
	l.system.Experiment = fmi.Experiment{Start: given(e, "startTime"), Stop: given(e, "stopTime")}
	if e.number("stopTime", 0) < e.number("startTime", 0) && e.text("stopTime") != "" {
		e.failf("stopTime is before startTime")
	}
	master := system.first("Annotations").search(func(e *element) bool { return e.tag == "FixedStepMaster" })
	if master.number("stepSize", 0) > 0 {
		l.system.Experiment.Step = given(master, "stepSize")
	}
}

// readSystem binds from the leaves up, so that an outer value replaces an inner one.
func (l *loader) readSystem(e *element, parent *scope, name string) *scope {
	s := l.newScope(e, parent, name)
	for _, connector := range e.all("Connectors", "Connector") {
		l.attempt(func() { s.order = append(s.order, l.declare(s, connector)) })
	}
	s.dictionaries = map[string]*scope{}
	for _, dictionary := range e.all("SignalDictionaries", "SignalDictionary") {
		l.attempt(func() { l.readDictionary(s, dictionary) })
	}
	for _, child := range e.all("Elements", "*") {
		l.attempt(func() {
			if name := child.required("name"); s.child(name) != nil {
				child.failf("two elements of the system are called %q; rename one", name)
			}
			s.children = append(s.children, l.readElement(child, s))
		})
	}
	if l.problems != nil {
		return s
	}
	for _, connection := range e.all("Connections", "Connection") {
		l.attempt(func() { l.connect(s, connection) })
	}
	l.bind(s, e, e.file)
	return s
}

func (s *scope) child(name string) *scope {
	if i := slices.IndexFunc(s.children, func(c *scope) bool { return c.name == name }); i >= 0 {
		return s.children[i]
	}
	return nil
}

func (l *loader) readElement(e *element, parent *scope) *scope {
	name := e.required("name")
	switch e.tag {
	case "System":
		return l.readSystem(e, parent, name)
	case "SignalDictionaryReference":
		return l.readReference(e, parent, name)
	case "Component":
	default:
		e.failf("<%s> is no element of a system; use Component, System or SignalDictionaryReference", e.tag)
	}
	if e.text("source") == "" {
		l.warnf(e, "the component %s has no source, so it does nothing", parent.qualify(name))
		return l.readSystem(e, parent, name)
	}
	source, fragment := l.resolve(e, e.file)
	var system *element
	switch kind := cmp.Or(e.text("type"), fmuType); {
	case source == e.file && fragment != "":
		root := l.document(e, source, "SystemStructureDescription")
		if system = root.search(func(c *element) bool { l.spendWork(e, 1); return c.tag == "System" && c.text("id") == fragment }); system == nil {
			e.failf("no system in this file has the id %q", fragment)
		}
	case kind == "application/x-ssp-package" || source.isPackage():
		system = l.definition(e, source, fragment, true).need("System")
	case kind == "application/x-ssp-definition" || source.hasExtension(".ssd"):
		system = l.definition(e, source, "", false).need("System")
	case kind == fmuType:
		return l.readComponent(e, parent, source)
	default:
		e.failf("the component %s has the type %s, which cannot be run; export it as an FMU", name, kind)
	}
	s := l.readSystem(system, parent, name)
	l.bind(s, e, source)
	return s
}

const fmuType = "application/x-fmu-sharedlibrary"

func (l *loader) readComponent(e *element, parent *scope, source place) *scope {
	s := l.newScope(e, parent, e.required("name"))
	s.description, s.component, s.positions = l.describe(e, source), len(l.components), map[string]int{}
	if wanted := e.text("implementation"); wanted == "ModelExchange" || wanted == "ScheduledExecution" {
		l.warnf(e, "the component %s asks for %s, but is run through its Co-Simulation interface", s.path, wanted)
	}
	l.spendWork(e, len(s.description.Variables))
	for i, v := range s.description.Variables {
		s.positions[v.Name] = i
		for _, alias := range v.Aliases {
			s.positions[alias] = i
		}
	}
	l.components = append(l.components, s)
	l.system.Components = append(l.system.Components, Component{Name: s.path, Source: source.String(), FMU: l.read(e, source), Description: s.description})
	for _, connector := range e.all("Connectors", "Connector") {
		l.attempt(func() { l.matchConnector(s, connector) })
	}
	l.bind(s, e, source)
	return s
}

// matchConnector believes the FMU where the two differ, except in the unit, which the standard leaves to the connector.
func (l *loader) matchConnector(s *scope, connector *element) {
	name := connector.required("name")
	n := l.lookUp(s, name)
	if n == nil {
		l.warnf(connector, "the FMU of %s has no variable %q", s.path, name)
		return
	}
	n.at, n.declared = connector, true
	if kind := connector.text("kind"); kind != n.Causality && kind != "unspecified" && kind != "constant" {
		l.warnf(connector, "%s is of the kind %q here, but is used as what its FMU says: %s", n.Name, kind, n.Causality)
	}
	if u := typeElement(connector).unit(); u.Name != "" && u.Name != n.unit.Name {
		if t, err := Convert(n.unit, u, false); n.unit.Name != "" && (err != nil || !t.IsIdentity()) {
			l.warnf(connector, "%s is in %s in its FMU, but its values are taken to be in %s, as the connector says", n.Name, n.unit.Name, u.Name)
		}
		n.unit = u
	} else if u.Factor != 0 && n.unit.Factor == 0 {
		n.unit = u
	}
}

func (l *loader) readDictionary(s *scope, e *element) {
	d := l.newScope(e, s, e.required("name"))
	content := e.first("SignalDictionary")
	if e.text("source") != "" {
		source, _ := l.resolve(e, e.file)
		content = l.document(e, source, "SignalDictionary")
	}
	for _, entry := range content.all("DictionaryEntry") {
		l.declare(d, entry)
	}
	s.dictionaries[d.name] = d
}

// readReference shares the dictionary's nodes, so that what one reference writes, all others read.
func (l *loader) readReference(e *element, parent *scope, name string) *scope {
	var dictionary *scope
	for around := parent; around != nil && dictionary == nil; around = around.parent {
		dictionary = around.dictionaries[e.required("dictionary")]
	}
	if dictionary == nil {
		e.failf("no system around %s has a signal dictionary %q", name, e.text("dictionary"))
	}
	s := l.newScope(e, parent, name)
	for _, connector := range e.all("Connectors", "Connector") {
		l.spendValues(connector, 1)
		entry := connector.required("name")
		if s.nodes[entry], s.kinds[entry] = dictionary.nodes[entry], connector.text("kind"); s.nodes[entry] == nil {
			connector.failf("the signal dictionary %s has no entry %q", dictionary.name, entry)
		}
	}
	return s
}

func formatFloat(x float64) string {
	return strings.NewReplacer("+Inf", "INF", "Inf", "INF").Replace(strconv.FormatFloat(x, 'g', -1, 64))
}
