package kernel

import (
	"math"
	"slices"
)

// The rounds order the rows of one time. Each action of the host adds two more.
const (
	leftRound    = 0 // the values from just before a jump
	settledRound = 1
)

// A track is one signal of one recorder.
type track struct {
	probe
	signal     int32
	continuous bool
	last       Sample
	left       uint64 // the bits from before the instant, on a curve
}

// A stamp heads the entries of one time and round.
type stamp struct {
	time         Time
	round, count int32
}

func (s *stamp) before(other *stamp) bool {
	if s.time == other.time {
		return s.round < other.round
	}
	return s.time.Before(other.time)
}

type entry struct {
	bits          uint64
	signal        int32
	known, isText bool
}

// queue holds samples in the order of time. Texts lie apart, so that the collector need not scan the rest.
type queue struct {
	stamps  []stamp
	entries []entry
	texts   []string
}

// A stream is the samples of one source that a recorder has not passed on yet.
type stream struct {
	queue
	tracks []track
	varied bool  // some track does not lie in a word
	next   Time  // no sample will come before it
	spare  queue // the batch that is with the monitor, or room for the next

	tape     *tape // while one runs; the queue and the tracks may then be with the background
	cassette cassette
	recorder *recorder // of a timed stream
}

// read queues the tracks that have changed, and the continuous ones too if all is set. It returns how many.
func (q *queue) read(tracks []track, all bool) int {
	before := len(q.entries)
	if cap(q.entries)-before < len(tracks) {
		q.grow(len(tracks))
	}
	for i := range tracks {
		t := &tracks[i]
		var bits uint64
		switch { // This is probe.bits, which is too large to be inlined.
		case t.number != nil:
			bits = math.Float64bits(t.number())
		case t.flag != nil:
			bits = uint64(*t.flag)
		case t.word != nil:
			bits = *t.word
		case t.other != nil:
			bits = t.other()
		default:
			q.readText(t)
			continue
		}
		if bits != t.last.Bits || !t.last.Known || all && t.continuous {
			t.last.Bits, t.last.Known = bits, true
			q.entries = append(q.entries, entry{bits: bits, signal: t.signal, known: true})
		}
	}
	return len(q.entries) - before
}

// grow takes larger strides than append, whose many copies would show in a short run.
// Unlike append, make leaves new pages untouched until they are needed.
func (q *queue) grow(entries int) {
	q.entries = append(make([]entry, 0, 4*len(q.entries)+entries), q.entries...)
	q.stamps = append(make([]stamp, 0, 4*len(q.stamps)+entries), q.stamps...)
}

func (q *queue) readText(t *track) {
	if text := t.text(); text != t.last.Text || !t.last.Known {
		t.last = Sample{Text: text, Known: true}
		q.entries, q.texts = append(q.entries, entry{signal: t.signal, known: true, isText: true}), append(q.texts, text)
	}
}

// commit gives the last count entries their time.
func (q *queue) commit(at Time, round int32, count int) {
	if count > 0 {
		q.stamps = append(q.stamps, stamp{at, round, int32(count)})
	}
}

// cut moves the samples up to the time last, or only those before it, into spare.
func (s *stream) cut(last Time, including bool) {
	stamps, entries, texts := len(s.stamps), len(s.entries), len(s.texts)
	for ; stamps > 0; stamps-- {
		head := &s.stamps[stamps-1]
		if head.time.Before(last) || including && head.time == last {
			break
		}
		for range head.count {
			if entries--; s.entries[entries].isText {
				texts--
			}
		}
	}
	s.queue, s.spare = queue{
		append(s.spare.stamps[:0], s.stamps[stamps:]...), append(s.spare.entries[:0], s.entries[entries:]...), append(s.spare.texts[:0], s.texts[texts:]...),
	}, queue{s.stamps[:stamps], s.entries[:entries], s.texts[:texts]}
}

// merge shows the monitor the rows of the queues in the order of time. It uses up the list.
func merge(queues []queue, row *Row, monitor Monitor) error {
	for spent := true; ; {
		if spent {
			queues, spent = slices.DeleteFunc(queues, func(q queue) bool { return len(q.stamps) == 0 }), false
		}
		if len(queues) == 0 {
			return nil
		}
		first := &queues[0].stamps[0]
		for i := 1; i < len(queues); i++ {
			if head := &queues[i].stamps[0]; head.before(first) {
				first = head
			}
		}
		row.Time, row.Sampled = first.time, row.Sampled[:0]
		for i := range queues {
			if q := &queues[i]; q.stamps[0].time == first.time && q.stamps[0].round == first.round {
				q.takeInto(row)
				spent = spent || len(q.stamps) == 0
			}
		}
		if err := monitor.Observe(row); err != nil {
			return err
		}
	}
}

func (q *queue) takeInto(row *Row) {
	count := q.stamps[0].count
	for _, e := range q.entries[:count] {
		sample := &row.Samples[e.signal]
		sample.Bits, sample.Known = e.bits, e.known
		if e.isText {
			sample.Text, q.texts = q.texts[0], q.texts[1:]
		}
		row.Sampled = append(row.Sampled, int(e.signal))
	}
	q.stamps, q.entries = q.stamps[1:], q.entries[count:]
}
