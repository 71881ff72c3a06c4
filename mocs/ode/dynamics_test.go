package ode_test

import (
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/unit"

	"github.com/fmugen/fmugen/kernel"
	"github.com/fmugen/fmugen/mocs/ode"
)

// curved has x' = u - k x², z³ = x and y = z u + sin t, where x is of the size 1/k.
type curved struct {
	kernel.Context
	U ode.In[float64]
	X ode.State[float64] `fmi:"x,output"`
	Z ode.Algebraic[float64]
	Y ode.Out[float64]
	k float64
}

func newCurved(k float64) *curved {
	m := &curved{k: k}
	m.U.Init(2)
	m.X.Init(1 / k)
	m.Z.Init(1)
	return m
}

func (m *curved) Derive() {
	x, z := m.k*m.X.Read(), m.Z.Read()
	m.X.SetRate((m.U.Read() - x*x) / m.k)
	m.Z.SetResidual(z*z*z - x)
	m.Y.Write(z*m.U.Read() + math.Sin(float64(m.Now())))
}

func TestDerivativesAreThoseOfTheEquations(t *testing.T) {
	for _, k := range []float64{1, 1e-6, 1e9} {
		m, undisturbed := newCurved(k), newCurved(k)
		sim := run(t, m, 0.5)
		u, x, y := sim.variable("u"), sim.variable("x"), sim.variable("y")
		if !sim.Differentiable() || !x.IsState() || y.IsState() {
			t.Fatal("the model must be differentiable, with x as its state")
		}
		kx, z := k*m.X.Read(), m.Z.Read()
		for v, want := range map[*kernel.Variable]float64{x: (2 - kx*kx) / k, y: 2*(2-kx*kx)/(3*z*z) + math.Cos(0.5)} {
			slope, err := sim.Slope(v, 0)
			if err != nil {
				t.Fatal(err)
			}
			near(t, "slope of "+v.Name, slope/want, 1, 1e-7)
		}
		for _, way := range [][2]float64{{1, 0}, {0, 1}, {-3, 0.5 / k}, {0, 0}} {
			values, rates, err := sim.Differentiate(kernel.Tangent{u: {way[0]}, x: {way[1]}})
			if err != nil {
				t.Fatal(err)
			}
			ofY, ofRate := z*way[0]+2*k*way[1]/(3*z*z), way[0]/k-2*kx*way[1]
			near(t, "derivative of y", values[y][0], ofY, 1e-7*math.Abs(ofY))
			near(t, "derivative of the rate", rates[x][0], ofRate, 1e-7*math.Abs(ofRate))
		}
		sim.to(2)
		run(t, undisturbed, 2)
		near(t, "y after all that", m.Y.Read(), undisturbed.Y.Read(), 0)
	}
}

// cascade is a gain, an integrator and another gain.
type cascade struct {
	U             kernel.In[float64]
	Early, Late   kernel.Out[float64]
	before, after affine
	middle        integrator
}

func (m *cascade) Connect(w *kernel.Wiring) {
	kernel.Connect(w, &m.U, &m.before.In)
	kernel.Connect(w, &m.before.Out, &m.middle.In, &m.Early)
	kernel.Connect(w, &m.middle.X, &m.after.In)
	kernel.Connect(w, &m.after.Out, &m.Late)
}

func TestOnlyOutsAndHandlersFeedThrough(t *testing.T) {
	for _, c := range []struct {
		model any
		want  []string
	}{
		{newRoom(), nil},
		{new(cascade), []string{"early"}},
		{newCurved(1), []string{"y", "z"}},
		{newSketch(0, 0, nil, func(m *sketch, s *ode.Setup) { s.Every(1, m.count) }), []string{"y"}},
		{newSketch(0, 0, nil, func(m *sketch, s *ode.Setup) { s.OnChange(m.count, &m.U) }), []string{"count", "v", "x", "y"}},
		{newSketch(0, 0, nil, func(m *sketch, s *ode.Setup) { s.OnFall(m.U.Read, m.count) }), []string{"count", "v", "x", "y"}},
	} {
		direct, _ := start(t, c.model, kernel.Options{}).Dependencies()
		var got []string
		for v := range direct {
			got = append(got, v.Name)
		}
		if slices.Sort(got); !slices.Equal(got, c.want) {
			t.Errorf("%T: %v depend on the input, want %v", c.model, got, c.want)
		}
	}
}

func TestTheSlopeOfAFastSineLateInTheRun(t *testing.T) {
	for _, c := range []struct{ frequency, time float64 }{{50, 20000}, {1024, 200}, {0.01, 1e6}} {
		omega := 2 * math.Pi * c.frequency
		sim, err := kernel.New(newSketch(0, 0, func(m *sketch) { m.Y.Write(math.Sin(omega * m.t())) }, nil), kernel.Options{})
		if err != nil || sim.AdvanceTo(unit.Time(c.time)) != nil {
			t.Fatal(err)
		}
		y := sim.Variables()[slices.IndexFunc(sim.Variables(), func(v *kernel.Variable) bool { return v.Name == "y" })]
		if got, err := sim.Slope(y, 0); err != nil || math.Abs(got/omega-1) > 1e-4 {
			t.Errorf("%v: the slope is %v, %v; want %v", c, got, err, omega)
		}
	}
}
