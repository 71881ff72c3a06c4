package wrapper_test

import (
	"testing"

	"github.com/fmugen/fmugen/fmi"
	"github.com/fmugen/fmugen/kernel"
	"github.com/fmugen/fmugen/wrapper"
)

type ribbon struct {
	Us []kernel.In[float64]
	Ys []kernel.Out[float64]
	U  kernel.In[float64]
	Y  kernel.Out[float64]
}

func (r *ribbon) Connect(w *kernel.Wiring) {
	for i := range r.Us {
		kernel.Connect(w, &r.Us[i], &r.Ys[i])
	}
	kernel.Connect(w, &r.U, &r.Y)
}

// In FMI 2.0 each element of an array is a variable, and lists each element of the arrays that it depends on.
func TestLongDependencyListsGiveWayToAllAndShortOnesStay(t *testing.T) {
	const width = 2048
	model := &wrapper.Model{Version: 2, New: func() any {
		return &ribbon{Us: make([]kernel.In[float64], width), Ys: make([]kernel.Out[float64], width)}
	}}
	report, err := model.Describe(nil)
	if err != nil {
		t.Fatal(err)
	}
	for _, unknowns := range [][]fmi.Unknown{report.Description.Outputs, report.Description.InitialUnknowns} {
		entries := 0
		for _, u := range unknowns[:width] {
			if entries += len(u.Dependencies); !u.OnAll && len(u.Dependencies) != width {
				t.Fatalf("variable %d lists %d dependencies, want %d or all", u.Reference, len(u.Dependencies), width)
			}
		}
		if last := unknowns[width]; entries != 1<<20 || last.OnAll || len(last.Dependencies) != 1 {
			t.Errorf("the array lists %d entries, and the scalar is %+v; want 2^20, and one dependency", entries, last)
		}
	}
}
