// Command ladder times an RC ladder of 1 kΩ and 1 nF a section under TDF, with a sine of 1 V and 10 kHz and a step of 1 µs.
// The checksum is the sum of the squares of the samples at node 10. Elaboration and the first sample are not timed.
package main

import (
	"flag"
	"fmt"
	"log"
	"time"

	"gonum.org/v1/gonum/unit"

	"github.com/fmugen/fmugen/kernel"
	"github.com/fmugen/fmugen/mocs/en"
	"github.com/fmugen/fmugen/mocs/tdf"
)

const (
	step       = 1e-6
	probedNode = 10
)

type ladder struct {
	source     en.VoltageSource
	resistors  []en.Resistor
	capacitors []en.Capacitor
	meter      en.Voltmeter
	sink       sumOfSquares
}

func newLadder(sections int) *ladder {
	l := &ladder{source: en.VoltageSource{Waveform: en.Sine{Amplitude: 1, Frequency: 1e4}}}
	for range sections {
		l.resistors, l.capacitors = append(l.resistors, en.Resistor{R: 1e3}), append(l.capacitors, en.Capacitor{C: 1e-9})
	}
	return l
}

func (l *ladder) Connect(w *kernel.Wiring) {
	last := &l.source.P
	for i := range l.resistors {
		kernel.Connect(w, last, &l.resistors[i].P)
		last = &l.resistors[i].N
		kernel.Connect(w, last, &l.capacitors[i].P)
		en.Ground(w, &l.capacitors[i].N)
	}
	en.Ground(w, &l.source.N, &l.meter.N)
	kernel.Connect(w, &l.resistors[probedNode-1].N, &l.meter.P)
	kernel.Connect(w, &l.meter.Out, &l.sink.in)
}

type sumOfSquares struct {
	in  tdf.In[unit.Voltage]
	sum float64
}

func (*sumOfSquares) Setup(s *tdf.Setup) { s.SetStep(step) }

func (s *sumOfSquares) Process() {
	x := s.in.Read()
	s.sum += float64(x * x)
}

func run(sections, samples int) error {
	model := newLadder(sections)
	sim, err := kernel.New(model, kernel.Options{})
	if err != nil {
		return err
	}
	if err := sim.AdvanceTo(step / 2); err != nil {
		return err
	}
	began := time.Now()
	if err := sim.AdvanceTo(unit.Time(samples-1) * step); err != nil {
		return err
	}
	wall := time.Since(began)
	fmt.Printf("RESULT checksum=%.9f ops=%d wall=%.6f ns_per_op=%.2f\n",
		model.sink.sum, samples-1, wall.Seconds(), float64(wall.Nanoseconds())/float64(samples-1))
	return nil
}

func main() {
	sections := flag.Int("sections", probedNode, "at least 10")
	samples := flag.Int("samples", 20000, "at least 2")
	flag.Parse()
	if *sections < probedNode || *samples < 2 {
		log.Fatal("the ladder needs at least 10 sections and 2 samples")
	}
	if err := run(*sections, *samples); err != nil {
		log.Fatal(err)
	}
}
