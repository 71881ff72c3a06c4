package view

import (
	"math"

	"gonum.org/v1/gonum/unit"

	"github.com/fmugen/fmugen/kernel"
	"github.com/fmugen/fmugen/mocs/internal/network"
)

// absent stands for no waveform, since a snapshot cannot hold an interface that starts as nil.
type absent struct{}

func (absent) At(float64) float64         { return 0 }
func (absent) NextCorner(float64) float64 { return math.Inf(1) }
func (absent) MaxStep(float64) float64    { return math.Inf(1) }

// Optional returns w, or for nil a waveform that [Equations.Impose] leaves out and that snapshots can hold.
func Optional(w network.Waveform) network.Waveform {
	if w == nil {
		return absent{}
	}
	return w
}

// Impose adds a source's constant, and its waveform if it has one, to the right side of a row.
func (e Equations) Impose(row network.Unknown, name string, constant float64, w network.Waveform) {
	e.Finite(name, constant)
	e.Drive(row, constant, network.One)
	if _, none := Optional(w).(absent); !none {
		e.Drive(row, 1, e.Waveform(w))
	}
}

// A Flag is a discrete output that carries a bool.
type Flag interface {
	kernel.AnyPort
	Write(bool)
}

// Threshold makes out true when the sum of the terms rises above high, and false when it falls below low.
func (e Equations) Threshold(out Flag, low, high float64, terms ...network.Term) {
	e.Require(low <= high, "Low is %g and High is %g; give a Low that is not above High", low, high)
	above := e.Compare(e.Path, low, high, kernel.InitialOf[bool](kernel.PinOf(out)), terms...)
	e.OnToggle(above, func(on bool, _ float64) { out.Write(on) })
}

// Configure passes the fields of a Settings element to the solver. Zeros change nothing.
func (e Equations) Configure(maxStep unit.Time, tolerance float64) {
	e.Require(maxStep >= 0 && maxStep <= math.MaxFloat64, "MaxStep has the value %v; give a time above 0, or 0 for no limit", maxStep)
	e.Require(tolerance >= 0 && tolerance < 1, "Tolerance has the value %v; give one between 0 and 1, or 0 for the default", tolerance)
	e.MaxStep(float64(maxStep))
	e.Tolerance(tolerance)
}

// RequireInner refuses an input that no element of the same system writes, since it would not join its element to one.
func (e Equations) RequireInner(in network.Reader) {
	e.Require(isInner(in), "its In is not connected to a continuous %s output, so it belongs to no system; connect it to one", in.Kind().MoC.Name)
}
