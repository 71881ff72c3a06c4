package jobprocessor_test

import (
	"math"
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/unit"

	"github.com/fmugen/fmugen/examples/jobprocessor"
	"github.com/fmugen/fmugen/kernel"
	"github.com/fmugen/fmugen/kernel/modeltest"
)

// Each job takes its size over its rate, and what remains of it falls in a straight line.
func TestJobsAreDoneAtTheTimesOfTheClosedForm(t *testing.T) {
	random, worst := rand.New(rand.NewPCG(3, 4)), 0.0
	for range 20 {
		p := jobprocessor.New()
		p.Seed, p.First, p.Growth = random.Uint64(), math.Pow(10, 6*random.Float64()-3), 2*random.Float64()
		p.MinRate, p.MeanRate = float64(random.IntN(2)), math.Pow(10, 6*random.Float64()-3)
		sim, err := kernel.New(p, kernel.Options{})
		if err != nil {
			t.Fatal(err)
		}
		at := func(time float64, name string) any {
			if err := sim.AdvanceTo(unit.Time(time)); err != nil {
				t.Fatal(err)
			}
			value, _ := sim.Get(name)
			return value
		}
		end := 0.0
		for job := range int32(40) {
			now := end * (1 + 1e-11)
			size, rate := p.First+float64(job)*p.Growth, at(now, "rate").(float64)
			if job > 0 {
				worst = max(worst, math.Abs(float64(at(now, "t_done").(unit.Time))/end-1))
			}
			middle := end + size/rate/2
			if left, done := at(middle, "remaining").(float64), at(middle, "done"); done != job || math.Abs(left/size-0.5) > 1e-6 {
				t.Fatalf("seed %d: halfway through job %d of size %v, %v remains and %v are done", p.Seed, job, size, left, done)
			}
			end += size / rate
		}
	}
	if t.Logf("the times are off by at most %.1e", worst); !(worst <= 1e-6) {
		t.Fail()
	}
}

func TestKeepsThePromises(t *testing.T) {
	if err := modeltest.Check(func() any { return jobprocessor.New() }, modeltest.Trial{Stop: 100}); err != nil {
		t.Error(err)
	}
}
