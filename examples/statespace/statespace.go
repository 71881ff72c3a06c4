// Package statespace is a linear system whose sizes the importer chooses.
package statespace

import (
	"github.com/fmugen/fmugen/kernel"
	"github.com/fmugen/fmugen/mocs/ode"
)

// System is x' = Ax + Bu, y = Cx + Du.
type System struct {
	M uint64 `fmi:"m,structural"` // Number of inputs.
	N uint64 `fmi:"n,structural"` // Number of states.
	R uint64 `fmi:"r,structural"` // Number of outputs.

	A  [][]float64 `fmi:"A,parameter,size=n*n,unit=1/s"` // State matrix.
	B  [][]float64 `fmi:"B,parameter,size=n*m,unit=1/s"` // Input matrix.
	C  [][]float64 `fmi:"C,parameter,size=r*n"`          // Output matrix.
	D  [][]float64 `fmi:"D,parameter,size=r*m"`          // Feedthrough matrix.
	X0 []float64   `fmi:"x0,parameter,size=n"`           // State at the start.

	U []ode.In[float64]    `fmi:"u,size=m"` // Inputs.
	X []ode.State[float64] `fmi:"x,size=n"` // States.
	Y []ode.Out[float64]   `fmi:"y,size=r"` // Outputs.
}

// New returns a damped oscillator whose position drives a lag.
func New() *System {
	return &System{
		M: 3, N: 3, R: 3,
		A:  [][]float64{{0, 1, 0}, {-4, -0.6, 0}, {1, 0, -1}},
		B:  [][]float64{{1, 0, 0}, {0, 1, 0}, {0, 0, 1}},
		C:  [][]float64{{1, 0, 0}, {0, 1, 0}, {0, 0, 1}},
		X0: []float64{1, 0, 0},
	}
}

// Experiment shows the free response dying away.
func (*System) Experiment() kernel.Experiment { return kernel.Experiment{Stop: 10, Step: 0.02} }

// Calculate gives the states their initial values. The arrays already have their sizes.
func (s *System) Calculate() {
	for i, value := range s.X0 {
		s.X[i].Init(value)
	}
}

// Derive evaluates both equations row by row.
func (s *System) Derive() {
	for i := range s.X {
		s.X[i].SetRate(s.combine(s.A[i], s.B[i]))
	}
	for i := range s.Y {
		s.Y[i].Write(s.combine(s.C[i], s.D[i]))
	}
}

func (s *System) combine(ofStates, ofInputs []float64) (sum float64) {
	for j, weight := range ofStates {
		sum += weight * s.X[j].Read()
	}
	for j, weight := range ofInputs {
		sum += weight * s.U[j].Read()
	}
	return sum
}
