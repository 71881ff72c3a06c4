package sph

import (
	"errors"

	"gonum.org/v1/gonum/unit"

	"github.com/fmugen/fmugen/kernel"
	"github.com/fmugen/fmugen/mocs/sph/internal/particles"
	"github.com/fmugen/fmugen/mocs/tdf"
)

// A solver runs the envelopes of one cluster. All its state is in their liquids and in the elements.
type solver struct {
	cluster   *kernel.Cluster
	envelopes []*envelope
	proxies   []kernel.Proxy
	step      unit.Time
	timing    *tdf.Timing

	faulty, running bool
	outputs, inputs []func()

	moves, steps, particleSteps *kernel.Counter
}

// sampled is the TDF module that stands in for the cluster.
type sampled struct {
	solver  *solver `fmi:"-"`
	started bool
}

type element interface{ declare(declaration) }

func elaborate(c *kernel.Cluster) {
	s := &solver{cluster: c, moves: c.Counter("moves"), steps: c.Counter("steps"), particleSteps: c.Counter("particle steps")}
	for _, modules := range joinedGroups(c.Modules()) {
		e := &envelope{solver: s, path: modules[0].Path(), joints: map[*kernel.Pin]*joint{}, tracers: map[Tracer]bool{}}
		s.envelopes = append(s.envelopes, e)
		for _, m := range modules {
			d := declaration{e, m.Path()}
			if el, isElement := m.Value().(element); isElement {
				el.declare(d)
			} else {
				d.require(false, "%T has SPH ports; build it from the elements of package sph, with sph.Node for its terminals", m.Value())
			}
		}
		e.build()
	}
	if !s.faulty {
		s.running = true
		standIn := &sampled{solver: s}
		c.Keep(standIn)
		c.StandIn(standIn, s.proxies)
	}
}

// joinedGroups splits modules that share only signals into those that terminals join. It keeps their order.
func joinedGroups(modules []*kernel.Module) (groups [][]*kernel.Module) {
	groupOf := map[*kernel.Module]int{}
	for _, m := range modules {
		if _, found := groupOf[m]; !found {
			groupOf[m], groups = len(groups), append(groups, nil)
			for queue := []*kernel.Module{m}; len(queue) > 0; queue = queue[1:] {
				for _, next := range joinedTo(queue[0]) {
					if _, found := groupOf[next]; !found {
						groupOf[next], queue = groupOf[m], append(queue, next)
					}
				}
			}
		}
		groups[groupOf[m]] = append(groups[groupOf[m]], m)
	}
	return groups
}

func joinedTo(m *kernel.Module) (others []*kernel.Module) {
	for _, own := range m.Pins() {
		for _, pin := range own.Joined() {
			if _, isTerminal := pin.Port().(*Terminal); isTerminal {
				others = append(others, pin.Module())
			}
		}
	}
	return others
}

func (m *sampled) Setup(setup *tdf.Setup) {
	if m.solver.timing = setup.Timing(); m.solver.step > 0 {
		setup.SetStep(m.solver.step)
	}
}

// Process moves the liquid up to now with the inputs of the last sample, shows it, and then takes the new inputs.
func (m *sampled) Process() {
	s := m.solver
	if m.started {
		for _, e := range s.envelopes {
			e.advance(float64(s.timing.Elapsed().Seconds()))
		}
	}
	m.started = true
	for _, show := range s.outputs {
		show()
	}
	for _, e := range s.envelopes {
		for _, door := range e.doors {
			door.Closed, door.Tracer = false, 0
		}
	}
	for _, take := range s.inputs {
		take()
	}
}

func (e *envelope) advance(span float64) {
	warned := e.liquid.Thickened
	work, err := e.liquid.Advance(span)
	if e.liquid.Thickened && !warned {
		e.cluster.Logf(e.path, "at t = %v the flow is too fast for the particles, so the viscosity is raised and flows come out too small; "+
			"raise the Resolution", e.timing.Now())
	}
	e.moves.Add(work.Moves)
	e.steps.Add(work.Steps)
	e.particleSteps.Add(work.ParticleSteps)
	if err == nil {
		return
	}
	cure := "lower the pressure or the flow, or raise the Resolution"
	switch {
	case errors.Is(err, particles.ErrBlocked):
		cure = "open a valve or add a Sink, or stop the flow before a tank is full or dry"
	case errors.Is(err, particles.ErrTooFast):
		cure = "lower the pressure or the flow, or shorten the step"
	}
	e.cluster.FailAtf(e.timing.Now(), e.path, "%v; %s", err, cure)
}
