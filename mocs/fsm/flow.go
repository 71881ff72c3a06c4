package fsm

import "github.com/fmugen/fmugen/kernel"

// piecesOfPlan is how often monitors sample a [Flow] in one step of its source's solver.
const piecesOfPlan = 16

func (p *Flow[T]) bind(m *machine, pin *kernel.Pin) {
	p.attach(m, pin)
	p.replanned.Module, m.outputs, m.flows = m.module, append(m.outputs, p), true
	now := func(in *In[T], _ kernel.Time) T { return in.signal.Read() }
	p.signal.MakeContinuous(func() { p.signal.Set(p.ask(now, kernel.Time{})) })
	then := (*In[T]).at
	p.signal.SetForecast(kernel.Forecast[T]{
		Horizon: p.horizon, At: func(t kernel.Time) T { return p.ask(then, t) }, Replanned: p.replanned.Trigger,
	})
	if tap := m.cluster.NewTap(); tap != nil {
		var shown T
		kernel.TapPin(tap, pin, &shown)
		tap.SetCurve(func() kernel.Time {
			shown = p.signal.Read()
			return m.nextSample()
		})
	}
}

func (p *Flow[T]) ask(read func(*In[T], kernel.Time) T, t kernel.Time) T {
	in := p.source()
	if in == nil {
		return p.value
	}
	p.enter()
	defer p.leave()
	return read(in, t)
}

func (p *Flow[T]) horizon() kernel.Time {
	in := p.source()
	if in == nil {
		return kernel.Forever()
	}
	p.enter()
	defer p.leave()
	return in.horizon()
}

// enter catches what would be an endless recursion.
func (p *Flow[T]) enter() {
	if p.busy {
		p.machine.cluster.Failf(p.pin.Path(), "it is forwarded to itself, through %s; put an equation or a discrete signal into the loop", p.source().pin.Path())
	}
	p.busy = true
}

func (p *Flow[T]) leave()               { p.busy = false }
func (p *Flow[T]) follower() *output[T] { return &p.output }
func (*Flow[T]) check()                 {}

func (p *Flow[T]) hold() {
	if p.source() != nil {
		p.value, p.followed = p.Read(), 0
		p.replanned.NotifyDelta()
	}
}

func (p *Flow[T]) follow() {
	if p.choose() {
		p.replanned.NotifyDelta()
	}
}

// nextSample returns the first time after now among those that cut the plan into equal pieces.
func (m *machine) nextSample() kernel.Time {
	if m.due == kernel.Forever() {
		return m.due
	}
	piece := m.due.Sub(m.origin).Div(piecesOfPlan)
	for k := range int64(piecesOfPlan) {
		if t := m.origin.Add(piece.Mul(k)); m.cluster.Now().Before(t) {
			return t
		}
	}
	return kernel.Forever()
}
