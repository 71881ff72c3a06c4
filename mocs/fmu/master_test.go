package fmu_test

import (
	"math"
	"testing"

	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/unit"
	"pgregory.net/rapid"

	"github.com/fmugen/fmugen/kernel"
	"github.com/fmugen/fmugen/mocs/fmu"
	"github.com/fmugen/fmugen/mocs/ode"
)

// oscillator is two integrators in a ring, of which the first gives cos t.
func oscillator(file string, step unit.Time, tolerance float64) (*diagram, *block) {
	position, speed := newBlock(file, start{"x": 1, "b": 1, "c": 1}), newBlock(file, start{"b": -1, "c": 1})
	position.Step, speed.Step, position.Tolerance, speed.Tolerance = step, step, tolerance, tolerance
	return ring(position, speed), position
}

func TestHeldInputsGiveEulersMethod(t *testing.T) {
	for _, file := range []string{"plain", "rigid", "eventful"} {
		model, position := oscillator(file, 0.01, 0)
		run(t, model, 2)
		near(t, file, position.X.Read(), math.Pow(1+1e-4, 100)*math.Cos(200*math.Atan(0.01)), 1e-12)
	}
}

func TestStepControlFollowsTheTolerance(t *testing.T) {
	var errors, steps []float64
	for _, tolerance := range []float64{1e-2, 1e-3} {
		model, position := oscillator("plain", 1, tolerance)
		run(t, model, 3)
		errors, steps = append(errors, math.Abs(position.X.Read()-math.Cos(3))), append(steps, float64(position.Steps.Read()))
	}
	// Euler's method grows by exp(t h/2), and a change of h × rate ≤ tolerance × (1 + size) bounds h by 2.5 × tolerance.
	if errors[0] > 3*2.5e-2/2 || errors[1] > 3*2.5e-3/2 || steps[1] > 12*steps[0] {
		t.Errorf("the errors are %v after %v steps", errors, steps)
	}
}

func TestStepControlLengthensTheStepWhenAllIsQuiet(t *testing.T) {
	decay, follower := newBlock("plain", start{"x": 1, "a": -50, "c": 1}), newBlock("plain", start{"b": 1})
	decay.Tolerance, follower.Tolerance = 1e-3, 1e-3
	run(t, ring(decay, follower), 2)
	near(t, "the integral", follower.X.Read(), 1.0/50, 2e-4)
	near(t, "the last step", follower.LastStep.Read(), 0.1, 1e-12)
}

func TestStepControlRepeatsAStepThatAnFMUDiscards(t *testing.T) {
	with := func(tolerance, longest float64) (*diagram, *block) {
		decay, picky := newBlock("plain", start{"x": 1, "a": -1}), newBlock("plain", start{"longest": longest})
		decay.Tolerance, picky.Tolerance = tolerance, tolerance
		return ring(decay, picky), decay
	}
	model, decay := with(0.1, 0.03)
	run(t, model, 1)
	near(t, "x", decay.X.Read(), math.Exp(-1), 1e-14)
	for _, c := range [][2]float64{{0, 0.03}, {0.1, 0}} {
		model, _ = with(c[0], c[1])
		mentions(t, elaborate(t, model).AdvanceTo(1), "modules[1]: fmi3DoStep", "Discard")
	}
}

func TestAChainIsEvaluatedInOrderWhateverTheOrderOfItsFields(t *testing.T) {
	source, a, b := newBlock("plain", start{"x": 1, "a": -1, "c": 1}), newBlock("plain", start{"d": 2}), newBlock("plain", start{"d": 3})
	model := ring(source, a, b)
	model.Modules = []any{b, a, source}
	run(t, model, 1)
	near(t, "the end of the chain", b.Y.Read(), 6*math.Exp(-1), 1e-14)
}

func TestLinearLoopsAreSolvedWhateverTheirGain(t *testing.T) {
	rapid.Check(t, func(rt *rapid.T) {
		n := rapid.IntRange(1, 3).Draw(rt, "blocks")
		blocks, matrix, offsets, gain := make([]*block, n), mat.NewDense(n, n, nil), mat.NewVecDense(n, nil), 1.0
		for i := range blocks {
			d, e := float64(rapid.IntRange(-200, 200).Draw(rt, "d"))/10, float64(rapid.IntRange(-50, 50).Draw(rt, "e"))
			blocks[i], gain = newBlock("plain", start{"d": d, "e": e}), gain*d
			matrix.Set(i, i, 1)
			matrix.Set(i, (i+n-1)%n, matrix.At(i, (i+n-1)%n)-d)
			offsets.SetVec(i, e)
		}
		var want mat.VecDense
		if math.Abs(gain-1) < 0.01 || want.SolveVec(matrix, offsets) != nil {
			rt.Skip("no single solution")
		}
		sim, err := kernel.New(ring(blocks...), kernel.Options{Resources: resources()})
		must(rt, err)
		defer sim.Close()
		must(rt, sim.AdvanceTo(0.2))
		for i, b := range blocks {
			near(rt, "y", b.Y.Read(), want.AtVec(i), 1e-7*(1+mat.Norm(&want, 2)))
		}
	})
}

func TestANonlinearLoopFollowsItsState(t *testing.T) {
	for _, file := range []string{"plain", "eventful"} {
		// y = x - y² with x = 6 exp(-t)
		square, wire := newBlock(file, start{"x": 6, "a": -1, "c": 1, "q": -1}), newBlock(file, start{"d": 1})
		sim := elaborate(t, ring(square, wire))
		for _, time := range []float64{0, 0.1, 1} {
			must(t, sim.AdvanceTo(unit.Time(time)))
			near(t, "y", square.Y.Read(), (math.Sqrt(1+24*math.Exp(-time))-1)/2, 1e-8)
		}
	}
}

func TestALoopWithoutASolutionIsNamed(t *testing.T) {
	err := elaborate(t, ring(newBlock("plain", start{"q": 1, "e": 1}), newBlock("plain", start{"d": 1}))).AdvanceTo(0)
	mentions(t, err, "algebraic loop", "modules[0].u", "modules[1].y")
}

type tank struct {
	Inflow ode.In[float64]
	Level  ode.State[float64]
}

func (k *tank) Derive() { k.Level.SetRate(k.Inflow.Read()) }

func TestAnFMUControlsAContinuousPlant(t *testing.T) {
	controller, plant := newBlock("plain", start{"d": -2, "e": 2}), &tank{}
	run(t, &diagram{[]any{controller, plant}, func(w *kernel.Wiring) {
		kernel.Connect(w, &plant.Level, &controller.U)
		kernel.Connect(w, &controller.Y, &plant.Inflow)
		kernel.Tie(w, &controller.Signal, 0)
	}}, 1)
	near(t, "the command", controller.Y.Read(), 2*math.Pow(0.8, 10), 1e-9)
}

func TestModulesKeepStepsOfTheirOwn(t *testing.T) {
	fast, slow := newBlock("plain", start{"x": 1, "a": -1, "c": 1}), newBlock("plain", start{"d": 1})
	fast.Step, slow.Step = 0.01, 0.25
	run(t, ring(fast, slow), 0.7)
	near(t, "the slow one's output", slow.Y.Read(), math.Exp(-0.5), 1e-14)
	if fast.Steps.Read() != 70 || slow.Steps.Read() != 2 {
		t.Errorf("they took %d and %d steps", fast.Steps.Read(), slow.Steps.Read())
	}
}

func TestAnInputCountsFromThePointAtWhichItIsSet(t *testing.T) {
	for _, file := range []string{"plain", "eventful"} {
		integrator := newBlock(file, start{"b": 1})
		sim := elaborate(t, integrator)
		for _, change := range [][2]float64{{0.1 + 0.2, 1}, {0.5 + 1e-7, 10}, {0.65, 100}} { // The last waits for 0.7.
			must(t, sim.AdvanceTo(unit.Time(change[0])))
			must(t, sim.Set("u", change[1]))
		}
		must(t, sim.AdvanceTo(1))
		near(t, file, integrator.X.Read(), 0.2*1+0.2*10+0.3*100, 1e-12)
	}
}

func TestAnFMUCanEndTheRun(t *testing.T) {
	for file, want := range map[string]float64{"plain": 0.3, "eventful": 0.25} {
		sim := run(t, newBlock(file, start{"endAt": 0.25}), 1)
		if near(t, "the end", sim.Now(), want, 1e-15); !sim.Stopped() {
			t.Error("the run goes on")
		}
	}
}

func BenchmarkStep(b *testing.B) {
	model := &struct {
		fmu.Module
		U fmu.In[float64]
		X fmu.Out[float64]
	}{Module: fmu.Module{File: "plain", Step: 1}}
	sim := run(b, model, 0)
	b.ReportAllocs()
	for time := unit.Time(1); b.Loop(); time++ {
		must(b, sim.AdvanceTo(time))
	}
}
