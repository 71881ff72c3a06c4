package blocks_test

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/unit"

	"github.com/fmugen/fmugen/kernel"
	"github.com/fmugen/fmugen/kernel/modeltest"
	"github.com/fmugen/fmugen/mocs/de"
	"github.com/fmugen/fmugen/mocs/tdf"
	"github.com/fmugen/fmugen/mocs/tdf/blocks"
)

// limiter embeds a gain, but must not be taken for one.
type limiter struct{ blocks.Gain[float64] }

func (l *limiter) Process() { l.Out.Write(min(l.K*l.In.Read(), 2)) }

func (l *limiter) ProcessBlock() {
	for i, x := range l.In.Block() {
		l.Out.Block()[i] = min(l.K*x, 2)
	}
}

type negator struct {
	In  de.In[float64]
	Out de.Out[float64]
}

func (n *negator) Setup(s *de.Setup) { s.On(func() { n.Out.Write(-n.In.Read()) }, &n.In) }

// tightLoop passes through DE at each sample. Its ramp runs ahead, and some of its gains are fused.
type tightLoop struct {
	Slope float64 `fmi:"slope,tunable"`
	K     float64 `fmi:"k,tunable"`
	U     kernel.In[float64]
	Y     kernel.Out[float64]

	ramp     blocks.Ramp[float64]
	sum      blocks.Sum[float64]
	gains    [5]blocks.Gain[float64]
	limiter  limiter
	negator  negator
	mean     blocks.Decimator[float64]
	recorder recorder[float64]
}

func newTightLoop() *tightLoop {
	return &tightLoop{
		Slope: 0.01, K: 0.7, ramp: blocks.Ramp[float64]{Step: 1},
		sum: blocks.Sum[float64]{In: make([]tdf.In[float64], 3)}, mean: blocks.Decimator[float64]{Factor: 2},
	}
}

func (m *tightLoop) Calculate() {
	m.ramp.Slope, m.limiter.K = m.Slope, 3
	for i := range m.gains {
		m.gains[i].K = m.K
	}
}

func (m *tightLoop) Connect(w *kernel.Wiring) {
	for i, source := range []kernel.PortOf[float64]{&m.ramp.Out, &m.U, &m.negator.Out} {
		kernel.Connect(w, source, &m.sum.In[i])
	}
	last := &m.sum.Out
	for i := range m.gains {
		kernel.Connect(w, last, &m.gains[i].In)
		last = &m.gains[i].Out
	}
	kernel.Connect(w, last, &m.limiter.In)
	kernel.Connect(w, &m.limiter.Out, &m.negator.In, &m.Y)
	kernel.Connect(w, &m.gains[2].Out, &m.mean.In)
	kernel.Connect(w, &m.mean.Out, &m.recorder.In)
}

func TestALoopThroughDEHasTheBitsOfItsRecurrence(t *testing.T) {
	random := rand.New(rand.NewPCG(3, 4))
	m := newTightLoop()
	sim, err := kernel.New(m, kernel.Options{})
	if err != nil {
		t.Fatal(err)
	}
	var inner, means []float64
	var u, y float64
	for n := 0; n < 5000; {
		for end := n + 1 + random.IntN(1<<random.IntN(10)); n < end; n++ {
			x := float64(m.Slope*float64(n)) + u - y
			for i := range m.gains {
				if x *= m.K; i == 2 {
					inner = append(inner, x)
				}
			}
			if y = min(3*x, 2); n%2 == 1 {
				means = append(means, (inner[n-1]+inner[n])/2)
			}
		}
		if err := sim.AdvanceTo(unit.Time(float64(n-1) + 0.5*float64(random.IntN(2)))); err != nil {
			t.Fatal(err)
		}
		if got, _ := sim.Get("y"); got != y || !slices.Equal(m.recorder.samples, means) {
			t.Fatalf("after %d samples y is %v, want %v; or the means differ", n, got, y)
		}
		u = random.NormFloat64()
		for name, value := range map[string]float64{"u": u, "slope": math.Abs(u) / 1000, "k": 0.8 * random.Float64()} {
			if err := sim.Set(name, value); err != nil {
				t.Fatal(err)
			}
		}
	}
}

func TestALoopThroughDEKeepsThePromises(t *testing.T) {
	if err := modeltest.Check(func() any { return newTightLoop() }, modeltest.Trial{Stop: 700}); err != nil {
		t.Error(err)
	}
}
