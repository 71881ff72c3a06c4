package sr

import "github.com/fmugen/fmugen/kernel"

func elaborate(c *kernel.Cluster) {
	y := &system{cluster: c, tickCount: c.Counter("ticks"), reactionCount: c.Counter("reactions")}
	first := c.Modules()[0]
	y.tick = first.NewProcess(y.run)
	committing := func() bool { return !y.solving }
	for _, m := range c.Modules() {
		m.SetActing(committing)
		y.addBlock(m)
	}
	y.connect()
	complete := true
	for _, b := range y.blocks {
		complete = y.setUp(b) && complete
	}
	if !complete {
		return
	}
	if !y.ticks {
		c.Faultf(first.Path(), "neither it nor a block connected to it asks for a tick; call Every or On in a block's method Setup(*sr.Setup), or connect an sr.Clock")
	}
	y.link()
	y.refuseStrictLoops()
	y.declareFeedthrough()
	if tap := c.NewTap(); tap != nil {
		for _, out := range y.outputs {
			out.offer(tap)
		}
		for _, b := range y.blocks {
			if b.module.Nested() == nil {
				tap.AddFields(b.module)
			}
		}
	}
}

func (y *system) addBlock(m *kernel.Module) {
	b := &block{system: y, module: m}
	y.blocks = append(y.blocks, b)
	code := m.Value()
	if m.Nested() != nil {
		code = newEnclosure(m)
	}
	for _, pin := range m.Pins() {
		switch port := pin.Port().(type) {
		case reader:
			*port.end() = inlet{pin: pin, block: b}
			b.inputs = append(b.inputs, port.end())
		case writer:
			*port.end() = outlet{pin: pin, block: b}
			port.bind()
			b.outputs, y.outputs = append(b.outputs, port), append(y.outputs, port)
		}
	}
	if b.committer, _ = code.(committer); b.committer != nil {
		y.committers = append(y.committers, b)
	}
	if b.reactor, _ = code.(reactor); b.reactor == nil && (len(b.outputs) > 0 || len(b.inputs) > 0 && b.committer == nil) {
		y.cluster.Faultf(m.Path(), "%T has SR ports but no method React(); add one that reads its inputs and writes its outputs", m.Value())
	}
}

func (y *system) connect() {
	for _, b := range y.blocks {
		for _, in := range b.inputs {
			port := in.pin.Port().(reader)
			if w := in.pin.Writer(); w != nil {
				in.writer = w.Port().(writer)
			} else {
				y.samplers = append(y.samplers, port)
			}
			port.bind()
		}
	}
}

// setUp reports whether the block's Setup has come to its end.
func (y *system) setUp(b *block) (complete bool) {
	module, ok := b.module.Value().(interface{ Setup(*Setup) })
	if !ok {
		return true
	}
	s := &Setup{y, b}
	y.cluster.Guard(b.module, func() {
		module.Setup(s)
		complete = true
	})
	s.block = nil
	return complete
}

// link tells each signal who waits for it, now that the blocks have said what they need.
func (y *system) link() {
	for _, b := range y.blocks {
		for _, in := range b.inputs {
			if in.need == delayed {
				continue
			}
			b.needs[in.need]++
			if in.writer != nil {
				in.writer.end().readers = append(in.writer.end().readers, in)
			}
		}
	}
	y.ready, y.curious, y.round = make([]*block, 0, len(y.blocks)), make([]*block, 0, len(y.blocks)), make([]*block, 0, len(y.blocks))
}

// declareFeedthrough counts delayed inputs too, since one instant can have several ticks.
func (y *system) declareFeedthrough() {
	for _, b := range y.blocks {
		f := y.causes
		for _, in := range b.inputs {
			f.Reads = append(f.Reads, in.pin)
		}
		for _, out := range b.outputs {
			f.Outputs = append(f.Outputs, out.end().pin)
		}
		b.module.Declare(f)
	}
}
