package blocks_test

import (
	"math/rand/v2"
	"testing"

	"github.com/fmugen/fmugen/mocs/tdf/blocks"
)

func randoms(seed uint64, n int) []float64 {
	random, values := rand.New(rand.NewPCG(seed, 0)), make([]float64, n)
	for i := range values {
		values[i] = random.NormFloat64()
	}
	return values
}

// convolution is the definition, added up in groups of that many taps.
func convolution(taps, x []float64, group int) []float64 {
	y := make([]float64, len(x))
	for n := range y {
		for first := 0; first < len(taps); first += group {
			var sum float64
			for k := first; k < min(first+group, len(taps), n+1); k++ {
				sum += float64(taps[k] * x[n-k])
			}
			y[n] += sum
		}
	}
	return y
}

// sameEitherWay demands the wanted bits both in blocks and sample by sample.
func sameEitherWay(t *testing.T, n int, want []float64, newRig func() *rig[float64, float64]) {
	t.Helper()
	for _, oneByOne := range []bool{false, true} {
		got, err := newRig().run(n, oneByOne)
		if err != nil {
			t.Fatal(err)
		}
		equal(t, got, want...)
	}
}

func TestFIRHasTheBitsOfTheConvolution(t *testing.T) {
	x := randoms(1, 615) // Its last block has vectors and single samples.
	for _, length := range []int{1, 2, 7, 32, 300} {
		taps := randoms(2, length)
		sameEitherWay(t, len(x), convolution(taps, x, 8), func() *rig[float64, float64] {
			b := &blocks.FIR[float64]{Taps: taps}
			return feed(b, &b.In, &b.Out, x...)
		})
	}
	single := &blocks.FIR[float32]{Taps: []float64{1, -1}}
	equal(t, respond(t, single, &single.In, &single.Out, 1, 4, 9, 16, 25), 1, 3, 5, 7, 9)
}

func TestDecimatorKeepsTheLastOfEachFilteredWindow(t *testing.T) {
	mean := &blocks.Decimator[float64]{Factor: 4}
	equal(t, respond(t, mean, &mean.In, &mean.Out, stimulus...), 0.625, 1.25, 0.0625)

	x, taps := randoms(1, 900), randoms(2, 11)
	for _, factor := range []int{1, 3, 20, 300} {
		var want []float64
		for n, y := range convolution(taps, x, 8) {
			if n%factor == factor-1 {
				want = append(want, y)
			}
		}
		sameEitherWay(t, len(x), want, func() *rig[float64, float64] {
			b := &blocks.Decimator[float64]{Factor: factor, Taps: taps}
			return feed(b, &b.In, &b.Out, x...)
		})
	}
}

func TestInterpolatorFiltersTheZeroStuffedInput(t *testing.T) {
	hold := &blocks.Interpolator[float64]{Factor: 3}
	equal(t, respond(t, hold, &hold.In, &hold.Out, 1, 2), 1, 1, 1, 2, 2, 2)

	x, taps := randoms(1, 200), randoms(2, 12)
	for _, factor := range []int{1, 3, 5, 20} {
		stuffed := make([]float64, len(x)*factor)
		for n, v := range x {
			stuffed[n*factor] = v
		}
		sameEitherWay(t, len(x), convolution(taps, stuffed, len(taps)), func() *rig[float64, float64] {
			b := &blocks.Interpolator[float64]{Factor: factor, Taps: taps}
			return feed(b, &b.In, &b.Out, x...)
		})
	}
}

// The expected values are scipy.signal.lfilter(B, A, stimulus); the first filter is butter(2, 0.3).
func TestIIRMatchesSciPy(t *testing.T) {
	b := &blocks.IIR[float64]{
		B: []float64{0.13110643991662593, 0.26221287983325187, 0.13110643991662593},
		A: []float64{1, -0.7477891782585034, 0.27221493792500717},
	}
	near(t, respond(t, b, &b.In, &b.Out, stimulus...),
		0.13110643991662593, 0.09803997696965155, 0.03762410241114528, 0.5914259300045979, 0.9564458271630791, 1.144203845944429,
		1.5130094916655557, 1.3443685052390884, 1.2489726345387941, 0.9613303505970078, -0.11276572496046228, -0.5426731303920371)

	b = &blocks.IIR[float64]{B: []float64{1}, A: []float64{2, -1, 0.5}}
	equal(t, respond(t, b, &b.In, &b.Out, stimulus...),
		0.5, -0.75, 1, 0.9375, 0.21875, 1.875, 0.3828125, 0.72265625, 1.265625, -1.0478515625, -0.71533203125, 0.404296875)
}

// The expected values are scipy.signal.lfilter of cont2discrete(2 + 3/s + 0.5s/(1 + 0.2s), 0.1, "backward_diff").
func TestPIDMatchesSciPy(t *testing.T) {
	b := &blocks.PID[float64, float64]{Kp: 2, Ki: 3, Kd: 0.5, Filter: 0.2}
	near(t, respond(t, b, &b.In, &b.Out, stimulus...),
		3.966666666666667, -8.18888888888889, 12.340740740740742, 1.4104938271604928, -0.309670781893006, 15.910219478737995,
		-4.709853680841343, 8.3434308794391, 8.245620586292727, -11.452919609138192, 3.006386927241198, 5.895924618160791)
}

func TestPIDDoesNotWindUp(t *testing.T) {
	// The integral gains 1 a step, and stops at 1.5 and at -0.5, where the output is at its limits.
	b := &blocks.PID[float64, float64]{Kp: 1, Ki: 10, Min: -1.5, Max: 2.5}
	near(t, respond(t, b, &b.In, &b.Out, 1, 1, 1, 1, 1, -1, -1, -1, -1, 0), 2, 2.5, 2.5, 2.5, 2.5, -0.5, -1.5, -1.5, -1.5, -0.5)
}
