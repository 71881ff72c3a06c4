package newton

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"
)

type function func(z, dst []float64)

func (f function) Residuals(z, dst []float64) bool {
	f(z, dst)
	return !slices.ContainsFunc(dst, func(r float64) bool { return math.IsNaN(r) || math.IsInf(r, 0) })
}

func startAt(guess ...float64) *Solver {
	s := New(len(guess))
	copy(s.Z, guess)
	for i := range guess {
		s.Magnitude[i] = 1e-6
	}
	return s
}

func TestFindsPlantedRootsOfAnyScale(t *testing.T) {
	random := rand.New(rand.NewPCG(3, 4))
	for trial := range 200 {
		n := 1 + trial%5
		root, scale := make([]float64, n), make([]float64, n)
		for i := range root {
			root[i], scale[i] = 2*random.NormFloat64(), math.Pow(10, 12*random.Float64()-6)
		}
		var last []float64
		s := startAt(make([]float64, n)...)
		outcome, _ := s.Solve(function(func(z, dst []float64) {
			last = append(last[:0], z...)
			for i := range dst {
				next := (i + 1) % n
				dst[i] = math.Sinh(z[i]/scale[i]) - math.Sinh(root[i]) + 0.3*(z[next]/scale[next]-root[next])
			}
		}))
		if outcome != Solved || !slices.Equal(last, s.Z) {
			t.Fatalf("trial %d: outcome %d at %v, last evaluated at %v", trial, outcome, s.Z, last)
		}
		for i := range root {
			if got := s.Z[i] / scale[i]; math.Abs(got-root[i]) > 1e-12 {
				t.Errorf("trial %d: unknown %d is %v, want %v", trial, i, got, root[i])
			}
		}
	}
}

func TestAFailureLeavesTheGuessAndNamesTheUnknown(t *testing.T) {
	for want, second := range map[Outcome]func(z float64) float64{
		Undefined: func(z float64) float64 { return math.Log(-z) },
		Singular:  func(float64) float64 { return 1 },
		Diverged:  func(z float64) float64 { return z*z + 1 },
	} {
		s := startAt(1, 2)
		got, unknown := s.Solve(function(func(z, dst []float64) { dst[0], dst[1] = z[0]-1, second(z[1]) }))
		if got != want || want != Undefined && unknown != 1 || !slices.Equal(s.Z, []float64{1, 2}) {
			t.Errorf("got outcome %d for unknown %d with Z = %v, want outcome %d", got, unknown, s.Z, want)
		}
	}
}
