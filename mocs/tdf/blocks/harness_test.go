package blocks_test

import (
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/unit"

	"github.com/fmugen/fmugen/kernel"
	"github.com/fmugen/fmugen/mocs/tdf"
	"github.com/fmugen/fmugen/mocs/tdf/blocks"
)

const step = 0.1

// stimulus is the input of the filter tests.
var stimulus = []float64{1, -2, 3, 0.5, 0, 4, -1, 2, 2, -3, 0.25, 1}

type recorder[T comparable] struct {
	In      tdf.In[T]
	samples []T
}

func (r *recorder[T]) Process() { r.samples = append(r.samples, r.In.Read()) }

// rig feeds a block's inputs from sequences, and records its output.
type rig[In, Out comparable] struct {
	Sources  []blocks.Sequence[In]
	Block    any
	Recorder recorder[Out]
	inputs   []*tdf.In[In] `fmi:"-"`
	output   *tdf.Out[Out] `fmi:"-"`
}

func (r *rig[In, Out]) Connect(w *kernel.Wiring) {
	for i, in := range r.inputs {
		kernel.Connect(w, &r.Sources[i].Out, in)
	}
	kernel.Connect(w, r.output, &r.Recorder.In)
}

// run returns the output of n steps, taken in one call or one by one.
func (r *rig[In, Out]) run(n int, oneByOne bool) ([]Out, error) {
	sim, err := kernel.New(r, kernel.Options{})
	if err != nil {
		return nil, err
	}
	for i := range n {
		if oneByOne || i == n-1 {
			if err := sim.AdvanceTo(unit.Time(float64(i)+0.99) * step); err != nil {
				return nil, err
			}
		}
	}
	return r.Recorder.samples, sim.Savable()
}

func feed[In, Out comparable](block any, in *tdf.In[In], out *tdf.Out[Out], values ...In) *rig[In, Out] {
	return &rig[In, Out]{Sources: []blocks.Sequence[In]{{Step: step, Values: values}}, Block: block, inputs: []*tdf.In[In]{in}, output: out}
}

func respond[In, Out comparable](t *testing.T, block any, in *tdf.In[In], out *tdf.Out[Out], values ...In) []Out {
	t.Helper()
	return record(t, feed(block, in, out, values...), len(values))
}

func generate[Out comparable](t *testing.T, block any, out *tdf.Out[Out], n int) []Out {
	t.Helper()
	return record(t, &rig[int, Out]{Block: block, output: out}, n)
}

func record[In, Out comparable](t *testing.T, r *rig[In, Out], n int) []Out {
	t.Helper()
	samples, err := r.run(n, false)
	if err != nil {
		t.Fatal(err)
	}
	return samples
}

func equal[T comparable](t *testing.T, got []T, want ...T) {
	t.Helper()
	if !slices.Equal(got, want) {
		t.Errorf("got  %v\nwant %v", got, want)
	}
}

// near allows for the rounding of a few dozen operations on numbers around one.
func near[T blocks.Float](t *testing.T, got []T, want ...T) {
	t.Helper()
	if !slices.EqualFunc(got, want, func(a, b T) bool { return math.Abs(float64(a-b)) < 1e-13 }) {
		t.Errorf("got  %v\nwant %v", got, want)
	}
}
