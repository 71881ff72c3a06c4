package sph_test

import (
	"math"
	"testing"

	"gonum.org/v1/gonum/unit"

	"github.com/fmugen/fmugen/kernel"
	"github.com/fmugen/fmugen/mocs/sph"
)

const mm = 1e-3

type terminal = kernel.PortOf[sph.Tube]

// A rig is a model that a test puts together.
type rig struct {
	fluid    sph.Fluid
	settings sph.Settings
	open     kernel.In[bool]     `fmi:"open,input"`
	flow     kernel.In[sph.Flow] `fmi:"flow,input"`
	elements []any
	wires    []func(*kernel.Wiring) `fmi:"-"`
}

// newRig holds weightless water.
func newRig(step unit.Time) *rig {
	return &rig{fluid: sph.Fluid{Density: 1000, Viscosity: 1e-3}, settings: sph.Settings{Step: step}}
}

func add[T any](r *rig, element *T) *T {
	r.elements = append(r.elements, element)
	return element
}

func connect[T comparable](r *rig, from kernel.PortOf[T], to ...kernel.PortOf[T]) {
	r.wires = append(r.wires, func(w *kernel.Wiring) { kernel.Connect(w, from, to...) })
}

func tie[T comparable](r *rig, port kernel.PortOf[T], value T) {
	r.wires = append(r.wires, func(w *kernel.Wiring) { kernel.Tie(w, port, value) })
}

// join makes a joint of each pair of terminals. The rig's first joint also gets the fluid and the settings.
func (r *rig) join(pairs ...terminal) {
	if len(r.wires) == 0 {
		connect(r, pairs[0], &r.fluid.P, &r.settings.P)
	}
	for i := 0; i+1 < len(pairs); i += 2 {
		connect(r, pairs[i], pairs[i+1])
	}
}

func (r *rig) dye(at terminal) {
	dye := add(r, &sph.Dye{Tracer: 1})
	connect(r, at, &dye.P)
	tie(r, &dye.Inject, true)
}

func (r *rig) Connect(w *kernel.Wiring) {
	for _, wire := range r.wires {
		wire(w)
	}
}

func start(t *testing.T, model any) *kernel.Sim {
	t.Helper()
	sim, err := kernel.New(model, kernel.Options{})
	if err != nil {
		t.Fatal(err)
	}
	return sim
}

func advance(t *testing.T, sim *kernel.Sim, to unit.Time) {
	t.Helper()
	if err := sim.AdvanceTo(to); err != nil {
		t.Fatal(err)
	}
}

func set(t *testing.T, sim *kernel.Sim, name string, value any) {
	t.Helper()
	if err := sim.Set(name, value); err != nil {
		t.Fatal(err)
	}
}

func expectWithin[T ~float64](t *testing.T, what string, got, want T, share float64) {
	t.Helper()
	miss := float64(got/want - 1)
	if t.Logf("%s: %.4g for %.4g, %+.1f %%", what, got, want, 100*miss); !(math.Abs(miss) <= share) {
		t.Errorf("%s is off by more than %g %%", what, 100*share)
	}
}

func volumeOf(s sph.Scene, counts func(sph.Particle) bool) (volume unit.Volume) {
	for _, p := range s.Particles {
		if counts == nil || counts(p) {
			volume += p.Volume
		}
	}
	return volume
}

// ductFlow is the flow through a rectangular duct, from the double Fourier series.
func ductFlow(p *sph.Pipe, drop unit.Pressure, viscosity sph.Viscosity) sph.Flow {
	w, h, sum := float64(p.Width), float64(p.Height), 0.0
	for m := 1.0; m < 200; m += 2 {
		for n := 1.0; n < 200; n += 2 {
			sum += 1 / (m * m * n * n * (m*m/(w*w) + n*n/(h*h)))
		}
	}
	return sph.Flow(64 * w * h * sum / math.Pow(math.Pi, 6) * float64(drop) / float64(viscosity) / float64(p.Length))
}

// fasterThanMean is the share of a rectangular duct's section in which the speed exceeds its mean, from the same series.
func fasterThanMean(w, h float64) (share float64) {
	const cells = 40
	mean := float64(ductFlow(&sph.Pipe{Length: 1, Width: unit.Length(w), Height: unit.Length(h)}, 1, 1)) / (w * h)
	for i := range cells * cells {
		y, z, sum := (float64(i%cells)+0.5)/cells, (float64(i/cells)+0.5)/cells, 0.0
		for m := 1.0; m < 16; m += 2 {
			for n := 1.0; n < 16; n += 2 {
				sum += math.Sin(m*math.Pi*y) * math.Sin(n*math.Pi*z) / (m * n * (m*m/(w*w) + n*n/(h*h)))
			}
		}
		if 16*sum/math.Pow(math.Pi, 4) > mean {
			share += 1.0 / (cells * cells)
		}
	}
	return share
}
