package microfluidic_test

import (
	"fmt"
	"math"
	"testing"

	"gonum.org/v1/gonum/unit"

	"github.com/fmugen/fmugen/examples/microfluidic"
	"github.com/fmugen/fmugen/kernel"
	"github.com/fmugen/fmugen/kernel/modeltest"
	"github.com/fmugen/fmugen/mocs/pfn"
)

const width, height = 300e-6, 188e-6

// volumes are those from port 1 to each of the others.
var volumes = [5]float64{
	0.02 * width * height,
	0.02*width*height + 10e-9,
	0.05*width*height + 10e-9,
	0.05*width*height + 16e-9,
	0.075*width*height + 16e-9,
}

// flowAt uses the double Fourier series of the flow in a duct, which is not the series that the library has.
func flowAt(pressure, viscosity float64) float64 {
	sum := 0.0
	for m := 1.0; m < 400; m += 2 {
		for n := 1.0; n < 400; n += 2 {
			sum += 1 / (m * m * n * n * (m*m/(width*width) + n*n/(height*height)))
		}
	}
	channels := 0.075 * math.Pow(math.Pi, 6) / (64 * width * height * sum)
	chambers := 2 * 14.227 * (1/10e-9 + 1/6e-9) // cubes, with the friction factor of a square duct
	return pressure / (viscosity * (channels + chambers))
}

// expect runs up to a time, and compares the flow and the time of each port. One that lies ahead must be 0.
func expect(t *testing.T, sim *kernel.Sim, now, flow float64, arrival func(volume float64) float64) {
	t.Helper()
	if err := sim.AdvanceTo(unit.Time(now)); err != nil {
		t.Fatal(err)
	}
	if got, _ := sim.Get("flow"); !(math.Abs(float64(got.(pfn.Flow))-flow) <= 1e-6*math.Abs(flow)) {
		t.Errorf("at %g s the flow is %v, want %g", now, got, flow)
	}
	for i, volume := range volumes {
		want := arrival(volume)
		if want > now {
			want = 0
		}
		if got, _ := sim.Get(fmt.Sprint("t_port", i+2)); !(math.Abs(float64(got.(unit.Time))-want) <= 1e-6*want) {
			t.Errorf("at %g s port %d has the time %v, want %g", now, i+2, got, want)
		}
	}
}

func start(t *testing.T, values map[string]any) *kernel.Sim {
	t.Helper()
	sim, err := kernel.New(microfluidic.New(), kernel.Options{Values: values})
	if err != nil {
		t.Fatal(err)
	}
	return sim
}

func TestTheDyeArrivesAfterTheVolumeOverTheFlow(t *testing.T) {
	for flow, values := range map[float64]map[string]any{
		flowAt(200, 1e-3):    nil,
		flowAt(400, 0.59e-3): {"pressure": 400, "viscosity": 0.59e-3},
		flowAt(100, 3e-3):    {"pressure": 100, "viscosity": 3e-3},
		0.014e-6 / 60:        {"syringe": true},
	} {
		sim := start(t, values)
		for _, now := range []float64{1, 50, 600} {
			expect(t, sim, now, flow, func(volume float64) float64 { return volume / flow })
		}
	}
}

func TestTheFrontWaitsAndHurriesWithThePressure(t *testing.T) {
	sim, flow := start(t, nil), flowAt(200, 1e-3)
	arrival := func(volume float64) float64 {
		if volume < 20*flow {
			return volume / flow
		}
		return 100 + (volume-20*flow)/(2*flow)
	}
	for _, stage := range []struct{ pressure, until float64 }{{200, 20}, {0, 100}, {400, 200}} {
		if err := sim.Set("pressure", stage.pressure); err != nil {
			t.Fatal(err)
		}
		expect(t, sim, stage.until, flow*stage.pressure/200, arrival)
	}
}

func TestKeepsThePromises(t *testing.T) {
	if err := modeltest.Check(func() any { return microfluidic.New() }, modeltest.Trial{Stop: 100}); err != nil {
		t.Error(err)
	}
}
