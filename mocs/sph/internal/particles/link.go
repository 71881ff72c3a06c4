package particles

import "math"

// A link leads to a neighbour, and has that particle's volume times F as its weight. It is packed, since the steps
// of a large envelope wait for memory. The weight is rounded by about 0.2 %, but all sums use the rounded one.
type link uint32

const (
	weightBits = 11
	weightUnit = 3.0 / (1 << weightBits) / (1 << weightBits)
	// mostIndices is how many particles links can tell apart.
	mostIndices = 1 << (32 - weightBits)
)

// linkWeights grow as squares, which resolves the many small ones finely.
var linkWeights = func() (weights [1 << weightBits]float64) {
	for code := range weights {
		weights[code] = float64(code*code) * weightUnit
	}
	return weights
}()

func newLink(to int32, weight float64) link {
	return link(to)<<weightBits | link(min(int(math.Sqrt(weight*(1/weightUnit))+0.5), len(linkWeights)-1))
}

func (k link) to() int32       { return int32(k >> weightBits) }
func (k link) weight() float64 { return linkWeights[k%(1<<weightBits)] }
