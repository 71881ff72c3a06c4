// Package viewtest runs one small network under DE and under TDF, and compares its outputs with known answers.
package viewtest

import (
	"fmt"
	"math"
	"reflect"

	"gonum.org/v1/gonum/unit"

	"github.com/fmugen/fmugen/kernel"
	"github.com/fmugen/fmugen/mocs/de"
	"github.com/fmugen/fmugen/mocs/tdf"
)

// A Bench is a model whose parts a function adds and connects. The first has the path parts[0].
type Bench struct {
	Parts []any
	W     *kernel.Wiring `fmi:"-"`
	Step  unit.Time      // of TDF, or zero under DE

	sim      *kernel.Sim   `fmi:"-"`
	build    func(*Bench)  `fmi:"-"`
	expected []expectation `fmi:"-"`
}

type expectation struct {
	got  func() float64
	want func(t float64) float64
}

// New returns a model that runs under TDF at the step, or under DE if that is zero.
func New(step unit.Time, build func(*Bench)) *Bench { return &Bench{Step: step, build: build} }

// Start elaborates the model.
func (b *Bench) Start() (sim *kernel.Sim, err error) {
	b.sim, err = kernel.New(b, kernel.Options{})
	return b.sim, err
}

// Connect builds the network.
func (b *Bench) Connect(w *kernel.Wiring) {
	b.W = w
	b.build(b)
}

// Add makes a part one of the bench's.
func Add[T any](b *Bench, part *T) *T {
	b.Parts = append(b.Parts, part)
	return part
}

// Watch makes a port an output of the model, under TDF samples it, and returns what reads it as a number
// once [Bench.Start] has run.
func Watch[T ~float64 | ~bool](b *Bench, port kernel.PortOf[T]) func() float64 {
	name := fmt.Sprintf("parts[%d].y", len(b.Parts))
	kernel.Connect(b.W, port, &Add(b, new(output[T])).Y)
	if b.Step > 0 {
		kernel.Connect(b.W, port, &Add(b, &sampler[T]{step: b.Step}).In)
	}
	return func() float64 {
		got, err := b.sim.Get(name)
		if err != nil {
			return math.NaN()
		}
		value := reflect.ValueOf(got)
		if value.Kind() != reflect.Bool {
			return value.Float()
		}
		return Number(value.Bool())
	}
}

// Number returns 1 for true and 0 for false.
func Number(b bool) float64 {
	if b {
		return 1
	}
	return 0
}

// Expect says what a port must show.
func Expect[T ~float64 | ~bool](b *Bench, port kernel.PortOf[T], want func(t float64) float64) {
	b.expected = append(b.expected, expectation{Watch(b, port), want})
}

// Jump drives ports from a module of the master with one value, and from a time on with another.
func Jump[T comparable](b *Bench, before T, at unit.Time, after T, ports ...kernel.PortOf[T]) {
	if b.Step > 0 {
		kernel.Connect(b.W, &Add(b, &tdfJump[T]{before: before, at: at - b.Step/2, after: after}).Out, ports...)
		return
	}
	j := Add(b, &deJump[T]{at: at, after: after})
	j.Out.Init(before)
	kernel.Connect(b.W, &j.Out, ports...)
}

type output[T comparable] struct {
	Y kernel.Out[T] `fmi:"y,output"`
}

type sampler[T comparable] struct {
	In   tdf.In[T]
	step unit.Time
}

func (m *sampler[T]) Setup(s *tdf.Setup) { s.SetStep(m.step) }
func (*sampler[T]) Process()             {}

type tdfJump[T comparable] struct {
	kernel.Context
	Out           tdf.Out[T]
	at            unit.Time
	before, after T
}

func (j *tdfJump[T]) Process() {
	if j.Out.Write(j.before); j.Now() > j.at {
		j.Out.Write(j.after)
	}
}

type deJump[T comparable] struct {
	Out   de.Out[T]
	due   de.Event
	at    unit.Time
	after T
}

func (j *deJump[T]) Setup(s *de.Setup) {
	s.OnStart(func() { j.due.NotifyAfter(j.at) })
	s.On(func() { j.Out.Write(j.after) }, &j.due)
}
