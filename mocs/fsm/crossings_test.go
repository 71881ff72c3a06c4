package fsm_test

import (
	"math"
	"math/rand/v2"
	"testing"

	"github.com/fmugen/fmugen/kernel"
	"github.com/fmugen/fmugen/mocs/fsm"
	"github.com/fmugen/fmugen/mocs/lsf"
	"github.com/fmugen/fmugen/mocs/ode"
)

// plant is x' = rate(u, x), with the output shape(x).
type plant struct {
	U     ode.In[float64]
	X     ode.State[float64]
	Out   ode.Out[float64]
	rate  func(u, x float64) float64 `fmi:"-"`
	shape func(x float64) float64    `fmi:"-"`
}

func (p *plant) Derive() {
	p.X.SetRate(p.rate(p.U.Read(), p.X.Read()))
	p.Out.Write(p.shape(p.X.Read()))
}

func integrates(u, _ float64) float64 { return u }
func lags(u, x float64) float64       { return u - x }
func ages(_, _ float64) float64       { return 1 }
func itself(x float64) float64        { return x }

// loop has the machine's output drive a plant, and the plant's output its input.
type loop struct {
	Key     kernel.In[int32]
	X       kernel.Out[float64]
	Machine sketch
	Plant   *plant
	Filter  *lsf.TransferFunction[float64]
}

func newLoop(rate func(u, x float64) float64, shape func(float64) float64, setup func(*sketch, *fsm.Setup)) *loop {
	return &loop{Machine: sketch{setup: setup}, Plant: &plant{rate: rate, shape: shape}}
}

func (l *loop) Connect(w *kernel.Wiring) {
	kernel.Connect(w, &l.Key, &l.Machine.Key)
	if l.Plant != nil {
		kernel.Connect(w, &l.Machine.Y, &l.Plant.U)
		kernel.Connect(w, &l.Plant.Out, &l.Machine.X, &l.X)
	} else {
		kernel.Connect(w, &l.Machine.Y, &l.Filter.In)
		kernel.Connect(w, &l.Filter.Out, &l.Machine.X, &l.X)
	}
}

// newFilter is the plant that lags, as a network.
func newFilter() *lsf.TransferFunction[float64] {
	return &lsf.TransferFunction[float64]{Num: []float64{1}, Den: []float64{1, 1}}
}

// relay drives X up to high and down to low, again and again.
func relay(low, high float64) func(*sketch, *fsm.Setup) {
	return func(m *sketch, s *fsm.Setup) {
		up, down := s.State("up").Entry(m.write(1)), s.State("down").Entry(m.write(-1))
		up.To(down).WhenAbove(m.minus(high)).Do(m.note)
		down.To(up).WhenBelow(m.minus(low)).Do(m.note)
	}
}

func TestCrossingsOfALagAreLocated(t *testing.T) {
	want := []float64{math.Ln2, math.Log(6), math.Log(18), math.Log(54)}
	inODE := func() any { return newLoop(lags, itself, relay(-0.5, 0.5)) }
	inLSF := func() any { return &loop{Machine: sketch{setup: relay(-0.5, 0.5)}, Filter: newFilter()} }
	for tolerance, newModel := range map[float64]func() any{1e-7: inODE, 1e-4: inLSF} {
		l := newModel().(*loop)
		start(t, l).to(5)
		near(t, l.Machine.times, want, tolerance)
		check(t, 5, newModel)
	}
}

// The solver's steps are far longer than the waves, as it sees only x = t.
func TestNoCrossingWithinAStepIsMissed(t *testing.T) {
	random := rand.New(rand.NewPCG(5, 6))
	for range 30 {
		omega, level := math.Pow(10, 6*random.Float64()-2), 0.999*random.Float64()
		l := newLoop(ages, func(x float64) float64 { return math.Sin(omega * x) }, relay(-level, level))
		start(t, l).to(50 * math.Pi / omega)
		want := make([]float64, 50)
		for k := range want {
			want[k] = (math.Asin(level) + float64(k)*math.Pi) / omega
		}
		near(t, l.Machine.times, want, 1e-10/omega)
	}
}

// Two states that share a threshold must not see rounding as a way back.
func TestASharedThresholdIsCrossedOnceEachWay(t *testing.T) {
	random := rand.New(rand.NewPCG(7, 8))
	for i := range 40 {
		omega, level, offset := math.Pow(10, 10*random.Float64()-2), 0.9*random.Float64(), float64(i%2)*300
		l := newLoop(ages, func(x float64) float64 { return offset + math.Sin(omega*x) }, relay(offset+level, offset+level))
		start(t, l).to(1200 * math.Pi / omega)
		if len(l.Machine.times) != 1200 {
			t.Errorf("%g + sin(%g t) has crossed %g %d times, want 1200", offset, omega, offset+level, len(l.Machine.times))
		}
	}
}

func TestGuardsOfOneTransitionMustHoldTogether(t *testing.T) {
	l := newLoop(ages, math.Sin, func(m *sketch, s *fsm.Setup) {
		a, b, c, d := s.State("a"), s.State("b"), s.State("c"), s.State("d")
		a.To(b).WhenAbove(m.minus(0.5)).After(3).Do(m.note)
		b.To(c).WhenBelow(m.minus(0)).WhenAbove(func() float64 { return m.t() - 10 }).Do(m.note)
		c.To(d).WhenAbove(m.minus(0)).When(func() bool { return m.Key.Read() == 1 }).Do(m.note)
	})
	start(t, l).to(14).set("key", 1).to(20)
	near(t, l.Machine.times, []float64{13 * math.Pi / 6, 10, 14}, 1e-12)
}

func TestAGuardOnTheTimeAloneIsLocated(t *testing.T) {
	m := &sketch{setup: func(m *sketch, s *fsm.Setup) {
		s.State("a").To(s.State("b")).WhenAbove(func() float64 { return m.t()*m.t() - (m.X.Read() + 1e4) }).Do(m.note)
	}}
	start(t, m).to(1).set("x", -1e4+2).to(200)
	near(t, m.times, []float64{math.Sqrt2}, 1e-13)
}

func TestAGuardMayBeUndefinedBeyondItsCrossing(t *testing.T) {
	l := newLoop(ages, itself, func(m *sketch, s *fsm.Setup) {
		s.State("a").To(s.State("b")).WhenBelow(func() float64 { return math.Sqrt(101-m.X.Read()) - 1 }).Do(m.note)
	})
	start(t, l).to(1000)
	near(t, l.Machine.times, []float64{100}, 1e-11)
}

func TestFastSwitchingWithHysteresisIsNoChatterAndAllocatesNothing(t *testing.T) {
	l := newLoop(integrates, itself, relay(0, 1e-9))
	l.Machine.times = make([]float64, 0, 5000)
	sim := start(t, l).to(3000.5e-9)
	if len(l.Machine.times) != 3000 {
		t.Errorf("it has switched %d times, want 3000", len(l.Machine.times))
	}
	if allocations := testing.AllocsPerRun(20, func() { sim.to(float64(sim.Now()) + 1e-8) }); allocations > 0 {
		t.Errorf("a step allocates %v times", allocations)
	}
}

func BenchmarkLocatedTransition(b *testing.B) {
	sim := start(b, newLoop(integrates, itself, relay(0, 1)))
	b.ResetTimer()
	sim.to(float64(b.N))
}
