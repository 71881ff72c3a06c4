package wrapper

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/unit"

	"github.com/fmugen/fmugen/fmi"
	"github.com/fmugen/fmugen/kernel"
)

// run is an elaborated model, tied to the instance's values.
type run struct {
	sim *kernel.Sim
	// live holds the simulation's variables in the order of the catalog's sources, with nil for those left out.
	live []*kernel.Variable
	// origin is the encoded form of what the model was elaborated from.
	origin  []byte
	profile string // the file, if the importer wants one
	// hasLulls is known once the run is bound.
	hasLulls bool

	inputs     kernel.Mirror
	tunables   kernel.Mirror
	calculated kernel.Mirror // those that follow from tunable parameters
	computed   kernel.Mirror // outputs and locals
	outputs    kernel.Mirror
	continuous kernel.Mirror // the outputs of Intermediate Update Mode
	eventful   kernel.Mirror // those whose change is an event
}

// origin is all that elaboration depends on.
type origin struct {
	start, tolerance float64
	values           values
}

func (i *Instance) discardRun() error {
	if i.run == nil {
		return nil
	}
	i.abandonMonitors()
	sim := i.run.sim
	i.run = nil
	return sim.Close()
}

// initialize elaborates a new model with the values set so far, and runs its start time.
func (i *Instance) initialize() error {
	if i.run != nil {
		return nil
	}
	o := origin{i.start, i.tolerance, clone(i.values)}
	i.catalog.exchangeSwitches(o.values, switchValues{})
	if err := i.elaborate(o); err != nil {
		return err
	}
	if err := i.bind(); err != nil {
		return err
	}
	if err := i.run.sim.AdvanceTo(unit.Time(i.start)); err != nil {
		return err
	}
	for index, now := range i.run.live {
		if v := i.catalog.variables[index+1]; now == nil && !v.hasStart() { // Another alternative may have been initialized before.
			carry(v, i.values, i.layout, i.catalog.start, i.catalog.layout)
		}
	}
	i.catalog.readAll(i.run.live, i.layout, &i.values)
	return nil
}

func (i *Instance) elaborate(o origin) error {
	c := i.catalog
	l, err := c.layoutFor(o.values.Bits)
	if err != nil {
		return err
	}
	options := kernel.Options{
		Start: unit.Time(o.start), Tolerance: o.tolerance, Values: map[string]any{}, Resources: i.resources,
		Log: func(path, message string) { i.log.logf(logModel, "%s: %s", path, message) },
	}
	if i.watches() {
		options.Watcher = &i.watch
	}
	// Also those that were not set, so that the result is the same for an importer that sets all start values.
	for index, v := range c.variables {
		if v.hasStart() && v.monitors == nil {
			options.Values[v.name] = v.decode(o.values, l.spans[index])
		}
	}
	profile, err := i.monitor(&options)
	if err != nil {
		return err
	}
	_, sim, err := i.model.elaborate(func(any) kernel.Options { return options })
	if err != nil {
		return err
	}
	sim.SetTentative(true) // Until the importer leaves Initialization Mode, it may set other values.
	i.run = &run{sim: sim, origin: o.encode(), profile: profile}
	if i.run.live = c.match(sim); i.run.live == nil {
		return errors.Join(errors.New("with these parameters the model has other variables than modelDescription.xml lists; "+
			"keep the tagged fields the same for all parameters, or choose among modules with when="), i.discardRun())
	}
	return nil
}

// match returns the simulation's counterpart of each source, or nil if it does not fit the description.
func (c *catalog) match(sim *kernel.Sim) []*kernel.Variable {
	live := make([]*kernel.Variable, c.sources)
	for _, now := range sim.Variables() {
		v := c.byName[now.Name]
		if v == nil || now.Type != v.source.Type || now.Role != v.source.Role {
			return nil
		}
		live[v.index-1] = now
	}
	for index, now := range live {
		if now == nil && !sim.LeftOut(c.variables[index+1].name) {
			return nil
		}
	}
	return live
}

// decode returns the variable's elements in a form that [kernel.Options] takes.
func (v *variable) decode(from values, s span) any {
	if v.isText() {
		return from.Texts[s.offset : s.offset+s.count]
	}
	elements := make([]any, s.count)
	for k := range elements {
		elements[k] = v.number(from.Bits[s.offset+k])
	}
	return elements
}

func (v *variable) number(bits uint64) any {
	switch v.typ {
	case fmi.Float32:
		return math.Float32frombits(uint32(bits))
	case fmi.Float64:
		return math.Float64frombits(bits)
	case fmi.Boolean:
		return bits != 0
	case fmi.UInt8, fmi.UInt16, fmi.UInt32, fmi.UInt64, fmi.Clock:
		return bits
	}
	return int64(bits)
}

// bind ties the simulation's variables to the current layout.
func (i *Instance) bind() error {
	c, r := i.catalog, i.run
	for index, source := range r.live {
		if want := i.layout.shapes[index+1]; source != nil && len(want) > 0 && !slices.Equal(source.Shape(), want) {
			return errors.Join(fmt.Errorf("%s: with these parameters its shape is %v, but the importer expects %v; "+
				"tie its size to a structural parameter with size= in its tag", source.Name, source.Shape(), want), i.discardRun())
		}
	}
	bind := func(chosen func(*variable) bool) kernel.Mirror { return c.mirror(r.live, i.layout, chosen) }
	r.inputs = bind(func(v *variable) bool { return v.role == kernel.Input })
	r.tunables = bind(func(v *variable) bool { return v.role == kernel.Parameter && v.tunable })
	r.calculated = bind(func(v *variable) bool { return v.role == kernel.Calculated && v.tunable })
	r.computed = bind(func(v *variable) bool { return v.role > kernel.Input })
	r.hasLulls = i.hasLulls()
	if i.watches() {
		r.outputs = bind(func(v *variable) bool { return v.role == kernel.Output || v.raisesEvents })
		r.continuous = bind(func(v *variable) bool { return v.role == kernel.Output && v.continuous })
		r.eventful = bind(func(v *variable) bool { return v.raisesEvents })
		i.watch.before, i.watch.held = i.layout.newValues(), i.layout.newValues()
	}
	return nil
}

// advanceTo hands the simulation what the importer has set, and runs it.
func (i *Instance) advanceTo(t float64) error {
	r, changes := i.run, i.window.Changes
	i.window.Changes = 0
	if changes&unapplied != 0 {
		r.inputs.Write(&i.values)
	}
	if changes&tuningUnapplied == 0 {
		return r.sim.AdvanceTo(unit.Time(t))
	}
	r.tunables.Write(&i.values)
	err := r.sim.AdvanceTo(unit.Time(t))
	if err == nil {
		r.calculated.Read(&i.values)
	}
	return err
}

// settle lets the model react to what has been set, with no time passing.
func (i *Instance) settle() error { return i.advanceTo(i.Time()) }

// tentatively calls look with the model settled, and then takes the reaction back, since the importer
// may set other values before it goes on. A model that cannot be saved keeps the reaction.
func (i *Instance) tentatively(look func() error) (err error) {
	if i.mode == initializationMode {
		if err := i.initialize(); err != nil {
			return err
		}
	}
	if i.run == nil {
		return errors.New("the model has not been initialized")
	}
	if i.window.Changes == 0 {
		return look()
	}
	sim := i.run.sim
	if i.catalog.unsavable == nil && sim.Savable() == nil {
		if i.scratch, err = sim.SaveUnsealed(i.scratch[:0]); err != nil {
			return err
		}
		i.log.muted = true
		sim.SetTentative(true)
		pending := i.window.Changes & (unapplied | tuningUnapplied)
		defer func() {
			i.log.muted, i.window.Changes = false, pending
			err = errors.Join(err, sim.RestoreUnsealed(i.scratch))
			sim.SetTentative(i.mode == initializationMode)
		}()
	}
	if err := i.settle(); err != nil {
		return err
	}
	if i.mode == intermediateMode {
		i.run.continuous.Read(&i.values)
	} else {
		i.run.computed.Read(&i.values)
	}
	return look()
}
