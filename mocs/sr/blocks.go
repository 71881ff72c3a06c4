package sr

import "gonum.org/v1/gonum/unit"

// Delay passes its input on one tick later, absent or present. In the first tick it writes the initial value of Out.
type Delay[T comparable] struct {
	In  In[T]
	Out Out[T]

	gap  bool // the input was absent
	full bool // a tick has passed
	last T
}

// Setup frees the output from the input.
func (d *Delay[T]) Setup(s *Setup) { s.Delayed() }

// React writes what the last tick has left.
func (d *Delay[T]) React() {
	if !d.full {
		d.Out.Write(d.Out.Read())
	} else if !d.gap {
		d.Out.Write(d.last)
	}
}

// Commit keeps the input.
func (d *Delay[T]) Commit() { d.full, d.gap, d.last = true, !d.In.Present(), d.In.Read() }

// Clock asks for a tick once in each Period, the first one period after the start.
// Its output counts those ticks, and is absent in all others.
type Clock struct {
	Out    Out[int64]
	Period unit.Time

	due bool
}

// Setup starts the timer.
func (c *Clock) Setup(s *Setup) {
	s.every(s.exact(c.Period), func() {
		c.due = true
		s.system.tick.Wake()
	})
}

// React writes the count in the clock's own ticks.
func (c *Clock) React() {
	if c.due {
		c.due = false
		c.Out.Write(c.Out.Read() + 1)
	}
}
