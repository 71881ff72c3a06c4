package petri

import "github.com/fmugen/fmugen/kernel"

// elaborateUnderDE makes the net one process, which wakes when an input changes or a firing ends.
func elaborateUnderDE(c *kernel.Cluster) {
	n, first := newNet(c), c.Modules()[0]
	alarm := first.NewEvent()
	triggers := []kernel.Trigger{alarm}
	var flow kernel.Feedthrough
	for _, in := range n.inputs {
		pin := kernel.PinOf(in)
		in.outside = kernel.SignalOf[bool](pin)
		triggers, flow.Triggers = append(triggers, in), append(flow.Triggers, pin)
	}
	for _, out := range n.outputs {
		pin := kernel.PinOf(out)
		out.outside = kernel.SignalOf[int](pin)
		flow.Outputs = append(flow.Outputs, pin)
	}
	first.Declare(flow)
	first.NewProcess(func() {
		n.exchange(c.Now())
		alarm.NotifyAt(n.next())
	}, triggers...).Wake()
	n.newTap(c)
}
