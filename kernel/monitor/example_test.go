package monitor_test

import (
	"fmt"
	"log"

	"github.com/fmugen/fmugen/examples/bouncingball"
	"github.com/fmugen/fmugen/kernel"
	"github.com/fmugen/fmugen/kernel/monitor"
)

func Example() {
	halfway := &monitor.Threshold{Probes: []string{"h"}, Level: 0.5}
	sim, err := kernel.New(bouncingball.New(), kernel.Options{Monitors: []kernel.Monitor{
		halfway,
		monitor.Always("above the floor", monitor.Above("h", -1e-9)),
		monitor.Within("soon at rest", 2, monitor.Below("h", 2), monitor.Above("bounces", 9)),
	}})
	if err != nil {
		log.Fatal(err)
	}
	defer sim.Close()
	fmt.Println(sim.AdvanceTo(3))
	fmt.Printf("halfway down after %.3f s\n", float64(halfway.Crossings()[0].Time))
	// Output:
	// the assertion "soon at rest" failed at t = 2 s: h < 2 turned true at t = 0 s, but bounces > 9 did not within 2 s
	// halfway down after 0.319 s
}
