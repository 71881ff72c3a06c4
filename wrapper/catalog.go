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

// catalog is what is known of the variables, from the model with its defaults. It does not change.
type catalog struct {
	version fmi.Version
	// variables holds the time, then the kernel's variables in their order, then the rates of the states, then the switches.
	variables []*variable
	bySource  map[*kernel.Variable]*variable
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
	// source belongs to the model with its defaults, and is only asked what never changes.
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
	c := &catalog{version: m.Version, bySource: map[*kernel.Variable]*variable{}, unsavable: sim.Savable()}
	if m.Unsavable != "" {
		c.unsavable = errors.New(m.Unsavable)
	}
	overwritten, err := m.overwritten(sim, resources)
	if err != nil {
		return nil, err
	}
	c.direct, c.initial = sim.Dependencies()
	hasTunables := slices.ContainsFunc(sim.Variables(), func(v *kernel.Variable) bool { return v.Tunable && !overwritten[v.Name] })
	c.add(&variable{name: "time", typ: fmi.Float64, continuous: true})
	for _, source := range sim.Variables() {
		c.bySource[source] = c.add(&variable{
			name: source.Name, typ: typeOf(source), role: source.Role, tunable: source.Tunable, continuous: source.Continuous,
			source: source, shape: source.Shape(), raisesEvents: source.Role == kernel.Output && !source.Continuous,
		})
		if v := c.bySource[source]; overwritten[v.name] {
			v.role, v.tunable = kernel.Calculated, hasTunables
		}
	}
	var problems []error
	differentiable := sim.Differentiable()
	for _, v := range c.variables[1:] {
		for _, size := range v.source.Sizes() {
			if size != nil && overwritten[size.Name] {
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
		if differentiable && v.source.IsState() && v.typ == fmi.Float64 {
			c.add(&variable{name: "der(" + v.name + ")", typ: v.typ, role: kernel.Local, continuous: true,
				source: v.source, shape: v.shape, sizes: v.sizes, rateOf: v})
		}
	}
	if err := errors.Join(append(problems, c.addSwitches(), c.checkNames(), c.expose())...); err != nil {
		return nil, err
	}
	c.deriveCapabilities(sim)
	c.layout = c.newLayout(func(v *variable) []int { return v.shape })
	c.start = c.layout.newValues()
	c.readAll(sim, c.layout, &c.start)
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

func (c *catalog) deriveCapabilities(sim *kernel.Sim) {
	some := func(test func(*variable) bool) bool { return slices.ContainsFunc(c.variables[1:], test) }
	savable, hasSlopes := c.unsavable == nil, true
	for _, v := range c.variables[1:] {
		if v.role == kernel.Output && !v.source.HasSlope() {
			hasSlopes = false
			if !v.source.IsPort() { // Otherwise its solver has none, and the author can do nothing about it.
				c.note(v, "the FMU has no derivatives, as this continuous output is a plain field; make it a port to get them")
			}
		}
	}
	c.capabilities = fmi.Capabilities{
		VariableStep: true, GetAndSetState: savable, SerializeState: savable, DirectionalDerivatives: sim.Differentiable() && hasSlopes,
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
