package monitor

import (
	"slices"
	"testing"

	"pgregory.net/rapid"

	"github.com/fmugen/fmugen/kernel/internal/marks"
)

func TestWhatHistoryKeepsLeadsUpToTheState(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		var h history
		var record []int
		var states []marks.Writer
		var records [][]int
		for step, action := range rapid.SliceOfN(rapid.IntRange(-8, 8), 0, 60).Draw(t, "actions") {
			switch {
			case action > 3:
				record = append(record, step)
			case action >= 0 || states == nil:
				states, records = append(states, nil), append(records, slices.Clone(record))
				h.save(&states[len(states)-1], place{length: int64(len(record))})
			default:
				k := max(len(states)+action, 0)
				keep, whole := h.rewind(marks.NewReader(states[k]), int64(len(record)))
				intact := len(record) >= len(records[k]) && slices.Equal(record[:len(records[k])], records[k])
				if record = record[:keep.length]; whole != intact || !slices.Equal(record, records[k][:keep.length]) {
					t.Fatalf("%v is kept for %v, as whole: %t", record, records[k], whole)
				}
			}
		}
	})
}

func TestEndlessRollbacksNeedBoundedMemory(t *testing.T) {
	var h history
	var first, latest marks.Writer
	h.save(&first, place{length: 1})
	for length := int64(2); length < 3*maxCuts; length++ {
		latest = latest[:0]
		h.save(&latest, place{length: length})
		if keep, whole := h.rewind(marks.NewReader(latest), length+1); !whole || keep.length != length || len(h.cuts) > maxCuts {
			t.Fatalf("at %d: %v, %t, with %d cuts", length, keep, whole, len(h.cuts))
		}
	}
	if keep, whole := h.rewind(marks.NewReader(first), 3*maxCuts); !whole || keep.length != 1 {
		t.Errorf("the first state keeps %v, %t", keep, whole)
	}
}
