package kernel

import (
	"fmt"
	"math"
	"slices"
	"sync"
)

// batchSize is how many samples a recorder gathers before it passes them on.
const batchSize = 1 << 13

// A recorder gathers the samples of one monitor, and passes them on once no earlier one can come.
// Each monitor has its own, so that what it sees does not depend on the others.
type recorder struct {
	monitor     Monitor
	owner       *Module // nil for the host's
	patterns    []string
	background  bool
	chosen      []choice
	fingerprint uint64 // of the signals' paths

	root      stream  // what the kernel reads itself; its tracks are those that hold between instants
	curved    []track // further tracks of root
	curves    []*Tap
	timed     []*stream
	delivered bool // ever

	_ [128]byte // Two processors that share a line of the cache would slow each other down.

	// These, the streams' spare queues and the taped streams' own belong to the background while it is busy.
	busy    sync.WaitGroup
	taped   []*stream
	batch   []queue
	row     Row
	failure error
	_       [128]byte
}

func newRecorder(monitor Monitor, owner *Module) *recorder {
	request := monitor.Request()
	r := &recorder{monitor: monitor, owner: owner, patterns: slices.Clone(request.Patterns), background: request.Background}
	for i := 0; owner != nil && i < len(r.patterns); i++ {
		r.patterns[i] = owner.qualify(r.patterns[i])
	}
	return r
}

func (r *recorder) ownerPath() string {
	if r.owner == nil {
		return ""
	}
	return r.owner.Path()
}

func (r *recorder) addTrack(t *Tap, added track, start Time) {
	first := t.latest != r
	switch t.latest = r; {
	case t.timed:
		if first {
			s := &stream{next: start, recorder: r}
			t.streams, r.timed = append(t.streams, s), append(r.timed, s)
		}
		s := t.streams[len(t.streams)-1]
		if cap(s.tracks)-len(s.tracks) < 3 { // The room to spare keeps the model off their lines of the cache.
			s.tracks = slices.Grow(s.tracks, 4)
		}
		s.tracks, s.varied = append(s.tracks, added), s.varied || added.word == nil
	case t.curve != nil:
		if r.curved = append(r.curved, added); first {
			r.curves = append(r.curves, t)
		}
	default:
		r.root.tracks = append(r.root.tracks, added)
	}
}

func (r *recorder) streams(yield func(*stream) bool) {
	for i := -1; i < len(r.timed); i++ {
		if i < 0 && !yield(&r.root) || i >= 0 && !yield(r.timed[i]) {
			return
		}
	}
}

// noteLeft remembers the curves' values from before an instant.
func (r *recorder) noteLeft() {
	for i := range r.curved {
		if t := &r.curved[i]; t.continuous {
			t.left = t.bits()
		}
	}
}

// jumps reports whether a curve has left its value from before the instant by more than rounding.
func (t *track) jumps() bool {
	if !t.continuous {
		return false
	}
	left, right := math.Float64frombits(t.left), math.Float64frombits(t.bits())
	return math.Abs(right-left) > 1e-9*min(math.Abs(left), math.Abs(right))
}

// look samples what the kernel reads itself. A row has all curves, so that they can be compared with the rest.
func (r *recorder) look(now Time, cause lookCause) {
	q, round := &r.root.queue, int32(leftRound)
	if cause&byHost != 0 {
		round = q.hostRound(now)
	}
	moved := slices.ContainsFunc(r.curves, func(t *Tap) bool { return t.moved })
	for i := 0; cause&afterInstant != 0 && i < len(r.curved); i++ {
		if r.curved[i].jumps() {
			r.queueLeft(now, round)
			moved = true
			break
		}
	}
	count := q.read(r.root.tracks, false)
	for i := 0; count == 0 && !moved && i < len(r.curved); i++ {
		t := &r.curved[i]
		moved = !t.last.Known || cause&afterInstant != 0 && !t.continuous && t.differs()
	}
	if count > 0 || moved {
		count += q.read(r.curved, true)
	}
	q.commit(now, round+1, count)
}

// hostRound returns the first of the two rounds for the host's next action.
func (q *queue) hostRound(now Time) int32 {
	if n := len(q.stamps); n > 0 && q.stamps[n-1].time == now {
		return q.stamps[n-1].round + 1
	}
	return settledRound + 1
}

func (t *track) differs() bool {
	if t.text != nil {
		return t.text() != t.last.Text
	}
	return t.bits() != t.last.Bits
}

func (r *recorder) queueLeft(now Time, round int32) {
	before := len(r.root.entries)
	for i := range r.curved {
		if t := &r.curved[i]; t.continuous {
			r.root.entries = append(r.root.entries, entry{bits: t.left, signal: t.signal, known: true})
		}
	}
	r.root.commit(now, round, len(r.root.entries)-before)
}

func (r *recorder) queued() (samples int) {
	for s := range r.streams {
		if s.tape != nil {
			samples += len(s.tape.reel)
		} else {
			samples += len(s.entries)
		}
	}
	return samples
}

// deliver passes on the rows up to now that are complete. If detach is set, the monitor gets them on
// another goroutine, and a failure shows only the next time.
func (r *recorder) deliver(now Time, detach bool) error {
	if r.busy.Wait(); r.failure != nil {
		return r.failure
	}
	last, including := now, true
	for _, s := range r.timed {
		if s.turnTape(); !last.Before(s.next) {
			last, including = s.next, false
		}
	}
	r.taped, r.delivered = r.taped[:0], true
	for s := range r.streams {
		if s.tape != nil {
			r.taped = append(r.taped, s)
		} else {
			s.cut(last, including)
		}
	}
	if detach {
		r.busy.Go(func() { r.show(last, including) })
		return nil
	}
	r.show(last, including)
	return r.failure
}

func (r *recorder) show(last Time, including bool) {
	for _, s := range r.taped {
		s.playTape()
		s.cut(last, including)
	}
	r.batch = slices.Grow(r.batch[:0], 16)
	for s := range r.streams {
		r.batch = append(r.batch, s.spare)
	}
	r.call(func() error {
		if err := merge(r.batch, &r.row, r.monitor); err != nil {
			return err
		}
		r.row.Time, r.row.Sampled = last, r.row.Sampled[:0]
		return r.monitor.Observe(&r.row)
	})
}

// call runs code of the monitor, and keeps its error or panic as the failure.
func (r *recorder) call(code func() error) {
	defer func() {
		if recovered := recover(); recovered != nil {
			r.failure = &Fault{r.ownerPath(), fmt.Sprintf("panic in a monitor%s: %v", panicSite(r.owner), recovered)}
		}
	}()
	if r.failure = code(); r.failure != nil && r.owner != nil {
		r.failure = fmt.Errorf("%s: %w", r.owner.Path(), r.failure)
	}
}

// finish passes on all up to the end. A solver that has not got so far leaves its signals unknown from where it is.
func (r *recorder) finish(end Time, curvesAreCurrent bool) error {
	if curvesAreCurrent {
		r.root.commit(end, math.MaxInt32, r.root.read(r.curved, false))
	}
	for _, s := range r.timed {
		if !end.Before(s.next) {
			for _, t := range s.tracks {
				s.entries = append(s.entries, entry{signal: t.signal})
			}
			s.commit(s.next, settledRound, len(s.tracks))
			s.next = Forever()
		}
	}
	if r.deliver(end, false) == nil {
		r.call(func() error { return r.monitor.Finish(&r.row) })
	}
	return r.failure
}
