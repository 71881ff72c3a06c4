// Command dethreads times the resumption of 1,000 threads, of which number i counts once in each i%97+1 ns, for 100 µs.
package main

import (
	"fmt"
	"log"
	"time"

	"gonum.org/v1/gonum/unit"

	"github.com/fmugen/fmugen/kernel"
	"github.com/fmugen/fmugen/mocs/de"
)

type worker struct {
	period unit.Time
	count  int
}

func (w *worker) Setup(s *de.Setup) { s.Thread(w.run) }

func (w *worker) run(t *de.Thread) {
	for {
		t.WaitFor(w.period)
		w.count++
	}
}

func main() {
	model := &struct{ Workers [1000]worker }{}
	for i := range model.Workers {
		model.Workers[i].period = unit.Time(i%97+1) / 1e9
	}
	sim, err := kernel.New(model, kernel.Options{})
	if err == nil {
		err = sim.AdvanceTo(0) // As in the peer, the threads' first entry is not timed.
	}
	start := time.Now()
	if err == nil {
		err = sim.AdvanceTo(100e-6 - 0.5e-9) // The peer leaves out the events at its end.
	}
	wall := time.Since(start).Seconds()
	if err != nil {
		log.Fatal(err)
	}
	checksum, resumes := 0, 0
	for i, w := range model.Workers {
		checksum += (i + 1) * w.count
		resumes += w.count
	}
	fmt.Printf("RESULT checksum=%d ops=%d wall=%.6f ns_per_op=%.2f\n", checksum, resumes, wall, wall*1e9/float64(resumes))
}
