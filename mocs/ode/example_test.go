package ode_test

import (
	"fmt"
	"log"

	"gonum.org/v1/gonum/unit"

	"github.com/fmugen/fmugen/kernel"
	"github.com/fmugen/fmugen/mocs/ode"
)

// room loses heat to the outside.
type room struct {
	Tau     unit.Time `fmi:"tau,tunable,min=1"`
	Outside ode.In[unit.Temperature]
	T       ode.State[unit.Temperature] `fmi:"temperature,output"`
}

func newRoom() *room {
	r := &room{Tau: 100}
	r.Outside.Init(280)
	r.T.Init(290)
	return r
}

func (r *room) Derive() { r.T.SetRate(float64(r.Outside.Read()-r.T.Read()) / float64(r.Tau)) }

func Example() {
	r := newRoom()
	sim, err := kernel.New(r, kernel.Options{})
	if err != nil {
		log.Fatal(err)
	}
	if err := sim.AdvanceTo(100); err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%.4f\n", r.T.Read())
	// Output: 283.6788 K
}
