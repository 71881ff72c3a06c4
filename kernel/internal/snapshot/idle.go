package snapshot

import "reflect"

// Idle is the Pointer of a [Root] for a type whose values never run, so that its nil interfaces are no obstacle.
// It adds no memory. Should such an interface come to hold an unknown type after all, Save fails.
type Idle struct {
	Type reflect.Type
	// Absent says that the root has no such value, as in an empty slice. An interface that is nil elsewhere stays an obstacle.
	Absent bool
}

// excuseIdle runs once the scanners have met all interfaces.
func (c *layouts) excuseIdle(roots []Root) {
	seen := map[bool]map[*layout]bool{false: {}, true: {}}
	for _, root := range roots {
		if idle, isIdle := root.Pointer.(Idle); isIdle {
			c.excuse(c.of(idle.Type), idle.Absent, seen[idle.Absent])
		}
	}
}

// excuse counts the interfaces that the layout leads to as filled.
func (c *layouts) excuse(l *layout, unmetOnly bool, seen map[*layout]bool) {
	if l == nil || seen[l] {
		return
	}
	seen[l] = true
	for _, p := range l.parts {
		if _, met := c.filled[p.site]; p.kind == anyValue && (!met || !unmetOnly) {
			c.filled[p.site] = true
		}
		c.excuse(p.element, unmetOnly, seen)
		c.excuse(p.key, unmetOnly, seen)
	}
}
