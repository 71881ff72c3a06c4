package i2c

import (
	"slices"

	"github.com/fmugen/fmugen/mocs/de"
	"github.com/fmugen/fmugen/mocs/tlm"
)

const queueLength = 16

// transfer is a request, and then its result.
type transfer struct {
	address, register, data uint8
	write, ack              bool
}

// controller turns requests into symbols, and shows each result when its last symbol has ended.
type controller struct {
	Socket tlm.Initiator[symbol]

	Request                   de.In[int32]
	Address, Register, DataIn de.In[uint8]
	Write                     de.In[bool]
	DataOut                   de.Out[uint8]
	Ack, Busy                 de.Out[bool]
	Dropped                   de.Out[int32]

	seen      int32
	transfers []transfer // The first is under way.
	symbol    symbol
	spent     tlm.Duration
	ended     de.Event
}

func (c *controller) Setup(s *de.Setup) {
	s.On(c.accept, &c.Request)
	s.On(c.finish, &c.ended)
}

func (c *controller) accept() {
	if c.Request.Read() == c.seen {
		return
	}
	c.seen = c.Request.Read()
	if len(c.transfers) == queueLength {
		c.Dropped.Write(c.Dropped.Read() + 1)
		return
	}
	c.transfers = append(c.transfers, transfer{address: c.Address.Read(), register: c.Register.Read(), data: c.DataIn.Read(), write: c.Write.Read()})
	if len(c.transfers) == 1 {
		c.begin()
	}
}

func (c *controller) begin() {
	c.spent = 0
	c.transfers[0].ack = c.exchange(&c.transfers[0])
	c.put(stop, 0)
	c.Busy.Write(true)
	c.ended.NotifyAfter(c.spent.Seconds())
}

// exchange gives up at the first byte that nobody acknowledges.
func (c *controller) exchange(t *transfer) (ack bool) {
	c.put(start, 0)
	if t.address > 0x7f || !c.put(send, t.address<<1) || !c.put(send, t.register) {
		return false
	}
	if t.write {
		return c.put(send, t.data)
	}
	c.put(start, 0)
	if !c.put(send, t.address<<1|1) {
		return false
	}
	c.put(receive, 0xff) // The data wire is high unless a device pulls it down.
	t.data = c.symbol.data
	return true
}

func (c *controller) put(k kind, data uint8) (ack bool) {
	c.symbol = symbol{kind: k, data: data}
	c.spent = c.Socket.Transport(&c.symbol, c.spent)
	return c.symbol.ack
}

func (c *controller) finish() {
	t := c.transfers[0]
	c.Ack.Write(t.ack)
	if t.ack && !t.write {
		c.DataOut.Write(t.data)
	}
	c.Busy.Write(false)
	if c.transfers = slices.Delete(c.transfers, 0, 1); len(c.transfers) > 0 {
		c.begin()
	}
}
