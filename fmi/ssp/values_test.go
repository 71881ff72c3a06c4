package ssp

import (
	"testing"

	"github.com/fmugen/fmugen/fmi"
)

func TestAConvertedValueShowsNoRounding(t *testing.T) {
	fahrenheit := fmi.Unit{Name: "F", Exponents: fmi.ParseUnit("K").Exponents, Factor: 0.5555555555555556, Offset: 255.3722222222222}
	convert, err := Convert(fmi.ParseUnit("degC"), fahrenheit, false)
	n := &node{}
	n.Type = fmi.Float64
	if got := transformText(nil, "100", convert, n); got != "212" || err != nil {
		t.Errorf("water boils at %s °F: %v", got, err)
	}
}
