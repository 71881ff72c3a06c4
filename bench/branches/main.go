// Command branches times models with independent branches on one core and on two, in turns, and prints a table.
// It fails unless both end in the same state, bit for bit.
package main

import (
	"bytes"
	"errors"
	"flag"
	"fmt"
	"log"
	"runtime"
	"slices"
	"time"

	"gonum.org/v1/gonum/unit"

	"github.com/fmugen/fmugen/kernel"
)

type workload struct {
	name  string
	model func() any
	step  unit.Time
	steps int
}

var workloads = []workload{
	{"2 TDF chains", modelOf(2, newChannel), 10e-3, 30},
	{"2 TDF chains, in short steps", modelOf(2, newChannel), 1e-3, 300},
	{"2 TDF chains, all in one step", modelOf(2, newChannel), 0.3, 1},
	{"2 TDF chains that DE hears 1,000 times a second", modelOf(2, newHeardChannel), 10e-3, 30},
	{"8 TDF chains", modelOf(8, newChannel), 2e-3, 40},
	{"2 ODE systems of 400 states", modelOf(2, newPendulums), 1, 30},
	{"2 circuits of 30 diodes", modelOf(2, newLadder), 1e-3, 10},
	{"2 light TDF clusters, which stay on one core", modelOf(2, newTone), 1e-6, 300_000},
}

func (w workload) run(cores int) (seconds float64, state []byte, err error) {
	runtime.GOMAXPROCS(cores)
	sim, err := kernel.New(w.model(), kernel.Options{})
	if err != nil {
		return 0, nil, err
	}
	runtime.GC() // of the elaboration
	began := time.Now()
	for i := 1; err == nil && i <= w.steps; i++ {
		err = sim.AdvanceTo(unit.Time(i) * w.step)
	}
	seconds = time.Since(began).Seconds()
	if err == nil {
		state, err = sim.Save(nil)
	}
	return seconds, state, err
}

func (w workload) compare(rounds int) error {
	var alone, together, ratios []float64
	for range rounds {
		one, want, err := w.run(1)
		if err != nil {
			return err
		}
		two, got, err := w.run(2)
		if err != nil {
			return err
		}
		if !bytes.Equal(got, want) {
			return errors.New("two cores end in another state than one")
		}
		alone, together, ratios = append(alone, one), append(together, two), append(ratios, one/two)
	}
	slices.Sort(ratios)
	fmt.Printf("| %s | %d | %.0f ms | %.2f | %.2f (%.2f to %.2f) |\n",
		w.name, w.steps, 1e3*slices.Min(alone), slices.Min(alone)/slices.Min(together), ratios[rounds/2], ratios[0], ratios[rounds-1])
	return nil
}

func main() {
	rounds := flag.Int("rounds", 21, "pairs of runs for each row")
	flag.Parse()
	if runtime.NumCPU() < 2 {
		log.Print("This machine has one core, so the ratios cannot exceed 1.")
	}
	runtime.LockOSThread() // A call from C holds such a lock, which makes waiting for another core dearer.
	fmt.Println("| Branches | Steps | One core | Speed on two cores, by the fastest runs | By the median of the rounds |\n|---|---|---|---|---|")
	for _, w := range workloads {
		if err := w.compare(max(*rounds, 1)); err != nil {
			log.Fatalf("%s: %v", w.name, err)
		}
	}
}
