//go:build amd64 && !purego

package vector

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"
)

// results runs every loop on values of the seed, which span many decades and include zeros.
func results(seed uint64) (all []float64) {
	random := rand.New(rand.NewPCG(seed, 0))
	values := func(n int) []float64 {
		list := make([]float64, n)
		for i := range list {
			list[i] = random.NormFloat64() * []float64{0, 1e-137, 1e-9, 1, 1, 1e3}[random.IntN(6)]
		}
		return list
	}
	lanes := func() Lanes { return Lanes(values(LaneCount)) }
	n, count := Width*random.IntN(12), random.IntN(9)
	mixed, extended, multiplied, transformed, endRate, peaks := values(n), values(n), values(n), values(n), values(n), values(n)
	Mix(mixed, 0.3, values(n), values(n))
	Extend(extended, 7.1, values(n), 1.2, values(n))
	Multiply(multiplied, values(n), values(n))
	Transform(transformed, values(n*count), values(count))
	worst := (&Formula{3.4, 1.2, 0.47, -1.1, 0.67}).Assess(endRate, peaks, values(n), values(n), values(n), values(n))

	lower, upper := make([]Lower, count+1), make([]Upper, count+1)
	for k := range lower {
		lower[k], upper[k] = Lower{lanes(), lanes()}, Upper{lanes(), lanes(), lanes()}
	}
	b, x, taken := values(LaneCount*len(lower)), values(LaneCount*len(lower)), Ends{lanes(), lanes()}
	Forward(lower, b, &taken)
	Backward(upper, b, x, (*Cuts)(values(LaneCount+1)))
	return slices.Concat(mixed, extended, multiplied, transformed, endRate, peaks, []float64{worst}, b, x, taken.Before[:], taken.After[:])
}

func TestAVXGivesTheBitsOfThePortableLoops(t *testing.T) {
	if !hasAVX {
		t.Skip("the processor has no AVX")
	}
	defer func() { hasAVX = true }()
	for seed := range uint64(500) {
		hasAVX = true
		got := results(seed)
		hasAVX = false
		for i, want := range results(seed) {
			if math.Float64bits(got[i]) != math.Float64bits(want) {
				t.Fatalf("seed %d: value %d is %g, not %g", seed, i, got[i], want)
			}
		}
	}
}

func TestAnUnboundedValueIsFoundInAnyPlace(t *testing.T) {
	const n = 2 * Width
	f := Formula{1, 1, 1, 1, 1}
	for _, value := range []float64{math.NaN(), math.Inf(-1), 1e141} {
		for place := range n {
			end, zeros := make([]float64, n), make([]float64, n)
			end[place] = value
			worst := f.Assess(make([]float64, n), make([]float64, n), zeros, zeros, end, zeros)
			if _, culprit := f.Blame(make([]float64, n), make([]float64, n), zeros, zeros, end, zeros); !math.IsNaN(worst) || culprit != place {
				t.Errorf("%g at %d gives %g and the culprit %d", value, place, worst, culprit)
			}
		}
	}
}
