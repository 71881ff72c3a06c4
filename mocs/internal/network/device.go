package network

// A Pair is the difference of two unknowns where a device reads it. Where a device writes it,
// the value is added to the left side of the row Plus and taken from that of the row Minus.
type Pair struct{ Plus, Minus Unknown }

// A Device is a nonlinear part. Snapshots hold it, so a func in it must be tagged `fmi:"-"`.
type Device interface {
	// Evaluate fills r for a trial point. It must keep nothing, and set the same entries in every call.
	Evaluate(t float64, controls []float64, r *Response)
}

// A Response holds a device's f and q for each output, and their slopes at [output*len(controls) + control].
type Response struct {
	Flow, FlowSlope       []float64
	Content, ContentSlope []float64
	// A [Resistive] device with one control can spare Newton's iteration the evaluation that only confirms the result.
	// Within Straight of the control its flows are linear, and Bend is the least distance over which their slopes change e-fold.
	Straight, Bend float64
	// Scale does the like for any other device: over less than this change of its controls, no slope changes e-fold.
	Scale float64
}

// A Limiter is a device that keeps Newton's iteration from overshooting.
type Limiter interface {
	// Limit pulls controls back towards those of the previous evaluation, and reports whether it did.
	Limit(controls, previous []float64) bool
}

// A Resistive device can tell that it has no content, which spares the solver some rows.
type Resistive interface{ Resistive() bool }

// A Jumper is a device whose flows may jump. With feedback it has several solutions,
// and a guess that is extrapolated across a jump would fall from one to the other and back.
type Jumper interface{ MayJump() }

type placement struct {
	stores, jumps     bool
	name              string
	controls, outputs []Pair
}

// AddDevice adds a nonlinear part.
func (s *System) AddDevice(name string, d Device, controls, outputs []Pair) {
	r, tells := d.(Resistive)
	_, jumps := d.(Jumper)
	s.devices, s.placements = append(s.devices, d), append(s.placements, placement{!tells || !r.Resistive(), jumps, name, controls, outputs})
}

// eachEntry visits the places of a device in the matrix, each with the index and the sign of its slope.
func (p *placement) eachEntry(visit func(row, column Unknown, slope int, sign float64)) {
	signs := [2]float64{1, -1}
	for o, rows := range p.outputs {
		for c, columns := range p.controls {
			for i, row := range [2]Unknown{rows.Plus, rows.Minus} {
				for j, column := range [2]Unknown{columns.Plus, columns.Minus} {
					if row != Reference && column != Reference {
						visit(row, column, o*len(p.controls)+c, signs[i]*signs[j])
					}
				}
			}
		}
	}
}
