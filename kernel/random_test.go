package kernel_test

import (
	"math"
	"testing"

	"github.com/fmugen/fmugen/kernel"
)

type dice struct {
	One   kernel.Random
	Many  [2]kernel.Random
	draws [3]uint64
}

func (d *dice) Calculate() {
	d.draws = [3]uint64{d.One.Uint64(), d.Many[0].Uint64(), d.Many[1].Uint64()}
}

func TestAStreamDependsOnlyOnItsPathAndTheSeeds(t *testing.T) {
	alone, reseeded, early := &struct{ A dice }{}, &struct{ A dice }{}, &struct{ A dice }{}
	accompanied := &struct{ B, A dice }{}
	early.A.One.Seed(9)
	for _, model := range []any{alone, accompanied, early} {
		elaborate(t, model, kernel.Options{})
	}
	elaborate(t, reseeded, kernel.Options{Seed: 1})
	wantEqual(t, "draws beside another module", accompanied.A.draws, alone.A.draws)
	distinct := map[uint64]bool{early.A.draws[0]: true}
	for _, d := range []*dice{&alone.A, &accompanied.B, &reseeded.A} {
		for _, draw := range d.draws {
			distinct[draw] = true
		}
	}
	wantEqual(t, "distinct draws", len(distinct), 10)
	alone.A.One.Seed(9)
	wantEqual(t, "draw after seeding", alone.A.One.Uint64(), early.A.draws[0])
}

func TestDistributionsHaveTheirMeans(t *testing.T) {
	const n = 20_000
	d := &dice{}
	elaborate(t, d, kernel.Options{})
	for name, c := range map[string]struct {
		draw            func(*kernel.Random) float64
		mean, deviation float64
	}{
		"Float64":        {(*kernel.Random).Float64, 0.5, math.Sqrt(1.0 / 12)},
		"Normal":         {(*kernel.Random).Normal, 0, 1},
		"Normal squared": {func(r *kernel.Random) float64 { x := r.Normal(); return x * x }, 1, math.Sqrt2},
		"Exponential":    {(*kernel.Random).Exponential, 1, 1},
		"IntN":           {func(r *kernel.Random) float64 { return float64(r.IntN(2)) }, 0.5, 0.5},
	} {
		d.One.Seed(1)
		sum := 0.0
		for range n {
			sum += c.draw(&d.One)
		}
		if math.Abs(sum/n-c.mean) > 4*c.deviation/math.Sqrt(n) {
			t.Errorf("%s has the mean %v, want %v", name, sum/n, c.mean)
		}
	}
}
