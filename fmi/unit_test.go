package fmi_test

import (
	"math"
	"math/rand/v2"
	"testing"

	"github.com/fmugen/fmugen/fmi"
)

func TestParseUnit(t *testing.T) {
	for _, want := range []fmi.Unit{
		{Name: "km/h", Exponents: fmi.Exponents{0, 1, -1}, Factor: 1 / 3.6},
		{Name: "ml/min", Exponents: fmi.Exponents{0, 3, -1}, Factor: 1e-6 / 60},
		{Name: "W/(m2*K)", Exponents: fmi.Exponents{1, 0, -3, 0, -1}, Factor: 1},
		{Name: "m.s-2", Exponents: fmi.Exponents{0, 1, -2}, Factor: 1},
		{Name: "cm^3", Exponents: fmi.Exponents{0, 3}, Factor: 1e-6},
		{Name: "kWh", Exponents: fmi.Exponents{1, 2, -2}, Factor: 3.6e6},
		{Name: "hPa", Exponents: fmi.Exponents{1, -1, -2}, Factor: 100},
		{Name: "1/s", Exponents: fmi.Exponents{2: -1}, Factor: 1},
		{Name: "degF", Exponents: fmi.Exponents{4: 1}, Factor: 1 / 1.8, Offset: 273.15 - 32/1.8},
		{Name: "degC/s", Exponents: fmi.Exponents{2: -1, 4: 1}, Factor: 1},
		{Name: "ft/s²", Exponents: fmi.Exponents{0, 1, -2}, Factor: 0.3048},
		{Name: "pH"}, {Name: "furlong"}, {Name: "dB"}, {Name: "m/"}, {Name: "m^"}, {Name: ""},
	} {
		got := fmi.ParseUnit(want.Name)
		if got.Exponents != want.Exponents || math.Abs(got.Factor-want.Factor) > 1e-15*want.Factor || math.Abs(got.Offset-want.Offset) > 1e-12 {
			t.Errorf("got %+v, want %+v", got, want)
		}
	}
}

func TestTheNameOfAnSIUnitReadsBack(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 1))
	for range 2000 {
		var exponents fmi.Exponents
		for range random.IntN(5) {
			exponents[random.IntN(len(exponents))] = random.IntN(7) - 3
		}
		if got := fmi.ParseUnit(fmi.SIUnit(exponents).Name); got.Exponents != exponents || got.Factor != 1 || got.Offset != 0 {
			t.Fatalf("%v reads back as %+v", exponents, got)
		}
	}
}
