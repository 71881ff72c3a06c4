package ode

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/unit"

	"github.com/fmugen/fmugen/kernel"
	"github.com/fmugen/fmugen/mocs/internal/dense"
)

// assemble binds the cluster's ports, orders its modules and runs their Setup. It reports whether the system can run.
func assemble(c *kernel.Cluster) (y *system, ok bool) {
	y = &system{time: float64(c.Now().Seconds()), structure: structure{cluster: c, maxStep: math.Inf(1), fixedStep: kernel.Forever()}}
	adaptGates(c)
	order := orderModules(c.Modules())
	for _, m := range order {
		y.addWriters(m)
	}
	y.connectReaders(order)
	y.placeResults()
	clock := func() unit.Time {
		y.clockRead = true
		return unit.Time(y.time)
	}
	for _, m := range c.Modules() {
		m.SetClock(clock)
		y.setUp(m)
	}
	if len(y.unknowns) > dense.MaxOrder {
		c.Faultf(y.unknowns[0].pin.Path(), "the system has %d algebraic variables and loops, but at most %d can be solved; "+
			"connect modules through their states where that is possible", len(y.unknowns), dense.MaxOrder)
		return y, false
	}
	return y, true
}

// orderModules puts each module after those whose Outs it reads, as far as loops allow. It is a depth-first search.
func orderModules(modules []*kernel.Module) (order []*kernel.Module) {
	type visit struct {
		module *kernel.Module
		pins   []*kernel.Pin // not yet followed
	}
	var stack []visit
	seen := make(map[*kernel.Module]bool, len(modules))
	push := func(m *kernel.Module) {
		if !seen[m] {
			seen[m], stack = true, append(stack, visit{m, m.Pins()})
		}
	}
	for _, m := range modules {
		for push(m); len(stack) > 0; {
			top := &stack[len(stack)-1]
			if len(top.pins) == 0 {
				order, stack = append(order, top.module), stack[:len(stack)-1]
				continue
			}
			pin := top.pins[0]
			top.pins = top.pins[1:]
			if out := outBehind(pin); out != nil {
				push(out.Module())
			}
		}
	}
	return order
}

// outBehind returns the Out of the system that an input reads, or nil.
func outBehind(pin *kernel.Pin) *kernel.Pin {
	if w := pin.Writer(); is[reader](pin) && w != nil && is[outPort](w) {
		return w
	}
	return nil
}

func (y *system) addWriters(m *kernel.Module) {
	code, derives := m.Value().(interface{ Derive() })
	if isEnclosure(m) {
		code, derives = y.addEnclosure(m), true
	}
	if derives {
		y.derivers = append(y.derivers, deriver{m, code})
	} else if _, sets := m.Value().(interface{ Setup(*Setup) }); !sets || slices.ContainsFunc(m.Pins(), is[variable]) {
		y.cluster.Faultf(m.Path(), "%T has ODE ports but no method Derive(); add one that gives its rates and outputs", m.Value())
	}
	for _, pin := range m.Pins() {
		if w, writes := pin.Port().(writer); writes {
			w.bind(y, pin)
			y.addWriter(pin)
		}
	}
}

func (y *system) addWriter(pin *kernel.Pin) {
	v, isContinuous := pin.Port().(variable)
	if !isContinuous {
		y.helds = append(y.helds, pin)
		return
	}
	s := slot{v.address(), *v.address(), pin}
	switch {
	case is[outPort](pin):
		y.outs = append(y.outs, s)
		return
	case is[statePort](pin):
		y.states = append(y.states, s)
	default:
		y.unknowns = append(y.unknowns, unknown{slot: s})
	}
	if !isFinite(s.initial) {
		y.cluster.Faultf(pin.Path(), "its initial value is %v; give a finite one with Init", s.initial)
	}
}

// connectReaders tears a loop wherever a module reads an Out whose writer has not run before it.
func (y *system) connectReaders(order []*kernel.Module) {
	done, torn, joined := map[*kernel.Module]bool{}, map[*kernel.Pin]bool{}, map[*kernel.Pin]bool{}
	for _, m := range order {
		for _, pin := range m.Pins() {
			in, reads := pin.Port().(reader)
			switch w := pin.Writer(); {
			case !reads || joined[pin]:
			case w == nil:
				latched := in.lead(pin)
				y.inputs = append(y.inputs, input{in, pin})
				for _, other := range pin.Readers() {
					if joined[other] = true; other != pin {
						other.Port().(reader).follow(latched)
					}
				}
			case is[outPort](w) && !done[w.Module()]:
				if in.follow(w.Port().(outPort).guessed()); !torn[w] {
					torn[w] = true
					y.tear(w)
				}
			default:
				in.follow(w.Port().(writer).storage())
			}
		}
		done[m] = true
	}
}

func (y *system) tear(out *kernel.Pin) {
	guess, written := floatAt(out.Port().(outPort).guessed()), out.Port().(variable).address()
	*guess = *written
	y.unknowns = append(y.unknowns, unknown{slot{guess, *written, out}, written})
}

func (y *system) placeResults() {
	y.rates, y.residuals = make([]float64, len(y.states)), make([]float64, len(y.unknowns))
	for i, state := range y.states {
		state.pin.Port().(statePort).rateAt(&y.rates[i])
	}
	for i, u := range y.unknowns {
		if port, ok := u.pin.Port().(algebraicPort); ok {
			port.residualAt(&y.residuals[i])
		}
	}
}

func (y *system) setUp(m *kernel.Module) {
	s := &Setup{y, &member{module: m}}
	y.members = append(y.members, s.member)
	if module, ok := m.Value().(interface{ Setup(*Setup) }); ok {
		y.cluster.Guard(m, func() { module.Setup(s) })
	}
	s.member = nil
}
