package integrate

import (
	"math"

	"github.com/fmugen/fmugen/mocs/internal/dense"
)

// eagerOrder is the number of states up to which the matrices exist from the start.
// A larger system gets them when it first turns out stiff, as they would swell every snapshot.
const eagerOrder = 32

// implicit is what the Radau method keeps from step to step.
type implicit struct {
	jacobian []float64
	usable   bool    // Newton's method has been converging well with the Jacobian
	current  bool    // the Jacobian was taken at X
	radius   float64 // its spectral radius, or less where the step is stiff beyond doubt

	realMatrix    dense.LU[float64]    // γ/h - J
	complexMatrix dense.LU[complex128] // (α + iβ)/h - J
	factoredFor   float64              // that h, or zero

	continues   bool // the curve is that of a Radau step which ends at X
	lastLength  float64
	contraction float64

	changes     [3][]float64
	complexSide []complex128
}

func (m *implicit) allocate(n int) {
	m.jacobian, m.complexSide = make([]float64, n*n), make([]complex128, n)
	m.realMatrix, m.complexMatrix = dense.NewLU[float64](n), dense.NewLU[complex128](n)
	for k := range m.changes {
		m.changes[k] = make([]float64, n)
	}
}

// differentiate takes the Jacobian at X by one-sided differences.
func (s *Stepper) differentiate(h float64) bool {
	m, n, moved := &s.implicit, len(s.X), s.stages[0]
	copy(s.point, s.X)
	for j, x := range s.X {
		width := 1.5e-8 * max(math.Abs(x), 0.01*s.magnitude[j], min(h*math.Abs(s.rate[j]), s.magnitude[j]))
		if s.point[j] = x + width; !s.system.Rates(0, s.point, moved) {
			if s.point[j] = x - width; !s.system.Rates(0, s.point, moved) {
				return false
			}
		}
		for i := range n {
			m.jacobian[i*n+j] = (moved[i] - s.rate[i]) / (s.point[j] - x)
		}
		s.point[j] = x
	}
	m.usable, m.current, m.factoredFor = true, true, 0
	if m.radius = m.meanEigenvalue(); h*m.radius < 10*stabilityLimit { // Otherwise this lower bound settles the method.
		m.radius = s.spectralRadius()
	}
	return true
}

// meanEigenvalue returns |trace| / n.
func (m *implicit) meanEigenvalue() float64 {
	n, trace := len(m.complexSide), 0.0
	for i := range n {
		trace += m.jacobian[i*n+i]
	}
	return math.Abs(trace) / float64(n)
}

// spectralRadius is the mean growth in a power iteration. The mean also serves for a complex pair.
func (s *Stepper) spectralRadius() float64 {
	const warmUp, counted = 2, 4
	n, v, product := len(s.X), s.point, s.last
	for i := range v {
		v[i] = s.magnitude[i] * (float64(i*7%11) - 4.7) // irregular, so that it holds some of every mode
	}
	growth := 1.0
	for round := range warmUp + counted {
		size := 0.0
		for i := range v {
			sum := 0.0
			for j, entry := range s.implicit.jacobian[i*n:][:n] {
				sum += entry * v[j]
			}
			product[i], size = sum, max(size, math.Abs(sum)/s.magnitude[i])
		}
		if size == 0 {
			return 0
		}
		for i := range v {
			v[i] = product[i] / size
		}
		if round >= warmUp {
			growth *= size
		}
	}
	return math.Sqrt(math.Sqrt(growth))
}

func (m *implicit) factor(h float64) bool {
	if m.factoredFor == h {
		return true
	}
	for i, entry := range m.jacobian {
		m.realMatrix.Entries[i], m.complexMatrix.Entries[i] = -entry, complex(-entry, 0)
	}
	for i := 0; i < len(m.jacobian); i += len(m.complexSide) + 1 {
		m.realMatrix.Entries[i] += realEigenvalue / h
		m.complexMatrix.Entries[i] += scaled(complexEigenvalue, 1/h)
	}
	m.factoredFor = 0
	if _, ok := m.realMatrix.Factor(); !ok {
		return false
	}
	if _, ok := m.complexMatrix.Factor(); !ok {
		return false
	}
	m.factoredFor = h
	return true
}
