package kernel

import (
	"fmt"
	"path/filepath"
	"runtime"
	"strings"
)

// net is a set of connected ports.
type net struct {
	id       int
	home     *Sim   // the kernel that carries it
	ports    []*Pin // all of them, those of composites too
	writer   *Pin   // nil if the host or a constant drives the net
	readers  []*Pin
	audience *audience // nil until it is needed
	constant bool
	observed bool // the host reads it
	watched  bool // the host wants each change at its own time
	initial  any
	nominal  float64
	signal   anySignal
}

// name is the path of the port that drives the net.
func (n *net) name() string {
	if n.writer != nil {
		return n.writer.Path()
	}
	return n.ports[0].Path()
}

func (n *net) signalOf() anySignal {
	if n.signal == nil {
		n.ports[0].module.mustBeElaborating()
		n.signal = n.ports[0].port.newSignal(n, n.initial)
	}
	return n.signal
}

// buildNets joins the connected pins into nets and checks that each has one source.
func (e *elaboration) buildNets() {
	known := func(l *link) bool {
		return l.pin != nil && l.pin.module.sim == e.sim && l.pin.port.link() == l
	}
	sets := newPartition(len(e.pins))
	var ties []wire
	for _, w := range e.wiring.wires {
		switch {
		case !known(w.to) || w.from != nil && !known(w.from):
			frame, _ := runtime.CallersFrames(w.caller[:]).Next()
			e.fault(w.module.Path(), "%s:%d connects a port that is not part of the model; "+
				"take the address of the field itself, not of a copy such as the variable of a range loop",
				filepath.Base(frame.File), frame.Line)
		case w.from == nil:
			ties = append(ties, w)
		default:
			sets.join(w.from.pin.index, w.to.pin.index)
		}
	}
	for i, pin := range e.pins {
		first := e.pins[sets.find(i)]
		if first.net == nil {
			first.net = &net{id: len(e.sim.nets), home: e.sim}
			e.sim.nets = append(e.sim.nets, first.net)
		}
		pin.net = first.net
		pin.net.ports = append(pin.net.ports, pin)
	}
	constants := map[*net][]string{}
	for _, tie := range ties {
		n := tie.to.pin.net
		n.constant, n.initial = true, tie.constant
		constants[n] = append(constants[n], fmt.Sprintf("the constant %v tied to %s", tie.constant, tie.to.pin.Path()))
	}
	for _, n := range e.sim.nets {
		if n.ports[0].kind.Direction != Joins {
			e.checkSources(n, constants[n])
		}
		e.checkAgreement(n)
		n.chooseInitial()
	}
}

// checkSources sorts the net's pins into writer and readers, and demands exactly one source.
func (e *elaboration) checkSources(n *net, sources []string) {
	var writers, inputs []*Pin
	for _, pin := range n.ports {
		if v := pin.variable; v != nil && v.Role == Input {
			inputs = append(inputs, pin)
		}
		switch {
		case pin.kind.MoC == nil:
		case pin.kind.Direction == Writes:
			writers = append(writers, pin)
			n.writer = pin
		default:
			n.readers = append(n.readers, pin)
		}
	}
	for _, pin := range inputs {
		// A model that is used inside another has its inputs driven from there, not by the host.
		if pin.module.parent != nil && len(writers)+len(sources) > 0 {
			pin.variable.Role = Local
		} else {
			writers = append(writers, pin)
		}
	}
	switch count := len(writers) + len(sources); {
	case count > 1:
		for _, pin := range writers {
			sources = append(sources, pin.Path())
		}
		e.fault(n.ports[0].Path(), "%d writers are connected: %s; keep one, or combine them in a module", count, strings.Join(sources, " and "))
	case count == 0 && len(n.readers) > 0:
		for _, pin := range n.readers {
			e.fault(pin.Path(), "the input is unbound; connect it to an output with kernel.Connect, or give it a constant with kernel.Tie")
		}
	case count == 0:
		for _, pin := range n.ports {
			if pin.kind.Direction == Writes {
				e.fault(pin.Path(), "nothing drives this output; connect a module's output to it with kernel.Connect")
			}
		}
	}
}

// checkAgreement demands one unit and one kind of channel on the net.
func (e *elaboration) checkAgreement(n *net) {
	var withUnit, withMoC *Pin
	for _, pin := range n.ports {
		n.nominal = max(n.nominal, pin.tag.nominal)
		if pin.tag.unit != "" {
			if withUnit != nil && withUnit.tag.unit != pin.tag.unit {
				e.fault(pin.Path(), "its unit is %s, but it is connected to %s in %s; convert in a module between them",
					pin.tag.unit, withUnit.Path(), withUnit.tag.unit)
			}
			withUnit = pin
		}
		if pin.kind.MoC != nil {
			if withMoC != nil && withMoC.kind.Channel != pin.kind.Channel {
				e.fault(pin.Path(), "a %s port cannot be connected to the %s port %s; use the same kind at both ends",
					pin.channel(), withMoC.channel(), withMoC.Path())
			}
			withMoC = pin
		}
	}
	if withMoC == nil || withMoC.kind.Channel == "" {
		return
	}
	for _, pin := range n.ports {
		if pin.variable != nil || n.constant && pin.kind.Direction != Joins {
			e.fault(pin.Path(), "a %s has no single value, so it can be neither a variable nor a constant; "+
				"connect it to another %[1]s port inside the model", withMoC.channel())
			return
		}
	}
}

func (p *Pin) channel() string {
	if p.kind.Channel == "" {
		return "signal"
	}
	return p.kind.Channel
}

// chooseInitial prefers a constant, then the writer's initial value, then that of the outermost port.
func (n *net) chooseInitial() {
	if n.constant {
		return
	}
	if n.writer != nil {
		if value, given := n.writer.port.initialValue(); given {
			n.initial = value
			return
		}
	}
	for _, pin := range n.ports {
		if value, given := pin.port.initialValue(); given {
			n.initial = value
			return
		}
	}
}
