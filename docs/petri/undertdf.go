package petri

import (
	"github.com/fmugen/fmugen/kernel"
	"github.com/fmugen/fmugen/mocs/tdf"
)

// sampled is the TDF module that stands in for a net.
type sampled struct {
	net    *net
	tap    *kernel.Tap
	timing *tdf.Timing
}

func elaborateUnderTDF(c *kernel.Cluster) {
	n := newNet(c)
	var proxies []kernel.Proxy
	for _, in := range n.inputs {
		port := new(tdf.In[bool])
		in.outside, proxies = port, append(proxies, kernel.Proxy{Pin: kernel.PinOf(in), Port: port})
	}
	for _, out := range n.outputs {
		port := new(tdf.Out[int])
		out.outside, proxies = port, append(proxies, kernel.Proxy{Pin: kernel.PinOf(out), Port: port})
	}
	s := &sampled{net: n, tap: n.newTap(c)}
	s.tap.SetTimed() // TDF runs behind the scheduler, so the tap must be told each time.
	c.StandIn(s, proxies)
}

// Setup lets the TDF modules change the step, since Process goes by the time.
func (s *sampled) Setup(setup *tdf.Setup) {
	s.timing = setup.Timing()
	setup.AcceptChanges()
}

// Process runs the firings since the last sample, with its inputs, and then takes the new ones.
func (s *sampled) Process() {
	now := s.timing.Now()
	for next := s.net.next(); next.Before(now); next = s.net.next() {
		s.net.step(next)
	}
	s.net.exchange(now)
	s.tap.Sample(now, now.Add(s.timing.Step()))
}
