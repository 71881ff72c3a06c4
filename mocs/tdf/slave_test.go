package tdf_test

import (
	"strings"
	"testing"

	"github.com/fmugen/fmugen/kernel"
	"github.com/fmugen/fmugen/mocs/tdf"
)

// doubling is the smallest MoC that runs under TDF.
var doubling = &kernel.MoC{Name: "doubling", Solvers: []kernel.Solver{{Master: tdf.MoC, Elaborate: func(c *kernel.Cluster) {
	pins, s := c.Modules()[0].Pins(), &standIn{}
	c.StandIn(s, []kernel.Proxy{{Pin: pins[0], Port: &s.in}, {Pin: pins[1], Port: &s.out}})
}}}}

type (
	slaveIn  struct{ kernel.Port[float64] }
	slaveOut struct{ kernel.Port[float64] }
)

func (*slaveIn) Kind() kernel.Kind  { return kernel.Kind{MoC: doubling, Direction: kernel.Reads} }
func (*slaveOut) Kind() kernel.Kind { return kernel.Kind{MoC: doubling, Direction: kernel.Writes} }

type standIn struct {
	in  tdf.In[float64]
	out tdf.Out[float64]
}

func (s *standIn) Process() { s.out.Write(2 * s.in.Read()) }

type loopWithSlave struct {
	Y     kernel.Out[float64]
	Stage stage
	Plant struct {
		U slaveIn
		Y slaveOut
	}
}

func (l *loopWithSlave) Connect(w *kernel.Wiring) {
	kernel.Connect(w, &l.Stage.Out, &l.Plant.U)
	kernel.Connect(w, &l.Plant.Y, &l.Stage.In, &l.Y)
}

type loopOfSlave struct {
	Clock stage
	Plant struct {
		U slaveIn
		Y slaveOut
	}
}

func (l *loopOfSlave) Connect(w *kernel.Wiring) {
	kernel.Connect(w, &l.Plant.Y, &l.Plant.U, &l.Clock.In)
}

func TestALoopWithNoTDFPortAsksForAModule(t *testing.T) {
	_, err := kernel.New(&loopOfSlave{Clock: stage{step: 1}}, kernel.Options{})
	if want := "pass plant.y through a TDF module with a delay of 1"; err == nil || !strings.Contains(err.Error(), want) {
		t.Errorf("want %q, got %v", want, err)
	}
}

func TestALoopThroughASlaveIsCuredAtATDFPort(t *testing.T) {
	_, err := kernel.New(&loopWithSlave{Stage: stage{step: 1}}, kernel.Options{})
	want := "the loop stage.out -> plant.u, plant.y -> stage.in has no delay; add a delay of 1 to stage.in"
	if err == nil || !strings.Contains(err.Error(), want) {
		t.Errorf("want %q, got %v", want, err)
	}

	sim := start(t, &loopWithSlave{Stage: stage{step: 1, setup: func(s *stage) { s.In.SetDelay(1) }}}, kernel.Options{})
	advance(t, sim, 3)
	if y := get[float64](t, sim, "y"); y != 30 { // y = 2(y + 1): 2, 6, 14, 30
		t.Errorf("y = %v, want 30", y)
	}
}
