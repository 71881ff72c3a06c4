package network

import (
	"math"
	"math/rand/v2"
	"testing"
)

func TestSinOfTurnsAgreesWithTheLibrary(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 0))
	for range 10_000 {
		turns := 1e6 * math.Pow(2*random.Float64()-1, 9)
		if got, want := SinOfTurns(turns), math.Sin(2*math.Pi*math.Remainder(turns, 1)); !(math.Abs(got-want) < 1e-15) {
			t.Fatalf("SinOfTurns(%v) = %v, want %v", turns, got, want)
		}
	}
}
