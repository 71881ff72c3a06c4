package network

import "testing"

// square is the flow x².
type square struct{}

func (square) Evaluate(_ float64, controls []float64, r *Response) {
	r.Flow[0], r.FlowSlope[0] = controls[0]*controls[0], 2*controls[0]
}

// chain returns an RC ladder with a switched load at one end and a device at the other.
func chain(sections int) (e *equations, closed Signal) {
	s := newSystem(nil)
	closed = s.Compare("switch", 0, 0, false)
	last := Reference
	for range sections {
		x := s.Unknown("node", 1)
		s.AddRate(x, x, 1)
		s.Add(x, x, 2)
		s.Add(x, last, -1)
		s.Add(last, x, -1)
		last = x
	}
	s.AddModulated(1, 1, 1, closed)
	s.AddDevice("square", square{}, []Pair{{Plus: last}}, []Pair{{Plus: last}})
	return newEquations(s), closed
}

func TestFactorsAreKeptForEachStepAndStateOfTheSwitches(t *testing.T) {
	e, closed := chain(10)
	c := newCache(e)
	type key struct{ alpha, state float64 }
	first, distinct := map[key]*factorization{}, map[*factorization]bool{}
	for range 2 {
		for _, k := range []key{{1, 0}, {1, 1}, {2, 1}, {2, 0}} {
			e.signals[closed] = k.state
			e.modulate()
			f := c.get(k.alpha)
			if known := first[k]; known != nil && known != f {
				t.Errorf("%v was factored again", k)
			}
			first[k], distinct[f] = f, true
		}
	}
	if len(distinct) != 4 {
		t.Errorf("four matrices have %d factorizations", len(distinct))
	}
}

func TestNewtonsMatrixHoldsOnlyTheUnknownsOfDevices(t *testing.T) {
	e, _ := chain(1000)
	if f := newCache(e).get(1); len(f.TailColumns) != 1 || f.Size() > 5000 {
		t.Errorf("the tail has the order %d and the factors %d entries, want 1 and at most 5,000", len(f.TailColumns), f.Size())
	}
}
