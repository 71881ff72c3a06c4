package snapshot

import "reflect"

// Idle is the Pointer of a [Root] for a type whose values never run, so that its nil interfaces are no obstacle.
// It adds no memory. Should such an interface come to hold an unknown type after all, Save fails.
type Idle struct{ Type reflect.Type }

// excuse counts all interfaces that the layout leads to as filled.
func (c *layouts) excuse(l *layout, seen map[*layout]bool) {
	if l == nil || seen[l] {
		return
	}
	seen[l] = true
	for _, p := range l.parts {
		if p.kind == anyValue {
			c.filled[p.site] = true
		}
		c.excuse(p.element, seen)
		c.excuse(p.key, seen)
	}
}
