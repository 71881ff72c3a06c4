package fsm

import (
	"math"

	"gonum.org/v1/gonum/unit"

	"github.com/fmugen/fmugen/kernel"
	"github.com/fmugen/fmugen/mocs/internal/crossing"
)

const (
	// A guard that reads the time is scanned this share of the run so far ahead, and at least shortestScan.
	shareOfRun, shortestScan = 0.02, 1e-6
	// leastStep is the least by which the machine lets time move on.
	leastStep = 1e-18
)

// lookout finds the next instant at which a guard may come to hold. It scans the levels along the steps that
// the inputs' solvers have planned, which do not depend on when the host looks.
type lookout struct {
	detector    *crossing.Detector
	crowds      []crowd // by level
	origin, due kernel.Time
	crosses     bool // the scan has ended at a crossing
	creeps      bool // and the inputs barely move on the way to it
	timeVarying bool // a level has asked for the time

	measuring bool // levels are being evaluated
	trying    bool // and that at the time trial
	trial     kernel.Time
	unlocated int // counts from 1 the transition whose conditions are running, if nothing gives them an instant
}

func (m *machine) clock() unit.Time {
	if m.mustNotSample(nil); m.measuring {
		m.timeVarying = true
	}
	if m.trying {
		return m.trial.Seconds()
	}
	return m.cluster.Now().Seconds()
}

// mustNotSample refuses a condition that would come to hold at some step of a solver, and not at its own time.
func (m *machine) mustNotSample(pin *kernel.Pin) {
	if m.unlocated == 0 {
		return
	}
	what := "the time"
	if pin != nil {
		what = "the continuous " + pin.Path()
	}
	m.failf("a condition of %s reads %s, but When cannot locate the instant at which it turns true; use WhenAbove, WhenBelow or After",
		m.arcs[m.unlocated-1].name(), what)
}

// measure evaluates the levels, and returns the first that is not finite, or -1. Those of inactive states rest at zero.
func (m *machine) measure(values []float64) (undefined int) {
	m.evaluationCount.Add(1)
	for i, l := range m.levels {
		if values[i] = 0; !m.states[l.transition.from.id].active {
			continue
		}
		m.module.Enter()
		m.measuring = true
		values[i] = l.sign * l.value()
		if m.measuring = false; !(math.Abs(values[i]) <= math.MaxFloat64) {
			return i
		}
	}
	return -1
}

// arrive brings the levels up to now.
func (m *machine) arrive() {
	if len(m.levels) == 0 {
		return
	}
	if i := m.measure(m.values); i >= 0 {
		m.failf("a guard of %s is %v; keep its arguments in range", m.levels[i].transition.name(), m.levels[i].sign*m.values[i])
	}
	located := m.crosses && m.due == m.cluster.Now()
	if m.crosses = false; located {
		m.detector.Arrive()
	}
	m.detector.Update(m.values)
	for i := range m.levels {
		if fired, faint := m.detector.Take(i); fired && located {
			m.countCrossing(i, faint || m.creeps)
		}
	}
}

// plan sets the alarm.
func (m *machine) plan() {
	now, due, watching := m.cluster.Now(), kernel.Forever(), false
	for s := m.charted[m.leaf]; s != m.top; s = s.parent {
		for _, t := range s.transitions {
			if earliest := m.transitions[t.id].earliest; now.Before(earliest) {
				due = kernel.Earlier(due, earliest)
			}
			watching = watching || len(t.levels) > 0
		}
	}
	horizon := kernel.Forever()
	if watching || m.flows {
		for _, in := range m.inputs {
			horizon = kernel.Earlier(horizon, in.horizon())
		}
	}
	if watching && m.timeVarying {
		horizon = kernel.Earlier(horizon, now.Add(kernel.TimeOf(max(shareOfRun*now.Sub(m.start).Seconds(), shortestScan))))
	}
	m.origin, m.due = now, kernel.Earlier(due, horizon)
	if watching && horizon != kernel.Forever() && now.Before(horizon) {
		length := float64(m.due.Sub(now).Seconds())
		var reach float64
		if reach, m.crosses = m.detector.Scan(m, length); reach < length {
			m.due = m.ahead(reach)
		}
		m.creeps = m.crosses && m.inputsCreep()
	}
	if !now.Before(m.due) { // A solver is about to plan anew, which will wake the machine before this.
		m.due = now.Add(kernel.TimeOf(leastStep))
	}
	if m.alarm.Cancel(); m.due != kernel.Forever() {
		m.alarm.NotifyAt(m.due)
	}
}

func (m *machine) ahead(offset float64) kernel.Time {
	return kernel.Earlier(m.due, m.origin.Add(kernel.TimeOf(unit.Time(offset))))
}

// Guards implements [crossing.Sampler]. The run may never get to a trial time, so a panic there only makes the guards undefined.
func (m *machine) Guards(offset float64, dst []float64) (defined bool) {
	m.trying, m.trial = true, m.ahead(offset)
	defer func() {
		if m.trying, m.measuring = false, false; !defined {
			_ = recover() // If it matters, it happens again when the run gets there.
		}
	}()
	return m.measure(dst) < 0
}
