package kernel

import (
	"slices"
	"testing"

	"pgregory.net/rapid"
)

func TestTimedQueueAgreesWithAStableSort(t *testing.T) {
	const events = 24
	rapid.Check(t, func(t *rapid.T) {
		q := timedQueue{position: make([]int32, events)}
		var sorted []timedEntry
		for range 200 {
			event, when := rapid.Int32Range(0, events-1).Draw(t, "event"), Time{sec: rapid.Int64Range(-3, 6).Draw(t, "when")}
			i := slices.IndexFunc(sorted, func(e timedEntry) bool { return e.event == event })
			switch {
			case i < 0:
				q.add(event, when)
				sorted = append(sorted, timedEntry{when: when, event: event})
			case rapid.Bool().Draw(t, "remove"):
				q.remove(event)
				sorted = slices.Delete(sorted, i, i+1)
			default:
				q.move(event, when)
				sorted = append(slices.Delete(sorted, i, i+1), timedEntry{when: when, event: event})
			}
		}
		slices.SortStableFunc(sorted, func(a, b timedEntry) int { return a.when.Compare(b.when) })
		for _, want := range sorted {
			if got := q.entries[0].event; got != want.event || q.earliest() != want.when || q.timeOf(got) != want.when {
				t.Fatalf("event %d leaves at %v, want %d at %v", got, q.earliest(), want.event, want.when)
			}
			q.remove(want.event)
		}
		if q.earliest() != Forever() {
			t.Errorf("%d entries are left", len(q.entries))
		}
	})
}
