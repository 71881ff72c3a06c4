package kernel

import "iter"

// A fiber is the goroutine of a thread, or the carrier. One runs at a time, and it hands over to another in one switch.
//
// A coroutine of [iter.Pull] serves as a seat in which one goroutine waits. Whoever calls next, or yield if that is due,
// sits down there and lets the other go on. So fibers move from seat to seat, and there is one seat for each thread.
// Unless handsOver is set, a seat is shared only by its own thread, which yields, and the carrier, which calls next.
type fiber struct {
	seat *seat // where it waits, unless it runs
}

type seat struct {
	next   func() (struct{}, bool)
	yield  func(struct{}) bool
	pulled bool // next has been called last
}

// newSeat returns a seat in which a new goroutine waits to run the body.
// When that ends, the seat is gone, and whoever sits in it then goes on.
func newSeat(body func()) *seat {
	s := &seat{}
	s.next, _ = iter.Pull(func(yield func(struct{}) bool) {
		s.yield = yield
		body()
	})
	return s
}

// take returns when another fiber takes the seat in turn.
func (f *fiber) take(s *seat) {
	f.seat = s
	if s.pulled = !s.pulled; s.pulled {
		s.next()
	} else {
		s.yield(struct{}{})
	}
}
