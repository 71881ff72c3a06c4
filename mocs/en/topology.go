package en

type linkKind uint8

const (
	conducts linkKind = iota
	storesCharge
	storesFlux
	setsVoltage
	controlsVoltage
	setsCurrent
	controlsCurrent
)

// link is the place of a primitive in the circuit's graph.
type link struct {
	element, name string
	p, n          int32
	kind          linkKind
}

func (c *Circuit) link(name string, p, n Net, kind linkKind) {
	c.links = append(c.links, link{c.path, name, p.index, n.index, kind})
}

func (c *Circuit) finish() { c.fillStores() }
