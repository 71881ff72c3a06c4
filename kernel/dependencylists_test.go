package kernel_test

import (
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/fmugen/fmugen/kernel"
)

// mesh has an input and an output at each node. A node reads its input and the node that follows gives, or the input twice.
type mesh struct {
	Cells []struct {
		U    kernel.In[int]  `fmi:",input"`
		Y    kernel.Out[int] `fmi:",output"`
		Node node
	}
	follows []int
}

func (m *mesh) Connect(w *kernel.Wiring) {
	m.Cells = slices.Grow(m.Cells, len(m.follows))[:len(m.follows)]
	for i, j := range m.follows {
		c := &m.Cells[i]
		kernel.Connect(w, &c.U, &c.Node.A)
		kernel.Connect(w, &c.Node.Out, &c.Y)
		if j < 0 {
			kernel.Connect(w, &c.U, &c.Node.B)
		} else {
			kernel.Connect(w, &m.Cells[j].Node.Out, &c.Node.B)
		}
	}
}

func meshVariables(sim *kernel.Sim, field string) []*kernel.Variable {
	return slices.DeleteFunc(slices.Clone(sim.Variables()), func(v *kernel.Variable) bool { return v.Field != field })
}

func TestLongDependencyListsAreExact(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	for range 20 {
		follows := random.Perm(200) // Loops of all lengths,
		for range random.IntN(8) {  // some of them cut or branched.
			follows[random.IntN(200)] = random.IntN(400) - 200
		}
		sim, err := kernel.New(&mesh{follows: follows}, kernel.Options{})
		must(t, err)
		direct, initial := sim.Dependencies()
		inputs := meshVariables(sim, "U")
		for i, y := range meshVariables(sim, "Y") {
			upstream := map[*kernel.Variable]bool{}
			for j := i; j >= 0 && !upstream[inputs[j]]; j = follows[j] {
				upstream[inputs[j]] = true
			}
			want := slices.DeleteFunc(slices.Clone(inputs), func(u *kernel.Variable) bool { return !upstream[u] })
			if !slices.Equal(direct[y], want) || !slices.Equal(initial[y], want) {
				t.Fatalf("%s depends on %v and at the start on %v, want %v", y.Name, names(direct[y]), names(initial[y]), names(want))
			}
		}
	}
}

func TestTooManyLongDependencyListsShareAllInputsAndShortOnesStayExact(t *testing.T) {
	const chained, tail = 4000, 10
	var follows []int
	for i := range chained + tail {
		follows = append(follows, i-1)
	}
	follows[chained] = -1
	sim, err := kernel.New(&mesh{follows: follows}, kernel.Options{})
	must(t, err)
	direct, _ := sim.Dependencies()
	inputs, shared := meshVariables(sim, "U"), 0
	for i, y := range meshVariables(sim, "Y") {
		switch got := direct[y]; {
		case i < chained && len(got) == len(inputs):
			shared++
		case !slices.Equal(got, inputs[i/chained*chained:i+1]):
			t.Fatalf("%s depends on %d inputs, which are neither all nor the right ones", y.Name, len(got))
		}
	}
	if shared < chained/2 {
		t.Errorf("only %d lists are shared, so the search has not been bounded", shared)
	}
}
