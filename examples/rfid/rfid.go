// Package rfid is a reader at 125 kHz and a passive tag, which answers by loading the reader's field.
package rfid

import (
	"gonum.org/v1/gonum/unit"

	"github.com/fmugen/fmugen/kernel"
	"github.com/fmugen/fmugen/mocs/en"
	"github.com/fmugen/fmugen/mocs/tdf"
	"github.com/fmugen/fmugen/mocs/tdf/blocks"
)

const (
	carrier           = 125e3 // Hz
	step    unit.Time = 1 / carrier / 50
)

// Link is the reader and the tag, with the air between their coils.
type Link struct {
	TagID uint64  `fmi:"tag_id,parameter"`        // The number that the tag holds.
	K     float64 `fmi:"k,parameter,min=0,max=1"` // Coupling of the two coils.

	ReadID kernel.Out[uint64]       `fmi:"read_id"` // The number that was read, or 0 until then.
	ReadOK kernel.Out[bool]         `fmi:"read_ok"` // A frame has arrived with the right checksum.
	Env    kernel.Out[unit.Voltage] // Voltage of the reader's envelope detector.

	reader reader
	coils  en.CoupledInductors
	tag    tag
}

// New returns the model with its defaults.
func New() *Link {
	return &Link{TagID: 0x6A12D05B, K: 0.25, coils: en.CoupledInductors{L1: 1.5e-3, L2: 0.5e-3}}
}

// Experiment lasts for one frame.
func (*Link) Experiment() kernel.Experiment { return kernel.Experiment{Stop: 0.04, Step: 4 / carrier} }

// Calculate hands the parameters down.
func (l *Link) Calculate() { l.tag.sender.frame, l.coils.K = encode(l.TagID), l.K }

// Connect gives each side its coil.
func (l *Link) Connect(w *kernel.Wiring) {
	kernel.Connect(w, &l.coils.P1, &l.reader.circuit.Coil)
	kernel.Connect(w, &l.coils.N1, &l.reader.circuit.Antenna)
	kernel.Connect(w, &l.coils.P2, &l.tag.circuit.Coil)
	en.Ground(w, &l.coils.N2)
	kernel.Connect(w, &l.reader.circuit.Envelope, &l.Env)
	kernel.Connect(w, &l.reader.receiver.ID, &l.ReadID)
	kernel.Connect(w, &l.reader.receiver.OK, &l.ReadOK)
}

type reader struct {
	circuit  readerCircuit
	slicer   blocks.Comparator[unit.Voltage]
	receiver receiver
}

func (r *reader) Calculate() { r.slicer.Low, r.slicer.High = -0.04, 0.04 }

func (r *reader) Connect(w *kernel.Wiring) {
	kernel.Connect(w, &r.circuit.Data, &r.slicer.In)
	kernel.Connect(w, &r.slicer.Out, &r.receiver.In)
}

type tag struct {
	circuit      tagCircuit
	power, clock blocks.Comparator[unit.Voltage]
	sender       sender
	driver       driver
}

func (t *tag) Calculate() {
	t.power.Low, t.power.High = 0.6, 1
	t.clock.Low, t.clock.High = -0.05, 0.05
}

func (t *tag) Connect(w *kernel.Wiring) {
	kernel.Connect(w, &t.circuit.Supply, &t.power.In)
	kernel.Connect(w, &t.circuit.Carrier, &t.clock.In)
	kernel.Connect(w, &t.power.Out, &t.sender.Powered)
	kernel.Connect(w, &t.clock.Out, &t.sender.Clock)
	kernel.Connect(w, &t.sender.Load, &t.driver.In)
	kernel.Connect(w, &t.driver.Out, &t.circuit.Load)
}

// driver samples the sender's output, since the circuit can have only one master.
type driver struct {
	In  tdf.In[bool]
	Out tdf.Out[bool]
}

func (*driver) Setup(s *tdf.Setup) { s.SetStep(step) }
func (d *driver) Process()         { d.Out.Write(d.In.Read()) }
