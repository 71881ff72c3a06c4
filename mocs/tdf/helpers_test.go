package tdf_test

import (
	"gonum.org/v1/gonum/unit"

	"github.com/fmugen/fmugen/kernel"
	"github.com/fmugen/fmugen/mocs/tdf"
)

// tester is a testing.T or a rapid.T.
type tester interface {
	Helper()
	Fatal(...any)
}

func start(t tester, model any, options kernel.Options) *kernel.Sim {
	t.Helper()
	sim, err := kernel.New(model, options)
	if err != nil {
		t.Fatal(err)
	}
	return sim
}

func advance(t tester, sim *kernel.Sim, to unit.Time) {
	t.Helper()
	if err := sim.AdvanceTo(to); err != nil {
		t.Fatal(err)
	}
}

func set(t tester, sim *kernel.Sim, name string, value any) {
	t.Helper()
	if err := sim.Set(name, value); err != nil {
		t.Fatal(err)
	}
}

func get[T any](t tester, sim *kernel.Sim, name string) T {
	t.Helper()
	value, err := sim.Get(name)
	if err != nil {
		t.Fatal(err)
	}
	return value.(T)
}

// stage is a module that a test shapes. Unless told otherwise it writes its first input sample plus one.
type stage struct {
	kernel.Context
	In      tdf.In[float64]
	Out     tdf.Out[float64]
	step    unit.Time
	timing  *tdf.Timing
	setup   func(*stage) `fmi:"-"`
	process func(*stage) `fmi:"-"`
}

func (s *stage) Setup(setup *tdf.Setup) {
	if s.timing = setup.Timing(); s.step != 0 {
		setup.SetStep(s.step)
	}
	if s.setup != nil {
		s.setup(s)
	}
}

func (s *stage) Process() {
	if s.process != nil {
		s.process(s)
	} else {
		s.Out.Write(s.In.Read() + 1)
	}
}

func rates(in, out int) func(*stage) {
	return func(s *stage) {
		s.In.SetRate(in)
		s.Out.SetRate(out)
	}
}

// line is a chain of stages from an input to an output.
type line struct {
	U      kernel.In[float64]
	Y      kernel.Out[float64]
	Stages []stage
}

func (l *line) Connect(w *kernel.Wiring) {
	var last kernel.PortOf[float64] = &l.U
	for i := range l.Stages {
		kernel.Connect(w, last, &l.Stages[i].In)
		last = &l.Stages[i].Out
	}
	kernel.Connect(w, last, &l.Y)
}

// ring is a loop of stages.
type ring struct{ Stages []stage }

func (r *ring) Connect(w *kernel.Wiring) {
	for i := range r.Stages {
		kernel.Connect(w, &r.Stages[i].Out, &r.Stages[(i+1)%len(r.Stages)].In)
	}
}
