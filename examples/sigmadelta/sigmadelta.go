// Package sigmadelta is a first-order sigma-delta converter in three models of computation.
package sigmadelta

import (
	"gonum.org/v1/gonum/unit"

	"github.com/fmugen/fmugen/kernel"
	"github.com/fmugen/fmugen/mocs/de"
	"github.com/fmugen/fmugen/mocs/ode"
	"github.com/fmugen/fmugen/mocs/tdf"
)

const (
	sampleRate           = 5120 // Hz
	period     unit.Time = 1.0 / sampleRate
)

// Converter is a continuous integrator in a loop with a sampled comparator, and an accumulator that averages the bits.
type Converter struct {
	OSR int32 `fmi:"osr,parameter,min=1"` // Oversampling ratio: the bits in one code.

	U    kernel.In[float64]  `fmi:"u,min=-1,max=1"` // Analogue input, as a share of full scale.
	Bit  kernel.Out[bool]    // Output of the modulator: true stands for +1 and false for -1.
	Code kernel.Out[float64] // Mean of the last full window of bits.

	integrator  integrator
	comparator  comparator
	accumulator accumulator
}

// New returns the model with its defaults.
func New() *Converter {
	c := &Converter{OSR: 64}
	c.U.Init(0.3)
	return c
}

// Experiment shows each bit of four windows.
func (*Converter) Experiment() kernel.Experiment { return kernel.Experiment{Stop: 0.05, Step: period} }

// Calculate hands the ratio down.
func (c *Converter) Calculate() { c.accumulator.window = c.OSR }

// Connect closes the loop. It needs no delay, since it passes through a state.
func (c *Converter) Connect(w *kernel.Wiring) {
	kernel.Connect(w, &c.U, &c.integrator.U)
	kernel.Connect(w, &c.integrator.Sum, &c.comparator.In)
	kernel.Connect(w, &c.comparator.Level, &c.integrator.Feedback, &c.accumulator.Level)
	kernel.Connect(w, &c.comparator.Bit, &c.Bit)
	kernel.Connect(w, &c.accumulator.Mean, &c.Code)
}

type integrator struct {
	U, Feedback ode.In[float64]
	Sum         ode.State[float64]
}

func (i *integrator) Derive() { i.Sum.SetRate(sampleRate * (i.U.Read() - i.Feedback.Read())) }

type comparator struct {
	In    tdf.In[float64]
	Bit   tdf.Out[bool]
	Level tdf.Out[float64] // the bit as ±1
}

func (*comparator) Setup(s *tdf.Setup) { s.SetStep(period) }

func (c *comparator) Process() {
	level := -1.0
	if c.In.Read() >= 0 {
		level = 1
	}
	c.Bit.Write(level > 0)
	c.Level.Write(level)
}

type accumulator struct {
	Level de.In[float64]
	Mean  de.Out[float64]

	window, count int32
	sum           float64
}

func (a *accumulator) Setup(s *de.Setup) { s.Every(period, a.add) }

// add sees the level of the period that has just ended.
func (a *accumulator) add() {
	a.sum += a.Level.Read()
	if a.count++; a.count == a.window {
		a.Mean.Write(a.sum / float64(a.window))
		a.sum, a.count = 0, 0
	}
}
