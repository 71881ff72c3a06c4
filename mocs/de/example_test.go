package de_test

import (
	"fmt"
	"log"

	"github.com/fmugen/fmugen/kernel"
	"github.com/fmugen/fmugen/mocs/de"
)

// Counter counts the rising edges of its clock.
type Counter struct {
	Clock de.In[bool]
	Count de.Out[int]
}

func (c *Counter) Setup(s *de.Setup) { s.On(c.count, de.Rising(&c.Clock)) }

func (c *Counter) count() { c.Count.Write(c.Count.Read() + 1) }

// Board drives a counter from a clock.
type Board struct {
	Clock   de.Clock
	Counter Counter
}

func (b *Board) Connect(w *kernel.Wiring) { kernel.Connect(w, &b.Clock.Out, &b.Counter.Clock) }

func Example() {
	board := &Board{Clock: de.Clock{Period: 1e-3}}
	sim, err := kernel.New(board, kernel.Options{})
	if err != nil {
		log.Fatal(err)
	}
	if err := sim.AdvanceTo(0.0095); err != nil {
		log.Fatal(err)
	}
	fmt.Println(board.Counter.Count.Read())
	// Output: 10
}

// Watchdog barks whenever two seconds pass without a kick.
type Watchdog struct {
	kernel.Context
	Kick    de.In[int]
	process *de.Process
}

func (w *Watchdog) Setup(s *de.Setup) { w.process = s.Process(w.watch) }

func (w *Watchdog) watch() {
	if w.process.TimedOut() {
		fmt.Println("bark at", w.Now())
	}
	w.process.NextAfter(2, &w.Kick)
}

func ExampleSetup_Process() {
	sim, err := kernel.New(&Watchdog{}, kernel.Options{})
	if err != nil {
		log.Fatal(err)
	}
	for _, err := range []error{sim.AdvanceTo(1.5), sim.Set("kick", 1), sim.AdvanceTo(6)} {
		if err != nil {
			log.Fatal(err)
		}
	}
	// Output:
	// bark at 3.5 s
	// bark at 5.5 s
}
