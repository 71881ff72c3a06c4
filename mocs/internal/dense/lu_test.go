package dense

import (
	"math/rand/v2"
	"slices"
	"testing"
)

func solvesRandomSystems[T Scalar](t *testing.T, draw func(*rand.Rand) T) {
	random := rand.New(rand.NewPCG(1, 2))
	for n := range 30 {
		m, x := NewLU[T](n), make([]T, n)
		for i := range m.Entries {
			if n == 1 || i/n != i%n { // A zero diagonal needs pivoting.
				m.Entries[i] = draw(random)
			}
		}
		for i := range x {
			x[i] = draw(random)
		}
		a, b := slices.Clone(m.Entries), slices.Clone(x)
		if _, ok := m.Factor(); !ok {
			t.Fatalf("order %d: singular", n)
		}
		twin := NewLU[T](n)
		twin.CopyFrom(&m)
		twin.Solve(x)
		for i, residual := range b {
			for j := range n {
				residual -= a[i*n+j] * x[j]
			}
			if !(norm1(residual) < 1e-11) {
				t.Errorf("order %d: row %d has the residual %v", n, i, residual)
			}
		}
	}
}

func TestSolvesRealSystems(t *testing.T) { solvesRandomSystems(t, (*rand.Rand).NormFloat64) }

func TestSolvesComplexSystems(t *testing.T) {
	solvesRandomSystems(t, func(r *rand.Rand) complex128 { return complex(r.NormFloat64(), r.NormFloat64()) })
}

func TestNamesTheDependentColumn(t *testing.T) {
	m := NewLU[float64](3)
	copy(m.Entries, []float64{1, 2, 5, 2, 4, 1, 4, 8, 3})
	if column, ok := m.Factor(); ok || column != 1 {
		t.Errorf("got column %d and %v, want column 1 to be singular", column, ok)
	}
}
