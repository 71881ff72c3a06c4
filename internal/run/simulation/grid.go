package simulation

import (
	"fmt"
	"math"
	"strconv"

	"github.com/fmugen/fmugen/fmi"
)

// A grid is the regular communication points.
type grid struct {
	series
	stop      float64
	tolerance float64
	slack     float64 // Times closer than this are the same.
	flexible  bool    // The FMU takes steps of any size.
}

// A series is the times start + n·step. Where both are short decimals, so are the times: 0.3, not 0.30000000000000004.
type series struct {
	start, step          float64
	scale, first, stride float64
}

func newSeries(start, step float64) series {
	for scale := 1.0; scale <= 1e18; scale *= 10 {
		first, stride := math.Round(start*scale), math.Round(step*scale)
		if first/scale == start && stride/scale == step && math.Abs(first)+stride < 1e12 {
			return series{start, step, scale, first, stride}
		}
	}
	return series{start, step, 1, start, step}
}

func (s series) at(n float64) float64 { return (s.first + float64(n*s.stride)) / s.scale }

func newGrid(o Options, d *fmi.Description) (grid, error) {
	suggested := d.Experiment
	start := firstNumber(o.Start, number(suggested.Start), 0)
	stop := o.Stop
	if math.IsNaN(stop) {
		// A later start keeps the suggested length, if the suggested stop is past.
		length := firstPositive(number(suggested.Stop)-firstNumber(number(suggested.Start), 0), 1)
		if stop = number(suggested.Stop); !(stop > start) {
			stop = start + length
		}
	}
	if stop < start {
		return grid{}, fmt.Errorf("the stop time, %v s, lies before the start time, %v s", stop, start)
	}
	step := firstPositive(o.Step, number(suggested.Step), d.Capabilities.FixedStep, roundStep(stop-start), 1)
	rounding := 1e-15 * max(math.Abs(start), math.Abs(stop))
	if step < 4*rounding {
		return grid{}, fmt.Errorf("a step of %v s is lost in the rounding of times from %v s to %v s; give a longer --step", step, start, stop)
	}
	slack := max(1e-9*min(step, stop-start), rounding)
	return grid{newSeries(start, step), stop, firstPositive(o.Tolerance, number(suggested.Tolerance)), slack, d.Capabilities.VariableStep}, nil
}

// roundStep is 1, 2 or 5 times a power of ten, and gives 400 to 1,000 steps.
func roundStep(length float64) float64 {
	exponent := math.Floor(math.Log10(length)) - 3
	for _, digits := range []int{1, 2, 5, 10} {
		if step := number(fmt.Sprintf("%de%.0f", digits, exponent)); length/step < 1000.5 {
			return step
		}
	}
	return math.NaN()
}

// number is NaN unless the text is a finite number.
func number(text string) float64 {
	x, err := strconv.ParseFloat(text, 64)
	if err != nil || math.IsInf(x, 0) {
		return math.NaN()
	}
	return x
}

func firstNumber(choices ...float64) float64 {
	for _, x := range choices {
		if !math.IsNaN(x) {
			return x
		}
	}
	return 0
}

func firstPositive(choices ...float64) float64 {
	for _, x := range choices {
		if x > 0 {
			return x
		}
	}
	return 0
}
