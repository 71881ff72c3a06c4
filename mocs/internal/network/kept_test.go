package network

import "testing"

// flanked returns a chain of resistors with a device beside each node, which may load the node or only follow it.
func flanked(length int, loading bool) *System {
	s := newSystem(nil)
	previous := Reference
	for range length {
		node, own := s.Unknown("", 1), s.Unknown("", 1)
		s.Add(node, node, 3)
		s.Add(node, previous, -1)
		s.Add(previous, node, -1)
		if s.Add(own, node, -1); loading {
			s.Add(node, own, -1)
		}
		s.AddDevice("", absent{}, []Pair{{Plus: own}}, []Pair{{Plus: own}})
		previous = node
	}
	return s
}

func TestManyDevicesOnALinearPartLeaveNoDenseTail(t *testing.T) {
	const length = 200
	for _, loading := range []bool{false, true} {
		if entries := len(newCache(newEquations(flanked(length, loading))).get(1).tail); entries > 10*length {
			t.Errorf("with loading %v the tail has %d entries for %d devices", loading, entries, length)
		}
	}
}
