package blocks

import (
	"math"
	"reflect"

	"github.com/fmugen/fmugen/mocs/tdf"
)

// Integer is any integer type, enumerations included.
type Integer interface {
	~int | ~int8 | ~int16 | ~int32 | ~int64 | ~uint | ~uint8 | ~uint16 | ~uint32 | ~uint64
}

// ToInteger writes the multiple of Unit that is nearest to its input, midway the one further from zero.
// It saturates at the limits of the type To.
type ToInteger[From Float, To Integer] struct {
	anyStep
	In   tdf.In[From]
	Out  tdf.Out[To]
	Unit From // What the integer 1 stands for; zero means 1.

	low, high To
	check     checker
}

// Calculate checks the settings.
func (b *ToInteger[From, To]) Calculate() {
	finite(&b.check, "Unit", b.Unit)
	if b.low, b.high = 0, ^To(0); b.high < 0 {
		b.low = b.high << (reflect.TypeFor[To]().Bits() - 1)
		b.high = ^b.low
	}
}

// Process converts one sample.
func (b *ToInteger[From, To]) Process() {
	switch x := math.Round(number(&b.check, float64(b.In.Read())) / unitOrOne(b.Unit)); {
	case x <= float64(b.low):
		b.Out.Write(b.low)
	case x >= float64(b.high):
		b.Out.Write(b.high)
	default:
		b.Out.Write(To(x))
	}
}

// FromInteger writes its input times Unit.
type FromInteger[From Integer, To Float] struct {
	anyStep
	In   tdf.In[From]
	Out  tdf.Out[To]
	Unit To // What the integer 1 stands for; zero means 1.

	check checker
}

// Calculate checks the settings.
func (b *FromInteger[From, To]) Calculate() { finite(&b.check, "Unit", b.Unit) }

// Process converts one sample.
func (b *FromInteger[From, To]) Process() { b.Out.Write(To(float64(b.In.Read()) * unitOrOne(b.Unit))) }

func unitOrOne[T Float](unit T) float64 {
	if unit == 0 {
		return 1
	}
	return float64(unit)
}

// FromBool writes High while its input is true, and otherwise Low. A [Comparator] goes the other way.
type FromBool[T comparable] struct {
	anyStep
	In        tdf.In[bool]
	Out       tdf.Out[T]
	Low, High T
}

// Process converts one sample.
func (b *FromBool[T]) Process() {
	if b.In.Read() {
		b.Out.Write(b.High)
	} else {
		b.Out.Write(b.Low)
	}
}
