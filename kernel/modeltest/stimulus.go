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
		low, high := rangeOf(v)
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
	return int64(math.Floor(x))
}

// rangeOf returns a window around the start value, moved and then cut so that it lies within the limits.
func rangeOf(v *kernel.Variable) (low, high float64) {
	low, high = 0, 4
	if kind := v.Type.Kind(); kind == reflect.Float32 || kind == reflect.Float64 {
		start := math.Float64frombits(v.Bits(0))
		if kind == reflect.Float32 {
			start = float64(math.Float32frombits(uint32(v.Bits(0))))
		}
		if math.IsInf(start, 0) {
			start = 0
		}
		width := max(1, math.Abs(start)/10)
		low, high = start-width, start+width
	}
	least, most := limit(v, "min", math.Inf(-1)), limit(v, "max", math.Inf(1))
	if kind := v.Type.Kind(); kind >= reflect.Int && kind <= reflect.Uint64 {
		least, most = math.Ceil(least), math.Floor(most)+1 // Values are rounded down.
	}
	width := min(high-low, most-least)
	low = max(least, min(low, most-width))
	return low, low + width
}

func limit(v *kernel.Variable, key string, otherwise float64) float64 {
	if x, err := strconv.ParseFloat(v.Attribute(key), 64); err == nil {
		return x
	}
	return otherwise
}
