package kernel

// stageLength keeps the newest rows in the processor's nearest cache. The reel was last read by
// another processor, and one copy to it costs far less than a store for each sample.
const stageLength = 256

// A tape holds the raw rows that follow on from a stream's queue, a step apart, with a word for each track.
// It leaves the search for changes to whoever shows the rows, which may be another processor.
type tape struct {
	stage      []uint64 // has no room unless the tape runs
	words      []*uint64
	next, step Time
	reel       []uint64
	room       []uint64 // for the stage
}

// A cassette is the part of a tape that has been set aside for playing.
type cassette struct {
	rows        []uint64
	first, step Time
}

// SampleEvery is [Tap.Sample] with the next time a step later. It is faster while the samples follow on with one step.
func (t *Tap) SampleEvery(at, step Time) {
	if t == nil {
		return
	}
	tape := &t.tape
	first, words := len(tape.stage), tape.words
	if first >= stageLength {
		tape.wind()
		first = 0
	}
	if cap(tape.stage) == 0 || at != tape.next || step != tape.step {
		t.startTape(at, step)
		return
	}
	stage := tape.stage[:first+len(words)]
	for i, word := range words {
		stage[first+i] = *word
	}
	tape.stage, tape.next = stage, at.Add(step)
}

func (t *tape) wind() {
	if needed := len(t.reel) + len(t.stage); needed > cap(t.reel) {
		t.reel = append(make([]uint64, 0, 4*needed), t.reel...) // As in queue.grow.
	}
	t.reel, t.stage = append(t.reel, t.stage...), t.stage[:0]
}

// startTape takes one sample the plain way, and has the next ones taped if one monitor reads only words.
func (t *Tap) startTape(at, step Time) {
	next := at.Add(step)
	if t.Sample(at, next); len(t.streams) != 1 || t.streams[0].varied || t.streams[0].next != next {
		return
	}
	s, tape := t.streams[0], &t.tape
	if tape.words == nil {
		for _, track := range s.tracks {
			tape.words = append(tape.words, track.word)
		}
		tape.room = make([]uint64, 0, stageLength+len(tape.words))
	}
	s.tape, tape.stage, tape.next, tape.step = tape, tape.room, next, step
}

// turnTape sets the rows aside for [stream.playTape], and goes on with an empty tape.
func (s *stream) turnTape() {
	if t := s.tape; t != nil {
		t.wind()
		s.cassette, t.reel, s.next = cassette{t.reel, s.next, t.step}, s.cassette.rows[:0], t.next
	}
}

// stopTape returns the queue, with all rows in it, to the simulating goroutine.
func (s *stream) stopTape() {
	if s.tape != nil {
		s.recorder.busy.Wait()
		s.turnTape()
		s.playTape()
		s.tape.stage, s.tape = nil, nil
	}
}

// playTape moves the changes in the cassette into the queue.
func (s *stream) playTape() {
	rows, at, step, tracks := s.cassette.rows, s.cassette.first, s.cassette.step, s.tracks
	if cap(s.entries)-len(s.entries) < len(rows) {
		s.grow(len(rows))
	}
	entries, stamps := s.entries, s.stamps
	for ; len(rows) > 0; rows, at = rows[len(tracks):], at.Add(step) {
		before := len(entries)
		for i, bits := range rows[:len(tracks)] {
			if track := &tracks[i]; bits != track.last.Bits {
				track.last.Bits, entries = bits, append(entries, entry{bits: bits, signal: track.signal, known: true})
			}
		}
		if len(entries) > before {
			stamps = append(stamps, stamp{at, settledRound, int32(len(entries) - before)})
		}
	}
	s.entries, s.stamps = entries, stamps
}

// stopTapes must precede any look at the timed streams.
func (m *monitoring) stopTapes() {
	for _, r := range m.recorders {
		for _, s := range r.timed {
			s.stopTape()
		}
	}
}
