package sparse

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"
)

func solved(f *Factors, b []float64) []float64 {
	b, x := slices.Clone(b), make([]float64, len(b))
	f.Forward(b)
	f.Backward(b, x)
	return x
}

func agree(t *testing.T, seed uint64, got, want []float64) {
	t.Helper()
	for i := range got {
		if !(math.Abs(got[i]-want[i]) < 1e-9*(1+math.Abs(want[i]))) {
			t.Fatalf("seed %d: x[%d] = %v, want %v", seed, i, got[i], want[i])
		}
	}
}

func TestARepeaterSolvesAsIfItWereNew(t *testing.T) {
	replayed, searched := 0, 0
	for seed := range uint64(60) {
		random := rand.New(rand.NewPCG(seed, 0))
		n := 1 + random.IntN(30)
		m, fill := randomMatrix(random, n)
		b := make([]float64, n)
		var used Repeater
		used.Reset(n)
		fill()
		for range 10 {
			for i := range b {
				b[i] = random.NormFloat64()
				m.Values[random.IntN(len(m.Values))] *= math.Exp(random.NormFloat64() / 3)
			}
			if used.recorded && used.replay(&m) {
				replayed++
			} else {
				searched++
			}
			var fresh Repeater
			fresh.Reset(n)
			used.Factor(&m)
			fresh.Factor(&m)
			got := solved(&used.Factors, b)
			if agree(t, seed, got, solveByGonum(t, &m, b)); !slices.Equal(got, solved(&fresh.Factors, b)) {
				t.Fatalf("seed %d: the solution depends on earlier matrices", seed)
			}
		}
	}
	if replayed < 100 || searched < 100 {
		t.Errorf("%d matrices kept their pivots and %d did not; the test needs many of both", replayed, searched)
	}
}

func TestARepeaterRecoversFromASingularMatrix(t *testing.T) {
	m, _ := NewMatrix(2, []Position{{0, 0}, {1, 0}, {0, 1}, {1, 1}})
	var r Repeater
	r.Reset(2)
	for _, corner := range []float64{2, 1, 2} {
		m.Values = []float64{1, 1, 1, corner}
		if column, ok := r.Factor(&m); ok != (corner == 2) || !ok && column != 1 {
			t.Fatalf("with %g in the corner: column %d, %t", corner, column, ok)
		} else if ok {
			agree(t, 0, solved(&r.Factors, []float64{3, 5}), []float64{1, 2})
		}
	}
}
