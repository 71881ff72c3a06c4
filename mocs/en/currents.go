package en

// polarity is the sign of a transistor's currents against those of its device.
func polarity(opposite bool) float64 {
	if opposite {
		return -1
	}
	return 1
}

// exposeBJT lets monitors probe the currents into the terminals of the transistor that has just been added.
func (c *Circuit) exposeBJT(name string, m *BJTModel) {
	path, factor := c.qualify(name), polarity(m.PNP)
	c.system.Withdraw(path, "i") // It would be that of a series resistance.
	c.system.ExposeDevice(path+".ic", factor, 0, -1, 1)
	c.system.ExposeDevice(path+".ib", factor, 1, 1, 0)
	c.system.ExposeDevice(path+".ie", factor, -1, 0, -1)
}

// exposeMOSFET is the same for a MOSFET.
func (c *Circuit) exposeMOSFET(name string, m *MOSFETModel) {
	path, factor := c.qualify(name), polarity(m.PMOS)
	c.system.ExposeDevice(path+".id", factor, 0, -1, 1)
	c.system.ExposeDevice(path+".is", factor, -1, 0, -1)
	c.system.ExposeDevice(path+".ib", factor, 1, 1, 0)
	c.system.ExposeDevice(path+".ig", factor, 0, 0, 0) // Only the overlaps draw any.
}

// exposeOverlaps adds to those the capacitances from the gate to the source, the drain and the bulk.
func (c *Circuit) exposeOverlaps(name string, gate Net, others [3]Net, overlaps [3]float64) {
	path := c.qualify(name)
	c.system.Withdraw(path, "i") // It would be that of one overlap, or of a series resistance.
	for i, current := range []string{".is", ".id", ".ib"} {
		if overlaps[i] != 0 {
			c.system.ExposeRate(path+current, c.pair(others[i], gate), overlaps[i])
			c.system.ExposeRate(path+".ig", c.pair(gate, others[i]), overlaps[i])
		}
	}
}
