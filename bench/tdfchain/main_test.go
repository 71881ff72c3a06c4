package main

import (
	"math"
	"testing"
)

// The checksums are from scipy.signal.lfilter(taps, a, sine) with taps of 1.01^8/32,
// and a = [1] for the open chain or [1, taps/2] for the closed one.
func TestChecksumsMatchSciPy(t *testing.T) {
	for closed, want := range map[bool]float64{false: 2921.4375645575574, true: 1234.0347042651258} {
		got, samples, _, err := run(closed, 0.02)
		if err != nil || samples != 20000 || math.Abs(got-want) > 1e-12*want {
			t.Errorf("closed = %v: checksum %v of %d samples, error %v; want %v of 20000", closed, got, samples, err, want)
		}
	}
}

func BenchmarkOpen(b *testing.B)   { benchmark(b, false) }
func BenchmarkClosed(b *testing.B) { benchmark(b, true) }

func benchmark(b *testing.B, closed bool) {
	if _, _, _, err := run(closed, float64(b.N)*step); err != nil {
		b.Fatal(err)
	}
}
