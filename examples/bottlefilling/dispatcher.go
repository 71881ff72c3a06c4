package bottlefilling

import (
	"gonum.org/v1/gonum/unit"

	"github.com/fmugen/fmugen/mocs/de"
)

// dispatcher starts the set-up of the next job once the one before is full.
type dispatcher struct {
	Filled de.In[int32]
	Placed de.Out[int32] // bottles that have been set up
	Queued de.Out[int32]

	arrival, setUp   unit.Time
	arrived, started int32
	inPlace          de.Event
}

func (d *dispatcher) Setup(s *de.Setup) {
	s.OnStart(d.arrive)
	s.Every(d.arrival, d.arrive)
	s.On(d.dispatch, &d.Filled)
	s.On(func() { d.Placed.Write(d.started) }, &d.inPlace)
}

func (d *dispatcher) arrive() {
	d.arrived++
	d.dispatch()
}

func (d *dispatcher) dispatch() {
	if d.started == d.Filled.Read() && d.started < d.arrived {
		d.started++
		d.inPlace.NotifyAfter(d.setUp)
	}
	d.Queued.Write(d.arrived - d.started)
}
