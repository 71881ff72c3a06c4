package monitor

import (
	"math"
	"math/rand/v2"
	"strconv"
	"testing"
)

func TestFloatsReadBackExactlyAndShortOnesStayShort(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	values := []float64{0, math.Inf(-1), math.MaxFloat64, math.SmallestNonzeroFloat64}
	for exponent := -50; exponent < 60; exponent++ {
		for _, edge := range []float64{math.Pow10(exponent), math.Ldexp(1, exponent), 2e-11} {
			values = append(values, edge, math.Nextafter(edge, 0), math.Nextafter(edge, math.Inf(1)))
		}
		for range 500 {
			values = append(values, math.Ldexp(random.NormFloat64(), exponent))
		}
	}
	for _, x := range values {
		if got, err := strconv.ParseFloat(string(appendFloat(nil, x)), 64); got != x || err != nil {
			t.Fatalf("%v is written as %s", x, appendFloat(nil, x))
		}
		short, _ := strconv.ParseFloat(strconv.FormatFloat(x, 'e', random.IntN(14), 64), 64)
		if got, want := string(appendFloat(nil, short)), strconv.FormatFloat(short, 'g', -1, 64); got != want {
			t.Fatalf("%s is written as %s", want, got)
		}
	}
}

func TestWholeNumbersOfAllLengths(t *testing.T) {
	values := []uint64{math.MaxUint64}
	for power := uint64(1); power < 1e19; power *= 10 {
		values = append(values, power-1, power, power+1, 1234567890123456789%power)
	}
	for _, n := range values {
		if got, want := string(appendWhole([]byte("#"), n)), "#"+strconv.FormatUint(n, 10); got != want {
			t.Errorf("%s is written as %s", want, got)
		}
	}
}
