package kernel

// alarms wake the threads that wait for nothing but a time. Those that wait for the same time share an event,
// which spares the timed queue most of its work.
type alarms struct {
	free   []int32    // events; there is one for each thread
	recent [512]alarm // by a hash of the time
}

// alarm is pending as long as its time lies ahead, since nothing cancels it.
type alarm struct {
	when  Time
	event int32
}

// noAlarm is the first event of a scheduler, which is never an alarm's.
const noAlarm = 0

// set makes the process sleep until a time that lies ahead. It returns the event that it took for that, if it took one.
func (a *alarms) set(s *scheduler, process int32, when Time) (taken int32) {
	const golden = 0x9e3779b97f4a7c15
	slot := &a.recent[(when.tick>>19+when.tick+uint64(when.sec))*golden>>55]
	if slot.when != when || slot.event == noAlarm {
		last := len(a.free) - 1
		taken, a.free = a.free[last], a.free[:last]
		*slot = alarm{when, taken}
		s.pending[taken] = notifiedForTime
		s.timed.add(taken, when)
	}
	s.waiters[slot.event] = append(s.waiters[slot.event], process)
	s.status[process] |= sleeping
	return taken
}

func (a *alarms) release(taken int32) {
	if taken != noAlarm {
		a.free = append(a.free, taken)
	}
}
