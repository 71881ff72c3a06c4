package blocks_test

import (
	"math"
	"strings"
	"testing"

	"gonum.org/v1/gonum/unit"

	"github.com/fmugen/fmugen/kernel"
	"github.com/fmugen/fmugen/mocs/tdf"
	"github.com/fmugen/fmugen/mocs/tdf/blocks"
)

func TestGainConvertAndDelay(t *testing.T) {
	gain := &blocks.Gain[unit.Voltage]{K: -2}
	equal(t, respond(t, gain, &gain.In, &gain.Out, 1, 2.5), -2, -5)

	sensor := &blocks.Convert[unit.Temperature, unit.Voltage]{K: 0.5, Offset: -100}
	equal(t, respond(t, sensor, &sensor.In, &sensor.Out, 200, 300), 0, 50)

	delay := &blocks.Delay[string]{Samples: 2}
	delay.Out.Init("-")
	equal(t, respond(t, delay, &delay.In, &delay.Out, "a", "b", "c", "d"), "-", "-", "a", "b")
}

func TestSumAndProduct(t *testing.T) {
	combine := func(block any, in []tdf.In[float64], out *tdf.Out[float64]) []float64 {
		r := feed(block, &in[0], out, 1, 2, 3)
		r.Sources, r.inputs = append(r.Sources, blocks.Sequence[float64]{Values: []float64{10, 20, -30}}), append(r.inputs, &in[1])
		return record(t, r, 3)
	}
	sum := &blocks.Sum[float64]{In: make([]tdf.In[float64], 2)}
	equal(t, combine(sum, sum.In, &sum.Out), 11, 22, -27)

	weighted := &blocks.Sum[float64]{In: make([]tdf.In[float64], 2), Weights: []float64{2, -1}}
	equal(t, combine(weighted, weighted.In, &weighted.Out), -8, -16, 36)

	product := &blocks.Product[float64]{In: make([]tdf.In[float64], 2)}
	equal(t, combine(product, product.In, &product.Out), 10, 40, -90)
}

func TestConvertersRoundAndSaturate(t *testing.T) {
	adc := &blocks.ADC[float64]{Bits: 3, Low: -1, High: 1}
	equal(t, respond(t, adc, &adc.In, &adc.Out, math.Inf(-1), -1, -0.88, -0.875, 0, 0.75, 1, 1e300), 0, 0, 0, 1, 4, 7, 7, 7)

	wide := &blocks.ADC[float64]{Bits: 31, High: 1}
	equal(t, respond(t, wide, &wide.In, &wide.Out, 0.5, 1), 1<<30, math.MaxInt32)

	dac := &blocks.DAC[float64]{Bits: 3, Low: -1, High: 1}
	equal(t, respond(t, dac, &dac.In, &dac.Out, -5, 0, 1, 4, 7, 8), -1, -1, -0.75, 0, 0.75, 0.75)
}

func TestComparatorHasHysteresis(t *testing.T) {
	b := &blocks.Comparator[float64]{Low: -1, High: 1}
	equal(t, respond(t, b, &b.In, &b.Out, 0, 1, 1.1, 0, -1, -1.1, 0), false, false, true, true, true, false, false)

	b = &blocks.Comparator[float64]{Low: -1, High: 1, Initial: true}
	equal(t, respond(t, b, &b.In, &b.Out, 0, -2), true, false)
}

func TestTableInterpolatesAndKeepsItsEnds(t *testing.T) {
	b := &blocks.Table[unit.Angle, unit.Torque]{X: []unit.Angle{0, 1, 3}, Y: []unit.Torque{10, 20, 0}}
	equal(t, respond(t, b, &b.In, &b.Out, -5, 0, 0.25, 1, 2.5, 3, 9), 10, 10, 12.5, 20, 5, 0, 0)
}

func TestBadSettingsAreRefusedWithTheCure(t *testing.T) {
	type f = float64
	one := []f{1}
	for want, block := range map[string]any{
		"K has the value NaN; give a finite number":      &blocks.Gain[f]{K: math.NaN()},
		"Frequency has the value +Inf":                   &blocks.Sine[f]{Frequency: unit.Frequency(math.Inf(1))},
		"give a Width above zero and up to Period":       &blocks.Pulse[f]{Width: 2, Period: 1},
		"Width is 0 s and Period 1 s":                    &blocks.Pulse[f]{Period: 1},
		"Values is empty; give at least one":             &blocks.Sequence[f]{},
		"Deviation is -1; give zero or more":             &blocks.Noise[f]{Deviation: -1},
		"as in make([]tdf.In[float64], 2)":               &blocks.Product[f]{},
		"it has 2 inputs but 1 Weights":                  &blocks.Sum[f]{In: make([]tdf.In[f], 2), Weights: one},
		"Taps is empty; give":                            &blocks.FIR[f]{},
		"an A[0] that is not zero":                       &blocks.IIR[f]{B: one, A: []f{0, 1}},
		"Factor is 0; give one from 1":                   &blocks.Decimator[f]{},
		"Factor is -1; give one from 1":                  &blocks.Interpolator[f]{Factor: -1},
		"Bits is 32; give from 1 to 31":                  &blocks.ADC[f]{Bits: 32, High: 1},
		"give a Low below High":                          &blocks.DAC[f]{Bits: 8},
		"give a Low that is not above High":              &blocks.Comparator[f]{Low: 1},
		"give a Min that is not above Max":               &blocks.PID[f, f]{Min: 1},
		"Filter is -1 s; give zero or more":              &blocks.PID[f, f]{Filter: -1},
		"X has 1 values and Y 0":                         &blocks.Table[f, f]{X: one},
		"X[1] is 1, which is not above the 1 before it;": &blocks.Table[f, f]{X: []f{1, 1}, Y: []f{1, 2}},
	} {
		_, err := kernel.New(&struct{ Block any }{block}, kernel.Options{})
		if err == nil || !strings.HasPrefix(err.Error(), "block: ") || !strings.Contains(err.Error(), want) {
			t.Errorf("want %q, got %v", want, err)
		}
	}
}

func TestBlocksThatWouldHideANaNRefuseIt(t *testing.T) {
	adc, comparator := &blocks.ADC[float64]{Bits: 8, High: 1}, &blocks.Comparator[float64]{}
	table := &blocks.Table[float64, float64]{X: []float64{0}, Y: []float64{0}}
	_, fromADC := feed(adc, &adc.In, &adc.Out, 0, math.NaN()).run(5, false)
	_, fromComparator := feed(comparator, &comparator.In, &comparator.Out, 0, math.NaN()).run(5, false)
	_, fromTable := feed(table, &table.In, &table.Out, 0, math.NaN()).run(5, false)
	for _, err := range []error{fromADC, fromComparator, fromTable} {
		if err == nil || !strings.Contains(err.Error(), "block: its input at t = 0.1 s is not a number") {
			t.Errorf("got %v", err)
		}
	}
}
