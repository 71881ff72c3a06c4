package tlm

import (
	"cmp"
	"fmt"
	"math"
	"math/bits"
	"slices"

	"github.com/fmugen/fmugen/kernel"
)

// Router is a module that passes each transaction to the target that is mapped at its address.
// The target sees addresses from zero on. An access that is not wholly in one range gets an [AddressError].
// Any number of initiators may be connected to Socket.
type Router struct {
	Socket Target[Payload]
	// Latency is added to each transaction on its way to the target.
	Latency Duration

	context kernel.Context
	granted Duration // the latency that regions include
	ports   []*Initiator[Payload]
	routes  []*route `fmi:"-"` // by address, once elaborated
	// index gives, for the high bits of an address, the first route that does not end before it.
	// A search would mispredict a branch on most transactions.
	index     []*route   `fmi:"-"`
	shortcuts []shortcut `fmi:"-"` // those of the routes in index
	shift     uint8
	open      []passage
}

const indexBits = 10

// route is one range of addresses. As the handler of its port, it passes on what comes back.
type route struct {
	base, size, last uint64
	next             *route  `fmi:"-"`
	router           *Router `fmi:"-"`
	port             Initiator[Payload]
}

// passage is a non-blocking transaction on its way through the router.
type passage struct {
	payload *Payload
	route   *route
	address uint64
}

// Map connects the target socket to size addresses from base on. Call it in the method Connect of a struct above the router.
// A target may be mapped more than once.
func (r *Router) Map(w *kernel.Wiring, base, size uint64, target kernel.PortOf[*Payload]) {
	added := &route{base: base, size: size, last: base + size - 1, router: r}
	added.port.Handler = added
	r.routes, r.ports = append(r.routes, added), append(r.ports, &added.port)
	kernel.Connect(w, &added.port, target)
}

// Calculate withdraws all direct access if retuning has changed the latency.
func (r *Router) Calculate() {
	if r.Latency < 0 {
		r.context.Failf("the router's Latency is negative; it must be zero or more")
	}
	if r.Latency != r.granted {
		r.granted = r.Latency
		r.Socket.Invalidate(0, math.MaxUint64)
	}
}

func (r *route) String() string {
	to := &r.port.site
	if r.port.target != nil {
		to = &r.port.target.site
	}
	return fmt.Sprintf("%s at %#x to %#x", to.pin.Path(), r.base, r.last)
}

func (r *Router) elaborate(c *kernel.Cluster) {
	path := r.Socket.module.Path()
	for _, port := range r.ports {
		port.Elaborate(c, kernel.PinOf(port))
	}
	r.routes = slices.DeleteFunc(r.routes, func(to *route) bool {
		faulty := to.size == 0 || to.last < to.base
		if faulty {
			c.Faultf(path, "the range of %v has %d addresses; give it at least one, and let it end below 2^64", to, to.size)
		}
		return faulty
	})
	slices.SortStableFunc(r.routes, func(a, b *route) int { return cmp.Compare(a.base, b.base) })
	var furthest *route
	for i, to := range r.routes {
		if i > 0 {
			r.routes[i-1].next = to
			if to.base <= furthest.last {
				c.Faultf(path, "%v overlaps %v; move or shrink one of the two ranges", to, furthest)
			}
		}
		if i == 0 || to.last > furthest.last {
			furthest = to
		}
	}
	if furthest != nil {
		r.buildIndex(furthest.last)
	}
}

func (r *Router) buildIndex(last uint64) {
	shift := max(bits.Len64(last)-1, 0)
	for _, to := range r.routes[:len(r.routes)-1] { // The index need be no finer than what tells neighbours apart.
		shift = min(shift, bits.Len64(to.last^to.next.base)-1)
	}
	r.shift = uint8(max(shift, bits.Len64(last)-indexBits, 0))
	r.index, r.shortcuts = make([]*route, last>>r.shift+1), make([]shortcut, last>>r.shift+1)
	to := r.routes[0]
	for i := range r.index {
		for to.last < uint64(i)<<r.shift {
			to = to.next
		}
		r.index[i], r.shortcuts[i] = to, to.shortcut()
	}
}

// at returns the route that holds the address, or nil.
func (r *Router) at(address uint64) *route {
	if slot := address >> (r.shift & 63); slot < uint64(len(r.index)) {
		for to := r.index[slot]; to != nil; to = to.next {
			if address-to.base < to.size {
				return to
			}
		}
	}
	return nil
}

// holds reports whether a transaction that begins in the route also ends in it.
func (r *route) holds(p *Payload) bool {
	room := r.last - p.Address
	return uint64(len(p.Data))-1 <= room || p.span() <= room+1
}

// Transport implements [Transporter].
func (r *Router) Transport(p *Payload, delay Duration) Duration {
	if m, cell := r.shortcutFor(p); m != nil {
		if latency, done := m.moveWord(p, cell); done {
			return delay + r.Latency + latency
		}
	}
	return r.pass(p, delay)
}

func (r *Router) pass(p *Payload, delay Duration) Duration {
	address := p.Address
	to := r.at(address)
	if to == nil || !to.holds(p) {
		p.Response = AddressError
		return delay
	}
	p.Address = address - to.base
	// This is Initiator.Transport without the return to the router's module, which the caller's socket makes needless.
	to.port.callee.Enter()
	delay = to.port.transporter.Transport(p, delay+r.Latency)
	p.Address = address
	return delay
}

// Debug implements [Debugger]. It goes on into adjacent ranges, until a target moves less than it was asked for.
func (r *Router) Debug(p *Payload) (moved int) {
	address, data := p.Address, p.Data
	for to := r.at(address); to != nil && moved < len(data); to = to.next {
		at := address + uint64(moved)
		if at < to.base {
			break
		}
		p.Address, p.Data = at-to.base, data[moved:][:min(uint64(len(data)-moved), to.last-at+1)]
		moved += to.port.Debug(p)
	}
	p.Address, p.Data = address, data
	return moved
}

// Grant implements [Granter]. The region is cut to the range, and its latencies include the router's.
func (r *Router) Grant(address uint64) (Region, bool) {
	to := r.at(address)
	if to == nil {
		return Region{}, false
	}
	region, granted := to.port.Direct(address - to.base)
	if granted {
		region.Data = region.Data[:min(uint64(len(region.Data)), to.size-region.Start)]
		region.Start += to.base
		region.ReadLatency += r.Latency
		region.WriteLatency += r.Latency
	}
	return region, granted
}

func (r *route) Invalidate(first, last uint64) {
	if first < r.size {
		r.router.Socket.Invalidate(r.base+first, r.base+min(last, r.size-1))
	}
}

// Forward implements [Forwarder]. The payload has the target's address until the response begins.
func (r *Router) Forward(p *Payload, phase Phase, delay Duration) Reply {
	if phase == BeginRequest {
		to := r.at(p.Address)
		if to == nil || !to.holds(p) {
			p.Response = AddressError
			return Reply{Status: Completed, Delay: delay}
		}
		r.open = append(r.open, passage{p, to, p.Address})
		p.Address -= to.base
		delay += r.Latency
	}
	reply := r.open[r.find(p)].route.port.Forward(p, phase, delay)
	r.conclude(p, phase, reply)
	return reply
}

func (r *route) Backward(p *Payload, phase Phase, delay Duration) Reply {
	r.router.conclude(p, phase, Reply{})
	reply := r.router.Socket.Backward(p, phase, delay)
	r.router.conclude(p, EndRequest, reply)
	return reply
}

// find returns the passage of the payload, or -1.
func (r *Router) find(p *Payload) int {
	return slices.IndexFunc(r.open, func(open passage) bool { return open.payload == p })
}

// conclude gives the payload its address back when the response begins, and forgets it when the transaction is over.
func (r *Router) conclude(p *Payload, phase Phase, reply Reply) {
	if reply.Status == Updated {
		phase = reply.Phase
	}
	i, over := r.find(p), reply.Status == Completed || phase == EndResponse
	if i >= 0 && (over || phase == BeginResponse) {
		p.Address = r.open[i].address
	}
	if i >= 0 && over {
		r.open = slices.Delete(r.open, i, i+1)
	}
}
