// Package newton solves small nonlinear systems r(z) = 0 to rounding error, again and again from the last solution.
package newton

import (
	"math"

	"github.com/fmugen/fmugen/mocs/internal/dense"
)

// A System gives the residuals at z. It returns false if they are not all finite.
type System interface {
	Residuals(z, dst []float64) bool
}

// Outcome says how a search has ended.
type Outcome uint8

// The outcomes of [Solver.Solve].
const (
	Solved    Outcome = iota
	Undefined         // the residuals are not finite at the first guess
	Singular          // the residuals do not determine an unknown
	Diverged
)

const (
	maxIterations = 200   // An exponential gives way by only one e-fold in each.
	converged     = 4e-15 // a correction, relative to the unknown's magnitude, that is rounding
	contraction   = 0.05  // A Jacobian is kept while corrections shrink by this factor.
	near          = 0.5   // A smaller correction leaves the scale of the next one about as it was.
	far           = 1e3   // After a larger one, a residual can vanish by rounding alone. A new Jacobian then turns out singular.
)

// A Solver is Newton's method with damping, and with a Jacobian that is kept for as long as it serves.
type Solver struct {
	// Z is the first guess and then the solution. A search that fails leaves it as it was.
	Z []float64
	// Magnitude holds the unknowns' typical sizes, all above zero.
	Magnitude []float64

	jacobian dense.LU[float64]
	factored bool

	work `fmi:"-"`
}

type work struct {
	z, residual, correction        []float64 // at the current iterate
	trial, trialResidual, nextStep []float64
	near, far                      []float64 // two estimates of one column of the Jacobian
	resolved                       []float64 // by unknown: a change that stands out from the residuals' rounding, or zero
}

// New returns a solver for n unknowns.
func New(n int) *Solver {
	s := &Solver{jacobian: dense.NewLU[float64](n)}
	for _, vector := range []*[]float64{
		&s.Z, &s.Magnitude, &s.z, &s.residual, &s.correction, &s.trial, &s.trialResidual, &s.nextStep, &s.near, &s.far, &s.resolved,
	} {
		*vector = make([]float64, n)
	}
	return s
}

// CopyFrom lets s go on from where other stands, which stays untouched.
func (s *Solver) CopyFrom(other *Solver) {
	copy(s.Z, other.Z)
	copy(s.Magnitude, other.Magnitude)
	s.jacobian.CopyFrom(&other.jacobian)
	s.factored = other.factored
}

// Forget drops the Jacobian, after the equations have changed.
func (s *Solver) Forget() { s.factored = false }

// Solve searches from Z. On success the system's last evaluation was at the solution.
// Otherwise unknown is the index of the one most to blame.
func (s *Solver) Solve(f System) (outcome Outcome, unknown int) {
	if !f.Residuals(s.Z, s.residual) {
		return Undefined, 0
	}
	if s.factored && len(s.Z) == 1 {
		if s.followOne(f) {
			return Solved, 0
		}
	} else if copy(s.z, s.Z); s.factored && s.follow(f) {
		return Solved, 0
	}
	if outcome, unknown = s.iterate(f); outcome == Solved {
		copy(s.Z, s.z)
	} else {
		s.factored = false
	}
	return outcome, unknown
}

// follow takes full steps with the Jacobian that it has, which is all that most searches need.
// If they do not shrink fast, it drops the Jacobian and leaves the last good iterate in z.
func (s *Solver) follow(f System) bool {
	size, _ := s.correct(s.correction, s.residual)
	for size > converged {
		next := s.try(f, 1)
		if !(next <= contraction*size) {
			s.factored = false
			return false
		}
		for i, z := range s.trial {
			s.z[i], s.residual[i], s.correction[i] = z, s.trialResidual[i], s.nextStep[i]
		}
		if size > near {
			s.factored = size < far
			return false
		}
		size = next
	}
	copy(s.Z, s.z)
	return true
}

// followOne is follow for a single unknown, which needs neither loops nor divisions.
func (s *Solver) followOne(f System) bool {
	z, inverse := s.Z[0], s.jacobian.Entries[0]
	for change := inverse * s.residual[0]; ; {
		scale := larger(s.Magnitude[0], math.Abs(z))
		if math.Abs(change) <= converged*scale {
			s.Z[0] = z
			return true
		}
		s.trial[0] = z - change
		defined := f.Residuals(s.trial, s.trialResidual)
		next := inverse * s.trialResidual[0]
		if !defined || !(math.Abs(next) <= contraction*math.Abs(change)) {
			s.z[0], s.factored = z, false
			return false
		}
		z, s.residual[0] = z-change, s.trialResidual[0]
		if math.Abs(change) >= far*scale {
			s.z[0], s.factored = z, false
			return false
		}
		change = next
	}
}

func (s *Solver) iterate(f System) (Outcome, int) {
	worst := 0
	for range maxIterations {
		fresh := !s.factored
		if fresh {
			if column, ok := s.differentiate(f); !ok {
				return Singular, column
			}
		}
		var size float64
		if size, worst = s.correct(s.correction, s.residual); size <= converged {
			if fresh {
				f.Residuals(s.z, s.residual)
			}
			return Solved, 0
		}
		switch next := s.try(f, 1); {
		case next <= contraction*size:
			s.accept()
			s.factored = size < far
		case !fresh:
			s.factored = false
		case s.withinNoise():
			f.Residuals(s.z, s.residual)
			return Solved, 0
		case s.damp(f, size, next):
			s.accept()
			s.factored = false
		default:
			return Diverged, worst
		}
	}
	return Diverged, worst
}

// correct sets dst to J⁻¹r, and returns its largest relative entry.
func (s *Solver) correct(dst, residual []float64) (size float64, largest int) {
	copy(dst, residual)
	s.jacobian.Solve(dst)
	for i, change := range dst {
		relative := math.Abs(change) / s.scale(i)
		if math.IsNaN(relative) {
			return math.Inf(1), i
		}
		if relative > size {
			size, largest = relative, i
		}
	}
	return size, largest
}

func (s *Solver) scale(i int) float64 { return larger(s.Magnitude[i], math.Abs(s.z[i])) }

// larger is max without its costly care for NaN and the sign of zero.
func larger(a, b float64) float64 {
	if b > a {
		return b
	}
	return a
}

// try takes a share of the correction, and returns the size of the one that would follow.
func (s *Solver) try(f System, share float64) float64 {
	for i := range s.trial {
		s.trial[i] = s.z[i] - share*s.correction[i]
	}
	if !f.Residuals(s.trial, s.trialResidual) {
		return math.NaN()
	}
	size, _ := s.correct(s.nextStep, s.trialResidual)
	return size
}

func (s *Solver) accept() {
	copy(s.z, s.trial)
	copy(s.residual, s.trialResidual)
}

// damp shortens the correction until it brings the solution nearer. next is the result of the full one.
func (s *Solver) damp(f System, size, next float64) bool {
	for share := 1.0; share > 1e-30; share /= 2 {
		if next < (1-share/4)*size {
			return true
		}
		next = s.try(f, share/2)
	}
	return false
}

func (s *Solver) withinNoise() bool {
	for i, change := range s.correction {
		if !(math.Abs(change) <= 1e-3*s.resolved[i]) {
			return false
		}
	}
	return true
}
