package de

import "github.com/fmugen/fmugen/kernel"

// A ChannelPort is a port of DE that another package defines, such as a TLM socket.
// Its Kind names a channel. A module that has one may be driven through it alone, and so needs no method Setup.
type ChannelPort interface {
	kernel.AnyPort
	// Elaborate is called once, after signals and FIFOs have been bound and before any Setup.
	Elaborate(c *kernel.Cluster, pin *kernel.Pin)
}

// bindChannels returns the modules that have a [ChannelPort].
func bindChannels(c *kernel.Cluster) map[*kernel.Module]bool {
	found := map[*kernel.Module]bool{}
	for _, m := range c.Modules() {
		for _, pin := range m.Pins() {
			if port, ok := pin.Port().(ChannelPort); ok {
				found[m] = true
				c.Guard(m, func() { port.Elaborate(c, pin) })
			}
		}
	}
	return found
}
