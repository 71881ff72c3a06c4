package conformance

import (
	"cmp"
	"fmt"
	"maps"
	"math"
	"math/rand/v2"
	"slices"
	"strconv"
	"strings"

	"github.com/fmugen/fmugen/fmi"
	"github.com/fmugen/fmugen/fmi/importer"
)

const (
	defaultSteps = 100
	maxSteps     = 200       // unless a stop time is given
	stepsLimit   = 1_000_000 // even then
	blockSteps   = 10        // Inputs change at the start of each block.
	maxVariables = 1000      // that are watched
	maxElements  = 100       // that are watched in one array
)

// A trial is the run that the checks repeat in several ways.
type trial struct {
	Options
	fmu              *importer.FMU
	start, tolerance float64
	steps            int
	exact            bool
	inputs, watched  []*fmi.Variable
	clocks           []*fmi.Variable // the ones that the importer ticks
	hasClocks        bool
	random           *rand.Rand

	holdInputs bool
	baseline   []row
	doing      func(format string, args ...any)
}

func number(text string, byDefault float64) float64 {
	if x, err := strconv.ParseFloat(text, 64); err == nil && !math.IsNaN(x) {
		return x
	}
	return byDefault
}

func newTrial(fmu *importer.FMU, o Options) (*trial, error) {
	d := fmu.Description
	t := &trial{Options: o, fmu: fmu, random: rand.New(rand.NewPCG(o.Seed, 0)), exact: o.Strict || strings.HasPrefix(d.Tool, "fmugen ")}
	t.tolerance = number(d.Experiment.Tolerance, 0)
	if err := t.planSteps(); err != nil {
		return nil, err
	}
	for _, name := range slices.Sorted(maps.Keys(o.Values)) {
		if fmu.Index.Name(name) == nil {
			return nil, fmt.Errorf("the FMU has no variable %q", name)
		}
	}
	var locals []*fmi.Variable
	for i := range d.Variables {
		switch v := &d.Variables[i]; {
		case v.Type == fmi.Clock:
			if t.hasClocks = true; v.Causality == "input" && v.IntervalVariability != "triggered" && v.IntervalVariability != "" {
				t.clocks = append(t.clocks, v)
			}
		case v.Causality == "output":
			t.watched = append(t.watched, v)
		case v.Clocks != nil || isText(v): // A made-up string might name a file.
		case v.Causality == "input":
			t.inputs = append(t.inputs, v)
		case v.Causality == "local":
			locals = append(locals, v)
		}
	}
	if t.watched == nil {
		t.watched = locals
	}
	t.watched = t.watched[:min(len(t.watched), maxVariables)]
	return t, nil
}

// planSteps keeps to the step that the FMU suggests, since it may be the only one that works.
func (t *trial) planSteps() error {
	d := t.fmu.Description
	t.start = number(d.Experiment.Start, 0)
	span := cmp.Or(t.Stop, number(d.Experiment.Stop, t.start)) - t.start
	if t.Stop != 0 && !(span > 0 && span <= math.MaxFloat64) || !(t.Step >= 0 && t.Step <= math.MaxFloat64) {
		return fmt.Errorf("the stop time must lie after the start, %g s, and the step above zero", t.start)
	} else if span <= 0 {
		span = 1
	}
	if t.Step = cmp.Or(t.Step, number(d.Experiment.Step, 0), d.Capabilities.FixedStep); t.Step == 0 {
		t.Step = span / defaultSteps
	}
	steps := max(1, math.Floor(span/t.Step+1e-9))
	if t.Stop == 0 {
		steps = min(steps, maxSteps)
	} else if steps > stepsLimit {
		return fmt.Errorf("that stop time takes %g steps, more than the limit of %d; give a longer step", steps, stepsLimit)
	}
	t.steps = int(steps)
	return nil
}

func (t *trial) at(step int) float64 { return t.start + float64(step)*t.Step }

func isText(v *fmi.Variable) bool  { return v.Type == fmi.String || v.Type == fmi.Binary }
func isFloat(v *fmi.Variable) bool { return v.Type == fmi.Float32 || v.Type == fmi.Float64 }

func limits(v *fmi.Variable) (low, high float64) {
	low, high = math.Inf(-1), math.Inf(1)
	if r, narrow := map[fmi.Type][2]float64{
		fmi.Int8: {math.MinInt8, math.MaxInt8}, fmi.Int16: {math.MinInt16, math.MaxInt16}, fmi.Int32: {math.MinInt32, math.MaxInt32},
		fmi.UInt8: {0, math.MaxUint8}, fmi.UInt16: {0, math.MaxUint16}, fmi.UInt32: {0, math.MaxUint32},
		fmi.Int64: {math.MinInt64, math.MaxInt64}, fmi.UInt64: {0, math.MaxUint64},
	}[v.Type]; narrow {
		low, high = r[0], r[1]
	}
	return number(v.Min, low), number(v.Max, high)
}

func items(d *fmi.Description, v *fmi.Variable) []fmi.Item {
	for _, e := range d.Enumerations {
		if e.Name == v.DeclaredType {
			return e.Items
		}
	}
	return nil
}

// vary changes each element to a value near it and within its limits, if there is one.
func (t *trial) vary(value *importer.Value, random *rand.Rand) {
	v := value.Variable
	low, high := limits(v)
	for i := range value.Len() {
		x, change := value.Float(i), 1.0
		if isFloat(v) {
			change = (0.1 + 0.9*random.Float64()) * min(cmp.Or(math.Abs(x)/10, math.Abs(number(v.Nominal, 1))), (high-low)/2)
		}
		if x+change > high {
			change = -change
		}
		switch choices := items(t.fmu.Description, v); {
		case v.Type == fmi.Boolean:
			value.SetBool(i, x == 0)
		case v.Type == fmi.Enumeration && choices != nil:
			next := choices[(1+slices.IndexFunc(choices, func(item fmi.Item) bool { return item.Value == value.Int(i) }))%len(choices)]
			if float64(next.Value) >= low && float64(next.Value) <= high {
				value.SetInt(i, next.Value)
			}
		case x+change < low || x+change > high:
		case isFloat(v):
			value.SetFloat(i, x+change)
		default:
			value.SetInt(i, value.Int(i)+int64(change))
		}
	}
}
