// Package bottlefilling is a plant in which discrete jobs start and wait for a continuous process.
package bottlefilling

import (
	"gonum.org/v1/gonum/unit"

	"github.com/fmugen/fmugen/kernel"
)

// Plant queues bottles, sets them up one at a time, and fills them from a buffer that has a steady inflow.
type Plant struct {
	Arrival unit.Time `fmi:"arrival,parameter,min=1e-6"`       // Time between two jobs; the first comes at the start.
	SetUp   unit.Time `fmi:"setup,parameter,min=0"`            // Time to put a bottle in place.
	Inflow  float64   `fmi:"inflow,parameter,min=0,unit=l/s"`  // Flow into the buffer.
	Outflow float64   `fmi:"outflow,parameter,min=0,unit=l/s"` // Flow into the bottle while the buffer lasts.
	Volume  float64   `fmi:"volume,parameter,min=1e-9,unit=l"` // Content of a full bottle.
	Buffer0 float64   `fmi:"buffer0,parameter,min=0,unit=l"`   // Content of the buffer at the start.

	Level   kernel.Out[float64]   `fmi:"level,unit=l"`  // Content of the bottle that is being filled.
	Buffer  kernel.Out[float64]   `fmi:"buffer,unit=l"` // Content of the buffer.
	Queued  kernel.Out[int32]     // Jobs that wait for their set-up.
	Filled  kernel.Out[int32]     // Full bottles so far.
	TFilled kernel.Out[unit.Time] // Time at which the last bottle became full.

	jobs   dispatcher
	filler filler
}

// New returns the model with its defaults.
func New() *Plant {
	return &Plant{Arrival: 180, SetUp: 60, Inflow: 0.025, Outflow: 0.033, Volume: 10, Buffer0: 3}
}

// Experiment shows the buffer running dry and the queue growing.
func (*Plant) Experiment() kernel.Experiment { return kernel.Experiment{Stop: 3000, Step: 2} }

// Calculate hands the parameters down.
func (p *Plant) Calculate() {
	p.jobs.arrival, p.jobs.setUp = p.Arrival, p.SetUp
	p.filler.inflow, p.filler.outflow, p.filler.volume = p.Inflow, p.Outflow, p.Volume
	p.filler.Buffer.Init(p.Buffer0)
}

// Connect closes the loop between the discrete and the continuous part.
func (p *Plant) Connect(w *kernel.Wiring) {
	kernel.Connect(w, &p.jobs.Placed, &p.filler.Placed)
	kernel.Connect(w, &p.filler.Filled, &p.jobs.Filled, &p.Filled)
	kernel.Connect(w, &p.jobs.Queued, &p.Queued)
	kernel.Connect(w, &p.filler.Level, &p.Level)
	kernel.Connect(w, &p.filler.Buffer, &p.Buffer)
	kernel.Connect(w, &p.filler.TFilled, &p.TFilled)
}
