package sr

import "github.com/fmugen/fmugen/kernel"

// Subsystem makes the struct that embeds it one SR block with a kernel of its own inside, whose time runs on between ticks.
// In each tick it gets the inputs that are present, and holds the others. Its outputs are sampled, and so are always present.
// An input is strict if it can change an output with no time passing, and otherwise delayed.
type Subsystem = kernel.Subsystem[*Setup]

// enclosure is the reactor and the committer of a subsystem's block.
type enclosure struct {
	nested *kernel.Nested
	gates  [delayed + 1][]*kernel.Gate // the inputs, by need
}

func newEnclosure(m *kernel.Module) *enclosure {
	e := &enclosure{nested: m.Nested()}
	for _, pin := range m.Pins() {
		gate := pin.Port().(*kernel.Gate)
		if gate.Kind().Direction == kernel.Writes {
			gate.Adapt(&gateOut{Gate: gate})
			continue
		}
		gate.Adapt(&gateIn{Gate: gate})
		e.gates[needOf(gate)] = append(e.gates[needOf(gate)], gate)
	}
	return e
}

func needOf(gate *kernel.Gate) need {
	if gate.Direct() {
		return strict
	}
	return delayed
}

func (e *enclosure) React() {
	e.handOver(strict)
	e.nested.Collect()
}

func (e *enclosure) Commit() {
	if len(e.gates[delayed]) > 0 {
		e.handOver(delayed)
	}
}

func (e *enclosure) handOver(which need) {
	for _, gate := range e.gates[which] {
		gate.Load()
	}
	e.nested.React()
}

// gateIn is an input of a subsystem. It has no sample of its own, since the gate holds the value.
type gateIn struct {
	*kernel.Gate
	inlet
}

func (p *gateIn) bind() {
	if p.need = needOf(p.Gate); p.writer != nil {
		p.ReadFrom(p.writer.held())
	}
}

func (*gateIn) fire()   {}
func (*gateIn) forget() {}
func (*gateIn) take()   {}

// gateOut is an output of a subsystem.
type gateOut struct {
	*kernel.Gate
	outlet
	samplers []reader // It does not know the type of its values, so each reader takes a copy.
	known    bool
	exported bool
}

func (p *gateOut) bind()                 { p.exported = p.pin.Exported() }
func (p *gateOut) offer(tap *kernel.Tap) { p.Offer(tap) }
func (p *gateOut) held() any             { return p.Value() }
func (p *gateOut) isKnown() bool         { return p.known }

func (p *gateOut) forget() {
	p.known = false
	for _, in := range p.samplers {
		in.forget()
	}
}

func (p *gateOut) publish(bool) bool {
	p.known = true
	for _, in := range p.samplers {
		in.take()
	}
	return true
}

func (p *gateOut) settle() {
	if p.exported {
		p.Publish()
	}
}
