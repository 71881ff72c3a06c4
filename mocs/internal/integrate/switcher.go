package integrate

import (
	"math"

	"github.com/fmugen/fmugen/mocs/internal/dense"
)

// switcher chooses the method by each step's stiffness, its length times the spectral radius.
type switcher struct {
	stiff    bool
	possible bool // the system is small enough for dense matrices
	// threshold is well above the stiffness of a step that follows the fastest mode to the tolerance.
	threshold    float64
	patience     int // stiff explicit steps that cost about as much as factoring the matrices
	votes, doubt int
}

func newSwitcher(n int, tolerance float64) switcher {
	return switcher{
		possible:  0 < n && n <= dense.MaxOrder,
		threshold: min(max(20*math.Pow(tolerance, 0.2), 0.5), 2),
		patience:  5 + min(n, dense.MaxOrder)*min(n, dense.MaxOrder)/100,
	}
}

// vote reports whether the other method should take over.
func (w *switcher) vote(stiffness float64) bool {
	wantsOther, needed := w.possible && stiffness > w.threshold, w.patience
	if w.stiff {
		wantsOther, needed = stiffness < w.threshold/5, 10
	}
	if wantsOther {
		w.votes, w.doubt = w.votes+1, 0
	} else if w.doubt++; w.doubt > 5 {
		w.votes, w.doubt = 0, 0
	}
	return w.votes >= needed
}

func (s *Stepper) switchMethod() {
	s.switcher.stiff, s.switcher.votes = !s.switcher.stiff, 0
	s.implicit.usable = false
	if s.implicit.jacobian == nil {
		s.implicit.allocate(len(s.X))
	}
}
