package kernel

import (
	"math"
	"slices"
)

// consistent reports whether a restored state keeps the invariants that the kernel's loops and indices rely on.
// The checksum catches damage; this is for bytes that were changed and summed again.
func (s *Sim) consistent() bool {
	p, now := &s.progress, s.scheduler.now
	return s.scheduler.consistent() && allBelow(p.retuned, len(s.modules)) &&
		p.instant.valid() && !now.Before(p.instant) && p.drift >= 0 && p.step >= 0 && math.Abs(float64(p.target)) < maxSeconds &&
		!slices.ContainsFunc(s.unchecked, func(v plainField) bool { return v.checkShape() != nil }) &&
		!slices.ContainsFunc(s.subsystems, func(n *Nested) bool { return !n.inner.scheduler.consistent() || !n.state.lag.valid() })
}

func (s *scheduler) consistent() bool {
	events, processes := len(s.sensitive), len(s.processes)
	if !s.now.valid() || len(s.pending) != events || len(s.waiters) != events || len(s.timed.position) != events || len(s.status) != processes ||
		!allBelow(s.runnable, processes) || !s.banksConsistent() || !allBelow(s.deltas, events) {
		return false
	}
	timed := 0
	for event, waiters := range s.waiters {
		if !allBelow(waiters, processes) {
			return false
		}
		if s.pending[event] == notifiedForTime {
			timed++
		}
	}
	for i := range s.timed.entries {
		entry := &s.timed.entries[i]
		if entry.event < 0 || int(entry.event) >= events || int(s.timed.position[entry.event]) != i || s.pending[entry.event] != notifiedForTime ||
			!entry.when.valid() || entry.when.Before(s.now) || entry.before(&s.timed.entries[(i-1)/2]) {
			return false
		}
	}
	return timed == len(s.timed.entries)
}

func (t Time) valid() bool {
	return t.tick < ticksPerSecond && t.sec >= -maxSeconds && !Forever().Before(t)
}

func allBelow(indices []int32, limit int) bool {
	return !slices.ContainsFunc(indices, func(i int32) bool { return i < 0 || int(i) >= limit })
}
