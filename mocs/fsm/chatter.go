package fsm

import (
	"math"
	"reflect"
	"slices"
	"unsafe"

	"github.com/fmugen/fmugen/kernel"
)

const (
	// maxCrowded is how often in a row a level may be crossed with neither its value nor the time having noticeably moved.
	maxCrowded = 1000
	// Crossings are crowded if they are less than this many seconds apart, or this share of the run so far.
	crowdedInterval, crowdedShare = 1e-6, 1e-9
	// noticeable is the least share of its size by which an input must move.
	noticeable = 1e-6
)

// crowd counts the crossings of one level.
type crowd struct {
	last  kernel.Time
	count int
}

func (m *machine) countCrossing(i int, faint bool) {
	c, now := &m.crowds[i], m.cluster.Now()
	if c.count++; !faint || now.Sub(c.last).Seconds() > max(crowdedInterval, crowdedShare*now.Sub(m.start).Seconds()) {
		c.count = 0
	}
	if c.last = now; c.count > maxCrowded {
		m.failf("the machine chatters (Zeno behaviour): a guard of %s has crossed zero %d times while the time has barely moved; "+
			"add hysteresis, a least time in the state with After, or a state of rest or sliding", m.levels[i].transition.name(), maxCrowded)
	}
}

// inputsCreep judges a planned crossing by the inputs. The level alone cannot tell a solver's noise
// from hysteresis if its state has only ever been active near the threshold.
func (m *machine) inputsCreep() bool {
	middle := m.origin.Add(m.due.Sub(m.origin).Div(2))
	return !m.timeVarying && !slices.ContainsFunc(m.inputs, func(in reader) bool { return !in.creeps(m.origin, middle) })
}

func (p *In[T]) creeps(from, to kernel.Time) bool {
	f := p.signal.Forecast()
	if f == nil || reflect.TypeFor[T]().Kind() != reflect.Float64 {
		return !p.moves
	}
	first, last := f.At(from), f.At(to)
	a, b := *(*float64)(unsafe.Pointer(&first)), *(*float64)(unsafe.Pointer(&last)) // Go has no conversion for such a T.
	return math.Abs(b-a) <= noticeable*math.Abs(a)
}
