package tdf

import (
	"fmt"
	"reflect"

	"github.com/fmugen/fmugen/kernel"
)

// maxSamples bounds rates, delays and the buffer of one net.
const maxSamples = 1 << 26

// graph is a cluster during elaboration, and a dynamic one also while it runs.
type graph struct {
	cluster  *kernel.Cluster
	timebase *timebase
	actors   []*actor // the modules, then the converters
	links    []*link
	outputs  []output
	samplers []holder
	heard    []*actor // the emitters whose samples somebody must see one by one
	groups   []*group
	period   int64 // ticks after which all repeats
	faulty   bool

	pacings   []*Pacing
	variables []*endpoint                // the ports whose rates may change
	refuse    func(path, message string) // ends the run; nil during elaboration
}

func (g *graph) dynamic() bool { return len(g.pacings)+len(g.variables) > 0 }

type port interface{ end() *endpoint }

type input interface {
	port
	addSampler(*graph)
}

type output interface {
	port
	addEmitter(*graph)
	allocate(bufferOwner)
	tap(*graph)
}

func (g *graph) fault(path, format string, args ...any) {
	if g.refuse != nil {
		g.refuse(path, fmt.Sprintf(format, args...))
	}
	g.faulty = true
	g.cluster.Faultf(path, format, args...)
}

func (g *graph) addActor(m *kernel.Module, code any, r role) *actor {
	a := &actor{module: m, role: r, index: len(g.actors)}
	a.single, _ = code.(processor)
	a.many, _ = code.(blockProcessor)
	g.actors = append(g.actors, a)
	return a
}

// addModules runs each module's Setup, and reports whether all rates, delays and steps are known.
func (g *graph) addModules() (known bool) {
	known = true
	for _, m := range g.cluster.Modules() {
		a := g.addActor(m, m.Value(), computes)
		if start, found := reflect.TypeOf(m.Value()).MethodByName("Start"); found && start.Type.NumIn()+start.Type.NumOut() != 1 {
			g.fault(m.Path(), "the method Start of %T has the wrong signature and would never be called; declare it as Start(), or rename it", m.Value())
		}
		if a.single == nil && a.many == nil {
			g.fault(m.Path(), "%T is a TDF module but has no method Process() or ProcessBlock(); add one", m.Value())
		}
		if module, ok := m.Value().(interface{ Setup(*Setup) }); ok {
			setup, finished := &Setup{a, g.timebase}, false
			g.cluster.Guard(m, func() {
				module.Setup(setup)
				finished = true
			})
			*setup, known = Setup{}, known && finished
		}
		for _, pin := range m.Pins() {
			if p, ok := pin.Port().(port); ok {
				known = g.bind(p, a, pin) && known
			}
		}
	}
	return known
}

// bind fixes the port's rate and delay, and reports whether they are possible.
func (g *graph) bind(p port, a *actor, pin *kernel.Pin) (possible bool) {
	e := p.end()
	if !e.rated {
		e.rate = 1
	}
	e.actor, e.pin, e.offset = a, pin, -e.delay
	if out, ok := p.(output); ok {
		e.offset = e.delay
		g.outputs = append(g.outputs, out)
	}
	possible = true
	if e.rate < 1 || e.rate > maxSamples {
		g.fault(pin.Path(), impossibleRate, e.rate, maxSamples)
		possible = false
	}
	if e.delay < 0 || e.delay > maxSamples {
		g.fault(pin.Path(), "the delay is %d; give one from 0 to %d", e.delay, maxSamples)
		possible = false
	}
	return possible
}

// connect links each input to its writer, and adds a converter wherever a net crosses the cluster's border.
func (g *graph) connect() {
	for _, m := range g.cluster.Modules() {
		for _, pin := range m.Pins() {
			switch p := pin.Port().(type) {
			case input:
				if writer := pin.Writer(); writer != nil {
					g.link(writer.Port().(port), p)
				} else {
					p.addSampler(g)
				}
			case output:
				if pin.Exported() {
					p.addEmitter(g)
				}
			}
		}
	}
}

func (g *graph) link(writing, reading port) {
	from, to := writing.end(), reading.end()
	l := &link{
		writer: from.actor, reader: to.actor, produced: from.rate, consumed: to.rate,
		delay: from.delay + to.delay, from: from, to: to, readingPort: reading,
	}
	from.links = append(from.links, l)
	l.writer.outputs = append(l.writer.outputs, l)
	l.reader.inputs = append(l.reader.inputs, l)
	g.links = append(g.links, l)
}
