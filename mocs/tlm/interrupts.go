package tlm

import (
	"math/bits"

	"github.com/fmugen/fmugen/kernel"
	"github.com/fmugen/fmugen/mocs/de"
)

// The offsets of an [InterruptController]'s registers, each of 32 bits. Bit i stands for line i.
const (
	InterruptPending = 0x0 // Writing a one clears the bit of an edge-triggered line.
	InterruptEnable  = 0x4 // All lines are disabled at first.
	InterruptClaim   = 0x8 // Reading gives 1 + the lowest line that is pending and enabled, or 0, and clears that bit likewise.
)

// InterruptController is a module that gathers up to 32 interrupt lines into one request.
// An access takes effect when it is made, not at its annotated time.
type InterruptController struct {
	Socket  Target[Payload]
	Lines   []de.In[bool]
	Request de.Out[bool] // True while a line is pending and enabled.
	// Edges has a bit for each line that stays pending after a rise. The others are pending while they are true.
	Edges uint32

	context                       kernel.Context
	bank                          Bank
	levels, pending, enable, next uint32
}

// Calculate gives the socket to the registers.
func (c *InterruptController) Calculate() {
	if len(c.Lines) < 1 || len(c.Lines) > 32 {
		c.context.Failf("the interrupt controller has %d Lines; make 1 to 32 of them", len(c.Lines))
	}
	c.Socket.Handler = &c.bank
}

// Setup adds the registers and watches the lines.
func (c *InterruptController) Setup(s *de.Setup) {
	c.bank.Add(
		Register{Offset: InterruptPending, Value: &c.pending, ClearOnOne: c.Edges, AfterWrite: c.request},
		Register{Offset: InterruptEnable, Value: &c.enable, Writable: 1<<len(c.Lines) - 1, AfterWrite: c.request},
		Register{Offset: InterruptClaim, Value: &c.next, BeforeRead: c.claim},
	)
	triggers := make([]de.Trigger, len(c.Lines))
	for i := range c.Lines {
		triggers[i] = &c.Lines[i]
	}
	s.On(c.sample, triggers...)
}

func (c *InterruptController) sample() {
	var levels uint32
	for i := range c.Lines {
		if c.Lines[i].Read() {
			levels |= 1 << i
		}
	}
	c.pending = (c.pending|levels&^c.levels)&c.Edges | levels&^c.Edges
	c.levels = levels
	c.request(0)
}

func (c *InterruptController) claim(Duration) {
	c.next = 0
	if active := c.pending & c.enable; active != 0 {
		line := bits.TrailingZeros32(active)
		c.next = uint32(line + 1)
		c.pending &^= 1 << line & c.Edges
	}
	c.request(0)
}

func (c *InterruptController) request(Duration) { c.Request.Write(c.pending&c.enable != 0) }
