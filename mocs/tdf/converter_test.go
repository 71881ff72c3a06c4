package tdf_test

import (
	"slices"
	"testing"

	"github.com/fmugen/fmugen/kernel"
	"github.com/fmugen/fmugen/mocs/de"
)

func TestInputsSetBeforeTheStartFillTheFirstSampleAndTheDelay(t *testing.T) {
	var seen []float64
	sim := start(t, &line{Stages: []stage{{
		step:    1,
		setup:   func(s *stage) { s.In.SetDelay(1) },
		process: func(s *stage) { seen = append(seen, s.In.Read()) },
	}}}, kernel.Options{})
	set(t, sim, "u", 5)
	advance(t, sim, 1)
	set(t, sim, "u", 6)
	advance(t, sim, 3)
	if want := []float64{5, 5, 5, 6}; !slices.Equal(seen, want) {
		t.Errorf("read %v, want %v", seen, want)
	}
}

// relay copies a signal, and notes what a timed process finds on it.
type relay struct {
	In    de.In[float64]
	Out   de.Out[float64]
	found []float64
}

func (r *relay) Setup(s *de.Setup) {
	s.On(func() { r.Out.Write(r.In.Read()) }, &r.In)
	s.Every(1, func() { r.found = append(r.found, r.In.Read()) })
}

type closedThroughDE struct {
	Y     kernel.Out[float64]
	Stage stage
	Relay relay
}

func (c *closedThroughDE) Connect(w *kernel.Wiring) {
	kernel.Connect(w, &c.Stage.Out, &c.Relay.In, &c.Y)
	kernel.Connect(w, &c.Relay.Out, &c.Stage.In)
}

func TestAnOutputShowsOneDeltaLateSoALoopThroughDECostsOneSample(t *testing.T) {
	model := &closedThroughDE{Stage: stage{step: 1}}
	sim := start(t, model, kernel.Options{})
	advance(t, sim, 3)
	if y, want := get[float64](t, sim, "y"), []float64{1, 2, 3}; y != 4 || !slices.Equal(model.Relay.found, want) {
		t.Errorf("y = %v and DE found %v, want 4 and %v", y, model.Relay.found, want)
	}
}

func TestNoOutputDependsDirectlyOnAnInput(t *testing.T) {
	sim := start(t, &line{Stages: []stage{{step: 1}}}, kernel.Options{})
	if direct, _ := sim.Dependencies(); len(direct) != 0 {
		t.Errorf("direct dependencies: %v", direct)
	}
}
