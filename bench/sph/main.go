// Command sph times the particle solver on ducts of several sizes, with one core and with two.
package main

import (
	"bytes"
	"flag"
	"fmt"
	"log"
	"math"
	"runtime"
	"slices"
	"time"

	"gonum.org/v1/gonum/unit"

	"github.com/fmugen/fmugen/kernel"
	"github.com/fmugen/fmugen/mocs/sph"
)

const (
	length, viscosity = 1e-3, 1e-3
	spacing           = length / 50
	step              = 1e-3
)

// A duct is a square channel of 50 particles in length, with a pressure across it.
type duct struct {
	fluid    sph.Fluid
	settings sph.Settings
	inlet    sph.PressureSource
	pipe     sph.Pipe
	outlet   sph.Sink
}

func (d *duct) Connect(w *kernel.Wiring) {
	kernel.Connect(w, &d.inlet.P, &d.pipe.P, &d.fluid.P, &d.settings.P)
	kernel.Connect(w, &d.pipe.N, &d.outlet.P)
}

func (d *duct) meanSpeed() (speed float64) {
	particles := d.fluid.Scene().Particles
	for _, p := range particles {
		speed += p.Velocity.X / float64(len(particles))
	}
	return speed
}

// exactSpeed is the mean in a square duct that starts from rest, by its Fourier series.
func (d *duct) exactSpeed(now unit.Time) float64 {
	side, sum := float64(d.pipe.Width), 0.0
	for m := 1.0; m < 100; m += 2 {
		for n := 1.0; n < 100; n += 2 {
			rate := viscosity / d.fluid.Density * math.Pi * math.Pi * (m*m + n*n) / (side * side)
			sum += -math.Expm1(-rate*float64(now)) / (m * m * n * n * rate)
		}
	}
	return 64 / math.Pow(math.Pi, 4) * float64(d.inlet.Pressure) / length / d.fluid.Density * sum
}

// A run repeats the second sample of a duct's flow. Its core is then as fast in all ducts, so each takes as many steps for a move.
type run struct {
	duct       *duct
	sim        *kernel.Sim
	start, end []byte
	costs      [2][]float64 // in ns for each particle and step, with one core and with two
}

func check(err error) {
	if err != nil {
		log.Fatal(err)
	}
}

func newRun(across int) *run {
	side := unit.Length(across) * spacing
	r := &run{duct: &duct{
		fluid: sph.Fluid{Density: 1000, Viscosity: viscosity}, settings: sph.Settings{Resolution: across, Step: step},
		inlet: sph.PressureSource{Pressure: 10}, pipe: sph.Pipe{Length: length, Width: side, Height: side},
	}}
	var err error
	r.sim, err = kernel.New(r.duct, kernel.Options{Profile: kernel.ProfileCount})
	check(err)
	check(r.sim.AdvanceTo(step))
	r.start, err = r.sim.Save(nil)
	check(err)
	return r
}

func (r *run) particleSteps() (count int64) {
	for _, cluster := range r.sim.Activity() {
		count += cluster.Counts["particle steps"]
	}
	return count
}

func (r *run) measure(cores int) {
	runtime.GOMAXPROCS(cores)
	check(r.sim.Restore(r.start))
	before, start := r.particleSteps(), time.Now()
	check(r.sim.AdvanceTo(2 * step))
	r.costs[cores-1] = append(r.costs[cores-1], float64(time.Since(start))/float64(r.particleSteps()-before))
	end, err := r.sim.Save(nil)
	check(err)
	if r.end != nil && !bytes.Equal(end, r.end) {
		log.Fatalf("%d cores give another state than the run before", cores)
	}
	r.end = end
}

func median(values []float64) float64 { return slices.Sorted(slices.Values(values))[len(values)/2] }

// ratio takes the median over the rounds, since a machine's speed drifts.
func ratio(above, below []float64) float64 {
	var ratios []float64
	for i := range above {
		ratios = append(ratios, above[i]/below[i])
	}
	return median(ratios)
}

func main() {
	rounds := flag.Int("rounds", 9, "how often each duct runs")
	flag.Parse()
	runs := []*run{newRun(14), newRun(25), newRun(45)}
	for range max(*rounds, 1) {
		for _, r := range runs {
			r.measure(1)
			r.measure(2)
		}
	}
	fmt.Println("| SPH particles | Particle and step, one core | Over the smallest | Speed on two cores, by the fastest runs | By the median | Flow / exact |")
	fmt.Println("|---|---|---|---|---|---|")
	for _, r := range runs {
		accuracy, one, two := r.duct.meanSpeed()/r.duct.exactSpeed(2*step), r.costs[0], r.costs[1]
		fmt.Printf("| %d | %.0f ns | %.2f | %.2f | %.2f | %.3f |\n", r.duct.fluid.Particles.Read(),
			slices.Min(one), slices.Min(one)/slices.Min(runs[0].costs[0]), slices.Min(one)/slices.Min(two), ratio(one, two), accuracy)
		if math.Abs(accuracy-1) > 0.05 {
			log.Fatal("the flow is wrong")
		}
	}
}
