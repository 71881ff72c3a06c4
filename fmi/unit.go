package fmi

import (
	"math"
	"strconv"
	"strings"
	"unicode"
)

// Exponents are the powers of kg, m, s, A, K, mol, cd and rad, in this order.
type Exponents [8]int

// A Unit is a name and, if Factor is not zero, its meaning: SI value = Factor × value + Offset.
type Unit struct {
	Name           string
	Exponents      Exponents
	Factor, Offset float64
	Displays       []DisplayUnit `json:",omitempty"`
}

// A DisplayUnit is another way to show a unit's values: shown = Factor × value + Offset.
type DisplayUnit struct {
	Name           string
	Factor, Offset float64
}

type symbol struct {
	name           string
	exponents      Exponents
	factor, offset float64
}

// symbols begins with the coherent SI units, in the order in which they are preferred as names.
var symbols = []symbol{
	{"kg", Exponents{1}, 1, 0}, {"m", Exponents{0, 1}, 1, 0}, {"s", Exponents{2: 1}, 1, 0},
	{"A", Exponents{3: 1}, 1, 0}, {"K", Exponents{4: 1}, 1, 0}, {"mol", Exponents{5: 1}, 1, 0},
	{"cd", Exponents{6: 1}, 1, 0}, {"rad", Exponents{7: 1}, 1, 0},
	{"Hz", Exponents{2: -1}, 1, 0}, {"N", Exponents{1, 1, -2}, 1, 0}, {"Pa", Exponents{1, -1, -2}, 1, 0},
	{"J", Exponents{1, 2, -2}, 1, 0}, {"W", Exponents{1, 2, -3}, 1, 0}, {"C", Exponents{0, 0, 1, 1}, 1, 0},
	{"V", Exponents{1, 2, -3, -1}, 1, 0}, {"F", Exponents{-1, -2, 4, 2}, 1, 0}, {"Ohm", Exponents{1, 2, -3, -2}, 1, 0},
	{"S", Exponents{-1, -2, 3, 2}, 1, 0}, {"Wb", Exponents{1, 2, -2, -1}, 1, 0}, {"T", Exponents{1, 0, -2, -1}, 1, 0},
	{"H", Exponents{1, 2, -2, -2}, 1, 0}, {"1", Exponents{}, 1, 0},

	{"Ω", Exponents{1, 2, -3, -2}, 1, 0}, {"g", Exponents{1}, 1e-3, 0},
	{"l", Exponents{0, 3}, 1e-3, 0}, {"L", Exponents{0, 3}, 1e-3, 0},
	{"min", Exponents{2: 1}, 60, 0}, {"h", Exponents{2: 1}, 3600, 0}, {"d", Exponents{2: 1}, 86400, 0},
	{"deg", Exponents{7: 1}, math.Pi / 180, 0}, {"rev", Exponents{7: 1}, 2 * math.Pi, 0},
	{"rpm", Exponents{2: -1, 7: 1}, math.Pi / 30, 0}, {"bar", Exponents{1, -1, -2}, 1e5, 0},
	{"Wh", Exponents{1, 2, -2}, 3600, 0}, {"Ah", Exponents{0, 0, 1, 1}, 3600, 0}, {"Nm", Exponents{1, 2, -2}, 1, 0},
	{"%", Exponents{}, 0.01, 0}, {"degC", Exponents{4: 1}, 1, 273.15}, {"°C", Exponents{4: 1}, 1, 273.15},
	{"in", Exponents{0, 1}, 0.0254, 0}, {"ft", Exponents{0, 1}, 0.3048, 0}, {"mph", Exponents{0, 1, -1}, 0.44704, 0},
	{"psi", Exponents{1, -1, -2}, 0.45359237 * 9.80665 / (0.0254 * 0.0254), 0},
	{"degF", Exponents{4: 1}, 5.0 / 9, 459.67 * 5 / 9},
}

var prefixes = []struct {
	name   string
	factor float64
}{
	{"f", 1e-15}, {"p", 1e-12}, {"n", 1e-9}, {"u", 1e-6}, {"µ", 1e-6}, {"m", 1e-3}, {"c", 1e-2}, {"d", 1e-1},
	{"h", 1e2}, {"k", 1e3}, {"M", 1e6}, {"G", 1e9}, {"T", 1e12},
}

// ParseUnit reads names such as "km/h", "m/s2", "N.m" and "W/(m2*K)". All that follows a slash divides.
// A name that it does not know gives a Unit with no meaning, which the standard allows.
func ParseUnit(name string) Unit {
	if s, found := findSymbol(name); found {
		return Unit{Name: name, Exponents: s.exponents, Factor: s.factor, Offset: s.offset}
	}
	u := Unit{Name: name, Factor: 1}
	for i, side := range strings.Split(name, "/") {
		if strings.HasPrefix(side, "(") && strings.HasSuffix(side, ")") {
			side = side[1 : len(side)-1]
		}
		for term := range strings.SplitSeq(strings.NewReplacer("*", ".", "·", ".", "²", "2", "³", "3").Replace(side), ".") {
			s, power, found := parseTerm(term)
			if !found {
				return Unit{Name: name}
			}
			if i > 0 {
				power = -power
			}
			u.Factor *= math.Pow(s.factor, float64(power))
			for d, exponent := range s.exponents {
				u.Exponents[d] += exponent * power
			}
		}
	}
	return u
}

func parseTerm(term string) (s symbol, power int, found bool) {
	name := strings.TrimRightFunc(term, func(r rune) bool { return unicode.IsDigit(r) || r == '-' || r == '^' })
	if name == term || term == "1" {
		s, found = findSymbol(term)
		return s, 1, found
	}
	power, err := strconv.Atoi(strings.TrimPrefix(term[len(name):], "^"))
	s, found = findSymbol(name)
	return s, power, found && err == nil && max(power, -power) < 20
}

func findSymbol(name string) (symbol, bool) {
	for _, s := range symbols {
		if s.name == name {
			return s, true
		}
	}
	for _, s := range symbols {
		// Only metric units take a prefix, and "pH" is seldom a picohenry.
		metric := s.offset == 0 && name != "pH" && !strings.Contains(" kg 1 min h d deg rev rpm % in ft mph psi ", " "+s.name+" ")
		for _, prefix := range prefixes {
			if metric && prefix.name+s.name == name {
				s.factor *= prefix.factor
				return s, true
			}
		}
	}
	return symbol{}, false
}

// SIUnit returns the coherent SI unit with these exponents, such as "V" or "m/s2".
func SIUnit(exponents Exponents) Unit {
	u := Unit{Exponents: exponents, Factor: 1}
	for _, s := range symbols {
		if s.exponents == exponents && s.factor == 1 {
			u.Name = s.name
			return u
		}
	}
	var above, below []string
	for d, exponent := range exponents {
		term := symbols[d].name
		if power := max(exponent, -exponent); power > 1 {
			term += strconv.Itoa(power)
		}
		if exponent > 0 {
			above = append(above, term)
		} else if exponent < 0 {
			below = append(below, term)
		}
	}
	if u.Name = strings.Join(above, "."); u.Name == "" {
		u.Name = "1"
	}
	if len(below) == 1 {
		u.Name += "/" + below[0]
	} else if len(below) > 1 {
		u.Name += "/(" + strings.Join(below, ".") + ")"
	}
	return u
}
