package sph

import (
	"github.com/fmugen/fmugen/kernel"
	"github.com/fmugen/fmugen/mocs/tdf"
)

// Tube is what terminals and nodes carry, so that only they can be connected to each other.
type Tube struct{}

const channel = "particle terminal"

// A Terminal is where an element is connected, with [kernel.Connect]. One that leads nowhere is a wall.
type Terminal struct{ kernel.Port[Tube] }

// Kind implements [kernel.AnyPort].
func (*Terminal) Kind() kernel.Kind {
	return kernel.Kind{MoC: MoC, Direction: kernel.Joins, Channel: channel}
}

// A Node is a terminal of a composite.
type Node struct{ kernel.Port[Tube] }

// Kind implements [kernel.AnyPort].
func (*Node) Kind() kernel.Kind { return kernel.Kind{Direction: kernel.Joins, Channel: channel} }

// In brings a number or a bool to an element. Each sample holds until the next.
type In[T ~float64 | ~bool] struct {
	kernel.Port[T]
	source interface{ Read() T } `fmi:"-"`
}

// Kind implements [kernel.AnyPort].
func (*In[T]) Kind() kernel.Kind { return kernel.Kind{MoC: MoC, Direction: kernel.Reads} }

func (in *In[T]) bind(s *solver) {
	pin := kernel.PinOf(in)
	if writer := pin.Writer(); writer != nil {
		in.source = writer.Port().(*Out[T])
		return
	}
	proxy := new(tdf.In[T])
	in.source, s.proxies = proxy, append(s.proxies, kernel.Proxy{Pin: pin, Port: proxy})
}

// Out is a sampled output.
type Out[T comparable] struct {
	kernel.Port[T]
	value T
	proxy *tdf.Out[T] `fmi:"-"`
}

// Kind implements [kernel.AnyPort].
func (*Out[T]) Kind() kernel.Kind { return kernel.Kind{MoC: MoC, Direction: kernel.Writes} }

// Read returns the last sample.
func (out *Out[T]) Read() T { return out.value }

func (out *Out[T]) bind(s *solver) {
	out.proxy = new(tdf.Out[T])
	s.proxies = append(s.proxies, kernel.Proxy{Pin: kernel.PinOf(out), Port: out.proxy})
}

func (out *Out[T]) write(value T) {
	out.value = value
	out.proxy.Write(value)
}
