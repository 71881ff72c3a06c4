package modeltest

import (
	"maps"
	"math"
	"math/rand/v2"
	"reflect"
	"slices"
	"strconv"

	"github.com/fmugen/fmugen/kernel"
)

// stimulus makes plausible input values: within the limits of the tag, or else near the start value.
type stimulus struct {
	random *rand.Rand
	inputs []*kernel.Variable
	ranges [][2]float64
}

func newStimulus(sim *kernel.Sim, random *rand.Rand) *stimulus {
	s := &stimulus{random: random}
	for _, v := range sim.Variables() {
		if v.Role != kernel.Input || v.Len() == 0 {
			continue
		}
		low, high := 0.0, 4.0
		if v.Type.Kind() == reflect.Float64 {
			start := math.Float64frombits(v.Bits(0))
			width := max(1, math.Abs(start)/10)
			low, high = start-width, start+width
		}
		if limit, err := strconv.ParseFloat(v.Attribute("min"), 64); err == nil {
			low, high = max(low, limit), max(high, limit)
		}
		if limit, err := strconv.ParseFloat(v.Attribute("max"), 64); err == nil {
			low, high = min(low, limit), min(high, limit)
		}
		s.inputs, s.ranges = append(s.inputs, v), append(s.ranges, [2]float64{low, high})
	}
	return s
}

// next gives each input a new value with the given probability.
func (s *stimulus) next(probability float64) map[string]any {
	values := map[string]any{}
	for i, v := range s.inputs {
		if s.random.Float64() >= probability {
			continue
		}
		elements := make([]any, v.Len())
		for j := range elements {
			elements[j] = s.element(v, s.ranges[i][0]+(s.ranges[i][1]-s.ranges[i][0])*s.random.Float64())
		}
		values[v.Name] = elements
	}
	return values
}

func (s *stimulus) element(v *kernel.Variable, x float64) any {
	if items := v.Items(); items != nil {
		return slices.Sorted(maps.Keys(items))[s.random.IntN(len(items))]
	}
	switch v.Type.Kind() {
	case reflect.Float32, reflect.Float64:
		return x
	case reflect.Bool:
		return s.random.IntN(2) == 1
	case reflect.String:
		return strconv.Itoa(int(x))
	}
	return int64(x)
}
