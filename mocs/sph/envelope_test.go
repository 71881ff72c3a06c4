package sph_test

import (
	"bytes"
	"math/rand/v2"
	"runtime"
	"slices"
	"testing"

	"gonum.org/v1/gonum/spatial/r3"
	"gonum.org/v1/gonum/unit"

	"github.com/fmugen/fmugen/kernel"
	"github.com/fmugen/fmugen/kernel/modeltest"
	"github.com/fmugen/fmugen/mocs/sph"
)

func TestBendsLayThePartsOutInThreeDimensions(t *testing.T) {
	r := newRig(1)
	last := &add(r, &sph.Tank{Length: 6, Width: 4, Height: 5}).N
	for _, turn := range []sph.Turn{sph.Left, sph.Up, sph.Down, sph.Right} {
		pipe, bend := add(r, &sph.Pipe{Length: 3, Width: 2, Height: 1, Empty: true}), add(r, &sph.Bend{Width: 2, Height: 1, Turn: turn, Empty: true})
		r.join(last, &pipe.N, &pipe.P, &bend.P) // A pipe may lie either way.
		last = &bend.N
	}
	r.join(last, &add(r, &sph.Chamber{Length: 4, Width: 3, Height: 2, Empty: true}).Left)
	start(t, r)
	want := []r3.Box{
		r3.NewBox(0, -2, 0, 6, 2, 5),
		r3.NewBox(6, -1, 0, 9, 1, 1), r3.NewBox(9, -1, 0, 11, 1, 1),
		r3.NewBox(9, 1, 0, 11, 4, 1), r3.NewBox(9, 4, 0, 11, 5, 1),
		r3.NewBox(9, 4, 1, 11, 5, 4), r3.NewBox(9, 4, 4, 11, 5, 5),
		r3.NewBox(9, 5, 4, 11, 8, 5), r3.NewBox(9, 8, 4, 11, 10, 5),
		r3.NewBox(11, 7, 4, 14, 11, 6),
	}
	if got := r.fluid.Scene(); !slices.Equal(got.Parts, want) || got.Spacing != 1.0/6 {
		t.Errorf("the parts are %v with a spacing of %v", got.Parts, got.Spacing)
	}
}

// randomChip leads from a source through random parts to a sink, or else to a closed end with air in it.
func randomChip(random *rand.Rand, closed bool) *rig {
	side := unit.Length([]float64{0.1, 1, 5}[random.IntN(3)] * mm)
	size := func(most float64) unit.Length { return side * unit.Length(1+(most-1)*random.Float64()) }
	r := newRig(unit.Time(side) * 10)
	r.settings.Resolution, r.fluid.Gravity, r.fluid.SurfaceTension = 4, gravity, 0.072*float64(random.IntN(2))
	r.fluid.Viscosity = sph.Viscosity(1e-3 * (1 + 30*random.Float64()*random.Float64()))
	first := add(r, &sph.Pipe{Length: size(2), Width: side, Height: side})
	if closed {
		r.join(&add(r, &sph.Tank{Length: size(1.5), Width: size(1.5), Height: 5 * side, Level: 2*side + size(2)}).N, &first.P)
	} else {
		r.join(&add(r, &sph.PressureSource{Pressure: unit.Pressure(r.fluid.Viscosity/sph.Viscosity(r.settings.Step)) * 40}).P, &first.P)
	}
	last, turns := &first.N, random.Perm(4)
	for _, turn := range turns[:2] {
		bend := add(r, &sph.Bend{Width: size(1.3), Height: side, Turn: sph.Left + sph.Turn(turn), Empty: closed})
		chamber := add(r, &sph.Chamber{Length: size(1.5), Width: size(1.5), Height: size(1.3), Empty: closed})
		pipe := add(r, &sph.Pipe{Length: size(1.5), Width: side, Height: side, Empty: closed})
		r.join(last, &bend.P, &bend.N, &pipe.P, &pipe.N, &chamber.P)
		last = &chamber.N
	}
	if !closed {
		r.join(last, &add(r, &sph.Sink{}).P)
	}
	return r
}

func TestRandomChipsKeepTheirLiquidWithinTheirWalls(t *testing.T) {
	for seed := range uint64(6) {
		closed := seed%2 == 0
		r := randomChip(rand.New(rand.NewPCG(seed, 0)), closed)
		sim := start(t, r)
		before := r.fluid.Scene()
		for sample := range 25 {
			advance(t, sim, unit.Time(sample+1)*r.settings.Step)
			scene := r.fluid.Scene()
			for _, p := range scene.Particles {
				if !slices.ContainsFunc(scene.Parts, func(part r3.Box) bool { return part.Contains(p.Position) }) {
					t.Fatalf("seed %d: a particle is at %v, in no part", seed, p.Position)
				}
			}
			if closed && len(scene.Particles) != len(before.Particles) {
				t.Fatalf("seed %d: %d particles became %d", seed, len(before.Particles), len(scene.Particles))
			}
		}
		var slack float64
		if !closed { // Whole particles come and go, so each of the two openings may be half a layer ahead.
			slack = float64(r.settings.Resolution*r.settings.Resolution) / float64(len(before.Particles))
		}
		expectWithin(t, "the volume", volumeOf(r.fluid.Scene(), nil), volumeOf(before, nil), slack+1e-12)
	}
}

// tappedTank has air, an inlet, a valve and a detector, and thus all that a solver keeps.
type tappedTank struct {
	rig
	Pressure kernel.Out[unit.Pressure]
	Arrival  kernel.Out[unit.Time]
}

func newTappedTank(resolution int) *tappedTank {
	model := &tappedTank{rig: *newRig(2e-3)}
	r := &model.rig
	r.settings.Resolution, r.fluid.Gravity, r.fluid.SurfaceTension, r.fluid.Viscosity = resolution, gravity, 0.03, 0.01
	pump, valve, detector := add(r, &sph.FlowSource{Flow: 1e-7}), add(r, &sph.Valve{}), add(r, &sph.Detector{Tracer: 1})
	inlet, outlet := add(r, &sph.Pipe{Length: mm, Width: mm, Height: mm}), add(r, &sph.Pipe{Length: mm, Width: mm, Height: mm})
	tank, gauge := add(r, &sph.Tank{Length: 2 * mm, Width: 2 * mm, Height: 4 * mm, Level: 1.5 * mm}), add(r, &sph.Manometer{})
	r.join(&pump.P, &inlet.P, &inlet.N, &tank.P, &tank.N, &valve.P, &valve.N, &outlet.P, &outlet.N, &add(r, &sph.Sink{}).P)
	r.join(&tank.P, &detector.P, &tank.P, &gauge.P)
	r.dye(&pump.P)
	connect(r, &r.open, &valve.Open)
	connect(r, &gauge.Out, &model.Pressure)
	connect(r, &detector.Time, &model.Arrival)
	return model
}

func TestKeepsThePromises(t *testing.T) {
	if err := modeltest.Check(func() any { return newTappedTank(4) }, modeltest.Trial{Stop: 0.03, Steps: 8}); err != nil {
		t.Error(err)
	}
}

func TestTheNumberOfCoresChangesNoBit(t *testing.T) {
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(0))
	var first []byte
	for _, cores := range []int{1, 2, 5} {
		runtime.GOMAXPROCS(cores)
		sim := start(t, newTappedTank(10)) // Its 8,000 particles make every pass heavy enough to be shared.
		advance(t, sim, 2e-3)
		state, err := sim.Save(nil)
		if err != nil {
			t.Fatal(err)
		}
		if first == nil {
			first = state
		} else if !bytes.Equal(state, first) {
			t.Errorf("%d cores give another state than one", cores)
		}
	}
}

func TestSteppingAllocatesNothing(t *testing.T) {
	r := newTappedTank(4)
	sim := start(t, r)
	advance(t, sim, 0.01)
	if count := testing.AllocsPerRun(3, func() { _ = sim.AdvanceTo(sim.Now() + r.settings.Step) }); count > 0 {
		t.Errorf("a step allocates %g times", count)
	}
}

// relay has two envelopes. The dye's arrival in the first opens the valve of the second.
type relay struct {
	first, second *rig
	reached       *sph.Out[bool] `fmi:"-"`
	opens         *sph.In[bool]  `fmi:"-"`
}

func (r *relay) Connect(w *kernel.Wiring) { kernel.Connect(w, r.reached, r.opens) }

func TestOneEnvelopeCanSwitchAnother(t *testing.T) {
	line := func(step unit.Time) (*rig, *sph.Valve, *sph.Detector) {
		r := newRig(step)
		r.settings.Resolution = 4
		inlet, pipe := add(r, &sph.PressureSource{Pressure: 3}), add(r, &sph.Pipe{Length: 0.2 * mm, Width: 0.1 * mm, Height: 0.1 * mm})
		valve, detector := add(r, &sph.Valve{}), add(r, &sph.Detector{Tracer: 1})
		r.join(&inlet.P, &valve.P, &valve.N, &pipe.P, &pipe.N, &add(r, &sph.Sink{}).P, &pipe.N, &detector.P)
		r.dye(&inlet.P)
		return r, valve, detector
	}
	first, tap, early := line(1e-3)
	second, valve, late := line(0)
	tie(first, &tap.Open, true)
	advance(t, start(t, &relay{first, second, &early.Reached, &valve.Open}), 0.1)
	expectWithin(t, "the second arrival", late.Time.Read(), 2*early.Time.Read(), 0.03)
}
