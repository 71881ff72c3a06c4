package en

import (
	"math"
	"math/rand/v2"
	"testing"
)

func TestExpAgreesWithTheLibrary(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 0))
	for range 10_000 {
		x := 700 * math.Pow(2*random.Float64()-1, 3)
		if got, want := exp(x), math.Exp(x); !(math.Abs(got/want-1) < 1e-15) {
			t.Fatalf("exp(%v) = %v, want %v", x, got, want)
		}
	}
}
