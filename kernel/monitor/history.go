package monitor

import (
	"math/rand/v2"
	"slices"

	"github.com/fmugen/fmugen/kernel"
	"github.com/fmugen/fmugen/kernel/internal/marks"
)

// maxCuts bounds the memory of a host that rolls back in every step.
const maxCuts = 1 << 16

// history says how much of a growing record, such as a file, leads up to a saved state. That is not simply its
// length at the time: the host may have gone back further since, and written another future over it.
type history struct {
	identity uint64 // tells this record's states from those of another run
	count    uint64 // of the cuts so far
	cuts     []cut  // Both their numbers and their lengths rise.
}

// A place is the end of a record at some time.
type place struct {
	length int64
	time   kernel.Time
}

type cut struct {
	number uint64
	place
}

func (h *history) save(w *marks.Writer, end place) {
	for h.identity == 0 {
		h.identity = rand.Uint64()
	}
	w.Word(h.seal(h.count, end.length))
	w.Word(h.count)
	w.Word(uint64(end.length))
	w.Value(end.time)
}

// seal vouches for a place: it fits no other record, and no other length.
func (h *history) seal(count uint64, length int64) uint64 {
	return h.identity ^ count<<40 ^ uint64(length)
}

// rewind returns where to cut a record of that length, and whether what is left reaches the state.
func (h *history) rewind(from *marks.Reader, length int64) (keep place, whole bool) {
	seal, count := from.Word(), from.Word()
	keep.length = int64(from.Word())
	from.Value(&keep.time)
	if whole = from.Sound() && seal == h.seal(count, keep.length) && keep.length >= 0; !whole {
		keep = place{}
	}
	later, _ := slices.BinarySearchFunc(h.cuts, count+1, func(c cut, number uint64) int { return int(int64(c.number - number)) })
	if later < len(h.cuts) && h.cuts[later].length < keep.length {
		keep, whole = h.cuts[later].place, false
	}
	if keep.length > length {
		keep, whole = place{}, false
	}
	if keep.length < length {
		h.note(keep)
	}
	return keep, whole
}

func (h *history) note(at place) {
	for len(h.cuts) > 0 && h.cuts[len(h.cuts)-1].length >= at.length {
		h.cuts = h.cuts[:len(h.cuts)-1]
	}
	if len(h.cuts) == maxCuts { // Two old cuts become one as late as the second and as deep as the first, which errs towards a gap.
		for i := range maxCuts / 4 {
			h.cuts[i] = cut{h.cuts[2*i+1].number, h.cuts[2*i].place}
		}
		h.cuts = slices.Delete(h.cuts, maxCuts/4, maxCuts/2)
	}
	h.count++
	h.cuts = append(h.cuts, cut{h.count, at})
}
