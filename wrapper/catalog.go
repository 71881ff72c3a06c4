package wrapper

import (
	"errors"
	"fmt"
	"io/fs"
	"reflect"
	"slices"
	"strings"

	"github.com/fmugen/fmugen/fmi"
	"github.com/fmugen/fmugen/kernel"
)

// catalog is what is known of the variables, from the model with its defaults and each of its alternatives. It does not change.
type catalog struct {
	version fmi.Version
	// variables holds the time, then the sources of the survey, then the rates of the states, then the switches.
	variables []*variable
	bySource  map[*kernel.Variable]*variable
	byName    map[string]*variable // those with a source of their own
	sources   int                  // how many of them there are
	clocks    []*variable
	switches  [len(switches)]*variable
	// references is indexed by value reference minus one.
	references []reference
	layout     *layout
	start      values

	direct, initial map[*kernel.Variable][]*kernel.Variable
	capabilities    fmi.Capabilities
	unsavable       error
	hasStructural   bool
	hasReconfigure  bool
	notes           []string
}

type variable struct {
	index      int
	name       string
	typ        fmi.Type
	role       kernel.Role // zero for the time
	tunable    bool
	continuous bool
	// source belongs to the first variant of the model that has it, and is only asked what never changes.
	source *kernel.Variable
	shape  []int       // with the defaults
	sizes  []*variable // by dimension; nil where the length is fixed
	rateOf *variable
	clock  *variable // It may be used only while this clock is active.
	timing *timing   // nil unless it is a clock
	// raisesEvents says that a change of the value is an event for the importer.
	raisesEvents bool
	monitors     *monitorSwitch // nil unless it is a switch, which has no source
}

const timeIndex = 0

var kindTypes = map[reflect.Kind]fmi.Type{
	reflect.Float32: fmi.Float32, reflect.Float64: fmi.Float64, reflect.Bool: fmi.Boolean, reflect.String: fmi.String,
	reflect.Int8: fmi.Int8, reflect.Int16: fmi.Int16, reflect.Int32: fmi.Int32, reflect.Int64: fmi.Int64, reflect.Int: fmi.Int64,
	reflect.Uint8: fmi.UInt8, reflect.Uint16: fmi.UInt16, reflect.Uint32: fmi.UInt32, reflect.Uint64: fmi.UInt64, reflect.Uint: fmi.UInt64,
}

func typeOf(v *kernel.Variable) fmi.Type {
	switch {
	case v.Type == reflect.TypeFor[kernel.Binary]():
		return fmi.Binary
	case v.Type == reflect.TypeFor[kernel.Ticks]():
		return fmi.Clock
	case v.Items() != nil:
		return fmi.Enumeration
	}
	return kindTypes[v.Type.Kind()]
}

func (v *variable) isText() bool  { return v.typ == fmi.String || v.typ == fmi.Binary }
func (v *variable) isFloat() bool { return v.typ == fmi.Float32 || v.typ == fmi.Float64 }

// hasStart reports whether the importer gives the variable its value.
func (v *variable) hasStart() bool {
	return v.role == kernel.Parameter || v.role == kernel.Structural || v.role == kernel.Input
}

func (v *variable) aliases() []string {
	var names []string
	if v.source != nil && v.rateOf == nil {
		for name := range strings.FieldsFuncSeq(v.source.Attribute("alias"), func(r rune) bool { return r == ';' }) {
			names = append(names, v.source.Qualify(name))
		}
	}
	return names
}

func (v *variable) faultf(format string, args ...any) error {
	return &kernel.Fault{Path: v.name, Message: fmt.Sprintf(format, args...)}
}

// newCatalog takes the model with its defaults.
func (m *Model) newCatalog(sim *kernel.Sim, resources fs.FS) (*catalog, error) {
	s, err := m.survey(sim, resources)
	defer s.close()
	if err != nil {
		return nil, err
	}
	c := &catalog{
		version: m.Version, bySource: map[*kernel.Variable]*variable{}, byName: map[string]*variable{}, sources: len(s.sources),
		direct: s.direct, initial: s.initial, unsavable: s.unsavable, notes: s.notes,
	}
	if m.Unsavable != "" {
		c.unsavable = errors.New(m.Unsavable)
	}
	hasTunables := slices.ContainsFunc(s.sources, func(v *kernel.Variable) bool { return v.Tunable && !s.overwritten[v.Name] })
	c.add(&variable{name: "time", typ: fmi.Float64, continuous: true})
	for _, source := range s.sources {
		continuous := s.continuous[source.Name]
		v := c.add(&variable{
			name: source.Name, typ: typeOf(source), role: source.Role, tunable: source.Tunable, continuous: continuous,
			source: source, shape: source.Shape(), raisesEvents: source.Role == kernel.Output && !continuous,
		})
		if c.byName[v.name] = v; s.overwritten[v.name] {
			v.role, v.tunable = kernel.Calculated, hasTunables
		}
	}
	for _, variant := range s.variants { // A source's sizes and clocks are of its own variant.
		for _, source := range variant.sim.Variables() {
			c.bySource[source] = c.byName[source.Name]
		}
	}
	var problems []error
	for _, v := range c.variables[1:] {
		for _, size := range v.source.Sizes() {
			if size != nil && s.overwritten[size.Name] {
				size = nil
			}
			v.sizes = append(v.sizes, c.bySource[size])
		}
		if slices.Contains(v.shape, 0) {
			problems = append(problems, v.faultf("FMI allows no array that is empty with the defaults; give it at least one element"))
		}
		problems = append(problems, c.readClockTags(v))
		c.hasStructural = c.hasStructural || v.role == kernel.Structural
		c.hasReconfigure = c.hasReconfigure || v.role == kernel.Structural && v.tunable
		if s.differentiable && v.source.IsState() && v.typ == fmi.Float64 {
			c.add(&variable{name: "der(" + v.name + ")", typ: v.typ, role: kernel.Local, continuous: true,
				source: v.source, shape: v.shape, sizes: v.sizes, rateOf: v})
		}
	}
	if err := errors.Join(append(problems, c.addSwitches(), c.checkNames(), c.expose())...); err != nil {
		return nil, err
	}
	c.deriveCapabilities(s)
	c.layout = c.newLayout(func(v *variable) []int { return v.shape })
	c.start = c.layout.newValues()
	c.readAll(s.sources, c.layout, &c.start)
	return c, nil
}

func (c *catalog) add(v *variable) *variable {
	v.index = len(c.variables)
	c.variables = append(c.variables, v)
	return v
}

func (c *catalog) checkNames() error {
	var problems []error
	taken := map[string]bool{}
	for _, v := range c.variables {
		for _, name := range append(v.aliases(), v.name) {
			if taken[name] {
				problems = append(problems, v.faultf("the name %q is taken, by another variable, an alias or the FMU's time; choose another in the tag", name))
			}
			taken[name] = true
		}
	}
	return errors.Join(problems...)
}

func (c *catalog) deriveCapabilities(s *survey) {
	some := func(test func(*variable) bool) bool { return slices.ContainsFunc(c.variables[1:], test) }
	savable, hasSlopes := c.unsavable == nil, true
	for _, v := range c.variables[1:] {
		if s.slopeless[v.name] {
			hasSlopes = false
			if !v.source.IsPort() { // Otherwise its solver has none, and the author can do nothing about it.
				c.note(v, "the FMU has no derivatives, as this continuous output is a plain field; make it a port to get them")
			}
		}
	}
	c.capabilities = fmi.Capabilities{
		VariableStep: true, GetAndSetState: savable, SerializeState: savable, DirectionalDerivatives: s.differentiable && hasSlopes,
	}
	if hasSlopes && some(func(v *variable) bool { return v.role == kernel.Output && v.continuous }) {
		c.capabilities.OutputDerivativeOrder = 1
	}
	if c.version == 3 {
		intermediate := some((*variable).updatesIntermediately)
		c.capabilities.AdjointDerivatives = c.capabilities.DirectionalDerivatives
		c.capabilities.EventMode = true
		c.capabilities.IntermediateUpdate, c.capabilities.ReturnEarlyOnRequest = intermediate, intermediate
		c.capabilities.EarlyReturn = intermediate || c.raisesEvents()
	}
}

func (c *catalog) raisesEvents() bool {
	return slices.ContainsFunc(c.variables, func(v *variable) bool { return v.raisesEvents })
}

func (v *variable) updatesIntermediately() bool {
	return v.continuous && (v.role == kernel.Input || v.role == kernel.Output)
}
