package kernel

// SetNextSample overrides what [Tap.Sample] has promised for the timed taps of the cluster and of its slaves:
// their next samples come at the time t, which is not before [Cluster.Now]. It is for a solver without a constant step.
// A sample may then repeat the time of the one before.
func (c *Cluster) SetNextSample(t Time) {
	m := c.sim.monitoring
	if m == nil {
		return
	}
	for _, tap := range m.timed {
		if !tap.cluster.within(c) {
			continue
		}
		tap.next, tap.irregular = t, true
		for _, s := range tap.streams {
			s.stopTape()
			s.next = t
		}
		m.gathered++ // The pace of such a tap does not bound what a slice holds.
	}
}

func (c *Cluster) within(other *Cluster) bool {
	for c != nil && c != other {
		c = c.master
	}
	return c != nil
}

// resample takes a sample of the current instant, which the host may have caused. Only the last of each round counts.
func (t *Tap) resample(now, next Time) {
	for _, s := range t.streams {
		s.stopTape()
		round := int32(settledRound)
		if t.monitoring.hostsInstant {
			round = s.recorder.root.hostRound(now) + 1
		}
		if n := len(s.stamps); n > 0 && s.stamps[n-1].time == now && s.stamps[n-1].round == round {
			s.dropLast()
		}
		s.next = next
		s.commit(now, round, s.read(s.tracks, false))
	}
}

// dropLast takes the last stamp back. All tracks then count as changed.
func (s *stream) dropLast() {
	last := len(s.stamps) - 1
	kept := len(s.entries) - int(s.stamps[last].count)
	for _, e := range s.entries[kept:] {
		if e.isText {
			s.texts = s.texts[:len(s.texts)-1]
		}
	}
	s.stamps, s.entries = s.stamps[:last], s.entries[:kept]
	for i := range s.tracks {
		s.tracks[i].last.Known = false
	}
}
