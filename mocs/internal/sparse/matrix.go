// Package sparse solves large linear systems that have few entries.
//
// An elimination may stop short of some unknowns. What remains of the system, the tail, is theirs alone,
// so that an iteration can change and solve it again and again while the rest stays factored.
package sparse

// A Matrix is square and stored by columns: column j has the entries from Starts[j] up to Starts[j+1].
type Matrix struct {
	Starts, Rows []int32
	Values       []float64
}

// A Position is the place of an entry.
type Position struct{ Row, Column int32 }

// NewMatrix returns a zero matrix of order n with entries at the positions, which may repeat,
// and for each position its index in Values.
func NewMatrix(n int, positions []Position) (m Matrix, slots []int32) {
	ends := make([]int32, n+1)
	for _, p := range positions {
		ends[p.Column+1]++
	}
	for j := range n {
		ends[j+1] += ends[j]
	}
	byColumn := make([]int32, len(positions))
	for i, p := range positions {
		byColumn[ends[p.Column]] = int32(i)
		ends[p.Column]++
	}
	m.Starts, slots = make([]int32, n+1), make([]int32, len(positions))
	latest := make([]int32, n) // by row, one more than the slot that it had last
	begin := int32(0)
	for j := range n {
		for _, i := range byColumn[begin:ends[j]] {
			row := positions[i].Row
			if latest[row] <= m.Starts[j] {
				m.Rows = append(m.Rows, row)
				latest[row] = int32(len(m.Rows))
			}
			slots[i] = latest[row] - 1
		}
		begin, m.Starts[j+1] = ends[j], int32(len(m.Rows))
	}
	m.Values = make([]float64, len(m.Rows))
	return m, slots
}

func (m *Matrix) order() int { return len(m.Starts) - 1 }

func (m *Matrix) rowsOf(column int32) []int32 { return m.Rows[m.Starts[column]:m.Starts[column+1]] }
