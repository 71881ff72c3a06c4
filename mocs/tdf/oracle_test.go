package tdf_test

import (
	"math"
	"slices"
)

// oracle computes a design's samples from their definition, by recursion: no schedule, no buffers.
type oracle struct {
	*design
	host        func(ms int) uint64 // the value of the host's input just before that time
	activations map[[2]int]*activation
	circular    bool
}

type activation struct {
	state   uint64
	outputs [][]uint64
	latest  int // the time of the last outer sample that it needs
	done    bool
}

const never = math.MinInt

func newOracle(d *design, host func(int) uint64) *oracle {
	return &oracle{design: d, host: host, activations: map[[2]int]*activation{}}
}

func (o *oracle) sample(from outlet, number int) (value uint64, latest int) {
	port := o.nodes[from.node].outputs[from.port]
	if number -= port.delay; number < 0 {
		return port.initial, never
	}
	a := o.activate(from.node, number/port.rate)
	if !a.done {
		o.circular = true
		return 0, never
	}
	return a.outputs[from.port][number%port.rate], a.latest
}

func (o *oracle) read(step int, port inputDesign, number int) (value uint64, latest int) {
	number -= port.delay
	at := number * step / port.rate
	switch {
	case port.from.node == fromConstant:
		return constant, never
	case number < 0 && port.from.node < 0:
		return 0, never
	case number < 0 && port.initial != 0:
		return port.initial, never
	case port.from.node == fromHost:
		return o.host(at), at
	case port.from.node == fromCounter:
		return uint64(max(at-1, 0) / o.counter), at
	}
	return o.sample(port.from, number)
}

func (o *oracle) activate(node, n int) *activation {
	if a := o.activations[[2]int{node, n}]; a != nil {
		return a
	}
	a, spec := &activation{latest: never}, o.nodes[node]
	o.activations[[2]int{node, n}] = a
	if n > 0 {
		before := o.activate(node, n-1)
		a.state, a.latest, o.circular = before.state, before.latest, o.circular || !before.done
	}
	a.state = mix(a.state, uint64(o.start+n*spec.step))
	for _, port := range spec.inputs {
		for i := range port.rate {
			value, latest := o.read(spec.step, port, n*port.rate+i)
			a.state, a.latest = mix(a.state, value), max(a.latest, latest)
		}
	}
	for _, port := range spec.outputs {
		values := make([]uint64, port.rate)
		for i := range values {
			if a.state = mix(a.state, 0); a.state%5 != 0 {
				values[i] = a.state
			}
		}
		a.outputs = append(a.outputs, values)
	}
	a.done = true
	return a
}

// runnable reports whether, in two periods, no activation needs itself and no output needs a later input.
func (d *design) runnable() bool {
	o := newOracle(d, func(int) uint64 { return 0 })
	for i, n := range d.nodes {
		o.activate(i, 48/n.step)
	}
	for _, out := range slices.Concat(d.shown, d.heard) {
		for at := 0; at < 48; at += d.spacing(out) {
			if _, latest := o.sample(out, at/d.spacing(out)); latest > at {
				return false
			}
		}
	}
	return !o.circular
}

// digest returns what a listener has made of the output by the time stop.
func (o *oracle) digest(out outlet, stop int) uint64 {
	previous := o.nodes[out.node].outputs[out.port].initial
	digest := mix(mix(0, uint64(o.start)), previous)
	for at := 0; at <= stop; at += o.spacing(out) {
		if value, _ := o.sample(out, at/o.spacing(out)); value != previous {
			digest, previous = mix(mix(digest, uint64(o.start+at)), value), value
		}
	}
	return digest
}
