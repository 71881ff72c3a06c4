package network

import "math"

// newton solves (G + αC) x + f(x) + α q(x) = b. It iterates only on the tail, and keeps nothing from one solve to the next.
// Its parts point at the numbers that they use, which spares the innermost loops all indexing.
type newton struct {
	equations *equations
	kept      []int32
	jumping   []Unknown // the controls of each [Jumper]
	parts     []part
	outlets   []outlet
	storing   []outlet // those that may have a content
	stamps    []stamp
	poles     []pole
	tail      tailSolver

	nowhere float64 // takes what is added to the reference's row

	// The homotopy: shunt·(x - anchor) is added to each row of a device.
	shunt  float64
	anchor []float64
}

// part is a device's share of the numbers.
type part struct {
	response     Response
	controls     []Pair
	outlets      []outlet
	at, previous []float64 // the controls of the latest evaluation and of the one before
}

// outlet is an output of a device.
type outlet struct {
	flow, content           *float64
	plus, minus             *float64 // in the tail's right side
	legs                    []leg
	predicted               float64 // f + αq where the tangent touches
	storedPlus, storedMinus int32   // counted from 1
}

// leg is the dependence of an outlet on one control.
type leg struct {
	flowSlope, contentSlope, at, previous *float64
	slope                                 float64 // of f + αq
	floor                                 float64 // of the control
}

type stamp struct {
	row, column int32 // in the tail
	slope       *float64
	sign        float64
}

func newNewton(e *equations, kept []int32) *newton {
	y := e.system
	floats := func(count int) []float64 { return make([]float64, count) }
	n := &newton{equations: e, kept: kept, anchor: floats(len(kept))}
	n.tail.values, n.tail.right, n.tail.solution = nil, floats(len(y.unknowns)), floats(len(y.unknowns))
	n.tail.given = floats(len(y.unknowns) + 1)
	local := make([]int32, len(y.unknowns))
	for i, x := range kept {
		local[x] = int32(i)
	}
	rightOf := func(row Unknown) *float64 {
		if row == Reference {
			return &n.nowhere
		}
		return &n.tail.right[local[row]]
	}
	for _, p := range y.placements {
		inputs, outputs := len(p.controls), len(p.outputs)
		r := Response{Flow: floats(outputs), FlowSlope: floats(inputs * outputs), Content: floats(outputs), ContentSlope: floats(inputs * outputs)}
		d := part{response: r, controls: p.controls, at: floats(inputs), previous: floats(inputs)}
		legs := make([]leg, inputs*outputs)
		for k := range legs {
			c := k % inputs
			floor := max(y.unknowns[p.controls[c].Plus].nominal, y.unknowns[p.controls[c].Minus].nominal)
			legs[k] = leg{flowSlope: &r.FlowSlope[k], contentSlope: &r.ContentSlope[k], at: &d.at[c], previous: &d.previous[c], floor: floor}
		}
		for o, rows := range p.outputs {
			n.outlets = append(n.outlets, outlet{
				flow: &r.Flow[o], content: &r.Content[o], plus: rightOf(rows.Plus), minus: rightOf(rows.Minus), legs: legs[o*inputs:][:inputs],
				storedPlus: e.storedIndex[rows.Plus], storedMinus: e.storedIndex[rows.Minus],
			})
		}
		p.eachEntry(func(row, column Unknown, slope int, sign float64) {
			n.stamps = append(n.stamps, stamp{local[row], local[column], &legs[slope].slope, sign})
		})
		n.parts = append(n.parts, d)
	}
	outlets := n.outlets
	for i, p := range y.placements {
		n.parts[i].outlets, outlets = outlets[:len(p.outputs)], outlets[len(p.outputs):]
		for k := 0; k < len(p.controls) && p.jumps; k++ {
			n.jumping = append(n.jumping, p.controls[k].Plus, p.controls[k].Minus)
		}
		if p.stores {
			n.storing = append(n.storing, n.parts[i].outlets...)
		}
	}
	n.findPoles()
	return n
}

// solve starts from the guess that x holds for the devices' unknowns, limited against the sound point from.
// It destroys b, and sets q to the contents.
func (n *newton) solve(f *factorization, t float64, b, from, x, q []float64, patient bool) (failed failure) {
	f.Forward(b)
	given := n.tail.given
	for i, row := range f.TailRows {
		given[i] = b[row]
	}
	switch {
	case len(f.TailRows)+len(n.parts) == 0:
	case patient:
		failed = n.iterate(f, t, given, from, x, patientIterations)
	case n.hasPoles(f):
		if _, _, culprit := n.iteratePoles(f, given[0], given[1], from, x); culprit >= 0 {
			return failure{kind: diverged, culprit: culprit}
		}
	default:
		failed = n.iterate(f, t, given, from, x, quickIterations)
	}
	if failed.kind == sound {
		f.Backward(b, x)
		n.contents(q, x)
	}
	return failed
}

// contents sets q for x, at which the devices have just been evaluated.
func (n *newton) contents(q, x []float64) {
	n.equations.linearContents(q, x)
	n.addContents(q)
}

func (n *newton) addContents(q []float64) {
	for i := range n.storing {
		o := &n.storing[i]
		if o.storedPlus != 0 {
			q[o.storedPlus-1] += *o.content
		}
		if o.storedMinus != 0 {
			q[o.storedMinus-1] -= *o.content
		}
	}
}

// iterate solves the tail, whose right side is b.
func (n *newton) iterate(f *factorization, t float64, b, from, x []float64, iterations int) failure {
	n.evaluate(t, from, x)
	if len(f.TailRows) == 0 { // The devices touch only the reference.
		return failure{}
	}
	culprit := 0
	for range iterations {
		n.linearize(f, b)
		if column, ok := n.tail.solve(f); !ok {
			return failure{kind: singular, culprit: int(f.TailColumns[column]), alpha: f.alpha}
		}
		solution := n.tail.solution[:len(f.TailColumns)]
		for i, column := range f.TailColumns {
			x[column] = solution[i]
		}
		culprit = n.reevaluate(t, x, f.alpha)
		if culprit < 0 {
			for i := range n.parts {
				if p := &n.parts[i]; p.response.Scale > 0 {
					p.follow(x)
				}
			}
			return failure{}
		}
	}
	return failure{kind: diverged, culprit: culprit}
}

// evaluate runs the devices at x, or as near to it as they allow when they come from another point.
func (n *newton) evaluate(t float64, from, x []float64) {
	parts := n.parts
	for i, device := range n.equations.devices {
		p := &parts[i]
		for k, pair := range p.controls {
			p.previous[k], p.at[k] = from[pair.Plus]-from[pair.Minus], x[pair.Plus]-x[pair.Minus]
		}
		if limiter, limits := device.(Limiter); limits {
			limiter.Limit(p.at, p.previous)
		}
		device.Evaluate(t, p.at, &p.response)
	}
}

// reevaluate moves the devices on to x. It returns one that has held back or left its tangent, or -1.
func (n *newton) reevaluate(t float64, x []float64, alpha float64) (culprit int) {
	culprit = -1
	parts := n.parts
	for i := range parts {
		p := &parts[i]
		if r := &p.response; r.Bend > 0 {
			pair := p.controls[0]
			if change := x[pair.Plus] - x[pair.Minus] - p.at[0]; change*change <= spared(r.Straight, r.Bend, n.equations.tolerance) {
				continue
			}
		} else if r.Scale > 0 && p.rests(x, spared(0, r.Scale, contentShare*n.equations.tolerance)) {
			continue
		}
		for k, pair := range p.controls {
			p.previous[k], p.at[k] = p.at[k], x[pair.Plus]-x[pair.Minus]
		}
		device := n.equations.devices[i]
		if limiter, limits := device.(Limiter); limits && limiter.Limit(p.at, p.previous) {
			culprit = i
		}
		if device.Evaluate(t, p.at, &p.response); culprit < 0 && !p.settled(alpha, n.equations.tolerance) {
			culprit = i
		}
	}
	return culprit
}

// rests reports whether the squares of the controls' changes add up to less than a bound.
func (p *part) rests(x []float64, bound float64) bool {
	for k, pair := range p.controls {
		change := x[pair.Plus] - x[pair.Minus] - p.at[k]
		bound -= change * change
	}
	return bound > 0
}

// follow moves the contents along their tangents, to x from where they were evaluated.
func (p *part) follow(x []float64) {
	r := &p.response
	for k, pair := range p.controls {
		change := x[pair.Plus] - x[pair.Minus] - p.at[k]
		for o := range r.Content {
			r.Content[o] += change * r.ContentSlope[o*len(p.controls)+k]
		}
	}
}

// spared returns the square of a control's change up to which no evaluation is needed. The tangent is out by (change/bend)²/2 of the flow.
func spared(straight, bend, tolerance float64) float64 {
	return straight*straight + 2*tolerance*bend*bend
}

// linearize writes the tail's system with each device replaced by its tangent.
func (n *newton) linearize(f *factorization, b []float64) {
	values, right, alpha := n.tail.values[:len(f.tail)], n.tail.right[:len(f.TailRows)], f.alpha
	copy(values, f.tail)
	copy(right, b)
	for i := range n.outlets {
		o := &n.outlets[i]
		offset := *o.flow + alpha**o.content
		o.predicted = offset
		for k, legs := 0, o.legs; k < len(legs); k++ {
			l := &legs[k]
			l.slope = *l.flowSlope + alpha**l.contentSlope
			offset -= l.slope * *l.at
		}
		*o.plus -= offset
		*o.minus += offset
	}
	slots := f.stamps[:len(n.stamps)]
	for i, s := range n.stamps {
		values[slots[i]] += s.sign * *s.slope
	}
	if n.shunt != 0 {
		for i, slot := range f.diagonal {
			values[slot] += n.shunt
			right[i] += n.shunt * n.anchor[i]
		}
	}
}

// settled reports whether a device has stayed on its tangent. Its distance from that is all that the equations are wrong by.
func (p *part) settled(alpha, tolerance float64) bool {
	for i := range p.outlets {
		o := &p.outlets[i]
		flow, stored := *o.flow, alpha**o.content
		miss := flow + stored - o.predicted
		for k, legs := 0, o.legs; k < len(legs); k++ {
			l := &legs[k]
			miss -= l.slope * (*l.at - *l.previous)
		}
		miss = math.Abs(miss) + hiddenByRounding*math.Abs(o.predicted)
		if miss-miss != 0 || miss > allowedMiss(flow, stored, tolerance) && o.moved(flow+stored, tolerance) {
			return false
		}
	}
	return true
}

const (
	hiddenByRounding = 0x1p-51
	contentShare     = 0.01 // of the tolerance, by which a content may be off its tangent
)

func allowedMiss(flow, stored, tolerance float64) float64 {
	return tolerance * (math.Abs(flow) + contentShare*math.Abs(stored))
}

func (o *outlet) moved(value, tolerance float64) bool {
	for k := range o.legs {
		if l := &o.legs[k]; moved(*l.at, *l.previous, l.floor, tolerance, dropped(value, o.predicted)) {
			return true
		}
	}
	return false
}

func dropped(value, before float64) bool { return math.Abs(value) < 0.9*math.Abs(before) }

// moved reports whether the last iteration has changed a control by more than a share of its size. If not, a miss is
// only rounding, unless the value has dropped as the control grew: then the iteration is creeping away from a pole at zero.
func moved(at, previous, floor, tolerance float64, dropped bool) bool {
	size := math.Abs(at)
	return math.Abs(at-previous) > 0.01*tolerance*(size+floor) || dropped && size > 1.1*math.Abs(previous)
}
