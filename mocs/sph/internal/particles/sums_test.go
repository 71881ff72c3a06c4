package particles

import (
	"math/rand/v2"
	"testing"
)

func TestVectorSumsHaveTheBitsOfThePortableOnes(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	vector := func() Vector {
		return Vector{X: random.NormFloat64(), Y: random.NormFloat64(), Z: random.NormFloat64()}
	}
	motions, fluxes := make([]motion, 100), make([]flux, 100)
	for i := range motions {
		motions[i] = motion{pressure: random.NormFloat64(), lever: vector(), velocity: vector()}
		fluxes[i] = flux{vector(), random.NormFloat64()}
	}
	var links []link
	for range 40 {
		var m, wantM motion
		var f, wantF flux
		sumMotions(&m, links, motions)
		sumMotionsPortably(&wantM, links, motions)
		sumFluxes(&f, links, fluxes)
		sumFluxesPortably(&wantF, links, fluxes)
		if m != wantM || f != wantF {
			t.Fatalf("%d links give %v and %v, want %v and %v", len(links), m, f, wantM, wantF)
		}
		links = append(links, newLink(random.Int32N(100), random.Float64()), newLink(random.Int32N(100), random.Float64()))
	}
}
