package network

import "math"

// newton solves (G + αC) x + f(x) + α q(x) = b. It iterates only on the tail, and keeps nothing from one solve to the next.
type newton struct {
	equations *equations
	kept      []int32
	parts     []part
	controls  []Pair
	outlets   []outlet
	stamps    []stamp
	tail      tailSolver

	all          Response  // of all devices
	at, previous []float64 // the controls of the latest evaluation and of the one before
	floors       []float64 // by control
	slopes       []float64 // of f + αq
	predicted    []float64 // by outlet: f + αq on the tangent

	// The homotopy: shunt·(x - anchor) is added to each row of a device.
	shunt  float64
	anchor []float64
}

// part is a device with its shares of the arrays.
type part struct {
	response                        Response
	at, previous                    []float64
	firstControl, first, firstSlope int
}

// outlet is an output of a device.
type outlet struct {
	plus, minus             int32 // in the tail's right side, counted from 1
	storedPlus, storedMinus int32 // counted from 1
	control, slope, count   int32 // the first of each, and their number
}

type stamp struct {
	row, column, slope int32
	sign               float64
}

func newNewton(e *equations, kept []int32) *newton {
	n := &newton{equations: e, kept: kept, anchor: make([]float64, len(kept))}
	local := make([]int32, len(e.system.unknowns))
	for i, x := range kept {
		local[x] = int32(i + 1)
	}
	slopes := 0
	for _, p := range e.system.placements {
		n.parts = append(n.parts, part{firstControl: len(n.controls), first: len(n.outlets), firstSlope: slopes})
		p.eachEntry(func(row, column Unknown, slope int, sign float64) {
			n.stamps = append(n.stamps, stamp{local[row] - 1, local[column] - 1, int32(slopes + slope), sign})
		})
		for _, rows := range p.outputs {
			n.outlets = append(n.outlets, outlet{local[rows.Plus], local[rows.Minus], e.storedIndex[rows.Plus], e.storedIndex[rows.Minus],
				int32(len(n.controls)), int32(slopes), int32(len(p.controls))})
			slopes += len(p.controls)
		}
		for _, pair := range p.controls {
			n.controls = append(n.controls, pair)
			n.floors = append(n.floors, max(e.system.unknowns[pair.Plus].nominal, e.system.unknowns[pair.Minus].nominal))
		}
	}
	floats := func(count int) []float64 { return make([]float64, count) }
	n.all = Response{floats(len(n.outlets)), floats(slopes), floats(len(n.outlets)), floats(slopes)}
	n.at, n.previous, n.slopes, n.predicted = floats(len(n.controls)), floats(len(n.controls)), floats(slopes), floats(len(n.outlets))
	n.tail.values = floats(largestDense * largestDense)
	n.tail.right, n.tail.solution = floats(len(local)), floats(len(local))
	for i, p := range e.system.placements {
		d, inputs, outputs := &n.parts[i], len(p.controls), len(p.outputs)
		d.at, d.previous = n.at[d.firstControl:][:inputs], n.previous[d.firstControl:][:inputs]
		d.response = Response{n.all.Flow[d.first:][:outputs], n.all.FlowSlope[d.firstSlope:][:inputs*outputs],
			n.all.Content[d.first:][:outputs], n.all.ContentSlope[d.firstSlope:][:inputs*outputs]}
	}
	return n
}

// solve starts from the guess that x holds for the devices' unknowns, limited against the sound point from.
// It destroys b, and sets q to the contents.
func (n *newton) solve(f *factorization, t float64, b, from, x, q []float64, iterations int) failure {
	f.Forward(b)
	if len(f.TailRows) > 0 {
		if failed := n.iterate(f, t, b, from, x, iterations); failed.kind != sound {
			return failed
		}
	}
	f.Backward(b, x)
	n.contents(q, x)
	return failure{}
}

// contents sets q for x, at which the devices have just been evaluated.
func (n *newton) contents(q, x []float64) {
	n.equations.linearContents(q, x)
	for i, content := range n.all.Content {
		if o := &n.outlets[i]; content != 0 {
			if o.storedPlus != 0 {
				q[o.storedPlus-1] += content
			}
			if o.storedMinus != 0 {
				q[o.storedMinus-1] -= content
			}
		}
	}
}

func (n *newton) iterate(f *factorization, t float64, b, from, x []float64, iterations int) failure {
	n.read(from)
	n.evaluate(t, x)
	culprit := 0
	for range iterations {
		n.linearize(f, b)
		if column, ok := n.tail.solve(f); !ok {
			return failure{singular, int(f.TailColumns[column])}
		}
		for i, column := range f.TailColumns {
			x[column] = n.tail.solution[i]
		}
		if culprit = n.evaluate(t, x); culprit < 0 {
			culprit = n.unsettled(f.alpha)
		}
		if culprit < 0 {
			return failure{}
		}
	}
	return failure{diverged, culprit}
}

func (n *newton) read(x []float64) {
	for i, pair := range n.controls {
		n.previous[i], n.at[i] = n.at[i], x[pair.Plus]-x[pair.Minus]
	}
}

// evaluate runs the devices at x, or as near as they allow. It returns one that has held back, or -1.
func (n *newton) evaluate(t float64, x []float64) (limited int) {
	n.read(x)
	limited = -1
	for i, device := range n.equations.devices {
		p := &n.parts[i]
		if limiter, limits := device.(Limiter); limits && limiter.Limit(p.at, p.previous) {
			limited = i
		}
		device.Evaluate(t, p.at, &p.response)
	}
	return limited
}

// linearize writes the tail's system with each device replaced by its tangent.
func (n *newton) linearize(f *factorization, b []float64) {
	values, right := append(n.tail.values[:0], f.tail...), n.tail.right
	n.tail.values = values
	for i, row := range f.TailRows {
		right[i] = b[row]
	}
	for i := range n.outlets {
		o := &n.outlets[i]
		offset := n.all.Flow[i] + f.alpha*n.all.Content[i]
		n.predicted[i] = offset
		for k := range o.count {
			slope := n.all.FlowSlope[o.slope+k] + f.alpha*n.all.ContentSlope[o.slope+k]
			n.slopes[o.slope+k] = slope
			offset -= slope * n.at[o.control+k]
		}
		if o.plus != 0 {
			right[o.plus-1] -= offset
		}
		if o.minus != 0 {
			right[o.minus-1] += offset
		}
	}
	for i, s := range n.stamps {
		values[f.stamps[i]] += s.sign * n.slopes[s.slope]
	}
	if n.shunt != 0 {
		for i, slot := range f.diagonal {
			values[slot] += n.shunt
			right[i] += n.shunt * n.anchor[i]
		}
	}
}

// unsettled returns a device that has left its tangent, which is all that the equations are then wrong by, or -1.
func (n *newton) unsettled(alpha float64) int {
	tolerance := n.equations.tolerance
	for i := range n.outlets {
		o := &n.outlets[i]
		flow, stored := n.all.Flow[i], alpha*n.all.Content[i]
		miss, moved := flow+stored-n.predicted[i], false
		for k := range o.count {
			c := o.control + k
			change := n.at[c] - n.previous[c]
			miss -= n.slopes[o.slope+k] * change
			moved = moved || math.Abs(change) > 0.01*tolerance*(math.Abs(n.at[c])+n.floors[c])
		}
		if miss-miss != 0 || moved && math.Abs(miss) > tolerance*(math.Abs(flow)+0.01*math.Abs(stored)) {
			return n.deviceOf(i)
		}
	}
	return -1
}

func (n *newton) deviceOf(outlet int) (device int) {
	for device+1 < len(n.parts) && n.parts[device+1].first <= outlet {
		device++
	}
	return device
}
