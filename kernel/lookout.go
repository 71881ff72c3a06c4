package kernel

// A lookout tells in a few loads that no held signal has changed. Most instants need no more than this.
type lookout struct {
	flags []sentry[uint8]
	words []sentry[uint64]
	blind bool // Some track is not read in place, or has no sample yet.
}

type sentry[T uint8 | uint64] struct {
	value *T
	last  T
}

// post takes the latest samples of the recorders' held signals.
func (l *lookout) post(recorders []*recorder) {
	l.flags, l.words, l.blind = l.flags[:0], l.words[:0], false
	for _, r := range recorders {
		for i := range r.root.tracks {
			switch t := &r.root.tracks[i]; {
			case t.last.Known && t.flag != nil:
				l.flags = append(l.flags, sentry[uint8]{t.flag, uint8(t.last.Bits)})
			case t.last.Known && t.word != nil:
				l.words = append(l.words, sentry[uint64]{t.word, t.last.Bits})
			default:
				l.blind = true
				return
			}
		}
	}
}

// quiet reports whether all values are as the last call has left them.
func quiet[T uint8 | uint64](sentries []sentry[T]) bool {
	same := true
	for i := range sentries {
		if s := &sentries[i]; *s.value != s.last {
			s.last, same = *s.value, false
		}
	}
	return same
}
