// Package de is the discrete-event model of computation, the root of every model.
//
// A module is a struct with [In] and [Out] ports and a method Setup(*Setup), in which it ties
// its methods to triggers. A method runs to its end and takes no time. What it writes becomes visible
// one delta cycle later, so the order in which methods run within a cycle does not matter.
package de

import "github.com/fmugen/fmugen/kernel"

// MoC is the discrete-event model of computation. Other MoCs name it as their master.
var MoC = &kernel.MoC{Name: "DE", Solvers: []kernel.Solver{{Elaborate: elaborate}}}

// binder is a port of this package.
type binder interface {
	// bind ties the port to its channel. Writing ports are bound first.
	bind(c *kernel.Cluster, pin *kernel.Pin)
}

func elaborate(c *kernel.Cluster) {
	for _, direction := range []kernel.Direction{kernel.Writes, kernel.Reads} {
		for _, m := range c.Modules() {
			for _, pin := range m.Pins() {
				if port, ok := pin.Port().(binder); ok && pin.Port().Kind().Direction == direction {
					port.bind(c, pin)
				}
			}
		}
	}
	hasChannel := bindChannels(c)
	for _, m := range c.Modules() {
		module, ok := m.Value().(interface{ Setup(*Setup) })
		if !ok && hasChannel[m] || m.Nested() != nil {
			continue
		}
		if !ok {
			c.Faultf(m.Path(), "%T has DE ports but no method Setup(*de.Setup); add one that says when its methods run", m.Value())
			continue
		}
		c.Guard(m, func() {
			s := &Setup{cluster: c, module: m}
			module.Setup(s)
			s.declareFeedthrough()
		})
	}
}
