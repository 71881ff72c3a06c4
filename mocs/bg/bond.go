package bg

import "github.com/fmugen/fmugen/kernel"

// port is one end of one bond. Bond makes them, so that a junction has as many as it needs.
type port struct{ kernel.Port[struct{}] }

func (*port) Kind() kernel.Kind {
	return kernel.Kind{MoC: MoC, Direction: kernel.Joins, Channel: "bond"}
}

// A Tail is an element that a bond can start at: a source, a junction or the second side of a TF or GY.
type Tail[E, F ~float64] interface{ addTail(E, F) *port }

// A Head is an element that a bond can point to: an R, C or I, a junction or the first side of a TF or GY.
type Head[E, F ~float64] interface{ addHead(E, F) *port }

// Bond draws a bond from one element to each of the others. Power counts as positive in that direction.
// Call it in the method Connect of a composite that holds the elements, at any depth.
func Bond[E, F ~float64](w *kernel.Wiring, from Tail[E, F], to ...Head[E, F]) {
	for _, head := range to {
		kernel.Connect(w, from.addTail(0, 0), head.addHead(0, 0))
	}
}

// tails holds the bonds that start at an element.
type tails[E, F ~float64] struct {
	leaving []*port
	tail    port
}

func (t *tails[E, F]) addTail(E, F) *port { return addPort(&t.leaving, &t.tail) }

// heads holds the bonds that point to an element.
type heads[E, F ~float64] struct {
	entering []*port
	head     port
}

func (h *heads[E, F]) addHead(E, F) *port { return addPort(&h.entering, &h.head) }

// addPort starts with a port that is a field, which makes even an element without bonds a module, so that it can be refused.
func addPort(ports *[]*port, first *port) *port {
	p := first
	if len(*ports) > 0 {
		p = new(port)
	}
	*ports = append(*ports, p)
	return p
}
