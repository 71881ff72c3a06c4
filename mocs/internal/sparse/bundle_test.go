package sparse

import (
	"math/rand/v2"
	"testing"

	"github.com/fmugen/fmugen/mocs/internal/vector"
)

// bundledChain returns a chain whose cuts come after its lanes, and are also joined at random.
func bundledChain(random *rand.Rand, diagonal float64) (Matrix, []Bundle) {
	bundles, first := make([]Bundle, 1+random.IntN(3)), int32(0)
	for i := range bundles {
		bundles[i] = Bundle{First: first, Length: 1 + random.Int32N(4)}
		first += bundles[i].size()
	}
	chain, cut := []int32{first}, first
	for i := range bundles {
		b := &bundles[i]
		for lane := range int32(vector.LaneCount) {
			for k := range b.Length {
				chain = append(chain, b.First+k*vector.LaneCount+lane)
			}
			b.Cuts[lane], b.Cuts[lane+1], chain, cut = cut, cut+1, append(chain, cut+1), cut+1
		}
	}
	var positions []Position
	for i, x := range chain[1:] {
		positions = append(positions, Position{x, chain[i]}, Position{chain[i], x}, Position{x, x})
	}
	for range 5 {
		positions = append(positions, Position{first, first}, Position{first + random.Int32N(cut-first), first + random.Int32N(cut-first)})
	}
	m, slots := NewMatrix(len(chain), positions)
	for i, p := range positions {
		if m.Values[slots[i]] = 1 + random.Float64(); p.Row == p.Column {
			m.Values[slots[i]] *= diagonal
		}
	}
	return m, bundles
}

func TestBundlesAgreeWithGonumWhetherOrNotTheirPivotsAreOnTheDiagonal(t *testing.T) {
	for seed := range uint64(40) {
		random, dominant := rand.New(rand.NewPCG(seed, 0)), seed%2 == 0
		m, bundles := bundledChain(random, map[bool]float64{true: -5, false: 1e-3}[dominant])
		b := make([]float64, m.order())
		for i := range b {
			b[i] = random.NormFloat64()
		}
		var f Factors
		NewEliminator(&m, make([]bool, len(b)), bundles...).Factor(&m, &f)
		if packed := f.packed.bundles != nil; packed != dominant {
			t.Errorf("seed %d: packed is %t", seed, packed)
		}
		agree(t, seed, solved(&f, b), solveByGonum(t, &m, b))
	}
}
