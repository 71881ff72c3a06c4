// Command tlmmem times ten million blocking transactions of four bytes through a router to four memories,
// with no direct memory access, 10 ns for each and a quantum of 1 µs.
package main

import (
	"encoding/binary"
	"fmt"
	"log"
	"time"

	"github.com/fmugen/fmugen/kernel"
	"github.com/fmugen/fmugen/mocs/de"
	"github.com/fmugen/fmugen/mocs/tlm"
)

const (
	transactions = 10_000_000
	memorySize   = 1 << 16
	latency      = 10 * tlm.Nanosecond
)

// traffic writes a random word to one address and reads from another, in turns.
type traffic struct {
	kernel.Context
	Socket tlm.Initiator[tlm.Payload]

	keeper           tlm.Keeper
	payload          tlm.Payload
	word             [4]byte
	random, checksum uint32
	done             int
}

func (t *traffic) Setup(s *de.Setup) {
	t.keeper.Quantum, t.payload.Data, t.random = tlm.Microsecond, t.word[:], 1
	s.Process(t.run, &t.keeper.Resume)
}

func (t *traffic) run() {
	k, p := &t.keeper, &t.payload
	for k.Begin(); !k.Due(); t.done++ {
		if t.done == transactions {
			return
		}
		if t.done&1 == 0 {
			t.random = t.random*1664525 + 1013904223
			binary.LittleEndian.PutUint32(t.word[:], t.random)
			p.Command, p.Address = tlm.Write, uint64(t.random>>8&0x3fffc)
		} else {
			p.Command, p.Address = tlm.Read, uint64(t.random>>14&0x3fffc)
		}
		p.Response = tlm.Incomplete
		if k.Ahead = t.Socket.Transport(p, k.Ahead); p.Response != tlm.OK {
			t.Failf("%v at %#x", p.Response, p.Address)
		}
		if p.Command == tlm.Read {
			t.checksum = t.checksum*31 + binary.LittleEndian.Uint32(t.word[:])
		}
	}
	k.Sync()
}

type system struct {
	Traffic  traffic
	Router   tlm.Router
	Memories [4]tlm.Memory
}

func (s *system) Connect(w *kernel.Wiring) {
	kernel.Connect(w, &s.Traffic.Socket, &s.Router.Socket)
	for i := range s.Memories {
		m := &s.Memories[i]
		m.Size, m.ReadLatency, m.WriteLatency = memorySize, latency, latency
		s.Router.Map(w, uint64(i)*memorySize, memorySize, &m.Socket)
	}
}

func main() {
	model := &system{}
	sim, err := kernel.New(model, kernel.Options{})
	if err != nil {
		log.Fatal(err)
	}
	start := time.Now()
	if err := sim.AdvanceTo((transactions * latency).Seconds()); err != nil {
		log.Fatal(err)
	}
	wall, t := time.Since(start).Seconds(), &model.Traffic
	fmt.Printf("RESULT checksum=%d ops=%d wall=%.6f ns_per_op=%.2f\n", t.checksum, t.done, wall, wall*1e9/float64(t.done))
}
