package kernel

import (
	"cmp"
	"math"
	"math/bits"
	"strconv"

	"gonum.org/v1/gonum/unit"
)

// ticksPerSecond has the factors 2^19, 3^2, 5^15 and 7^2, so that a femtosecond,
// 1/60 s and 1/44100 s are all whole numbers of ticks.
const ticksPerSecond = 7056e15

// maxSeconds is where time saturates.
const maxSeconds = 1e18

// Time is an exact instant or duration: whole seconds, and ticks of about 1.4e-19 s.
// The zero value is 0 s. Times compare with ==.
type Time struct {
	sec  int64
	tick uint64 // below ticksPerSecond, also when sec is negative
}

// Forever returns the time that follows all others. Arithmetic saturates at it.
func Forever() Time { return Time{sec: maxSeconds} }

// grid holds the divisions of a second that floats of one binary exponent are rounded to.
type grid struct {
	coarse division // at least 256 ulp apart: a float within a few ulp of a point stands for that point
	fine   division // at least 4 ulp apart
}

// division cuts a second into equal parts.
type division struct {
	parts float64
	ticks uint64 // in one part
}

func divisionInto(parts uint64) division { return division{float64(parts), ticksPerSecond / parts} }

// round returns the ticks of the point nearest to a fraction of a second, and how many parts away that is.
func (d division) round(fraction float64) (ticks uint64, distance float64) {
	n := int64(float64(fraction*d.parts) + 0.5)
	return uint64(n) * d.ticks, math.Abs(math.FMA(fraction, d.parts, -float64(n)))
}

const lowestExponent = -20

// grids is indexed by a float's binary exponent, counted from lowestExponent.
var grids = func() (table [53 - lowestExponent]grid) {
	for i := range table {
		exponent := i + lowestExponent
		table[i] = grid{divisionInto(1), divisionInto(1)}
		for power := uint64(1); power <= 1e15; power *= 10 {
			if float64(7056*power) <= math.Ldexp(1, 45-exponent) {
				table[i].coarse = divisionInto(7056 * power)
			}
			if float64(power) <= math.Ldexp(1, 51-exponent) {
				table[i].fine = divisionInto(power)
			}
		}
		for _, parts := range []uint64{16e15, 144e15, 1008e15, ticksPerSecond} {
			if float64(parts) <= math.Ldexp(1, 51-exponent) {
				table[i].fine = divisionInto(parts)
			}
		}
	}
	return table
}()

// TimeOf returns the exact time that t stands for: 0.1 is a tenth of a second and 1.0/60 a sixtieth.
// Any other float moves by less than 1e-14 of itself, or by half a tick.
// NaN and times from 1e18 s on give [Forever].
func TimeOf(t unit.Time) Time {
	// A host's times nearly always lie on the coarse grid. This finds them without waiting for conversions:
	// adding 2^52 rounds to a whole number, which then stands in the low bits.
	if x := float64(t); 0 < x && x < 1e9 {
		coarse := &gridOf(x).coarse
		parts := float64(x * coarse.parts)
		rounded := parts + 0x1p52
		if miss, reach := parts-(rounded-0x1p52), 3.3e-16*parts; -reach <= miss && miss <= reach {
			whole := int64(x)
			n := math.Float64bits(rounded)&(1<<52-1) - uint64(whole*int64(coarse.parts))
			return withCarry(whole, n*coarse.ticks)
		}
	}
	return nearestTime(float64(t))
}

func gridOf(x float64) *grid {
	return &grids[max(int(math.Float64bits(x)>>52)-1022-lowestExponent, 0)]
}

func withCarry(sec int64, tick uint64) Time {
	if tick == ticksPerSecond {
		return Time{sec: sec + 1}
	}
	return Time{sec, tick}
}

func nearestTime(x float64) Time {
	if x < 0 {
		return nearestTime(-x).negate()
	}
	if !(x < maxSeconds) {
		return Forever()
	}
	whole := int64(x)
	fraction := x - float64(whole)
	if fraction == 0 {
		return Time{sec: whole}
	}
	g := gridOf(x)
	ticks, distance := g.coarse.round(fraction)
	if distance > 4.5e-16*x*g.coarse.parts {
		// Taking the nearer of the two points keeps the order of the floats.
		if fine, away := g.fine.round(fraction); away*g.coarse.parts < distance*g.fine.parts {
			ticks = fine
		}
	}
	return withCarry(whole, ticks)
}

// Seconds returns the float nearest to t.
func (t Time) Seconds() unit.Time {
	if t.sec < 0 {
		return -t.negate().Seconds()
	}
	whole, ticks := float64(t.sec), float64(int64(t.tick))
	fraction := ticks / ticksPerSecond
	sum := whole + fraction
	// Add back what the conversions, the division and the sum round away, so that 1.1 s reads as 1.1.
	lostTicks := math.FMA(-fraction, ticksPerSecond, ticks) + float64(int64(t.tick)-int64(ticks))
	lost := fraction - (sum - whole) + float64(t.sec-int64(whole)) + float64(lostTicks*(1/ticksPerSecond))
	return unit.Time(sum + lost)
}

// secondsAfter returns t - u for a u that is not after t. It is faster than Seconds, and a few ulp less exact.
func (t Time) secondsAfter(u Time) float64 {
	d := t.Sub(u)
	return float64(d.sec) + float64(float64(int64(d.tick))*(1/ticksPerSecond))
}

// Add returns t + d.
func (t Time) Add(d Time) Time {
	sum := Time{t.sec + d.sec, t.tick + d.tick}
	if sum.tick >= ticksPerSecond {
		sum.sec++
		sum.tick -= ticksPerSecond
	}
	if max(sum.sec, t.sec, d.sec) >= maxSeconds {
		return Forever()
	}
	if sum.sec < -maxSeconds {
		return Time{sec: -maxSeconds}
	}
	return sum
}

// Sub returns t - d.
func (t Time) Sub(d Time) Time { return t.Add(d.negate()) }

func (t Time) negate() Time {
	if t.tick == 0 {
		return Time{sec: -t.sec}
	}
	return Time{-t.sec - 1, ticksPerSecond - t.tick}
}

// Mul returns t × n.
func (t Time) Mul(n int64) Time {
	switch {
	case t.sec < 0:
		return t.negate().Mul(n).negate()
	case n < 0:
		return t.Mul(-max(n, -math.MaxInt64)).negate()
	}
	high, low := bits.Mul64(t.tick, uint64(n))
	carry, tick := bits.Div64(high, low, ticksPerSecond)
	overflow, sec := bits.Mul64(uint64(t.sec), uint64(n))
	if overflow != 0 || sec >= maxSeconds || sec+carry >= maxSeconds {
		return Forever()
	}
	return Time{int64(sec + carry), tick}
}

// Div returns t / n rounded towards zero, for n > 0.
func (t Time) Div(n int64) Time {
	if t.sec < 0 {
		return t.negate().Div(n).negate()
	}
	if t.sec == maxSeconds {
		return t
	}
	high, low := bits.Mul64(uint64(t.sec%n), ticksPerSecond)
	low, carry := bits.Add64(low, t.tick, 0)
	tick, _ := bits.Div64(high+carry, low, uint64(n))
	return Time{t.sec / n, tick}
}

// Before reports whether t < u.
func (t Time) Before(u Time) bool { return t.sec < u.sec || t.sec == u.sec && t.tick < u.tick }

// Compare returns -1, 0 or +1 as t is before, equal to or after u.
func (t Time) Compare(u Time) int {
	return cmp.Or(cmp.Compare(t.sec, u.sec), cmp.Compare(t.tick, u.tick))
}

// String formats t in seconds, as in "0.25 s".
func (t Time) String() string {
	if t == Forever() {
		return "forever"
	}
	return strconv.FormatFloat(float64(t.Seconds()), 'g', -1, 64) + " s"
}
