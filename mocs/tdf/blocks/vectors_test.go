package blocks_test

import (
	"math"
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/unit"

	"github.com/fmugen/fmugen/mocs/tdf"
	"github.com/fmugen/fmugen/mocs/tdf/blocks"
)

// sameBits compares one call, which uses vectors, with single steps, which do not. It returns the samples.
func sameBits[T blocks.Float](t *testing.T, n int, build func() *rig[T, T]) []T {
	t.Helper()
	together := record(t, build(), n)
	single, err := build().run(n, true)
	if err != nil || len(single) != n || len(together) != n {
		t.Fatalf("%d and %d of %d samples, error %v", len(single), len(together), n, err)
	}
	for i := range single {
		if math.Float64bits(float64(single[i])) != math.Float64bits(float64(together[i])) {
			t.Fatalf("sample %d is %v alone, but %v in a block", i, single[i], together[i])
		}
	}
	return together
}

func TestVectorsHaveTheBitsOfSingleSamples(t *testing.T) {
	t.Run("float64", vectorsHaveTheBitsOfSingleSamples[unit.Voltage])
	t.Run("float32", vectorsHaveTheBitsOfSingleSamples[float32])
}

func vectorsHaveTheBitsOfSingleSamples[T blocks.Float](t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	for round := range 20 {
		n, k, phase := 1+random.IntN(600), random.NormFloat64(), random.NormFloat64()
		frequency := math.Exp(5 * random.NormFloat64())
		if round == 0 { // Samples fall on the peaks and the zeros.
			frequency, phase = 2.5, 0
		}
		x := sameBits(t, n, func() *rig[T, T] {
			b := &blocks.Sine[T]{Step: step, Amplitude: T(k), Offset: T(phase), Frequency: unit.Frequency(frequency), Phase: unit.Angle(phase)}
			return &rig[T, T]{Block: b, output: &b.Out}
		})
		scaled := sameBits(t, n, func() *rig[T, T] {
			b := &blocks.Gain[T]{K: k}
			return feed(b, &b.In, &b.Out, x...)
		})
		sum := sameBits(t, n, func() *rig[T, T] {
			b := &blocks.Sum[T]{In: make([]tdf.In[T], 2), Weights: []float64{k, -1}}
			r := feed(b, &b.In[0], &b.Out, x...)
			r.Sources, r.inputs = append(r.Sources, blocks.Sequence[T]{Values: scaled}), append(r.inputs, &b.In[1])
			return r
		})
		for i := range x {
			if scaled[i] != T(k*float64(x[i])) || sum[i] != 0 {
				t.Fatalf("%v × %v gives %v, which the sum misses by %v", k, x[i], scaled[i], sum[i])
			}
		}
	}
}
