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

// exposeMOSFET is the same for a MOSFET. The others are its source, drain and bulk, with their capacitances to the gate.
func (c *Circuit) exposeMOSFET(name string, m *MOSFETModel, gate Net, others [3]Net, overlaps [3]float64) {
	path := c.qualify(name)
	c.system.Withdraw(path, "i")
	for i, weights := range [][]float64{{-1, 0, -1}, {0, -1, 1}, {1, 1, 0}} {
		current := path + []string{".is", ".id", ".ib"}[i]
		if c.system.ExposeDevice(current, polarity(m.PMOS), weights...); overlaps[i] != 0 {
			c.system.ExposeRate(current, c.pair(others[i], gate), overlaps[i])
		}
	}
	c.system.ExposeDevice(path+".ig", 0, 0, 0, 0) // Only the capacitances draw any.
	for i, overlap := range overlaps {
		if overlap != 0 {
			c.system.ExposeRate(path+".ig", c.pair(gate, others[i]), overlap)
		}
	}
}
