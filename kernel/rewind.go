package kernel

import (
	"errors"
	"math"
	"slices"

	"github.com/fmugen/fmugen/kernel/internal/marks"
	"github.com/fmugen/fmugen/kernel/internal/snapshot"
)

// monitorMarks carries the monitors' states in a snapshot. As plain bytes they leave its layout alone,
// so that a state serves a Sim with other monitors, or none.
type monitorMarks struct{ own, hosts []byte }

// markMonitors runs before a snapshot is taken.
func (s *Sim) markMonitors() {
	switch m := s.monitoring; {
	case m == nil:
		s.progress.marks = monitorMarks{}
	case m.finished != nil:
		s.progress.marks = monitorMarks{slices.Clone(m.finished.own), slices.Clone(m.finished.hosts)}
	default:
		s.progress.marks = m.mark(s.progress.marks)
	}
}

// rewindMonitors runs after a snapshot has been restored.
func (s *Sim) rewindMonitors() error {
	if s.monitoring == nil {
		return nil
	}
	return s.monitoring.rewind(s.progress.marks)
}

func (m *monitoring) mark(room monitorMarks) monitorMarks {
	m.stopTapes()
	own, hosts := marks.Writer(room.own[:0]), marks.Writer(room.hosts[:0])
	for i, r := range m.recorders {
		if r.busy.Wait(); r.background && m.sim.progress.started {
			_ = r.deliver(m.sim.scheduler.now, false) // The recorder keeps a failure, and gives it again.
		}
		if i < m.own {
			own.Bytes(r.save())
		} else {
			hosts.Bytes(r.save())
		}
	}
	return monitorMarks{slices.Clip(own), slices.Clip(hosts)}
}

func (m *monitoring) rewind(to monitorMarks) (err error) {
	m.stopTapes()
	m.finished, m.used = nil, m.used || m.sim.progress.started
	own, hosts, now := marks.NewReader(to.own), marks.NewReader(to.hosts), m.sim.scheduler.now
	for i, r := range m.recorders {
		r.busy.Wait()
		from := hosts
		if i < m.own {
			from = own
		}
		state, fits := r.load(marks.NewReader(from.Bytes()))
		if !fits && i < m.own {
			return snapshot.ErrDamaged
		}
		if !fits {
			r.forget(now, m.sim.progress.started)
		}
		r.call(func() error { return r.monitor.Restore(state) })
		if r.background && m.sim.progress.started {
			_ = r.deliver(now, false) // A trace with a gap learns where it goes on.
		}
		err = errors.Join(err, r.failure)
	}
	return err
}

func (r *recorder) eachLatest(visit func(*Sample)) {
	for s := range r.streams {
		for i := range s.tracks {
			visit(&s.tracks[i].last)
		}
	}
	for i := range r.curved {
		visit(&r.curved[i].last)
	}
	for i := range r.row.Samples {
		visit(&r.row.Samples[i])
	}
}

func (r *recorder) save() marks.Writer {
	var w marks.Writer
	w.Word(r.fingerprint)
	r.eachLatest(func(s *Sample) {
		w.Word(s.Bits)
		w.Bytes([]byte(s.Text))
		w.Flag(s.Known)
	})
	for s := range r.streams {
		w.Value(s.next)
		s.save(&w)
	}
	w.Bytes(r.monitor.Save(nil))
	return w
}

// load returns the monitor's own state, if the mark is one of a recorder with the same signals.
func (r *recorder) load(from *marks.Reader) (state []byte, fits bool) {
	if from.Word() != r.fingerprint {
		return nil, false
	}
	r.eachLatest(func(s *Sample) { *s = Sample{from.Word(), string(from.Bytes()), from.Flag()} })
	for s := range r.streams {
		from.Value(&s.next)
		s.load(from, len(r.row.Samples))
	}
	if state = from.Bytes(); !from.Sound() {
		return nil, false
	}
	return state, true
}

// forget starts the recorder anew at a time that it knows nothing of.
func (r *recorder) forget(now Time, started bool) {
	r.eachLatest(func(s *Sample) { *s = Sample{} })
	for s := range r.streams {
		if s.queue, s.next = (queue{}), now; started {
			s.next = now.Add(Time{tick: 1})
		}
	}
}

func (q *queue) save(w *marks.Writer) {
	w.Word(uint64(len(q.stamps)))
	entries, texts := q.entries, q.texts
	for _, head := range q.stamps {
		w.Value(head.time)
		w.Word(uint64(head.round))
		w.Word(uint64(head.count))
		for _, e := range entries[:head.count] {
			w.Word(e.bits)
			w.Word(uint64(e.signal))
			w.Flag(e.known)
			if w.Flag(e.isText); e.isText {
				w.Bytes([]byte(texts[0]))
				texts = texts[1:]
			}
		}
		entries = entries[head.count:]
	}
}

func (q *queue) load(from *marks.Reader, signals int) {
	q.stamps, q.entries, q.texts = q.stamps[:0], q.entries[:0], q.texts[:0]
	for range from.Count() {
		var at Time
		from.Value(&at)
		round, count := from.Below(math.MaxInt32), from.Count()
		for range count {
			e := entry{from.Word(), int32(from.Below(signals)), from.Flag(), from.Flag()}
			if q.entries = append(q.entries, e); e.isText {
				q.texts = append(q.texts, string(from.Bytes()))
			}
		}
		q.commit(at, int32(round), count)
	}
}
