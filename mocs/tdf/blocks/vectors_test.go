package blocks_test

import (
	"math"
	"math/rand/v2"
	"strings"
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

// hastySine gives its port a rate for which the block has no times.
type hastySine struct{ blocks.Sine[float64] }

func (h *hastySine) Setup(s *tdf.Setup) {
	h.Sine.Setup(s)
	h.Out.SetRate(4)
}

func TestVectorsStayWithinPortsOfOtherRates(t *testing.T) {
	sine, ramp := &blocks.Sine[float64]{Step: step}, &blocks.Ramp[float64]{Step: step}
	gain, sum := &blocks.Gain[float64]{}, &blocks.Sum[float64]{In: make([]tdf.In[float64], 1)}
	for _, out := range []*tdf.Out[float64]{&sine.Out, &ramp.Out, &gain.Out, &sum.Out} {
		out.SetRate(4)
	}
	for _, r := range []*rig[float64, float64]{
		{Block: sine, output: &sine.Out}, {Block: ramp, output: &ramp.Out}, feed(gain, &gain.In, &gain.Out, 1), feed(sum, &sum.In[0], &sum.Out, 1),
	} {
		if _, err := r.run(600, false); err == nil || !strings.Contains(err.Error(), "block: one of its ports has the rate 4") {
			t.Errorf("%T gives the error %v", r.Block, err)
		}
	}
	hasty := &hastySine{blocks.Sine[float64]{Step: step}}
	if _, err := (&rig[float64, float64]{Block: hasty, output: &hasty.Out}).run(600, false); err == nil || !strings.Contains(err.Error(), "block: ") {
		t.Errorf("a sine that has more samples than times gives the error %v", err)
	}
}
