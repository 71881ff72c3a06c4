package expr

import (
	"fmt"
	"math"
	"math/rand/v2"
	"strings"
	"testing"
)

// testScope knows the variable x.
type testScope struct{ inSource bool }

func (testScope) Name(name string) (*Expr, error) {
	return map[string]*Expr{"x": Variable(0), "time": Time()}[name], nil
}
func (testScope) Call(string, []*Expr) (*Expr, error)    { return nil, nil }
func (testScope) Signal(string, []string) (*Expr, error) { return Variable(0), nil }
func (s testScope) InSource() bool                       { return s.inSource }

func TestNumbersTakeScalesAndUnits(t *testing.T) {
	for text, want := range map[string]float64{
		"10uf": 1e-5, "1kohm": 1e3, "1meg": 1e6, "1megohm": 1e6, "1m": 1e-3, "1mohm": 1e-3, "4.7µf": 4.7e-6, "4.7μ": 4.7e-6, "100n": 1e-7,
		"1f": 1e-15, "2a": 2, "5v": 5, "-.5e-3k": -0.5, "1.": 1, "1e3": 1e3, "1ev": 1, "3t": 3e12, "2g": 2e9, "7p": 7e-12, "1kω": 1e3,
	} {
		if got, rest, err := Number(text); got != want || rest != "" || err != nil {
			t.Errorf("%s gives %v, %q and %v; want %v", text, got, rest, err, want)
		}
	}
}

// The values are those of ngspice 39, with x = -2 at the time 3.
func TestExpressionsHaveTheValuesThatNgspiceGives(t *testing.T) {
	for inSource, cases := range map[bool]map[string]float64{
		false: {
			"1+2*3": 7, "(1+2)*3": 9, "8/4/2": 1, "1-2-3": -4, "-2^2": -4, "2^3^2": 64, "2**-1": 0.5, "(-2)**3": 8, "7%4": 3, "10mil": 254e-6,
			"pow(-2,3)": -8, "pwr(-2,3)": 8, "log(10)": math.Ln10, "nint(2.5)": 2, "{ 1k } * '2'": 2000, "2*pi": 2 * math.Pi,
			"1<2 && 2<=2": 1, "1>2 || !1": 0, "1<>2": 1, "0 ? 1/0 : 1 ? 2 : 3": 2, "max(1, min(5, 3))": 3,
		},
		true: {
			"x^3": 8, "pow(x,3)": 8, "pwr(x,3)": -8, "-x^2": -4, "u(x+2)": 0.5, "uramp(x)": 0, "time*v(a)": -6,
			"pwl(x,0,0,1,1,2,4)": -2, "pwl(-x+1,0,0,1,1,2,4)": 7, "pwl(x+2.5,0,0,1,1,2,4)": 0.5, "x<0 ? -x : x": 2,
		},
	} {
		for text, want := range cases {
			e, rest, err := Parse(text, testScope{inSource})
			if got := e.Eval(3, []float64{-2}); !(math.Abs(got-want) <= 1e-15*math.Abs(want)) || rest != "" || err != nil {
				t.Errorf("%s gives %v, %q and %v; want %v", text, got, rest, err, want)
			}
		}
	}
}

func TestSpellingsOfOtherSimulatorsAreRead(t *testing.T) {
	for text, want := range map[string]float64{
		"x>0 | x<-1": 1, "x<0 & x<-3": 0, "~0": 1, "pwrs(x,3)": -8, "hypot(3,4)": 5, "if(x<0, 1, 2)": 1, "limit(x,1,-1)": -1,
	} {
		if e, rest, err := Parse(text, testScope{true}); e.Eval(0, []float64{-2}) != want || rest != "" || err != nil {
			t.Errorf("%s gives %v, %q and %v; want %v", text, e.Eval(0, []float64{-2}), rest, err, want)
		}
	}
}

// randomSum returns arithmetic with only the parentheses that precedence needs, and the value that Go gives it at x.
func randomSum(random *rand.Rand, x float64, depth int) (text string, sum float64) {
	factor := func() (string, float64) {
		switch n := 1 + random.IntN(99); {
		case depth > 0 && n%3 == 0:
			text, value := randomSum(random, x, depth-1)
			return "(" + text + ")", value
		case n%3 == 1:
			return "-x", -x
		default:
			return fmt.Sprint(n, "m"), float64(n) / 1000
		}
	}
	for range 1 + random.IntN(3) {
		term, product := factor()
		for range random.IntN(3) {
			if next, value := factor(); random.IntN(2) == 0 || value == 0 {
				term, product = term+"*"+next, product*value
			} else {
				term, product = term+" / "+next, product/value
			}
		}
		if random.IntN(2) == 0 {
			text, sum = text+"+"+term, sum+float64(product)
		} else {
			text, sum = text+" - "+term, sum-float64(product)
		}
	}
	return text, sum
}

func TestRandomArithmeticHasTheValueThatGoGives(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	for range 500 {
		x := random.NormFloat64()
		text, want := randomSum(random, x, 3)
		if e, rest, err := Parse(text, testScope{}); e.Eval(0, []float64{x}) != want || rest != "" || err != nil {
			t.Fatalf("%s at %v gives %v, %q and %v; want %v", text, x, e.Eval(0, []float64{x}), rest, err, want)
		}
	}
}

func TestBadExpressionsAreExplained(t *testing.T) {
	for text, want := range map[string]string{
		"1+": "a value is missing at the end", "{1": "} is missing", "y": "y is neither", "f(1)": "function f", "sin(1,2)": "takes 1",
		"4k7": "4.7k", "1e999": "float can hold", "pwl(x,1,1,0,0)": "must increase", "pwl(1,x,1,2,3)": "constants", "v(a": ") is missing",
		strings.Repeat("(", 1e6): "nested more than", strings.Repeat("x+", 1e6): "operations", strings.Repeat("-", 1e5) + "x": "operations",
	} {
		if _, _, err := Parse(text, testScope{}); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%.20s gives %v, want %q", text, err, want)
		}
	}
}
