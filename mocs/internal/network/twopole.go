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
	// Touch does what Limit and then Evaluate do.
	Touch(control, previous float64, t *Tangent)
}

// pole is a two-pole in a tail of one or two unknowns.
type pole struct {
	Tangent
	value, slope float64 // of f + αq
	control      Pair
	in, out      [2]float64 // the signs of the tail's unknowns in the control, and of the output in the tail's rows
	outlet       *outlet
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
		n.poles = append(n.poles, pole{control: p.controls[0], in: n.signs(p.controls[0]), out: n.signs(p.outputs[0]), outlet: &n.parts[i].outlets[0]})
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

// converge is the iteration of an ordinary step, for the tail's right side b.
func (n *newton) converge(f *factorization, t float64, b, from, x []float64) failure {
	if len(n.poles) > 0 && len(n.poles) == len(n.equations.twoPoles) && len(f.TailRows) == len(n.kept) {
		return n.iteratePoles(f, b[0], b[1], from, x)
	}
	return n.iterate(f, t, b, from, x, quickIterations)
}

// iteratePoles is [newton.iterate] with the whole system in registers. A tail of one unknown gets an idle second one.
func (n *newton) iteratePoles(f *factorization, right0, right1 float64, from, x []float64) failure {
	poles, alpha, tolerance := n.poles, f.alpha, n.equations.tolerance
	devices := n.equations.twoPoles[:len(poles)]
	for i := range poles {
		p := &poles[i]
		devices[i].Touch(x[p.control.Plus]-x[p.control.Minus], from[p.control.Plus]-from[p.control.Minus], &p.Tangent)
	}
	culprit := 0
	for range quickIterations {
		a00, a01, a10, a11, b0, b1 := f.corner[0], f.corner[1], f.corner[2], f.corner[3], right0, right1
		for i := range poles {
			p := &poles[i]
			value, slope := p.Flow+alpha*p.Content, p.FlowSlope+alpha*p.ContentSlope
			offset, slope0, slope1 := value-slope*p.At, slope*p.out[0], slope*p.out[1]
			a00, a01, a10, a11 = a00+slope0*p.in[0], a01+slope0*p.in[1], a10+slope1*p.in[0], a11+slope1*p.in[1]
			b0, b1, p.value, p.slope = b0-offset*p.out[0], b1-offset*p.out[1], value, slope
		}
		reciprocal := 1 / (a00*a11 - a01*a10)
		x0, x1 := (b0*a11-a01*b1)*reciprocal, (a00*b1-b0*a10)*reciprocal
		if x[n.kept[0]] = x0; len(n.kept) > 1 {
			x[n.kept[1]] = x1
		}
		culprit = -1
		for i := range poles {
			p := &poles[i]
			control, previous := x0*p.in[0]+x1*p.in[1], p.At
			if spares(control-previous, p.Straight, p.Bend, tolerance) {
				continue
			}
			if devices[i].Touch(control, previous, &p.Tangent); p.At != control || !p.settled(previous, alpha, tolerance) {
				culprit = i
			}
		}
		if culprit < 0 {
			for i := 0; i < len(poles) && len(n.storing) > 0; i++ {
				*poles[i].outlet.content = poles[i].Content
			}
			return failure{}
		}
	}
	return failure{kind: diverged, culprit: culprit}
}

// settled is [part.settled].
func (p *pole) settled(previous, alpha, tolerance float64) bool {
	stored := alpha * p.Content
	miss := math.Abs(p.Flow+stored-p.value-p.slope*(p.At-previous)) + hiddenByRounding*math.Abs(p.value)
	return miss-miss == 0 && (miss <= allowedMiss(p.Flow, stored, tolerance) ||
		!moved(p.At, previous, p.outlet.legs[0].floor, tolerance, dropped(p.Flow+stored, p.value)))
}
