package fsm

import (
	"reflect"

	"github.com/fmugen/fmugen/kernel"
)

// terminal is the part of a port that does not depend on its type.
type terminal struct {
	machine *machine
	pin     *kernel.Pin
}

// port is any port of this package.
type port interface {
	bind(m *machine, pin *kernel.Pin)
}

// reader is an [In] of any type.
type reader interface {
	listen()
	calm()
	horizon() kernel.Time
	creeps(from, to kernel.Time) bool
}

// follower is an [Out] or a [Flow] of any type.
type follower interface {
	check()
	// hold lets go of the input; follow takes that of the active states.
	hold()
	follow()
}

// indicator is a [Mode] of any type.
type indicator interface {
	label()
	show(state *State)
}

func (t *terminal) mustBeActing() {
	if !t.machine.acting {
		t.machine.cluster.Failf(t.pin.Path(), "it is written outside an action; guards must change nothing, so write it in Entry, Exit or Do")
	}
}

func (p *In[T]) bind(m *machine, pin *kernel.Pin) {
	p.terminal, p.signal = terminal{m, pin}, kernel.SignalOf[T](pin)
	m.inputs = append(m.inputs, p)
}

func (p *In[T]) listen() {
	var trigger kernel.Trigger = p.signal
	if p.moves = p.pin.Continuous(); p.moves {
		if p.signal.Forecast() == nil {
			return
		}
		trigger = p.signal.Forecast().Replanned()
	}
	p.machine.wakeOn(trigger, &p.stirred)
}

func (p *In[T]) calm() { p.stirred = false }

func (p *In[T]) horizon() kernel.Time {
	if f := p.signal.Forecast(); f != nil {
		return f.Horizon()
	}
	return kernel.Forever()
}

func (p *In[T]) at(t kernel.Time) T {
	if !p.moves {
		return p.signal.Read()
	}
	p.mustHaveForecast()
	return p.signal.Forecast().At(t)
}

func (p *In[T]) mustHaveForecast() {
	if p.signal.Forecast() == nil {
		p.machine.cluster.Failf(p.pin.Path(), "its solver offers no forecast, so no crossing of it can be located; "+
			"detect the crossing in the module that writes it")
	}
}

// output is what all writing ports share.
type output[T comparable] struct {
	kernel.Port[T]
	value    T
	followed int // counts sources from 1; zero for none
	terminal `fmi:"-"`
	signal   *kernel.Signal[T] `fmi:"-"`
	sources  []source[T]       `fmi:"-"`
}

type source[T comparable] struct {
	state *State
	in    *In[T]
}

func (p *output[T]) attach(m *machine, pin *kernel.Pin) {
	p.terminal, p.signal, p.value = terminal{m, pin}, kernel.SignalOf[T](pin), kernel.InitialOf[T](pin)
}

func (p *output[T]) set(v T) {
	p.value = v
	p.signal.Write(v)
}

func (p *output[T]) addSource(state *State, in *In[T]) {
	m, key := p.machine, forwarding{state, p.pin}
	if other := m.forwarded[key]; other != nil {
		m.failf("the state %s forwards both %s and %s to %s; keep one", state.path, other.Path(), in.pin.Path(), p.pin.Path())
	}
	m.forwarded[key], p.sources = in.pin, append(p.sources, source[T]{state, in})
}

func (p *output[T]) source() *In[T] {
	if p.followed == 0 {
		return nil
	}
	return p.sources[p.followed-1].in
}

// choose takes the input of the innermost active state that has one, and reports whether that may have changed the value.
func (p *output[T]) choose() bool {
	before, depth := p.followed, 0
	for i, s := range p.sources {
		if p.machine.states[s.state.id].active && s.state.depth > depth {
			p.followed, depth = i+1, s.state.depth
		}
	}
	return depth > 0 && (p.followed != before || p.source().stirred)
}

func (p *Out[T]) bind(m *machine, pin *kernel.Pin) {
	p.attach(m, pin)
	kernel.TapPin(m.tap, pin, &p.value)
	m.outputs = append(m.outputs, p)
}

func (p *Out[T]) follower() *output[T] { return &p.output }
func (p *Out[T]) hold()                { p.followed = 0 }

func (p *Out[T]) follow() {
	if p.choose() {
		p.set(p.source().Read())
	}
}

func (p *Out[T]) check() {
	for _, s := range p.sources {
		if s.in.moves {
			p.machine.cluster.Faultf(p.pin.Path(), "it is discrete, but the state %s forwards the continuous %s to it; make it an fsm.Flow", s.state.path, s.in.pin.Path())
		}
	}
}

func (p *Mode[T]) bind(m *machine, pin *kernel.Pin) {
	p.attach(m, pin)
	kernel.TapPin(m.tap, pin, &p.value)
	m.modes = append(m.modes, p)
}

func (p *Mode[T]) label() {
	leaves := p.machine.top.leaves()
	p.values = make([]T, len(p.machine.states))
	for i, leaf := range leaves {
		if v := reflect.ValueOf(&p.values[leaf.id]).Elem(); v.CanInt() {
			v.SetInt(int64(i + 1))
		} else {
			v.SetString(leaf.path)
		}
	}
	if names, ok := any(p.value).(kernel.Enumeration); ok {
		for i, leaf := range leaves {
			if _, named := names.Items()[int64(i+1)]; !named {
				p.machine.cluster.Faultf(p.pin.Path(), "its enumeration has no item %d, for the state %s; add one", i+1, leaf.path)
			}
		}
	}
	p.value = p.values[leaves[0].id]
	p.signal.Set(p.value)
}

func (p *Mode[T]) show(state *State) { p.set(p.values[state.id]) }
