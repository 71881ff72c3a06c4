package tlm_test

import (
	"fmt"
	"log"

	"github.com/fmugen/fmugen/kernel"
	"github.com/fmugen/fmugen/mocs/de"
	"github.com/fmugen/fmugen/mocs/tlm"
)

type Sum struct{ A, B, Result int32 }

// Adder is a target: a socket and a method.
type Adder struct{ Socket tlm.Target[Sum] }

func (*Adder) Transport(s *Sum, delay tlm.Duration) tlm.Duration {
	s.Result = s.A + s.B
	return delay + 10*tlm.Nanosecond
}

type Client struct {
	Socket tlm.Initiator[Sum]
	sum    Sum
}

func (c *Client) Setup(s *de.Setup) { s.OnStart(c.ask) }

func (c *Client) ask() {
	c.sum = Sum{A: 2, B: 3}
	delay := c.Socket.Transport(&c.sum, 0)
	fmt.Println(c.sum.Result, "after", delay.Seconds())
}

type Calculator struct {
	Client Client
	Adder  Adder
}

func (c *Calculator) Connect(w *kernel.Wiring) { kernel.Connect(w, &c.Client.Socket, &c.Adder.Socket) }

func Example() {
	sim, err := kernel.New(&Calculator{}, kernel.Options{})
	if err != nil {
		log.Fatal(err)
	}
	if err := sim.AdvanceTo(0); err != nil {
		log.Fatal(err)
	}
	// Output: 5 after 1e-08 s
}
