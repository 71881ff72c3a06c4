package sparse

import (
	"math"
	"math/rand/v2"
	"reflect"
	"testing"

	"gonum.org/v1/gonum/mat"
)

// randomMatrix has a large entry in each row and column, mostly off the diagonal, so that it is regular and needs pivoting.
func randomMatrix(random *rand.Rand, n int) (m Matrix, fill func()) {
	var positions []Position
	for row, column := range random.Perm(n) {
		positions = append(positions, Position{int32(row), int32(column)})
	}
	for range 3 * n {
		positions = append(positions, Position{random.Int32N(int32(n)), random.Int32N(int32(n))})
	}
	m, slots := NewMatrix(n, positions)
	return m, func() {
		clear(m.Values)
		for i, slot := range slots {
			if m.Values[slot] += random.NormFloat64(); i < n {
				m.Values[slot] += 20
			}
		}
	}
}

func dense(m *Matrix) *mat.Dense {
	d := mat.NewDense(m.order(), m.order(), nil)
	for j := range m.order() {
		for k := m.Starts[j]; k < m.Starts[j+1]; k++ {
			d.Set(int(m.Rows[k]), j, m.Values[k])
		}
	}
	return d
}

func solveByGonum(t *testing.T, m *Matrix, b []float64) []float64 {
	t.Helper()
	var x mat.VecDense
	if err := x.SolveVec(dense(m), mat.NewVecDense(len(b), b)); err != nil {
		t.Fatal(err)
	}
	return x.RawVector().Data
}

func TestSolutionsAgreeWithGonumWhateverIsKept(t *testing.T) {
	for seed := range uint64(200) {
		random := rand.New(rand.NewPCG(seed, 0))
		n := 1 + random.IntN(40)
		m, fill := randomMatrix(random, n)
		kept, b, x := make([]bool, n), make([]float64, n), make([]float64, n)
		for i := range kept {
			kept[i], b[i] = random.IntN(4) < int(seed%3), random.NormFloat64()
		}
		var f Factors
		e := NewEliminator(&m, kept)
		for range 3 {
			fill()
			want := solveByGonum(t, &m, b)
			e.Factor(&m, &f)
			if f.Forward(b); len(f.TailRows) > 0 {
				var right []float64
				for _, row := range f.TailRows {
					right = append(right, b[row])
				}
				for i, value := range solveByGonum(t, &f.Tail, right) {
					x[f.TailColumns[i]] = value
				}
			}
			f.Backward(b, x)
			for i := range x {
				if !(math.Abs(x[i]-want[i]) < 1e-9) {
					t.Fatalf("seed %d: x[%d] = %v, want %v", seed, i, x[i], want[i])
				}
			}
		}
	}
}

func TestPruningChangesNoWantedUnknown(t *testing.T) {
	saved := 0
	for seed := range uint64(100) {
		random := rand.New(rand.NewPCG(seed, 0))
		const n = 20
		m, fill := randomMatrix(random, n)
		given, wanted, b, x := make([]bool, n), make([]bool, n), make([]float64, n), make([]float64, n)
		for range 3 {
			row := random.IntN(n)
			given[row], b[row], wanted[random.IntN(n)] = true, random.NormFloat64(), true
		}
		fill()
		want := solveByGonum(t, &m, b)
		var f Factors
		NewEliminator(&m, make([]bool, n)).Factor(&m, &f)
		saved += f.Size()
		f.Prune(given, wanted, make([]bool, n))
		saved -= f.Size()
		f.Forward(b)
		f.Backward(b, x)
		for i := range x {
			if wanted[i] && !(math.Abs(x[i]-want[i]) < 1e-9) {
				t.Fatalf("seed %d: x[%d] = %v, want %v", seed, i, x[i], want[i])
			}
		}
	}
	if saved == 0 {
		t.Error("nothing was pruned")
	}
}

func TestFactorsDoNotDependOnThoseBefore(t *testing.T) {
	for seed := range uint64(50) {
		random := rand.New(rand.NewPCG(seed, 0))
		m, fill := randomMatrix(random, 30)
		kept := make([]bool, 30)
		kept[3], kept[7] = true, true
		var got, want Factors
		used := NewEliminator(&m, kept)
		for range 4 {
			fill()
			used.Factor(&m, &got)
		}
		NewEliminator(&m, kept).Factor(&m, &want)
		if got.Shape = want.Shape; !reflect.DeepEqual(got, want) {
			t.Fatalf("seed %d: got %v, want %v", seed, got, want)
		}
		if allocations := testing.AllocsPerRun(1, func() { used.Factor(&m, &got) }); allocations > 0 {
			t.Fatalf("seed %d: factoring again allocates %v times", seed, allocations)
		}
	}
}

func TestASingularMatrixLeavesATail(t *testing.T) {
	m, _ := NewMatrix(3, []Position{{0, 0}, {1, 1}, {2, 1}, {1, 2}, {2, 2}})
	copy(m.Values, []float64{1, 2, -2, -2, 2})
	var f Factors
	NewEliminator(&m, make([]bool, 3)).Factor(&m, &f)
	if len(f.TailColumns) != 1 || f.TailColumns[0] == 0 {
		t.Errorf("the tail has the columns %v, want 1 or 2", f.TailColumns)
	}
}

// In their natural order, the star would fill in completely and the grid to 120 entries a node.
func TestTheOrderKeepsTheFactorsSparse(t *testing.T) {
	const side, n = 60, 60 * 60
	for name, c := range map[string]struct {
		neighbours func(i int32) []int32
		perNode    int
	}{
		"chain": {func(i int32) []int32 { return []int32{i - 1} }, 5},
		"star":  {func(int32) []int32 { return []int32{0} }, 3},
		"grid":  {func(i int32) []int32 { return []int32{i - side, i - min(i%side, 1)} }, 40},
	} {
		var positions []Position
		for i := range int32(n) {
			for _, j := range c.neighbours(i) {
				positions = append(positions, Position{i, i}, Position{i, max(j, 0)}, Position{max(j, 0), i})
			}
		}
		m, slots := NewMatrix(n, positions)
		for i, p := range positions {
			if m.Values[slots[i]] = -1; p.Row == p.Column {
				m.Values[slots[i]] = 4
			}
		}
		var f Factors
		if NewEliminator(&m, make([]bool, n)).Factor(&m, &f); f.Size() > c.perNode*n {
			t.Errorf("%s: %d entries a node, want at most %d", name, f.Size()/n, c.perNode)
		}
	}
}
