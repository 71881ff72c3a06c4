package rfid

import (
	"math"

	"gonum.org/v1/gonum/unit"

	"github.com/fmugen/fmugen/kernel"
	"github.com/fmugen/fmugen/mocs/de"
)

// A frame is a series of gaps between changes of the load, so the polarity at the reader does not matter.
// The gaps of a preamble are followed by the mark, the id and its checksum, each with its highest bit first.
// A 0 is one long gap, and a 1 is two short ones.
const (
	short, long, mark = 1, 2, 3 // in half bits
	halfBit           = 25      // cycles of the carrier
	preamble          = 16      // short gaps, during which the reader's filters settle
	idBits, sumBits   = 64, 16
)

// checksum is the CRC with the polynomial x¹⁶ + x¹² + x⁵ + 1, which starts from all ones.
func checksum(id uint64) uint16 {
	sum := uint16(0xFFFF)
	for i := idBits - 1; i >= 0; i-- {
		sum = sum<<1 ^ 0x1021*(sum>>15^uint16(id>>i&1))
	}
	return sum
}

func encode(id uint64) (gaps []int) {
	add := func(word uint64, bits int) {
		for i := bits - 1; i >= 0; i-- {
			if word>>i&1 == 1 {
				gaps = append(gaps, short, short)
			} else {
				gaps = append(gaps, long)
			}
		}
	}
	add(math.MaxUint64, preamble/2)
	gaps = append(gaps, mark)
	add(id, idBits)
	add(uint64(checksum(id)), sumBits)
	return gaps
}

// sender repeats its frame while it has power. It has no time but the carrier.
type sender struct {
	Powered, Clock de.In[bool]
	Load           de.Out[bool] `fmi:"load,local"` // The tag loads its coil.

	frame       []int
	gap, cycles int
}

func (s *sender) Setup(setup *de.Setup) {
	setup.On(s.count, de.Rising(&s.Clock), de.Falling(&s.Powered))
}

func (s *sender) count() {
	if !s.Powered.Read() {
		s.gap, s.cycles = 0, 0
		s.Load.Write(false)
	} else if s.cycles++; s.cycles == halfBit*s.frame[s.gap] {
		s.gap, s.cycles = (s.gap+1)%len(s.frame), 0
		s.Load.Write(!s.Load.Read())
	}
}

// receiver measures the gaps, and reports an id whose checksum is right.
type receiver struct {
	kernel.Context
	In de.In[bool]
	ID de.Out[uint64]
	OK de.Out[bool]

	lastChange unit.Time
	inFrame    bool
	inBit      bool // the first gap of a 1 has passed
	bits       int
	id         uint64
	sum        uint16
}

func (r *receiver) Setup(s *de.Setup) { s.On(r.measure, de.Rising(&r.In), de.Falling(&r.In)) }

func (r *receiver) measure() {
	gap := math.Round(float64(r.Now()-r.lastChange) * carrier / halfBit)
	switch r.lastChange = r.Now(); {
	case gap == mark:
		r.inFrame, r.inBit, r.bits = true, false, 0
	case r.inFrame && gap == short:
		if r.inBit = !r.inBit; !r.inBit {
			r.take(1)
		}
	case r.inFrame && gap == long && !r.inBit:
		r.take(0)
	default:
		r.inFrame = false
	}
}

func (r *receiver) take(bit uint16) {
	if r.bits++; r.bits <= idBits {
		r.id = r.id<<1 | uint64(bit)
		return
	}
	r.sum, r.inFrame = r.sum<<1|bit, r.bits < idBits+sumBits
	if !r.inFrame && r.sum == checksum(r.id) {
		r.ID.Write(r.id)
		r.OK.Write(true)
	}
}
