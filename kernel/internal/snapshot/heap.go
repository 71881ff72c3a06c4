package snapshot

import (
	"cmp"
	"slices"
	"sort"
	"unsafe"
)

// block is count values of one type in a row.
type block struct {
	start  unsafe.Pointer
	count  uintptr
	layout *layout
	root   int // the root that led to it
}

func (b *block) end() uintptr { return uintptr(b.start) + b.count*b.layout.size }

// heap is a numbered set of blocks that do not overlap.
type heap struct {
	blocks    []block
	byAddress []int32
}

// newHeap merges overlapping blocks. The result keeps the order of found, which does not depend on addresses.
func newHeap(found []block) heap {
	order := make([]int, 0, len(found))
	for i := range found {
		if found[i].count*found[i].layout.size > 0 {
			order = append(order, i)
		}
	}
	slices.SortFunc(order, func(i, j int) int {
		a, b := &found[i], &found[j]
		if c := cmp.Or(cmp.Compare(uintptr(a.start), uintptr(b.start)), cmp.Compare(b.end(), a.end())); c != 0 {
			return c
		}
		// Of a struct and its only field, the struct comes first.
		if aHoldsB := holds(a.layout.of, a.count, 0, b.layout.of, b.count); aHoldsB != holds(b.layout.of, b.count, 0, a.layout.of, a.count) {
			if aHoldsB {
				return -1
			}
			return 1
		}
		return cmp.Compare(i, j)
	})
	merged := make([]block, len(found))
	var outer []int
	for _, i := range order {
		if n := len(outer); n > 0 && uintptr(found[i].start) < merged[outer[n-1]].end() {
			// Blocks overlap in part only as slices of one array.
			b := &merged[outer[n-1]]
			b.count = max(b.count, (found[i].end()-uintptr(b.start)+b.layout.size-1)/b.layout.size)
			continue
		}
		merged[i], outer = found[i], append(outer, i)
	}
	var h heap
	number := make([]int32, len(found))
	for i, b := range merged {
		if b.start != nil {
			number[i] = int32(len(h.blocks))
			h.blocks = append(h.blocks, b)
		}
	}
	for _, i := range outer {
		h.byAddress = append(h.byAddress, number[i])
	}
	return h
}

// find returns the number of the block that holds the size bytes at p, or -1.
func (h *heap) find(p unsafe.Pointer, size uintptr) int {
	i := sort.Search(len(h.byAddress), func(i int) bool { return uintptr(h.blocks[h.byAddress[i]].start) > uintptr(p) })
	if i == 0 || uintptr(p)+size > h.blocks[h.byAddress[i-1]].end() {
		return -1
	}
	return int(h.byAddress[i-1])
}
