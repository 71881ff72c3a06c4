package blocks_test

import (
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/unit"

	"github.com/fmugen/fmugen/mocs/tdf/blocks"
)

func TestConstantRampAndSequence(t *testing.T) {
	constant := &blocks.Constant[string]{Step: step, Value: "a"}
	equal(t, generate(t, constant, &constant.Out, 2), "a", "a")

	ramp := &blocks.Ramp[unit.Voltage]{Step: step, Offset: 1, Slope: -20}
	near(t, generate(t, ramp, &ramp.Out, 4), 1, -1, -3, -5)

	once := &blocks.Sequence[int]{Step: step, Values: []int{1, 2, 3}}
	equal(t, generate(t, once, &once.Out, 5), 1, 2, 3, 3, 3)

	again := &blocks.Sequence[int]{Step: step, Values: []int{1, 2, 3}, Repeat: true}
	equal(t, generate(t, again, &again.Out, 5), 1, 2, 3, 1, 2)
}

func TestPulseEdgesAreExact(t *testing.T) {
	edge := &blocks.Pulse[bool]{Step: step, High: true, Rise: 0.3}
	equal(t, generate(t, edge, &edge.Out, 5), false, false, false, true, true)

	single := &blocks.Pulse[int]{Step: step, Low: -1, High: 1, Rise: 0.1, Width: 0.2}
	equal(t, generate(t, single, &single.Out, 5), -1, 1, 1, -1, -1)

	train := &blocks.Pulse[bool]{Step: step, High: true, Rise: 0.2, Width: 0.3, Period: 0.7}
	for n, got := range generate(t, train, &train.Out, 20_000) {
		if want := n >= 2 && (n-2)%7 < 3; got != want {
			t.Fatalf("sample %d is %v", n, got)
		}
	}
}

func TestSineIsRightToTheLastDigits(t *testing.T) {
	// With a step of 1/1024 s, 3 Hz has an exact phase, which the reference reduces to ±π/2 in integers.
	sine := &blocks.Sine[float64]{Step: 1.0 / 1024, Amplitude: 1, Frequency: 3}
	for n, got := range generate(t, sine, &sine.Out, 200) {
		halfTurns := (3*n + 256) / 512
		want := math.Sin(math.Pi*float64(3*n-512*halfTurns)/512) * float64(1-halfTurns%2*2)
		if math.Abs(got-want) > 0x1p-51 || math.Abs(got) > 1 {
			t.Fatalf("sample %d is %v, want %v", n, got, want)
		}
	}

	cosine := &blocks.Sine[unit.Current]{Step: step, Amplitude: 2, Offset: 1, Frequency: 2.5, Phase: math.Pi / 2}
	near(t, generate(t, cosine, &cosine.Out, 5), 3, 1, -1, 1, 3)
}

func TestNoiseHasItsMomentsAndIsWhite(t *testing.T) {
	const n = 100_000
	for uniform, kurtosis := range map[bool]float64{false: 3, true: 1.8} {
		noise := &blocks.Noise[float64]{Step: step, Mean: 5, Deviation: 2, Uniform: uniform}
		var mean, variance, fourth, correlation, previous float64
		for _, x := range generate(t, noise, &noise.Out, n) {
			z := (x - 5) / 2
			mean, variance, fourth, correlation, previous = mean+z/n, variance+z*z/n, fourth+z*z*z*z/n, correlation+z*previous/n, z
		}
		// Four standard errors of a normal sample, whose powers have the variances 1, 2 and 96.
		bound := 4 / math.Sqrt(n)
		if math.Abs(mean) > bound || math.Abs(correlation) > bound ||
			math.Abs(variance-1) > bound*math.Sqrt2 || math.Abs(fourth-kurtosis) > bound*math.Sqrt(96) {
			t.Errorf("uniform = %v: moments %v, %v and %v, correlation %v", uniform, mean, variance, fourth, correlation)
		}
	}
}

func TestNoiseFollowsItsSeed(t *testing.T) {
	stream := func(seed uint64) []float64 {
		noise := &blocks.Noise[float64]{Step: step, Deviation: 1, Seed: seed}
		return generate(t, noise, &noise.Out, 4)
	}
	if !slices.Equal(stream(1), stream(1)) || slices.Equal(stream(1), stream(2)) {
		t.Errorf("seed 1 gives %v and then %v, seed 2 gives %v", stream(1), stream(1), stream(2))
	}
}
