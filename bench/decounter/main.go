// Command decounter times the discrete-event scheduler on a ring of 64 clocked registers,
// each of which applies a linear congruential step to its neighbour, for a million cycles at 100 MHz.
package main

import (
	"fmt"
	"log"
	"time"

	"github.com/fmugen/fmugen/kernel"
	"github.com/fmugen/fmugen/mocs/de"
)

const (
	stages = 64
	period = 10e-9
	cycles = 1_000_000
)

type stage struct {
	Clock       de.In[bool]
	In          de.In[uint32]
	Out         de.Out[uint32]
	activations int
}

func (s *stage) Setup(setup *de.Setup) { setup.On(s.tick, de.Rising(&s.Clock)) }

func (s *stage) tick() {
	s.Out.Write(s.In.Read()*1664525 + 1013904223)
	s.activations++
}

type ring struct {
	Clock  de.Clock
	Stages [stages]stage
}

func (r *ring) Connect(w *kernel.Wiring) {
	for i := range r.Stages {
		s := &r.Stages[i]
		s.Out.Init(uint32(i))
		kernel.Connect(w, &r.Clock.Out, &s.Clock)
		kernel.Connect(w, &s.Out, &r.Stages[(i+1)%stages].In)
	}
}

func main() {
	model := &ring{Clock: de.Clock{Period: period}}
	sim, err := kernel.New(model, kernel.Options{})
	if err != nil {
		log.Fatal(err)
	}
	start := time.Now()
	// The first edge is at zero and AdvanceTo includes its target, so the run ends at the last falling edge.
	if err := sim.AdvanceTo((cycles - 0.5) * period); err != nil {
		log.Fatal(err)
	}
	wall := time.Since(start).Seconds()
	checksum, activations := uint32(0), 0
	for i := range model.Stages {
		checksum = checksum*31 + model.Stages[i].Out.Read()
		activations += model.Stages[i].activations
	}
	fmt.Printf("RESULT checksum=%d ops=%d wall=%.6f ns_per_op=%.2f\n", checksum, activations, wall, wall*1e9/float64(activations))
}
