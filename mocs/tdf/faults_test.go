package tdf_test

import (
	"math"
	"strings"
	"testing"

	"gonum.org/v1/gonum/unit"

	"github.com/fmugen/fmugen/kernel"
	"github.com/fmugen/fmugen/mocs/tdf"
)

type idle struct{ Out tdf.Out[float64] }

func delayed(in, out, delay int) func(*stage) {
	return func(s *stage) {
		rates(in, out)(s)
		s.Out.SetDelay(delay)
	}
}

func TestEachFaultIsListedWithItsPathAndCure(t *testing.T) {
	for name, test := range map[string]struct {
		model any
		want  []string // one for each fault
	}{
		"no step": {
			&line{Stages: make([]stage, 2)},
			[]string{"stages[0]: no module of its TDF cluster (stages[0], stages[1]) has a step; call SetStep"},
		},
		"steps that disagree": {
			&line{Stages: []stage{{step: 2e-3}, {step: 1e-3}, {step: 2.000001e-3}}},
			[]string{
				"stages[0]: its step is 0.002 s, but the step of stages[2], 0.002000001 s, and the rates between them make it 0.002000001 s; remove",
				"stages[1]: its step is 0.001 s",
			},
		},
		"impossible steps": {
			&line{Stages: []stage{{step: -1}, {step: unit.Time(math.NaN())}, {step: 1e-30}}},
			[]string{"stages[0]: the step is -1 s; give one", "stages[1]: the step is NaN s", "stages[2]: the step is 1e-30 s"},
		},
		"impossible rate and delay": {
			&line{Stages: []stage{{step: 1, setup: delayed(0, 1, -1)}}},
			[]string{"stages[0].in: the rate is 0; give one from 1", "stages[0].out: the delay is -1; give one from 0"},
		},
		"inconsistent rates and no step": {
			&ring{Stages: []stage{{setup: rates(1, 2)}, {}}},
			[]string{
				"stages[0].in: the rates are inconsistent: its rate is 1 and that of stages[1].out is 1, " +
					"which does not fit the other connections between stages[1] and stages[0]; set the rate of stages[0].in to 2",
				"has a step",
			},
		},
		"loop without delay": {
			&ring{Stages: []stage{{step: 1}, {}}},
			[]string{"stages[1].out: the loop stages[0].out -> stages[1].in, stages[1].out -> stages[0].in has no delay; add a delay of 1 to stages[1].out"},
		},
		"loop with too little delay": {
			&ring{Stages: []stage{{step: 1, setup: rates(3, 3)}, {setup: delayed(2, 2, 1)}}},
			[]string{"has too little delay for its rates; add a delay of 3 to stages[1].out, which makes 4"},
		},
		"output before its input": {
			&line{Stages: []stage{{step: 6e-3, setup: rates(3, 2)}}},
			[]string{"stages[0].out: its samples leave the TDF cluster before the samples of stages[0].in that they need have been taken; " +
				"add a delay of 2 to stages[0].out"},
		},
		"output before an input further up": {
			&line{Stages: []stage{{step: 2e-3}, {setup: delayed(3, 2, 1)}}},
			[]string{"samples of stages[0].in that they need have been taken; add a delay of 1 to stages[1].out, which makes 2"},
		},
		"faults of two clusters": {
			&struct{ A, B ring }{ring{Stages: []stage{{}}}, ring{Stages: []stage{{step: 1}}}},
			[]string{"add a delay of 1 to a.stages[0].out", "add a delay of 1 to b.stages[0].out", "cluster (a.stages[0]) has a step"},
		},
		"no Process": {
			&idle{},
			[]string{"idle: *tdf_test.idle is a TDF module but has no method Process()", "has a step"},
		},
		"time asked for in Setup": {
			&line{Stages: []stage{{step: 1, setup: func(s *stage) { s.timing.Step() }}}},
			[]string{"stages[0]: the step is not known yet in Setup; ask for it in a method Start()"},
		},
		"panic in Setup": {
			&line{Stages: []stage{{}, {setup: func(*stage) { panic("oops") }}}},
			[]string{"stages[1]: panic at faults_test.go"},
		},
		"endless period": {
			&line{Stages: []stage{{step: 1, setup: rates(9973, 9967)}, {setup: rates(9949, 9941)}}},
			[]string{"repeat only after more than 4294967296 steps; choose rates with more common factors"},
		},
		"step below the resolution": {
			&line{Stages: []stage{{step: 1e-17, setup: rates(1, 1000)}}},
			[]string{"stages[0]: the rates divide its step of 1e-17 s by 1000, which is finer"},
		},
		"huge buffer": {
			&line{Stages: []stage{{step: 1, setup: delayed(1, 1, 1<<26)}, {setup: func(s *stage) { s.In.SetDelay(1 << 26) }}}},
			[]string{"stages[0].out: its net needs a buffer of"},
		},
	} {
		t.Run(name, func(t *testing.T) {
			_, err := kernel.New(test.model, kernel.Options{})
			if err == nil || strings.Count(err.Error(), "\n")+1 != len(test.want) {
				t.Fatalf("want %d faults, got:\n%v", len(test.want), err)
			}
			for _, want := range test.want {
				if !strings.Contains(err.Error(), want) {
					t.Errorf("want %q in:\n%v", want, err)
				}
			}
		})
	}
}

func TestFailuresWhileRunningNameTheModule(t *testing.T) {
	for want, misdeed := range map[string]func(*stage){
		"stages[1].out: the sample of t = 0.003 s is not a number (NaN)": func(s *stage) { s.Out.Write(math.NaN()) },
		"stages[1]: panic at faults_test.go":                             func(s *stage) { s.In.At(1) },
		"stages[1].in: the rate cannot change":                           func(s *stage) { s.In.SetRate(2) },
		"stages[1].out: the delay cannot change":                         func(s *stage) { s.Out.SetDelay(1) },
	} {
		sim := start(t, &line{Stages: []stage{{step: 1e-3}, {process: func(s *stage) {
			if s.Now() == 3e-3 {
				misdeed(s)
			}
		}}}}, kernel.Options{})
		if err := sim.AdvanceTo(1); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("want %q, got %v", want, err)
		}
	}
}
