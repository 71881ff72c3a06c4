package tdf

import (
	"slices"

	"github.com/fmugen/fmugen/mocs/tdf/internal/hint"
)

// foreseeable reports whether the actor is a source that can run ahead in blocks, unnoticed by its readers.
// It is taken back whenever the buffers are made compact, and so before the host can look or tune it.
func (a *actor) foreseeable() bool {
	untimely := func(a *actor) bool { return a.lag > 0 || a.lead > 0 }
	return hint.IsOfTime(a.many) && len(a.mirrors) == 0 && !untimely(a) &&
		!slices.ContainsFunc(a.outputs, func(l *link) bool { return untimely(l.reader) })
}

// foresee runs such sources as far ahead as they have come since they were taken back, so that at most half is wasted.
func (s *solver) foresee() {
	p := &s.progress
	p.foreseen = min(2*p.tick-p.compacted-1, p.compacted+s.horizon)
	for _, a := range s.foreseen {
		for due := a.due(p.foreseen); a.fired < due; {
			a.fire(min(due-a.fired, maxBlock))
		}
	}
}

func (s *solver) takeBackForeseen() {
	s.progress.foreseen = s.progress.tick
	for _, a := range s.foreseen {
		a.fired = a.due(s.progress.tick)
	}
}
