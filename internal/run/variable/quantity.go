package variable

import (
	"errors"
	"fmt"
	"math"
	"regexp"
	"strconv"
	"strings"

	"github.com/fmugen/fmugen/fmi"
)

var quantity = regexp.MustCompile(`^([-+]?(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?) *([\pL°%].*)$`)

// ParseTime reads a time in seconds, such as 0.5, 10ms or 2h.
func ParseTime(text string) (float64, error) {
	seconds, err := NewCatalog(&fmi.Description{}).parseFloat(strings.TrimSpace(text), &fmi.Variable{Unit: "s"})
	if err != nil || math.IsInf(seconds, 0) {
		return 0, errors.New("a time reads as 0.5, 10ms or 2h; the units are ps, ns, us, ms, s, min, h and d")
	}
	return seconds, nil
}

func (c *Catalog) parseFloat(text string, v *fmi.Variable) (float64, error) {
	x, err := strconv.ParseFloat(text, 64)
	switch {
	case errors.Is(err, strconv.ErrRange):
		return 0, fmt.Errorf("%s is out of the range of Float64", text)
	case err == nil && !math.IsNaN(x) && !strings.Contains(text, "_"):
		return x, nil
	}
	parts := quantity.FindStringSubmatch(text)
	if parts == nil || v.Unit == "" {
		return 0, fmt.Errorf("%q is not a number", text)
	}
	convert, err := c.Conversion(parts[2], v)
	if err != nil {
		return 0, fmt.Errorf("%q is not a number: %w", text, err)
	}
	x, err = c.parseFloat(parts[1], v)
	return convert(x), err
}

var unitSpellings = map[string]string{
	"sec": "s", "secs": "s", "second": "s", "seconds": "s", "msec": "ms", "μs": "us", "minutes": "min", "hours": "h", "days": "d", "°f": "degF",
}

// Conversion returns the function that takes values from a unit to that of the variable.
func (c *Catalog) Conversion(from string, v *fmi.Variable) (func(float64) float64, error) {
	to := v.Unit
	if standard, known := unitSpellings[strings.ToLower(from)]; known {
		from = standard
	}
	if from == to {
		return func(x float64) float64 { return x }, nil
	}
	source, target := c.unit(from), c.unit(to)
	if v.Relative { // A difference of 1 °C is 1 K.
		source.Offset, target.Offset = 0, 0
	}
	for _, display := range target.Displays {
		if v.Relative {
			display.Offset = 0
		}
		if display.Name == from && display.Factor != 0 {
			return func(x float64) float64 { return (x - display.Offset) / display.Factor }, nil
		}
	}
	if source.Factor == 0 || target.Factor == 0 || source.Exponents != target.Exponents {
		return nil, fmt.Errorf("%q cannot be converted to %q", from, to)
	}
	// Dividing by 1000 gives the float that is nearest to the decimal; multiplying by 0.001 does not.
	if divisor := math.Round(target.Factor / source.Factor); source.Offset == target.Offset && math.Abs(divisor*source.Factor/target.Factor-1) < 1e-15 {
		return func(x float64) float64 { return x / divisor }, nil
	}
	return func(x float64) float64 { return (x*source.Factor + source.Offset - target.Offset) / target.Factor }, nil
}

func (c *Catalog) unit(name string) fmi.Unit {
	unit := fmi.ParseUnit(name)
	for _, declared := range c.Units {
		if declared.Name == name {
			if unit.Displays = declared.Displays; declared.Factor != 0 {
				return declared
			}
		}
	}
	return unit
}
