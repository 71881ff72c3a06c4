package sph_test

import (
	"fmt"
	"math"
	"testing"

	"gonum.org/v1/gonum/unit"

	"github.com/fmugen/fmugen/kernel"
	"github.com/fmugen/fmugen/mocs/pfn"
	"github.com/fmugen/fmugen/mocs/sph"
)

// mean averages over ten times, up to the last.
func mean[T ~float64](t *testing.T, sim *kernel.Sim, last unit.Time, read func() T) (sum T) {
	t.Helper()
	first := sim.Now()
	for i := range 10 {
		advance(t, sim, first+(last-first)*unit.Time(i+1)/10)
		sum += read()
	}
	return sum / 10
}

func TestPlanePoiseuilleFlowIsAParabola(t *testing.T) {
	const length, gap, drop, viscosity = 0.3 * mm, 0.1 * mm, 1.0, 1e-3
	const peak = drop / length * gap * gap / (8 * viscosity)
	r := newRig(2e-3)
	inlet, slit := add(r, &sph.PressureSource{Pressure: drop}), add(r, &sph.Pipe{Length: length, Width: 5 * gap, Height: gap})
	r.join(&inlet.P, &slit.P, &slit.N, &add(r, &sph.Sink{}).P)
	sim := start(t, r)
	// The middle has passed the slit twice by the last time, so the particles have long lost their first order.
	for _, now := range []unit.Time{0.02, 0.08, 0.15} {
		advance(t, sim, now)
		var speeds, misses, count float64
		for _, p := range r.fluid.Scene().Particles {
			if math.Abs(p.Position.Y) < gap { // There the side walls take less than 1 %.
				want := 4 * peak * p.Position.Z / gap * (1 - p.Position.Z/gap)
				miss := p.Velocity.X - want
				speeds, misses, count = speeds+p.Velocity.X, misses+miss*miss, count+1
			}
		}
		expectWithin(t, "the mean speed", speeds/count, 2*peak/3, 0.05)
		expectWithin(t, "the peak plus the RMS error of the profile", peak+math.Sqrt(misses/count), peak, 0.05)
	}
}

// network is one channel in PFN.
type network struct {
	tank     pfn.PressureSource
	fluid    pfn.Fluid
	dye      pfn.Dye
	halves   [2]pfn.RectangularChannel
	detector [2]pfn.Detector
	meter    pfn.Flowmeter
}

func (n *network) Connect(w *kernel.Wiring) {
	kernel.Connect(w, &n.tank.P, &n.fluid.P, &n.dye.P, &n.halves[0].P)
	kernel.Connect(w, &n.halves[0].N, &n.detector[0].P, &n.halves[1].P)
	kernel.Connect(w, &n.halves[1].N, &n.detector[1].P, &n.meter.P)
	pfn.Vent(w, &n.tank.N, &n.meter.N)
	kernel.Tie(w, &n.dye.Inject, true)
}

func TestTheDyeArrivesWhenItDoesInPFN(t *testing.T) {
	const length, width, height = 0.4 * mm, 200e-6, 188e-6
	for _, viscosity := range []float64{1e-3, 0.59e-3} {
		for _, pressure := range []unit.Pressure{2, 4} {
			t.Run(fmt.Sprint(viscosity, pressure), func(t *testing.T) {
				n := &network{tank: pfn.PressureSource{Pressure: pressure}, fluid: pfn.Fluid{Viscosity: pfn.Viscosity(viscosity)}}
				r := newRig(1e-3)
				r.fluid.Viscosity = sph.Viscosity(viscosity)
				last := &add(r, &sph.PressureSource{Pressure: pressure}).P
				r.join(last)
				r.dye(last)
				var detectors [2]*sph.Detector
				for i := range detectors {
					n.halves[i] = pfn.RectangularChannel{Length: length, Width: width, Height: height}
					half := add(r, &sph.Pipe{Length: length, Width: width, Height: height})
					detectors[i] = add(r, &sph.Detector{Tracer: 1})
					r.join(last, &half.P, &half.N, &detectors[i].P)
					last = &half.N
				}
				r.join(last, &add(r, &sph.Sink{}).P)
				middle := add(r, &sph.Transducer{Tracer: 1})
				r.join(&detectors[0].P, &middle.P)
				advance(t, start(t, n), 10)
				sim := start(t, r)
				// The detectors follow volumes. The dye itself has then arrived wherever the liquid is faster than the mean.
				advance(t, sim, n.detector[0].Time.Read())
				expectWithin(t, "the dyed share of the section", middle.Out.Read(), fasterThanMean(width, height), 0.15)
				for now := sim.Now(); !detectors[1].Reached.Read() && now < 2*n.detector[1].Time.Read(); now += 1e-3 {
					advance(t, sim, now)
				}
				for i, detector := range detectors {
					expectWithin(t, "the arrival", detector.Time.Read(), n.detector[i].Time.Read(), 0.15)
				}
			})
		}
	}
}

func TestAPumpDeliversItsVolumeAgainstThePressureOfTheDuct(t *testing.T) {
	r := newRig(2e-3)
	near, far := add(r, &sph.Pipe{Length: 0.2 * mm, Width: 0.1 * mm, Height: 0.1 * mm}), add(r, &sph.Pipe{Length: 0.5 * mm, Width: 0.1 * mm, Height: 0.1 * mm})
	flow := ductFlow(far, 5, 1e-3)
	pump, gauge, meter := add(r, &sph.FlowSource{Flow: flow}), add(r, &sph.Manometer{}), add(r, &sph.Flowmeter{})
	r.join(&pump.P, &near.P, &near.N, &far.P, &far.P, &gauge.P, &far.N, &meter.N, &meter.P, &add(r, &sph.Sink{}).P)
	r.dye(&pump.P)
	sim := start(t, r)
	advance(t, sim, 0.08)
	dyed := volumeOf(r.fluid.Scene(), func(p sph.Particle) bool { return p.Tracer == 1 })
	expectWithin(t, "the dyed volume", dyed, unit.Volume(flow*0.08), 0.03)
	expectWithin(t, "the pressure", mean(t, sim, 0.2, gauge.Out.Read), 5, 0.05)
	expectWithin(t, "the flow against the meter", mean(t, sim, 0.4, meter.Out.Read), -flow, 0.03)
	expectWithin(t, "the volume that stays", volumeOf(r.fluid.Scene(), nil), 0.7*mm*0.1*mm*0.1*mm, 0.02)
}

func TestAClosedValveHoldsThePressureAndTheParticles(t *testing.T) {
	r := newRig(2e-3)
	r.settings.Resolution = 4
	pipe := sph.Pipe{Length: 0.3 * mm, Width: 0.1 * mm, Height: 0.1 * mm}
	before, behind, inlet, valve := add(r, new(pipe)), add(r, new(pipe)), add(r, &sph.PressureSource{Pressure: 5}), add(r, &sph.Valve{})
	high, low, meter, first := add(r, &sph.Manometer{}), add(r, &sph.Manometer{}), add(r, &sph.Flowmeter{}), add(r, &sph.Transducer{Tracer: 2})
	before.Tracer = 2
	r.join(&inlet.P, &before.P, &before.N, &valve.P, &valve.N, &meter.P, &meter.N, &behind.P, &behind.N, &add(r, &sph.Sink{}).P)
	r.join(&before.N, &high.P, &behind.P, &low.P, &behind.P, &first.P)
	connect(r, &r.open, &valve.Open)
	sim := start(t, r)
	expectClosed := func(now unit.Time) {
		advance(t, sim, now)
		expectWithin(t, "the pressure before the valve", high.Out.Read(), 5, 0.01)
		if math.Abs(float64(low.Out.Read())) > 0.05 || meter.Out.Read() != 0 {
			t.Errorf("behind the valve there is %v and a flow of %g", low.Out.Read(), meter.Out.Read())
		}
	}
	if expectClosed(0.05); first.Out.Read() != 0 {
		t.Error("the tracer has passed the closed valve")
	}
	set(t, sim, "open", true)
	advance(t, sim, 0.06)
	expectWithin(t, "the flow", mean(t, sim, 0.09, meter.Out.Read), ductFlow(&pipe, 2.5, 1e-3), 0.05)
	if first.Out.Read() < 0.5 {
		t.Errorf("only %g of the liquid at the open valve came from before it", first.Out.Read())
	}
	set(t, sim, "open", false)
	expectClosed(0.15)
}

func TestLiquidBetweenClosedValvesKeepsItsPressure(t *testing.T) {
	const pressure = 10
	r := newRig(2e-3)
	r.settings.Resolution = 4
	inlet, through, lock := newDuct(r, 2), newDuct(r, 2), newDuct(r, 2)
	tee, gauge := add(r, &sph.Chamber{Length: side, Width: side, Height: side}), add(r, &sph.Manometer{})
	before, behind := add(r, &sph.Valve{}), add(r, &sph.Valve{})
	r.join(&add(r, &sph.PressureSource{Pressure: pressure}).P, &inlet.P, &inlet.N, &tee.P, &tee.N, &through.P, &through.N, &add(r, &sph.Sink{}).P)
	r.join(&tee.Left, &before.P, &before.N, &lock.P, &lock.N, &behind.P, &behind.N, &add(r, &sph.Sink{}).P, &lock.P, &gauge.P)
	connect(r, &r.open, &before.Open, &behind.Open)
	sim := start(t, r)
	set(t, sim, "open", true)
	advance(t, sim, 0.05)
	set(t, sim, "open", false)
	advance(t, sim, 0.06)
	held := gauge.Out.Read()
	if advance(t, sim, 0.2); held <= 0 || math.Abs(float64(gauge.Out.Read()-held)) > 0.05*pressure {
		t.Errorf("%v became %v while the liquid flowed past", held, gauge.Out.Read())
	}
}

func TestBranchesShareTheFlowByTheirResistances(t *testing.T) {
	r := newRig(4e-3)
	r.settings.Resolution = 4
	fork, pump := add(r, &sph.Chamber{Length: side, Width: side, Height: side}), add(r, &sph.FlowSource{Flow: 4e-11})
	stem := add(r, &sph.Pipe{Length: side, Width: side, Height: side})
	r.join(&pump.P, &stem.P, &stem.N, &fork.P)
	var meters [2]*sph.Flowmeter
	for i, exit := range []*sph.Terminal{&fork.Left, &fork.Right} {
		branch := add(r, &sph.Pipe{Length: unit.Length(4+4*i) * side, Width: side, Height: side})
		meters[i] = add(r, &sph.Flowmeter{})
		r.join(exit, &branch.P, &branch.N, &meters[i].P, &meters[i].N, &add(r, &sph.Sink{}).P)
	}
	sim := start(t, r)
	advance(t, sim, 0.05)
	// The fork adds up to half a side to each branch, and thus moves the shares by less than 4 %.
	expectWithin(t, "the short branch's flow", mean(t, sim, 0.25, meters[0].Out.Read), pump.Flow*2/3, 0.05)
	expectWithin(t, "the long branch's flow", mean(t, sim, 0.45, meters[1].Out.Read), pump.Flow/3, 0.05)
}

func TestMetersAtBendsShowTheWholeFlow(t *testing.T) {
	r := newRig(4e-3)
	pump := add(r, &sph.FlowSource{Flow: 4e-11})
	last, meters := &pump.P, []*sph.Flowmeter{}
	measure := func(next *sph.Terminal) {
		meter := add(r, &sph.Flowmeter{})
		r.join(last, &meter.P, &meter.N, next)
		meters = append(meters, meter)
	}
	short := newDuct(r, 0.5)
	measure(&short.P)
	last = &short.N
	for _, turn := range []sph.Turn{sph.Left, sph.Up} {
		bend := add(r, &sph.Bend{Width: side, Height: side, Turn: turn})
		measure(&bend.P)
		last = &bend.N
	}
	outlet := newDuct(r, 1)
	measure(&outlet.P)
	r.join(&outlet.N, &add(r, &sph.Sink{}).P)
	sim := start(t, r)
	advance(t, sim, 0.04)
	const samples = 40
	means := make([]sph.Flow, len(meters))
	for range samples {
		advance(t, sim, sim.Now()+r.settings.Step)
		for i, meter := range meters {
			means[i] += meter.Out.Read() / samples
		}
	}
	for _, flow := range means {
		expectWithin(t, "the flow", flow, pump.Flow, 0.05)
	}
}
