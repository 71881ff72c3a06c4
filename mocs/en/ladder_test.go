package en_test

import (
	"fmt"
	"math"
	"math/cmplx"
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/fmugen/fmugen/kernel"
	"github.com/fmugen/fmugen/mocs/en"
)

// A line is a ladder with a sine of 1 rad/s at one end. A section has R and L in series, and then C and G to the ground.
type line struct {
	r, l, c, g []float64
	probed     int
}

// randomLine forgets its start within some ten seconds.
func randomLine(random *rand.Rand, sections int, coils bool) *line {
	l := &line{probed: random.IntN(sections)}
	for range sections {
		value := func() float64 { return (1 + random.Float64()) / float64(sections) }
		l.r, l.c, l.g, l.l = append(l.r, 2*value()), append(l.c, value()/2), append(l.g, value()), append(l.l, 0)
		if coils && random.IntN(3) > 0 {
			l.l[len(l.l)-1] = value() / 4
		}
	}
	return l
}

func (l *line) draw(d *drawing) {
	last := d.n("in")
	d.VoltageSource("v", last, ground, d.Waveform(en.Sine{Amplitude: 1, Frequency: 0.5 / math.Pi}))
	for i := range l.r {
		if name := fmt.Sprint("l", i); l.l[i] > 0 {
			d.Inductor(name, last, d.n(name), l.l[i])
			last = d.n(name)
		}
		next := d.n(fmt.Sprint(i))
		d.Resistor("", last, next, l.r[i])
		d.Resistor("", next, ground, 1/l.g[i])
		d.Capacitor("", next, ground, l.c[i])
		last = next
	}
	d.show(d.v(fmt.Sprint(l.probed)))
}

// at returns the steady state, from the phasors.
func (l *line) at(t float64) float64 {
	var volts, amps, probed complex128 = 1, 0, 0
	for i := len(l.r) - 1; i >= 0; i-- {
		if i == l.probed {
			probed = volts
		}
		amps += volts * complex(l.g[i], l.c[i])
		volts += amps * complex(l.r[i], l.l[i])
	}
	return imag(probed / volts * cmplx.Exp(complex(0, t)))
}

// The sizes cover dense matrices, plain sparse ones, and chains of one bundle and of several.
func TestLinesOfAllSizesReachTheirPhasors(t *testing.T) {
	for seed, sections := range []int{1, 3, 10, 14, 24, 31, 32, 33, 40, 100, 200, 450} {
		for _, coils := range []bool{false, true} {
			l := randomLine(rand.New(rand.NewPCG(uint64(seed), 0)), sections, coils)
			free, sampled := newSketch(l.draw), newSampled(0.01, math.Sin, l.draw)
			for model, circuit := range map[any]*sketch{free: free, sampled: sampled.circuit} {
				sim := start(t, model, kernel.Options{})
				sim.to(10)
				near(t, fmt.Sprintf("the error of %T with %d sections", model, sections), sim.worst(13, circuit.y, l.at), 0, 2e-5)
			}
		}
	}
}

// loadedLadder has all that refers to unknowns, which a long chain renumbers: a device, a comparator, a switch and an input.
func loadedLadder(d *drawing) {
	d.VoltageSource("v", d.n("0"), ground, d.Input(&d.U))
	d.CurrentSource("i", ground, d.n("20"), d.Waveform(en.Sine{Amplitude: 5, Frequency: 1}))
	for i := range 80 {
		d.Resistor("", d.n(fmt.Sprint(i)), d.n(fmt.Sprint(i+1)), 0.02*(1+math.Abs(d.Tuned)))
		d.Capacitor("", d.n(fmt.Sprint(i+1)), ground, 1e-3)
	}
	d.Diode("d", d.n("80"), ground, en.DefaultDiode())
	high := d.Compare("high", d.v("30"), 0.1, 0.2, false)
	d.Switch("s", d.n("50"), ground, 10, 1e6, high)
	d.OnToggle(high, d.count)
	d.show(d.v("10"), d.v("80"))
}

func TestALongLadderKeepsThePromises(t *testing.T) {
	check(t, 1, func() any { return newSketch(loadedLadder) })
	check(t, 1, func() any { return newSampled(0.01, math.Sin, loadedLadder) })
	l := randomLine(rand.New(rand.NewPCG(1, 0)), 5, true)
	check(t, 1, func() any { return newSampled(0.01, math.Sin, l.draw) })
}

func TestALongLadderFeedsADiode(t *testing.T) {
	const sections, ohms, volts = 100, 10, 5
	model := en.DefaultDiode()
	middle, end := steady(t, func(d *drawing) {
		d.VoltageSource("v", d.n("0"), ground, en.Constant(volts))
		for i := range sections {
			d.Resistor("", d.n(fmt.Sprint(i)), d.n(fmt.Sprint(i+1)), ohms)
		}
		d.Diode("d", d.n(fmt.Sprint(sections)), ground, model)
		d.show(d.v(fmt.Sprint(sections/2)), d.v(fmt.Sprint(sections)))
	})
	want := root(0, 1, func(v float64) float64 { return v + sections*ohms*model.IS*math.Expm1(v/thermalVoltage) - volts })
	near(t, "the diode's voltage", end, want, 1e-7)
	near(t, "the voltage half way", middle, (volts+want)/2, 1e-7)
}

// Capacitors between the nodes of a chain put entries beside the diagonal of C.
func TestALongLadderWithInitialVoltagesAndBridgingCapacitorsMatchesTheMatrixExponential(t *testing.T) {
	const n = 120
	storage, flow, x := mat.NewDense(n, n, nil), mat.NewDense(n, n, nil), mat.NewVecDense(n, nil)
	couple := func(m *mat.Dense, i int, v float64) {
		for _, p := range [][3]int{{i, i, 1}, {i - 1, i - 1, 1}, {i, i - 1, -1}, {i - 1, i, -1}} {
			m.Set(p[0], p[1], m.At(p[0], p[1])+v*float64(p[2]))
		}
	}
	m := newSketch(func(d *drawing) {
		for i := range n {
			net := d.n(fmt.Sprint(i))
			d.Capacitor("", net, ground, 1)
			d.InitialVoltage(net, math.Sin(float64(i*i)))
			storage.Set(i, i, 1)
			x.SetVec(i, math.Sin(float64(i*i)))
			if before := fmt.Sprint(i - 1); i%10 == 5 {
				d.Capacitor("", d.n(before), net, 3)
				couple(storage, i, 3)
			} else if i > 0 {
				d.Resistor("", d.n(before), net, 0.5)
				couple(flow, i, -2)
			}
		}
		d.show(d.v("44"), d.v("119"))
	})
	start(t, m, kernel.Options{}).to(1)
	var a, growth mat.Dense
	if err := a.Solve(storage, flow); err != nil {
		t.Fatal(err)
	}
	growth.Exp(&a)
	x.MulVec(&growth, x)
	near(t, "the voltage within", m.y(), x.AtVec(44), 2e-5)
	near(t, "the voltage at the end", m.z(), x.AtVec(119), 2e-5)
}
