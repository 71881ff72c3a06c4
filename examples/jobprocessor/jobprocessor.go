// Package jobprocessor serves ever larger jobs at random rates, in a continuous subsystem inside DE.
package jobprocessor

import (
	"gonum.org/v1/gonum/unit"

	"github.com/fmugen/fmugen/kernel"
	"github.com/fmugen/fmugen/mocs/de"
	"github.com/fmugen/fmugen/mocs/ode"
)

// Processor starts the next job as soon as one is done.
type Processor struct {
	Seed     uint64  `fmi:"seed,parameter"`                        // Chooses the random rates.
	First    float64 `fmi:"first,parameter,min=1e-6"`              // Size of the first job.
	Growth   float64 `fmi:"growth,parameter,min=0"`                // By which each job is larger than the one before.
	MinRate  float64 `fmi:"min_rate,parameter,min=0,unit=1/s"`     // Least rate of service.
	MeanRate float64 `fmi:"mean_rate,parameter,min=1e-6,unit=1/s"` // Mean of the exponentially distributed rest of the rate.

	Done      kernel.Out[int32]     // Jobs that are done.
	DoneAt    kernel.Out[unit.Time] `fmi:"t_done,discrete"` // Time at which the last was done.
	Remaining kernel.Out[float64]   // What is left of the current job.
	Rate      kernel.Out[float64]   `fmi:"rate,discrete,unit=1/s"` // Rate at which it is served.

	dispatcher dispatcher
}

// New returns the model with its defaults.
func New() *Processor { return &Processor{Seed: 1, First: 1, Growth: 1, MinRate: 0.2, MeanRate: 1} }

// Experiment lasts for about ten jobs.
func (*Processor) Experiment() kernel.Experiment { return kernel.Experiment{Stop: 100, Step: 0.1} }

// Calculate passes the parameters on.
func (p *Processor) Calculate() {
	d := &p.dispatcher
	d.first, d.growth, d.minRate, d.meanRate = p.First, p.Growth, p.MinRate, p.MeanRate
	d.random.Seed(p.Seed)
}

// Connect joins the dispatcher and its server.
func (p *Processor) Connect(w *kernel.Wiring) {
	d, s := &p.dispatcher, &p.dispatcher.server
	kernel.Connect(w, &d.Size, &s.Size)
	kernel.Connect(w, &d.Rate, &s.Rate, &p.Rate)
	kernel.Connect(w, &s.Finished, &d.Finished)
	kernel.Connect(w, &s.Remaining, &p.Remaining)
	kernel.Connect(w, &d.Done, &p.Done)
	kernel.Connect(w, &d.DoneAt, &p.DoneAt)
}

type dispatcher struct {
	kernel.Context
	Finished   de.In[bool]
	Size, Rate de.Out[float64]
	Done       de.Out[int32]
	DoneAt     de.Out[unit.Time]

	server                           server
	random                           kernel.Random
	first, growth, minRate, meanRate float64
}

func (d *dispatcher) Setup(s *de.Setup) {
	d.server.Pause() // It has no job yet.
	s.OnStart(func() { d.dispatch(0) })
	s.On(func() {
		done := d.Done.Read() + 1
		d.Done.Write(done)
		d.DoneAt.Write(d.Now())
		d.dispatch(done)
	}, de.Rising(&d.Finished))
}

func (d *dispatcher) dispatch(done int32) {
	d.Size.Write(d.first + float64(done)*d.growth)
	d.Rate.Write(d.minRate + d.meanRate*d.random.Exponential())
	d.server.Reset()
	d.server.Resume()
}

// server serves one job. It starts anew for each.
type server struct {
	de.Subsystem
	Size, Rate ode.In[float64]
	Remaining  ode.State[float64]
	Finished   ode.Held[bool]
}

func (s *server) Setup(setup *ode.Setup) {
	setup.OnStart(func() { s.Remaining.Set(s.Size.Read()) })
	setup.OnFall(s.Remaining.Read, func() { s.Finished.Write(true) })
}

func (s *server) Derive() { s.Remaining.SetRate(-s.Rate.Read()) }
