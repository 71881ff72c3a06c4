package integrate

import "math"

// stabilityLimit is where the explicit method's region of stability ends on the negative real axis.
const stabilityLimit = 3.3

// attemptDormandPrince leaves the solution of order 5 in end, and takes its distance from that of order 4 as the error.
func (s *Stepper) attemptDormandPrince(h float64) attempt {
	n := len(s.X)
	x, p, last, end := s.X, s.point[:n], s.last[:n], s.end[:n]
	k1, k2, k3, k4 := s.rate[:n], s.stages[0][:n], s.stages[1][:n], s.stages[2][:n]
	k5, k6, k7 := s.stages[3][:n], s.stages[4][:n], s.endRate[:n]
	for i := range x {
		p[i] = x[i] + h*(k1[i]/5)
	}
	if !s.system.Rates(h/5, p, k2) {
		return attempt{undefined: true}
	}
	for i := range x {
		p[i] = x[i] + h*(3.0/40*k1[i]+9.0/40*k2[i])
	}
	if !s.system.Rates(0.3*h, p, k3) {
		return attempt{undefined: true}
	}
	for i := range x {
		p[i] = x[i] + h*(44.0/45*k1[i]-56.0/15*k2[i]+32.0/9*k3[i])
	}
	if !s.system.Rates(0.8*h, p, k4) {
		return attempt{undefined: true}
	}
	for i := range x {
		p[i] = x[i] + h*(19372.0/6561*k1[i]-25360.0/2187*k2[i]+64448.0/6561*k3[i]-212.0/729*k4[i])
	}
	if !s.system.Rates(8.0/9*h, p, k5) {
		return attempt{undefined: true}
	}
	for i := range x {
		last[i] = x[i] + h*(9017.0/3168*k1[i]-355.0/33*k2[i]+46732.0/5247*k3[i]+49.0/176*k4[i]-5103.0/18656*k5[i])
	}
	if !s.system.Rates(h, last, k6) {
		return attempt{undefined: true}
	}
	for i := range x {
		end[i] = x[i] + h*(35.0/384*k1[i]+500.0/1113*k3[i]+125.0/192*k4[i]-2187.0/6784*k5[i]+11.0/84*k6[i])
	}
	if !s.system.Rates(h, end, k7) {
		return attempt{undefined: true}
	}
	for i := range x {
		p[i] = h * (71.0/57600*k1[i] - 71.0/16695*k3[i] + 71.0/1920*k4[i] - 17253.0/339200*k5[i] + 22.0/525*k6[i] - k7[i]/40)
	}
	err := s.errorNorm(p, 0)
	// The share of the last error damps the swings of the length at the edge of stability.
	factor := 0.9 * math.Exp(0.04*math.Log(s.lastError)-0.17*math.Log(err))
	return attempt{err: err, factor: clampFactor(factor), stiffness: h * s.lipschitz(k6, k7)}
}

// lipschitz estimates the spectral radius from the last two stages, which lie at the same time.
func (s *Stepper) lipschitz(k6, k7 []float64) float64 {
	var rise, run float64
	for i, x := range s.end {
		weight := 1 / s.allowed(i, x)
		df, dx := weight*(k7[i]-k6[i]), weight*(x-s.last[i])
		rise, run = rise+df*df, run+dx*dx
	}
	if rounding := 1e-15 / s.tolerance; run <= rounding*rounding {
		return 0
	}
	return math.Sqrt(rise / run)
}

// fitDormandPrince gives the interpolant of order 4: the cubic Hermite curve plus a multiple of θ²(1-θ)².
func (s *Stepper) fitDormandPrince(h float64) {
	k1, k3, k4, k5, k6, k7 := s.rate, s.stages[1], s.stages[2], s.stages[3], s.stages[4], s.endRate
	for i := range s.curve {
		change, first, final := s.end[i]-s.X[i], h*k1[i], h*k7[i]
		bulge := h * (-12715105075.0/11282082432*k1[i] + 87487479700.0/32700410799*k3[i] - 10690763975.0/1880347072*k4[i] +
			701980252875.0/199316789632*k5[i] - 1453857185.0/822651844*k6[i] + 69997945.0/29380423*k7[i])
		s.curve[i] = quartic{first, 3*change - 2*first - final + bulge, first + final - 2*change - 2*bulge, bulge}
	}
}
