package feedthrough_test

import (
	"math"
	"testing"

	"github.com/fmugen/fmugen/examples/feedthrough"
	"github.com/fmugen/fmugen/kernel"
	"github.com/fmugen/fmugen/kernel/modeltest"
)

func TestEachOutputEqualsItsInputAtOnce(t *testing.T) {
	sim, err := kernel.New(feedthrough.New(), kernel.Options{})
	if err != nil {
		t.Fatal(err)
	}
	if err := sim.AdvanceTo(1); err != nil {
		t.Fatal(err)
	}
	for name, want := range map[string]any{
		"float32": float32(math.MaxFloat32), "float64": math.SmallestNonzeroFloat64,
		"int8": int8(math.MinInt8), "int16": int16(math.MinInt16), "int32": int32(math.MinInt32), "int64": int64(math.MinInt64),
		"uint8": uint8(math.MaxUint8), "uint16": uint16(math.MaxUint16), "uint32": uint32(math.MaxUint32), "uint64": uint64(math.MaxUint64),
		"boolean": true, "string": "größer", "binary": kernel.Binary("\x00\x01"), "enumeration": feedthrough.Option(3),
	} {
		if err := sim.Set("in_"+name, want); err != nil {
			t.Fatal(err)
		}
		if err := sim.AdvanceTo(1); err != nil {
			t.Fatal(err)
		}
		if got, _ := sim.Get("out_" + name); got != want {
			t.Errorf("out_%s = %v, want %v", name, got, want)
		}
	}
}

func TestKeepsThePromises(t *testing.T) {
	if err := modeltest.Check(func() any { return feedthrough.New() }, modeltest.Trial{Stop: 2}); err != nil {
		t.Error(err)
	}
}
