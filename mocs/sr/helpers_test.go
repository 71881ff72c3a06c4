package sr_test

import (
	"strings"
	"testing"

	"gonum.org/v1/gonum/unit"

	"github.com/fmugen/fmugen/kernel"
	"github.com/fmugen/fmugen/mocs/sr"
)

// sketch is a block whose methods a test gives as functions.
type sketch struct {
	A, B          sr.In[float64]
	Y             sr.Out[float64]
	setup         func(*sketch, *sr.Setup) `fmi:"-"`
	react, commit func(*sketch)            `fmi:"-"`
}

func (b *sketch) Setup(s *sr.Setup) {
	if b.setup != nil {
		b.setup(b, s)
	}
}

func (b *sketch) React() {
	if b.react != nil {
		b.react(b)
	}
}

func (b *sketch) Commit() {
	if b.commit != nil {
		b.commit(b)
	}
}

func everySecond(_ *sketch, s *sr.Setup) { s.Every(1) }

func lenient(_ *sketch, s *sr.Setup) {
	s.Every(1)
	s.NonStrict()
}

// ring leads the output of each block to A of the next, and the input U to every B.
type ring struct {
	U      kernel.In[float64]
	Blocks []sketch
}

func (r *ring) Connect(w *kernel.Wiring) {
	for i := range r.Blocks {
		kernel.Connect(w, &r.Blocks[i].Y, &r.Blocks[(i+1)%len(r.Blocks)].A)
		kernel.Connect(w, &r.U, &r.Blocks[i].B)
	}
}

type simulation struct {
	*kernel.Sim
	t testing.TB
}

func start(t testing.TB, model any, options kernel.Options) simulation {
	t.Helper()
	sim, err := kernel.New(model, options)
	if err != nil {
		t.Fatal(err)
	}
	return simulation{sim, t}
}

// to sets inputs, given as names and values, and then runs.
func (s simulation) to(time unit.Time, inputs ...any) {
	s.t.Helper()
	for i := 0; i < len(inputs); i += 2 {
		if err := s.Set(inputs[i].(string), inputs[i+1]); err != nil {
			s.t.Fatal(err)
		}
	}
	if err := s.AdvanceTo(time); err != nil {
		s.t.Fatal(err)
	}
}

func mentions(t *testing.T, err error, words ...string) {
	t.Helper()
	for _, word := range words {
		if err == nil || !strings.Contains(err.Error(), word) {
			t.Errorf("got the error %v, want one with %q", err, word)
		}
	}
}
