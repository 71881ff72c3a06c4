package ode_test

import (
	"math"
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/fmugen/fmugen/kernel"
	"github.com/fmugen/fmugen/mocs/ode"
)

type robertson struct {
	A, B ode.State[float64]
	C    ode.Algebraic[float64]
}

func newRobertson() *robertson {
	r := new(robertson)
	r.A.Init(1)
	return r
}

func (r *robertson) Derive() {
	a, b, c := r.A.Read(), r.B.Read(), r.C.Read()
	r.A.SetRate(-0.04*a + 1e4*b*c)
	r.B.SetRate(0.04*a - 1e4*b*c - 3e7*b*b)
	r.C.SetResidual(a + b + c - 1)
}

// The values are from solve_ivp of SciPy 1.17.1 on the three rate equations:
// Radau with the exact Jacobian, rtol=1e-12 and atol=1e-20.
func TestRobertsonAgreesWithSciPy(t *testing.T) {
	r := newRobertson()
	sim := start(t, r, kernel.Options{})
	for _, want := range []struct{ t, a, b, c float64 }{
		{0.4, 0.98517211386, 3.386395379e-05, 0.014794022185},
		{40, 0.71582706872, 9.1855347646e-06, 0.28416374575},
		{4000, 0.18320225778, 8.9423712528e-07, 0.81679684799},
		{400000, 0.004938274521, 1.984994088e-08, 0.99506170563},
		{1e+08, 2.0824175122e-05, 8.3298414299e-11, 0.99997917574},
	} {
		sim.to(want.t)
		// Each may be off by ten times the tolerance of its peak.
		near(t, "a", r.A.Read(), want.a, 1e-7)
		near(t, "b", r.B.Read(), want.b, 3.65e-12)
		near(t, "c", r.C.Read(), want.c, 1e-7)
		t.Logf("t = %g: relative errors %.1e, %.1e, %.1e", want.t, r.A.Read()/want.a-1, r.B.Read()/want.b-1, r.C.Read()/want.c-1)
	}
	check(t, 1e8, func() any { return newRobertson() })
}

func TestHardConstraintsAreSolved(t *testing.T) {
	for name, c := range map[string]struct {
		guess    float64
		residual func(t, x, z float64) float64
		want     func(x float64) float64
	}{
		"flat at the guess": {0, func(_, x, z float64) float64 { return z*z*z - x }, math.Cbrt},
		"negative branch":   {-1, func(_, x, z float64) float64 { return z*z - x }, func(x float64) float64 { return -math.Sqrt(x) }},
		"saturating":        {30, func(_, x, z float64) float64 { return math.Atan(z - x) }, func(x float64) float64 { return x }},
		"large operands":    {0, func(_, x, z float64) float64 { return (1e5 + z) - (1e5 + 1 - x) }, func(x float64) float64 { return 1 - x }},
		"diode": {
			0, func(_, x, z float64) float64 { return 1e-14*math.Expm1(z/0.025) - x },
			func(x float64) float64 { return 0.025 * math.Log1p(x/1e-14) },
		},
	} {
		t.Run(name, func(t *testing.T) {
			m := newConstraint(c.guess, c.residual)
			sim := start(t, m, kernel.Options{})
			for time := 0.0; time < 5; time += 0.1 {
				sim.to(time)
				near(t, "z", m.Z.Read(), c.want(m.X.Read()), 1e-10)
			}
			check(t, 5, func() any { return newConstraint(c.guess, c.residual) })
		})
	}
}

// node is x' = Σ - x, y = Σ + x, where Σ is a weighted sum of two inputs.
type node struct {
	In      [2]ode.In[float64]
	X       ode.State[float64]
	Y       ode.Out[float64]
	weights [2]float64
}

func (n *node) Derive() {
	sum := n.weights[0]*n.In[0].Read() + n.weights[1]*n.In[1].Read()
	n.X.SetRate(sum - n.X.Read())
	n.Y.Write(sum + n.X.Read())
}

type network struct {
	nodes   []node
	sources [][2]int
	Y       kernel.Out[float64]
}

func (m *network) Connect(w *kernel.Wiring) {
	for i, sources := range m.sources {
		for k, source := range sources {
			kernel.Connect(w, &m.nodes[source].Y, &m.nodes[i].In[k])
		}
	}
	kernel.Connect(w, &m.nodes[0].Y, &m.Y)
}

// With the weights W, y = (I - W)⁻¹ x and x' = y - 2x.
func TestRandomNetworksWithLoopsAreOneSystem(t *testing.T) {
	for seed := range uint64(30) {
		n := 1 + int(seed%8)
		coupling, x0 := mat.NewDense(n, n, nil), mat.NewVecDense(n, nil)
		build := func() *network {
			random := rand.New(rand.NewPCG(seed, 0))
			m := &network{nodes: make([]node, n), sources: make([][2]int, n)}
			coupling.Zero()
			for i := range n {
				coupling.Set(i, i, 1)
				x0.SetVec(i, random.NormFloat64())
				m.nodes[i].X.Init(x0.AtVec(i))
				for k := range 2 {
					source, weight := random.IntN(n), 0.8*random.Float64()-0.5
					m.sources[i][k], m.nodes[i].weights[k] = source, weight
					coupling.Set(i, source, coupling.At(i, source)-weight)
				}
			}
			return m
		}
		m := build()
		run(t, m, 1)
		var gain, flow mat.Dense
		var want mat.VecDense
		if err := gain.Inverse(coupling); err != nil {
			t.Fatal(err)
		}
		flow.Exp(&gain)
		flow.Mul(&gain, &flow)
		want.MulVec(&flow, x0)
		for i := range n {
			near(t, "y", m.nodes[i].Y.Read(), math.Exp(-2)*want.AtVec(i), 1e-6)
		}
		if seed%10 == 5 {
			check(t, 1, func() any { return build() })
		}
	}
}

// chain lists its stages against the flow, and closes the loop through one state.
type chain struct {
	stages []affine
	end    integrator
}

func (m *chain) Connect(w *kernel.Wiring) {
	kernel.Connect(w, &m.stages[0].Out, &m.end.In)
	for i := range m.stages[1:] {
		kernel.Connect(w, &m.stages[i+1].Out, &m.stages[i].In)
	}
	kernel.Connect(w, &m.end.X, &m.stages[len(m.stages)-1].In)
}

func TestALongChainIsOrdered(t *testing.T) {
	m := &chain{stages: make([]affine, 10_001)}
	for i := range m.stages {
		m.stages[i].gain = -1
	}
	m.end.X.Init(1)
	run(t, m, 1)
	near(t, "x", m.end.X.Read(), math.Exp(-1), 1e-7)
}

// rod is heat conduction between two ends at zero, in so many cells that the matrices come only when needed.
type rod struct{ Cells []ode.State[float64] }

func newRod() *rod {
	r := &rod{make([]ode.State[float64], 49)}
	for i := range r.Cells {
		r.Cells[i].Init(math.Sin(math.Pi * float64(i+1) / 50))
	}
	return r
}

func (r *rod) Derive() {
	for i := range r.Cells {
		rate := -2 * r.Cells[i].Read()
		for _, j := range [...]int{i - 1, i + 1} {
			if j >= 0 && j < len(r.Cells) {
				rate += r.Cells[j].Read()
			}
		}
		r.Cells[i].SetRate(rate)
	}
}

func TestALargerStiffSystemRollsBackAcrossItsSwitch(t *testing.T) {
	r := newRod()
	run(t, r, 500)
	near(t, "middle", r.Cells[24].Read(), math.Exp(-500*(2-2*math.Cos(math.Pi/50))), 1e-7)
	check(t, 500, func() any { return newRod() })
}
