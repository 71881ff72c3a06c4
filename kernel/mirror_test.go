package kernel_test

import (
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/fmugen/fmugen/kernel"
)

type mirrored struct {
	Wide   kernel.In[float64]
	Usual  kernel.In[int32]
	Narrow kernel.In[int8]
	Text   kernel.In[string]
	Table  []float64 `fmi:",tunable"`
}

func TestAMirrorCarriesEveryKindOfVariable(t *testing.T) {
	model := &mirrored{Table: []float64{1, 2}}
	sim, err := kernel.New(model, kernel.Options{})
	if err != nil || sim.AdvanceTo(0) != nil {
		t.Fatal(err)
	}
	var m kernel.Mirror
	for i, offset := range []int{0, 1, 2, 0, 3} {
		m.Add(sim.Variables()[i], offset)
	}
	const minusTwo = math.MaxUint64 - 1
	want := kernel.Values{Bits: []uint64{math.Float64bits(0.5), minusTwo, minusTwo, math.Float64bits(3), math.Float64bits(4)}, Texts: []string{"a"}}
	if !m.Differs(&want) {
		t.Error("the start values do not differ from the new ones")
	}
	m.Write(&want)
	if err := sim.AdvanceTo(0); err != nil {
		t.Fatal(err)
	}
	for name, value := range map[string]any{"wide": 0.5, "usual": int32(-2), "narrow": int8(-2), "text": "a"} {
		if got, _ := sim.Get(name); got != value {
			t.Errorf("%s = %v, want %v", name, got, value)
		}
	}
	got := kernel.Values{Bits: make([]uint64, 5), Texts: make([]string, 1)}
	if m.Read(&got); m.Differs(&want) || !slices.Equal(got.Bits, want.Bits) || got.Texts[0] != "a" || model.Table[1] != 4 {
		t.Errorf("read %v, want %v", got, want)
	}
	want.Bits[0] = math.Float64bits(math.NaN())
	m.Write(&want)
	if err := sim.AdvanceTo(0); err == nil || !strings.Contains(err.Error(), "wide: the value is not a number") {
		t.Errorf("a NaN in an input that nobody hears gave %v", err)
	}
}
