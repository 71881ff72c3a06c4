package kernel

import (
	"errors"
	"fmt"
	"maps"
	"reflect"
	"slices"
)

// elaboration holds what is needed only until the model runs.
type elaboration struct {
	sim       *Sim
	faults    []error
	types     typeCache
	setups    map[reflect.Type]*MoC
	seen      map[identity]bool
	checked   map[reflect.Type]bool // the types whose hooks have been looked at
	open      map[identity]bool     // the slices and pointers that search is inside of
	portTypes map[reflect.Type]bool // whether each leads to a port
	borrowed  []borrowedPort
	aliases   []alias
	leftOut   []leftOut
	pins      []*Pin
	wiring    Wiring
	finally   []func()

	inventory inventory
	flow      flow
}

func (e *elaboration) fault(path, format string, args ...any) {
	e.faults = append(e.faults, &Fault{path, fmt.Sprintf(format, args...)})
}

// guard turns a panic in the model's or a solver's code into a fault.
func (e *elaboration) guard(run func()) {
	defer func() {
		if recovered := recover(); recovered != nil {
			e.faults = append(e.faults, e.sim.faultOf(recovered))
		}
	}()
	run()
}

// elaborate runs the phases in order. It stops after one that found faults, which would only cause false ones later.
func (s *Sim) elaborate(model reflect.Value) error {
	e := &elaboration{
		sim:       s,
		types:     typeCache{map[reflect.Type][]fieldType{}, map[reflect.Type]bool{}, map[reflect.Type]bool{}},
		setups:    map[reflect.Type]*MoC{},
		seen:      map[identity]bool{},
		checked:   map[reflect.Type]bool{},
		open:      map[identity]bool{},
		portTypes: map[reflect.Type]bool{},
	}
	s.elaboration = e
	defer func() { s.elaboration, s.scheduler.running = nil, nil }()
	for _, phase := range []func(){
		func() { e.walk(model); e.dropLeftOutWires() },
		func() { e.buildNets(); e.cutNets(); e.buildTree(); e.checkValues() },
		e.exposeVariables,
		e.gatherMonitors,
		func() { e.elaborateKernel(s) },
		e.joinSubsystems,
		e.finishSolvers,
		s.classifyVariables,
		s.checkCalculated,
		e.startMonitors,
		e.finishSubsystems,
	} {
		if e.guard(phase); len(e.faults) > 0 {
			return errors.Join(e.faults...)
		}
	}
	return nil
}

func (e *elaboration) checkValues() {
	for _, name := range slices.Sorted(maps.Keys(e.sim.options.Values)) {
		if e.sim.LeftOut(name) { // One set of values then serves all alternatives.
			continue
		}
		if v, err := e.sim.lookUp(name); err != nil {
			e.faults = append(e.faults, err)
		} else if v.Role != Parameter && v.Role != Structural && v.Role != Input {
			e.fault(name, "only a parameter or an input can be given a value")
		}
	}
}

// runSolvers elaborates each cluster after its slaves. A master with a faulty slave is left out,
// as it lacks that slave's stand-in; the root needs none.
func (e *elaboration) runSolvers(root *Cluster) {
	order := []*Cluster{root}
	for i := 0; i < len(order); i++ {
		order = append(order, order[i].slaves...)
	}
	incomplete := map[*Cluster]bool{}
	for i := len(order) - 1; i >= 0; i-- {
		c := order[i]
		if c.moc == nil {
			continue
		}
		var master *MoC
		if c.master != nil {
			master = c.master.moc
		}
		faults := len(e.faults)
		if !incomplete[c] || c.master == nil {
			c.first().Enter()
			e.guard(func() { c.moc.solverUnder(master).Elaborate(c) })
		}
		incomplete[c.master] = incomplete[c.master] || incomplete[c] || len(e.faults) > faults
	}
}
