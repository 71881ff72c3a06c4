package kernel

// tapeLength keeps a tape in the processor's nearest cache.
const tapeLength = 256

// A tape holds the raw rows of a timed tap: the two words of a time, then one for each track.
// To look for changes in many rows at once is cheaper than to do so between the solver's steps.
type tape struct {
	rows  []uint64
	words []*uint64
	room  int // for rows; zero unless the tape follows on from the stream
	step  Time
}

// SampleEvery is [Tap.Sample] for a solver whose step never changes, and is faster.
func (t *Tap) SampleEvery(at, step Time) {
	if t == nil {
		return
	}
	first, words := len(t.tape.rows), t.tape.words
	if first >= t.tape.room {
		t.startTape(at, step)
		return
	}
	t.tape.rows = t.tape.rows[:first+2+len(words)]
	row := t.tape.rows[first:]
	row[0], row[1] = uint64(at.sec), at.tick
	for i, word := range words {
		row[2+i] = *word
	}
}

// startTape takes one sample the plain way, and has the next ones taped if one monitor reads only words.
func (t *Tap) startTape(at, step Time) {
	t.playTape()
	next := at.Add(step)
	if t.Sample(at, next); len(t.streams) != 1 || t.streams[0].varied || t.streams[0].next != next {
		return
	}
	if t.tape.words == nil {
		for _, track := range t.streams[0].tracks {
			t.tape.words = append(t.tape.words, track.word)
		}
		t.tape.rows = make([]uint64, 0, tapeLength+2+len(t.tape.words))
	}
	t.tape.room, t.tape.step = tapeLength, step
}

// playTape moves the changes on the tape into the stream.
func (t *Tap) playTape() {
	rows, width := t.tape.rows, 2+len(t.tape.words)
	if t.tape.rows, t.tape.room = rows[:0], 0; len(rows) == 0 {
		return
	}
	s := t.streams[0]
	if cap(s.entries)-len(s.entries) < len(rows) {
		s.grow(len(rows))
	}
	entries, stamps, tracks := s.entries, s.stamps, s.tracks
	var at Time
	for ; len(rows) > 0; rows = rows[width:] {
		before := len(entries)
		for i, bits := range rows[2:width] {
			if track := &tracks[i]; bits != track.last.Bits {
				track.last.Bits, entries = bits, append(entries, entry{bits: bits, signal: track.signal, known: true})
			}
		}
		if at = (Time{int64(rows[0]), rows[1]}); len(entries) > before {
			stamps = append(stamps, stamp{at, settledRound, int32(len(entries) - before)})
		}
	}
	s.entries, s.stamps, s.next = entries, stamps, at.Add(t.tape.step)
}

// playTapes must precede any look at the timed streams.
func (m *monitoring) playTapes() {
	for _, t := range m.timed {
		t.playTape()
	}
}
