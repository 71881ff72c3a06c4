package integrate

import "math"

// Radau IIA finds the changes Z at three nodes from A⁻¹Z/h = f(X + Z). A⁻¹ has one real eigenvalue and one
// complex pair, so Newton's method falls apart into a real and a complex system, with Z = v Wr + 2 Re(w Wc).
const (
	sqrt6             = 2.449489742783178098197284
	node1, node2      = (4 - sqrt6) / 10, (4 + sqrt6) / 10
	realEigenvalue    = 3.637834252744486
	complexEigenvalue = 2.681082873627755 + 3.0504301992474168i

	// checkpoint is the share of the step near which the interpolant is worst in a stiff component.
	checkpoint = 0.85
)

var (
	nodes         = [3]float64{node1, node2, 1}
	realVector    = [3]float64{0.09443876248897555, 0.2502131229653348, 1}
	complexVector = [3]complex128{-0.1412552950209542 + 0.03002919410514818i, 0.20412935229379953 - 0.38294211275726214i, 1}
	realRow       = [3]float64{4.178718591551895, 0.3276828207610697, 0.523376445499447}
	complexRow    = [3]complex128{
		-2.089359295775948 - 0.25143631747290324i, -0.16384141038053487 + 1.2859634749278008i, 0.23831177725027658 - 0.2980196024141129i,
	}
)

func (s *Stepper) attemptRadau(h float64, fixed bool) attempt {
	m := &s.implicit
	for {
		if !m.usable && !s.differentiate(h) {
			return attempt{undefined: true}
		}
		converged, defined := false, true
		if m.factor(h) {
			converged, defined = s.collocate(h, fixed)
		}
		switch {
		case converged:
			return s.judgeRadau(h)
		case !m.current:
			m.usable = false
		case fixed && m.continues:
			m.continues = false
		default:
			return attempt{undefined: !defined, err: math.Inf(1), factor: 0.3}
		}
	}
}

// predict continues the last step's curve, if that ends here and says something of so long a step.
func (s *Stepper) predict(h float64) {
	m := &s.implicit
	ratio := h / m.lastLength
	trusted := m.continues && (ratio < 1.5 || !s.veers(ratio))
	for i := range s.X {
		for k, node := range nodes {
			if m.changes[k][i] = 0; trusted {
				m.changes[k][i] = s.curve[i].at(1+node*ratio) - s.curve[i].at(1)
			}
		}
	}
}

// veers reports whether the curve, continued by ratio times its length, is further from its tangent than that has gone.
func (s *Stepper) veers(ratio float64) bool {
	var along, aside float64
	for i, x := range s.X {
		u, weight := &s.curve[i], 1/s.allowed(i, x)
		straight := ratio * u.slope(1)
		along += weight * math.Abs(straight)
		aside += weight * math.Abs(u.at(1+ratio)-u.at(1)-straight)
	}
	return aside > along
}

// collocate solves for the changes at the nodes by Newton's method with a frozen Jacobian.
func (s *Stepper) collocate(h float64, fixed bool) (converged, defined bool) {
	const goal = 0.01 // of the tolerance
	m := &s.implicit
	iterations := 8
	if fixed {
		iterations = 100 // There is no shorter step to fall back on.
	}
	s.predict(h)
	m.contraction = 0
	previous := 0.0
	for iteration := range iterations {
		for k, node := range nodes {
			for i, x := range s.X {
				s.point[i] = x + m.changes[k][i]
			}
			if !s.system.Rates(node*h, s.point, s.stages[k]) {
				return false, false
			}
		}
		size := s.correctChanges(h)
		// An old Jacobian that is too stiff also gives small corrections, so it has to show that they shrink.
		if size == 0 || size < goal/10 && m.current {
			return true, true
		}
		if iteration > 0 {
			if m.contraction = size / previous; !(m.contraction < 0.9) {
				break
			}
			if size*m.contraction < goal*(1-m.contraction) {
				return true, true
			}
		}
		previous = size
	}
	return false, true
}

// correctChanges makes one Newton step from the rates in stages, and returns its size in units of the tolerance.
func (s *Stepper) correctChanges(h float64) float64 {
	m := &s.implicit
	realShift, complexShift := realEigenvalue/h, scaled(complexEigenvalue, 1/h)
	for i := range s.X {
		var fr, wr float64
		var fc, wc complex128
		for k := range nodes {
			f, z := s.stages[k][i], m.changes[k][i]
			fr, wr = fr+realRow[k]*f, wr+realRow[k]*z
			fc, wc = fc+scaled(complexRow[k], f), wc+scaled(complexRow[k], z)
		}
		s.point[i], m.complexSide[i] = fr-realShift*wr, fc-complexShift*wc
	}
	m.realMatrix.Solve(s.point)
	m.complexMatrix.Solve(m.complexSide)
	for i, x := range s.X {
		var total float64
		for k := range nodes {
			correction := realVector[k]*s.point[i] + 2*real(complexVector[k]*m.complexSide[i])
			m.changes[k][i] += correction
			total += math.Abs(correction)
		}
		s.point[i], s.end[i] = total/3, x+m.changes[2][i]
	}
	return s.errorNorm(s.point, 0)
}

func scaled(z complex128, factor float64) complex128 { return complex(real(z)*factor, imag(z)*factor) }

// judgeRadau turns the defect u' - f(u) of the collocation curve u into an error by (γ/h - J)⁻¹.
// At the start that is the usual embedded estimate. At the checkpoint it is the error of interpolating
// a stiff component, which can be large even though both ends of the step are right.
func (s *Stepper) judgeRadau(h float64) attempt {
	m := &s.implicit
	atStart, atCheckpoint := s.stages[0], s.stages[1]
	for i, x := range s.X {
		u := m.cubic(i)
		atStart[i], s.point[i], s.last[i] = u.slope(0)/h-s.rate[i], x+u.at(checkpoint), u.slope(checkpoint)/h
	}
	if !s.system.Rates(checkpoint*h, s.point, atCheckpoint) {
		return attempt{undefined: true}
	}
	m.realMatrix.Solve(atStart)
	for i := range s.X {
		atCheckpoint[i] -= s.last[i]
		atStart[i] *= realEigenvalue / h
	}
	m.realMatrix.Solve(atStart) // The second pass removes what stiff components have inherited from earlier steps.
	m.realMatrix.Solve(atCheckpoint)
	err := s.errorNorm(atCheckpoint, s.errorNorm(atStart, 0))
	factor := clampFactor(0.85 / math.Sqrt(math.Sqrt(err)))
	if 1 < factor && factor < 1.2 {
		factor = 1 // The factors of the matrices can stay.
	}
	return attempt{err: err, factor: factor, stiffness: h * m.radius}
}

// cubic returns the curve through the origin and the three nodes, from divided differences.
func (m *implicit) cubic(i int) quartic {
	z1, z2, z3 := m.changes[0][i], m.changes[1][i], m.changes[2][i]
	d01, d12, d23 := z1*(1/node1), (z2-z1)*(1/(node2-node1)), (z3-z2)*(1/(1-node2))
	d012 := (d12 - d01) * (1 / node2)
	d0123 := (d23-d12)*(1/(1-node1)) - d012
	return quartic{d01 - node1*d012 + node1*node2*d0123, d012 - (node1+node2)*d0123, d0123}
}

func (s *Stepper) fitRadau(h float64) {
	m := &s.implicit
	for i := range s.curve {
		s.curve[i] = m.cubic(i)
	}
	m.lastLength, m.continues = h, false
	// The larger the system, the more iterations a new Jacobian is worth.
	m.usable = m.contraction < min(1e-3*float64(len(s.X)), 0.2)
}
