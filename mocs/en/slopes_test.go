package en

import (
	"math"
	"math/rand/v2"
	"testing"

	"github.com/fmugen/fmugen/mocs/internal/network"
)

// A wrong slope changes no result, but it slows Newton's iteration down or stops it.
func TestTheSlopesOfDevicesAreTheirDerivatives(t *testing.T) {
	pn, leak, layer := newJunction(1e-9, 1.5), newJunction(1e-8, 2), newDepletion(1e-3, 0.7, 0.4, 0.5)
	for _, c := range []struct {
		device          network.Device
		inputs, outputs int
	}{
		{&diode{junction: pn, depletion: newDepletion(1e-3, 0.7, 1, 0.5), transit: 0.1, breakdown: 0.3}, 1, 1},
		{&diode{junction: pn, depletion: layer, refined: true, recombination: leak, perIKF: 1e4}, 1, 1},
		{&bjt{pn, pn, leak, leak, layer, layer, 0.01, 0.5, 0.1, 0.2, 0.02, 0.05, 100, 50, 3, 0.4, 1e-4, thermalVoltage}, 2, 3},
		{&mosfet{-0.2, 1e-2, 0.1, 0.5, 0.6, pn, layer, layer}, 3, 3},
	} {
		random := rand.New(rand.NewPCG(1, 0))
		at := func(controls []float64) *network.Response {
			floats := func(n int) []float64 { return make([]float64, n) }
			r := &network.Response{Flow: floats(c.outputs), FlowSlope: floats(9), Content: floats(c.outputs), ContentSlope: floats(9)}
			c.device.Evaluate(0, controls, r)
			return r
		}
		for range 200 {
			controls := make([]float64, c.inputs)
			for i := range controls {
				controls[i] = 1.5*random.Float64() - 0.9
			}
			const step = 1e-6
			i, middle := random.IntN(c.inputs), at(controls)
			controls[i] += step
			above := at(controls)
			controls[i] -= 2 * step
			below := at(controls)
			for o := range c.outputs {
				for _, pair := range [][2]float64{
					{middle.FlowSlope[o*c.inputs+i], (above.Flow[o] - below.Flow[o]) / (2 * step)},
					{middle.ContentSlope[o*c.inputs+i], (above.Content[o] - below.Content[o]) / (2 * step)},
				} {
					if !(math.Abs(pair[0]-pair[1]) < 1e-6*math.Abs(pair[1])+1e-11) {
						t.Fatalf("%T at %v: output %d has the slope %g by control %d, want %g", c.device, controls, o, pair[0], i, pair[1])
					}
				}
			}
		}
	}
}
