package simulation

import (
	"fmt"
	"time"
)

type pacer struct {
	began time.Time
	late  bool
}

// pace waits until the wall clock has caught up with the simulated time. A late run goes at full speed until it is on time again.
func (s *simulation) pace() {
	if s.Realtime == 0 {
		return
	}
	if s.pacer.began.IsZero() {
		s.pacer.began = time.Now()
	}
	ahead := (s.time-s.grid.start)/s.Realtime - time.Since(s.pacer.began).Seconds()
	if ahead < -0.5 && !s.pacer.late {
		s.pacer.late = true
		s.sink.Note(fmt.Sprintf("at %v s the run has fallen %.1f s behind the wall clock", s.time, -ahead))
	}
	if ahead > 0 {
		select {
		case <-s.ctx.Done():
		case <-time.After(time.Duration(min(ahead, 1e9) * float64(time.Second))):
		}
	}
}
