package tdf_test

import (
	"fmt"
	"math"

	"gonum.org/v1/gonum/unit"
	"pgregory.net/rapid"

	"github.com/fmugen/fmugen/kernel"
	"github.com/fmugen/fmugen/mocs/de"
	"github.com/fmugen/fmugen/mocs/tdf"
)

// A design describes a random graph, with all times in milliseconds from the start.
// Steps divide 24 ms, and so do the steps of all ports.
type design struct {
	start   int
	nodes   []nodeDesign
	shown   []outlet // read by the host
	heard   []outlet // read by a DE module
	counter int      // the period of the DE counter
}

type nodeDesign struct {
	step    int
	inputs  []inputDesign
	outputs []portDesign
}

type portDesign struct {
	rate, delay int
	initial     uint64 // zero for none
}

type inputDesign struct {
	portDesign
	from outlet
}

// An outlet is an output of a node, or a source outside the cluster.
type outlet struct{ node, port int }

const (
	fromHost = -1 - iota
	fromCounter
	fromConstant
)

const constant = 77

func drawDesign(t *rapid.T) *design {
	d := &design{start: rapid.IntRange(-30, 30).Draw(t, "start"), counter: rapid.IntRange(1, 50).Draw(t, "counter")}
	steps := rapid.SampledFrom([][]int{{2}, {2, 4}, {1, 2, 3, 4, 6, 8, 12, 24}}).Draw(t, "steps")
	d.nodes = make([]nodeDesign, rapid.IntRange(1, 7).Draw(t, "nodes"))
	anyNode := rapid.IntRange(0, len(d.nodes)-1)
	for i := range d.nodes {
		d.nodes[i].step = rapid.SampledFrom(steps).Draw(t, "step")
	}
	connect := func(writer, reader int) {
		from := d.drawOutlet(t, writer, d.nodes[reader].step)
		n := &d.nodes[reader]
		n.inputs = append(n.inputs, inputDesign{drawPort(t, n.step/d.spacing(from)), from})
	}
	for i := 1; i < len(d.nodes); i++ {
		if other := rapid.IntRange(0, i-1).Draw(t, "neighbour"); rapid.Bool().Draw(t, "backwards") {
			connect(i, other)
		} else {
			connect(other, i)
		}
	}
	for range rapid.IntRange(0, 4).Draw(t, "extra links") {
		connect(anyNode.Draw(t, "writer"), anyNode.Draw(t, "reader"))
	}
	for range rapid.IntRange(0, 3).Draw(t, "outer inputs") {
		n := &d.nodes[anyNode.Draw(t, "reader")]
		port := drawPort(t, n.step/drawDivisor(t, n.step))
		port.initial = 0
		n.inputs = append(n.inputs, inputDesign{port, outlet{node: rapid.IntRange(fromConstant, fromHost).Draw(t, "source")}})
	}
	for _, list := range []*[]outlet{&d.shown, &d.heard} {
		for range rapid.IntRange(0, 2).Draw(t, "outer outputs") {
			*list = append(*list, d.drawOutlet(t, anyNode.Draw(t, "writer"), 24))
		}
	}
	return d
}

func drawPort(t *rapid.T, rate int) portDesign {
	delay := rapid.SampledFrom([]int{0, 0, 0, 0, 1, 2, 3, 7, 300}).Draw(t, "delay")
	return portDesign{rate, delay, rapid.Uint64Range(0, 2).Draw(t, "initial")}
}

func drawDivisor(t *rapid.T, of ...int) int {
	var divisors []int
	for n := of[0]; n > 0; n-- {
		if of[0]%n == 0 && of[len(of)-1]%n == 0 {
			divisors = append(divisors, n)
		}
	}
	return rapid.SampledFrom(divisors).Draw(t, "spacing")
}

// drawOutlet returns an old or a new output of the node whose samples fit the reader's step.
func (d *design) drawOutlet(t *rapid.T, node, readerStep int) outlet {
	n := &d.nodes[node]
	for i := range n.outputs {
		if o := (outlet{node, i}); readerStep%d.spacing(o) == 0 && rapid.Bool().Draw(t, "shared") {
			return o
		}
	}
	port := drawPort(t, n.step/drawDivisor(t, n.step, readerStep))
	port.initial += 10
	n.outputs = append(n.outputs, port)
	return outlet{node, len(n.outputs) - 1}
}

func (d *design) spacing(o outlet) int {
	return d.nodes[o.node].step / d.nodes[o.node].outputs[o.port].rate
}

func (d *design) time(ms float64) unit.Time { return unit.Time((float64(d.start) + ms) / 1000) }

func (d *design) options() kernel.Options { return kernel.Options{Start: d.time(0)} }

// mix makes each sample depend on all that its node has ever read, and on the order.
func mix(state, v uint64) uint64 { return (state^v)*0x9e3779b97f4a7c15>>7 + state + 1 }

func milliseconds(t unit.Time) uint64 { return uint64(int64(math.Round(float64(t) * 1000))) }

type node struct {
	In     []tdf.In[uint64]
	Out    []tdf.Out[uint64]
	State  uint64      `fmi:"state,output"`
	design *nodeDesign `fmi:"-"`
	first  bool
	timing *tdf.Timing
}

func (n *node) Setup(s *tdf.Setup) {
	s.AcceptChanges()
	if n.timing = s.Timing(); n.first {
		s.SetStep(unit.Time(n.design.step) / 1000)
	}
}

type sampleNode struct{ *node }

func (n *sampleNode) Process() {
	n.State = mix(n.State, milliseconds(n.timing.Now().Seconds()))
	for k, port := range n.design.inputs {
		for i := range port.rate {
			n.State = mix(n.State, n.In[k].At(i))
		}
	}
	for k, port := range n.design.outputs {
		for i := range port.rate {
			if n.State = mix(n.State, 0); n.State%5 != 0 { // Some samples stay unwritten.
				n.Out[k].Set(i, n.State)
			}
		}
	}
}

type blockNode struct{ *node }

func (n *blockNode) ProcessBlock() {
	for j, t := range n.timing.Block() {
		n.State = mix(n.State, milliseconds(t))
		for k, port := range n.design.inputs {
			for _, v := range n.In[k].Block()[j*port.rate:][:port.rate] {
				n.State = mix(n.State, v)
			}
		}
		for k, port := range n.design.outputs {
			for i := range port.rate {
				if n.State = mix(n.State, 0); n.State%5 != 0 {
					n.Out[k].Block()[j*port.rate+i] = n.State
				}
			}
		}
	}
}

type counter struct {
	Out    de.Out[uint64]
	period unit.Time
}

func (c *counter) Setup(s *de.Setup) { s.Every(c.period, func() { c.Out.Write(c.Out.Read() + 1) }) }

// listener digests each change of a signal and its time.
type listener struct {
	kernel.Context
	In     de.In[uint64]
	Digest uint64 `fmi:"digest,output"`
}

func (l *listener) Setup(s *de.Setup) {
	s.On(func() { l.Digest = mix(mix(l.Digest, milliseconds(l.Now())), l.In.Read()) }, &l.In)
}

type graphModel struct {
	U         kernel.In[uint64]
	Y         []kernel.Out[uint64]
	Nodes     []any
	Counter   counter
	Listeners []listener
	nodes     []*node `fmi:"-"`
	design    *design `fmi:"-"`
}

func (d *design) build(inBlocks bool) *graphModel {
	m := &graphModel{
		Y: make([]kernel.Out[uint64], len(d.shown)), Listeners: make([]listener, len(d.heard)),
		Counter: counter{period: unit.Time(d.counter) / 1000}, design: d,
	}
	for i := range d.nodes {
		spec := &d.nodes[i]
		n := &node{In: make([]tdf.In[uint64], len(spec.inputs)), Out: make([]tdf.Out[uint64], len(spec.outputs)), design: spec, first: i == 0}
		for k, port := range spec.inputs {
			port.configure(&n.In[k])
		}
		for k, port := range spec.outputs {
			port.configure(&n.Out[k])
		}
		if m.nodes = append(m.nodes, n); inBlocks {
			m.Nodes = append(m.Nodes, &blockNode{n})
		} else {
			m.Nodes = append(m.Nodes, &sampleNode{n})
		}
	}
	return m
}

func (p portDesign) configure(port interface {
	SetRate(int)
	SetDelay(int)
	Init(uint64)
}) {
	port.SetRate(p.rate)
	port.SetDelay(p.delay)
	if p.initial != 0 {
		port.Init(p.initial)
	}
}

func (m *graphModel) Connect(w *kernel.Wiring) {
	out := func(o outlet) *tdf.Out[uint64] { return &m.nodes[o.node].Out[o.port] }
	for i, n := range m.nodes {
		for k, port := range m.design.nodes[i].inputs {
			switch port.from.node {
			case fromHost:
				kernel.Connect(w, &m.U, &n.In[k])
			case fromCounter:
				kernel.Connect(w, &m.Counter.Out, &n.In[k])
			case fromConstant:
				kernel.Tie(w, &n.In[k], constant)
			default:
				kernel.Connect(w, out(port.from), &n.In[k])
			}
		}
	}
	for i, o := range m.design.shown {
		kernel.Connect(w, out(o), &m.Y[i])
	}
	for i, o := range m.design.heard {
		kernel.Connect(w, out(o), &m.Listeners[i].In)
	}
}

// observe prints all that a host can see.
func observe(sim *kernel.Sim) (text string) {
	for _, v := range sim.Variables() {
		value, _ := sim.Get(v.Name)
		text += fmt.Sprintln(v.Name, value)
	}
	return text
}
