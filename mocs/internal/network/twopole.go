package network

import "math"

// A Tangent holds what a [Response] does, for one control and one output, and the control At which it holds.
type Tangent struct {
	At                    float64
	Flow, FlowSlope       float64
	Content, ContentSlope float64
	Straight, Bend        float64
}

// A TwoPole is a device with one control and one output that does not depend on the time.
type TwoPole interface {
	// Touch does what Limit and then Evaluate do. With a Bend, the slope of the content is not read.
	Touch(control, previous float64, t *Tangent)
	// Linear tells where no call of Touch is needed.
	Linear() Stretch
}

// A Stretch is a range of the control, which may be empty, in which a flow is Offset + Slope·control, with no content and no limiting.
type Stretch struct{ Low, High, Offset, Slope float64 }

func (s *Stretch) holds(control float64) bool { return s.Low < control && control < s.High }

type twoPole struct {
	device TwoPole
	linear Stretch
}

// pole is a two-pole in a tail of one or two unknowns.
type pole struct {
	Tangent
	offset, slope float64 // of the tangent of f + αq
	spared        float64
	control       Pair
	in, out       [2]float64 // the signs of the tail's unknowns in the control, and of the output in the tail's rows
	stamp         [4]float64 // their products
	outlet        *outlet
}

// findPoles prepares for [newton.iteratePoles], if the layout allows it.
func (n *newton) findPoles() {
	y := n.equations.system
	if len(n.kept) > 2 {
		return
	}
	for i, p := range y.placements {
		if len(p.controls) != 1 || len(p.outputs) != 1 {
			n.poles = nil
			return
		}
		in, out := n.signs(p.controls[0]), n.signs(p.outputs[0])
		stamp := [4]float64{out[0] * in[0], out[0] * in[1], out[1] * in[0], out[1] * in[1]}
		n.poles = append(n.poles, pole{control: p.controls[0], in: in, out: out, stamp: stamp, outlet: &n.parts[i].outlets[0]})
	}
}

func (n *newton) signs(p Pair) (signs [2]float64) {
	for i, x := range n.kept {
		if Unknown(x) == p.Plus {
			signs[i]++
		}
		if Unknown(x) == p.Minus {
			signs[i]--
		}
	}
	return signs
}

// hasPoles reports whether [newton.iteratePoles] can solve the tail.
func (n *newton) hasPoles(f *factorization) bool {
	return len(n.poles) > 0 && len(n.poles) == len(n.equations.twoPoles) && len(f.TailRows) == len(n.kept) && len(n.kept) > 0
}

func (p *pole) linearize(alpha, tolerance float64) {
	value, slope := p.Flow, p.FlowSlope
	if p.Bend == 0 { // Otherwise it has no content.
		value, slope = value+alpha*p.Content, slope+alpha*p.ContentSlope
	}
	p.slope, p.offset, p.spared = slope, value-slope*p.At, spared(p.Straight, p.Bend, tolerance)
}

// iteratePoles is [newton.iterate] with the whole system in registers. A tail of one unknown gets an idle second one.
// It returns the solution and -1, or a pole that has not settled.
func (n *newton) iteratePoles(f *factorization, right0, right1 float64, from, x []float64) (x0, x1 float64, culprit int) {
	poles, tolerance := n.poles, n.equations.tolerance
	devices := n.equations.twoPoles[:len(poles)]
	for i := range poles {
		p, d := &poles[i], &devices[i]
		if control := x[p.control.Plus] - x[p.control.Minus]; d.linear.holds(control) {
			p.At, p.Content, p.slope, p.offset, p.spared = control, 0, d.linear.Slope, d.linear.Offset, 0
		} else {
			d.device.Touch(control, from[p.control.Plus]-from[p.control.Minus], &p.Tangent)
			p.linearize(f.alpha, tolerance)
		}
	}
	for range quickIterations {
		x0, x1 = solvePoles(poles, &f.corner, right0, right1)
		culprit = -1
		for i := range poles {
			p, d := &poles[i], &devices[i]
			control, previous := x0*p.in[0]+x1*p.in[1], p.At
			if change := control - previous; change*change < p.spared || d.linear.holds(previous) && d.linear.holds(control) {
				continue
			}
			if d.device.Touch(control, previous, &p.Tangent); p.At != control || !p.settled(previous, f.alpha, tolerance) {
				culprit = i
			}
			p.linearize(f.alpha, tolerance)
		}
		if culprit < 0 {
			break
		}
	}
	for i := 0; i < len(poles) && len(n.storing) > 0; i++ {
		*poles[i].outlet.content = poles[i].Content
	}
	x[n.kept[len(n.kept)-1]] = x1
	x[n.kept[0]] = x0
	return x0, x1, culprit
}

// solvePoles uses Cramer's rule.
func solvePoles(poles []pole, a *[4]float64, b0, b1 float64) (x0, x1 float64) {
	a00, a01, a10, a11 := a[0], a[1], a[2], a[3]
	for i := range poles {
		p := &poles[i]
		a00, a01, a10, a11 = a00+p.slope*p.stamp[0], a01+p.slope*p.stamp[1], a10+p.slope*p.stamp[2], a11+p.slope*p.stamp[3]
		b0, b1 = b0-p.offset*p.out[0], b1-p.offset*p.out[1]
	}
	determinant := a00*a11 - a01*a10
	return (b0*a11 - a01*b1) / determinant, (a00*b1 - b0*a10) / determinant
}

// settled is [part.settled].
func (p *pole) settled(previous, alpha, tolerance float64) bool {
	stored, before := alpha*p.Content, p.offset+p.slope*previous
	miss := math.Abs(p.Flow+stored-p.offset-p.slope*p.At) + hiddenByRounding*math.Abs(before)
	return miss-miss == 0 && (miss <= allowedMiss(p.Flow, stored, tolerance) ||
		!moved(p.At, previous, p.outlet.legs[0].floor, tolerance, dropped(p.Flow+stored, before)))
}
