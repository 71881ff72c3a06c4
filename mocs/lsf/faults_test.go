package lsf_test

import (
	"math"
	"testing"

	"github.com/fmugen/fmugen/kernel"
	"github.com/fmugen/fmugen/mocs/internal/network/view/viewtest"
	"github.com/fmugen/fmugen/mocs/lsf"
)

// tied adds a block and gives its input a constant.
func tied[T any](block *T, in func(*T) port) func(*bench) {
	return func(b *bench) { kernel.Tie(b.W, in(viewtest.Add(b, block)), 1) }
}

func transfer(num, den []float64) func(*bench) {
	return tied(&lsf.TransferFunction[float64]{Num: num, Den: den}, func(f *lsf.TransferFunction[float64]) port { return &f.In })
}

func zeroPole(zeros, poles []complex128) func(*bench) {
	return tied(&lsf.ZeroPole[float64]{Zeros: zeros, Poles: poles, K: 1}, func(f *lsf.ZeroPole[float64]) port { return &f.In })
}

func stateSpace(a [][]float64, initial ...float64) func(*bench) {
	return func(b *bench) {
		viewtest.Add(b, &lsf.StateSpace[float64]{A: a, Initial: initial, Out: make([]lsf.Out[float64], 1)})
	}
}

type stranger struct{ In lsf.In[float64] }

func TestWrongSettingsAreRefusedWithPathAndCure(t *testing.T) {
	for text, build := range map[string]func(*bench){
		"K has the value NaN; give a finite number":                           tied(&lsf.Gain[float64]{K: math.NaN()}, func(g *lsf.Gain[float64]) port { return &g.In }),
		"Time has the value 0; give a finite number above 0":                  tied(new(lsf.Delay[float64]), func(d *lsf.Delay[float64]) port { return &d.In }),
		"Low is 2 and High is 1; give a Low":                                  tied(&lsf.Threshold[float64]{Low: 2, High: 1}, func(d *lsf.Threshold[float64]) port { return &d.In }),
		"its In is not connected to a continuous LSF output":                  tied(new(lsf.Settings[float64]), func(s *lsf.Settings[float64]) port { return &s.In }),
		"*lsf_test.stranger has LSF ports but is none of that MoC's elements": tied(new(stranger), func(s *stranger) port { return &s.In }),
		"it has 1 inputs and 2 Weights; give one weight for each": tied(&lsf.Sum[float64]{In: make([]lsf.In[float64], 1), Weights: []float64{1, 2}},
			func(s *lsf.Sum[float64]) port { return &s.In[0] }),
		"it has no Waveform; give one": func(b *bench) { viewtest.Add(b, new(lsf.Source[float64])) },

		"Num is empty; give":     transfer(nil, []float64{1}),
		"Den is [0 0]; give":     transfer([]float64{1}, []float64{0, 0}),
		"Den has the value +Inf": transfer([]float64{1}, []float64{1, math.Inf(1)}),
		"it has more zeros (2) than poles (1); add a fast pole":   transfer([]float64{1, 0, 0}, []float64{1, 1}),
		"it has more zeros (1) than poles (0); add a fast pole":   zeroPole([]complex128{-1}, nil),
		"Poles has (-1+2i) but not its conjugate; add (-1-2i)":    zeroPole(nil, []complex128{-1 + 2i, -3}),
		"A has the wrong shape; give it 2 rows of 2 values":       stateSpace([][]float64{{1, 2}, {3}}),
		"Initial has 2 values; give one for each of the 1 states": stateSpace([][]float64{{1}}, 1, 2),
	} {
		viewtest.Fails(t, 0, build, "parts[0]: "+text)
	}
	viewtest.Fails(t, 0, func(b *bench) { feed(b, sine, &viewtest.Add(b, &lsf.Settings[float64]{MaxStep: -1, Tolerance: 2}).In) },
		"parts[0]: MaxStep has the value -1", "parts[0]: Tolerance has the value 2")
}

func TestALoopOfGainOneIsNamed(t *testing.T) {
	viewtest.Fails(t, 1, func(b *bench) {
		s := sum(b, 1, 1)
		kernel.Tie(b.W, &s.In[0], 1)
		kernel.Connect(b.W, &s.Out, &s.In[1])
		viewtest.Watch(b, &s.Out)
	}, "t = 0 s", "do not determine parts[0].out")
}

func TestASolutionWithAPoleIsNamedWithItsTime(t *testing.T) {
	viewtest.Fails(t, 3, func(b *bench) { // y' = y², from 0.4, ends at 2.5 s.
		y, square := viewtest.Add(b, &lsf.Integrator[float64]{Initial: 0.4}), viewtest.Add(b, new(lsf.VariableGain[float64]))
		kernel.Connect(b.W, &y.Out, &square.In, &square.K)
		kernel.Connect(b.W, &square.Out, &y.In)
		viewtest.Watch(b, &y.Out)
	}, "t = 2.", "parts[")
}

func TestAThresholdThatUndoesItselfIsNamed(t *testing.T) {
	viewtest.Fails(t, 1, func(b *bench) {
		above, choice := viewtest.Add(b, new(lsf.Threshold[float64])), viewtest.Add(b, new(lsf.Select[float64]))
		kernel.Connect(b.W, &above.Out, &choice.Condition)
		kernel.Tie(b.W, &choice.IfTrue, -1)
		kernel.Tie(b.W, &choice.IfFalse, 1)
		kernel.Connect(b.W, &choice.Out, &above.In)
	}, "t = 0 s", "parts[0].in", "switches back and forth", "hysteresis")
}
