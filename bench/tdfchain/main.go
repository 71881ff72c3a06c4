// Command tdfchain times a chain of TDF blocks: a sine of 1 kHz sampled each microsecond, eight gains,
// a moving average of 32 taps, a mean of four, and a sum of squares, which is the checksum.
package main

import (
	"flag"
	"fmt"
	"log"
	"math"
	"slices"
	"time"

	"gonum.org/v1/gonum/unit"

	"github.com/fmugen/fmugen/kernel"
	"github.com/fmugen/fmugen/mocs/de"
	"github.com/fmugen/fmugen/mocs/tdf"
	"github.com/fmugen/fmugen/mocs/tdf/blocks"
)

const step = 1e-6

type chain struct {
	source    blocks.Sine[float64]
	gains     [8]blocks.Gain[float64]
	average   blocks.FIR[float64]
	decimator blocks.Decimator[float64]
	sink      sumOfSquares
	relay     *relay // nil unless the chain passes through DE
}

func newChain(closed bool) *chain {
	c := &chain{
		source:    blocks.Sine[float64]{Step: step, Amplitude: 1, Frequency: 1e3},
		average:   blocks.FIR[float64]{Taps: slices.Repeat([]float64{1.0 / 32}, 32)},
		decimator: blocks.Decimator[float64]{Factor: 4},
	}
	for i := range c.gains {
		c.gains[i].K = 1.01
	}
	if closed {
		c.relay = &relay{sum: blocks.Sum[float64]{In: make([]tdf.In[float64], 2)}}
	}
	return c
}

func (c *chain) Connect(w *kernel.Wiring) {
	last := &c.source.Out
	if r := c.relay; r != nil {
		kernel.Connect(w, last, &r.sum.In[0])
		kernel.Connect(w, &c.average.Out, &r.feedback.in)
		kernel.Connect(w, &r.feedback.out, &r.sum.In[1])
		last = &r.sum.Out
	}
	for i := range c.gains {
		kernel.Connect(w, last, &c.gains[i].In)
		last = &c.gains[i].Out
	}
	kernel.Connect(w, last, &c.average.In)
	kernel.Connect(w, &c.average.Out, &c.decimator.In)
	kernel.Connect(w, &c.decimator.Out, &c.sink.in)
}

type sumOfSquares struct {
	in  tdf.In[float64]
	sum float64
}

func (s *sumOfSquares) Process() {
	x := s.in.Read()
	s.sum += float64(x * x)
}

// relay adds -0.5 times the average to the source's next sample, by way of a DE process.
type relay struct {
	feedback feedback
	sum      blocks.Sum[float64]
}

type feedback struct {
	in  de.In[float64]
	out de.Out[float64]
}

func (f *feedback) Setup(s *de.Setup) { s.On(func() { f.out.Write(-0.5 * f.in.Read()) }, &f.in) }

// run takes the samples before the time stop, as SystemC's sc_start does.
func run(closed bool, stop float64) (checksum float64, samples int64, wall time.Duration, err error) {
	model := newChain(closed)
	sim, err := kernel.New(model, kernel.Options{})
	if err != nil {
		return 0, 0, 0, err
	}
	samples = int64(math.Round(stop / step))
	began := time.Now()
	err = sim.AdvanceTo(unit.Time(samples-1) * step)
	return model.sink.sum, samples, time.Since(began), err
}

func main() {
	closed := flag.Bool("closed", false, "close the chain through a DE process at every sample, and run for 1 s in place of 5")
	flag.Parse()
	stop := 5.0
	if *closed {
		stop = 1
	}
	checksum, samples, wall, err := run(*closed, stop)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("RESULT checksum=%.9f ops=%d wall=%.6f ns_per_op=%.2f\n",
		checksum, samples, wall.Seconds(), float64(wall.Nanoseconds())/float64(samples))
}
