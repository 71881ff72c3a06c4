package adder_test

import (
	"math"
	"testing"

	"github.com/fmugen/fmugen/examples/adder"
	"github.com/fmugen/fmugen/kernel"
	"github.com/fmugen/fmugen/kernel/modeltest"
	"github.com/fmugen/fmugen/mocs/de"
	"github.com/fmugen/fmugen/mocs/tlm"
)

// bench does by hand what fmugen generates.
type bench struct {
	A, B   de.In[int32]
	Sum    de.Out[int32]
	socket tlm.Initiator[adder.Payload]
	target adder.Adder
}

func (b *bench) Connect(w *kernel.Wiring) { kernel.Connect(w, &b.socket, &b.target.Socket) }

func (b *bench) Setup(s *de.Setup) {
	s.On(func() {
		p := adder.Payload{A: b.A.Read(), B: b.B.Read()}
		b.socket.Transport(&p, 0)
		b.Sum.Write(p.Sum)
	}, &b.A, &b.B)
}

func TestSums(t *testing.T) {
	for _, c := range [][3]int32{{2, 3, 5}, {-7, 4, -3}, {math.MaxInt32, 1, math.MinInt32}} {
		b := &bench{}
		sim, err := kernel.New(b, kernel.Options{Values: map[string]any{"a": c[0], "b": c[1]}})
		if err != nil {
			t.Fatal(err)
		}
		if err := sim.AdvanceTo(0); err != nil || b.Sum.Read() != c[2] {
			t.Errorf("%d + %d = %d, error %v", c[0], c[1], b.Sum.Read(), err)
		}
	}
}

func TestKeepsThePromises(t *testing.T) {
	if err := modeltest.Check(func() any { return &bench{} }, modeltest.Trial{Stop: 1}); err != nil {
		t.Error(err)
	}
}
