package kernel

import (
	"math"
	"math/big"
	"strconv"
	"testing"

	"gonum.org/v1/gonum/unit"
	"pgregory.net/rapid"
)

var bigSecond = new(big.Int).SetUint64(ticksPerSecond)

func ticksOf(t Time) *big.Int {
	n := new(big.Int).Mul(big.NewInt(t.sec), bigSecond)
	return n.Add(n, new(big.Int).SetUint64(t.tick))
}

func secondsOf(t Time) *big.Rat { return new(big.Rat).SetFrac(ticksOf(t), bigSecond) }

func saturated(ticks *big.Int) *big.Int {
	limit := ticksOf(Forever())
	if ticks.CmpAbs(limit) > 0 {
		return limit.Mul(limit, big.NewInt(int64(ticks.Sign())))
	}
	return ticks
}

var finiteTimes = rapid.Custom(func(t *rapid.T) Time {
	return Time{rapid.Int64Range(1-maxSeconds, maxSeconds-1).Draw(t, "sec"), rapid.Uint64Max(ticksPerSecond-1).Draw(t, "tick")}
})

func TestTimeArithmeticAgreesWithBigIntegers(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		a, b := finiteTimes.Draw(t, "a"), finiteTimes.Draw(t, "b")
		factor, divisor := rapid.Int64Min(-math.MaxInt64).Draw(t, "factor"), rapid.Int64Min(1).Draw(t, "divisor")
		x, y := ticksOf(a), ticksOf(b)
		for name, c := range map[string]struct {
			got  Time
			want *big.Int
		}{
			"Add": {a.Add(b), new(big.Int).Add(x, y)},
			"Sub": {a.Sub(b), new(big.Int).Sub(x, y)},
			"Mul": {a.Mul(factor), new(big.Int).Mul(x, big.NewInt(factor))},
			"Div": {a.Div(divisor), new(big.Int).Quo(x, big.NewInt(divisor))},
		} {
			if !c.got.valid() || ticksOf(c.got).Cmp(saturated(c.want)) != 0 {
				t.Errorf("%s = %#v, want %v ticks", name, c.got, saturated(c.want))
			}
		}
		if want := x.Cmp(y); a.Compare(b) != want || a.Before(b) != (want < 0) {
			t.Errorf("Compare = %d and Before = %v, want %d", a.Compare(b), a.Before(b), want)
		}
		if want, _ := secondsOf(a).Float64(); float64(a.Seconds()) != want {
			t.Errorf("Seconds = %v, want %v", float64(a.Seconds()), want)
		}
	})
}

func TestTimeOfIsExactForEverydayValues(t *testing.T) {
	for _, text := range []string{
		"0", "1/10", "1/25", "11/10", "1/60", "1/3", "1/44100", "1/48000", "1/1024", "1e-9", "1e-12", "1e-15", "2.5e-14",
		"-1/10", "-1/60", "-7", "86400.001", "315576000", "315576000.04", "315576000.000001", "5184001/60", "1e17",
	} {
		want, _ := new(big.Rat).SetString(text)
		x, _ := want.Float64()
		got := TimeOf(unit.Time(x))
		if secondsOf(got).Cmp(want) != 0 || float64(got.Seconds()) != x {
			t.Errorf("TimeOf(%s) = %v, which reads as %v", text, secondsOf(got), got)
		}
	}
}

func TestDecimalsSurviveTheRoundTrip(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		text := strconv.Itoa(rapid.IntRange(-1e9, 1e9).Draw(t, "digits")) + "e-" + strconv.Itoa(rapid.IntRange(0, 15).Draw(t, "places"))
		want, _ := new(big.Rat).SetString(text)
		x, _ := want.Float64()
		if got := TimeOf(unit.Time(x)); secondsOf(got).Cmp(want) != 0 || float64(got.Seconds()) != x {
			t.Errorf("TimeOf(%s) = %v", text, secondsOf(got))
		}
	})
}

func TestTimeOfStaysCloseAndKeepsTheOrder(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		// Start just below a point of the coarse grid, where the two grids compete.
		x := float64(rapid.IntRange(1, 1e6).Draw(t, "sixtieths")) / 60 * math.Pow10(rapid.IntRange(-12, 8).Draw(t, "decade")) * (1 - 1e-14)
		previous := TimeOf(unit.Time(x))
		for range 200 {
			x = math.Nextafter(x, math.Inf(1))
			got := TimeOf(unit.Time(x))
			if got.Before(previous) || math.Abs(float64(got.Seconds())-x) > 1e-14*x+0.5/ticksPerSecond {
				t.Fatalf("TimeOf(%v) = %v after %v", x, got, previous)
			}
			previous = got
		}
	})
}

func TestAPicosecondCountsAfterTenYears(t *testing.T) {
	years, pico := TimeOf(315576000), TimeOf(1e-12)
	if got := years.Add(pico).Sub(years); got != pico {
		t.Errorf("the difference is %v", got)
	}
	if got := pico.Mul(1e12).Mul(315576000); got != years {
		t.Errorf("the product is %v", got)
	}
}

func TestForeverAbsorbs(t *testing.T) {
	for name, got := range map[string]Time{
		"NaN": TimeOf(unit.Time(math.NaN())), "Inf": TimeOf(unit.Time(math.Inf(1))), "1e18": TimeOf(1e18),
		"plus a negative": Forever().Add(TimeOf(-5)), "added to a negative": TimeOf(-5).Add(Forever()),
		"minus": Forever().Sub(TimeOf(5)), "times": Forever().Mul(2), "divided": Forever().Div(2),
	} {
		if got != Forever() || got.String() != "forever" {
			t.Errorf("%s gives %v", name, got)
		}
	}
	if got := TimeOf(-0.25).String(); got != "-0.25 s" {
		t.Errorf("String = %q", got)
	}
}
