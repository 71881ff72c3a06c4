package network

import "github.com/fmugen/fmugen/kernel"

func elaborateUnderDE(c *kernel.Cluster, view View) {
	s := newSystem(c)
	view(c, s)
	s.Faultf("", "no solver yet")
}

func elaborateUnderTDF(c *kernel.Cluster, view View) { elaborateUnderDE(c, view) }
