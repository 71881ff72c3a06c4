package tdf

import (
	"reflect"
	"unsafe"

	"github.com/fmugen/fmugen/kernel"
	"github.com/fmugen/fmugen/mocs/tdf/internal/hint"
)

// scaling is a row of gains, each the only reader of the one before. For a single sample it does their work
// in one call, with the same roundings, and leaves out the nets between them.
type scaling struct {
	in      *endpoint
	out     *endpoint
	from    *buffer[float64]
	to      *buffer[float64]
	factors []*float64
	others  []*actor // all but the first
}

func (s *scaling) Process() {
	x := s.from.samples[s.in.position()-s.from.first]
	for _, k := range s.factors {
		x *= *k
	}
	s.to.samples[s.out.position()-s.to.first] = x
	for _, a := range s.others {
		a.fired++
	}
}

// A call runs one activation of an actor, and of those that are fused with it.
type call struct {
	actor  *actor
	module *kernel.Module // nil for code that cannot fail, or that names the place itself
	code   processor
}

// oneBlock is a module without Process, which is given blocks of one.
type oneBlock struct{ blockProcessor }

func (b oneBlock) Process() { b.ProcessBlock() }

// callsOf needs the actors with their taps and meters.
func callsOf(actors []*actor) (calls []call) {
	for len(actors) > 0 {
		a, n := actors[0], 1
		for n < len(actors) && fuses(actors[n-1], actors[n]) {
			n++
		}
		c := call{a, a.module, a.single}
		switch {
		case n > 1:
			c.module, c.code = nil, newScaling(actors[:n])
		case a.role != computes:
			c.module = nil
		case a.single == nil:
			c.code = oneBlock{a.many}
		}
		calls, actors = append(calls, c), actors[n:]
	}
	return calls
}

func fuses(a, b *actor) bool {
	return a.scales() && b.scales() && len(a.outputs) == 1 && a.outputs[0].reader == b && a.outputs[0].delay == 0
}

func (a *actor) scales() bool {
	if hint.Factor(a.single) == nil || len(a.mirrors) > 0 || len(a.outputs) == 0 {
		return false
	}
	in, out := a.inputs[0], a.outputs[0]
	return in.consumed == 1 && out.produced == 1 && in.to.pin.Type().Kind() == reflect.Float64
}

func newScaling(row []*actor) *scaling {
	in, out := row[0].inputs[0].to, row[len(row)-1].outputs[0].from
	s := &scaling{in: in, out: out, from: floatsOf(in), to: floatsOf(out), others: row[1:]}
	for _, a := range row {
		s.factors = append(s.factors, hint.Factor(a.single))
	}
	return s
}

// floatsOf returns the buffer of a port whose samples are float64 under any name.
func floatsOf(e *endpoint) *buffer[float64] {
	return (*buffer[float64])(e.pin.Port().(interface{ storage() unsafe.Pointer }).storage())
}

func (p *In[T]) storage() unsafe.Pointer  { return unsafe.Pointer(p.buffer) }
func (p *Out[T]) storage() unsafe.Pointer { return unsafe.Pointer(p.buffer) }
