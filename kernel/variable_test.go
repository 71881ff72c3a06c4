package kernel_test

import (
	"math"
	"reflect"
	"testing"

	"gonum.org/v1/gonum/unit"

	"github.com/fmugen/fmugen/kernel"
	"github.com/fmugen/fmugen/mocs/de"
)

type gear int8

func (gear) Items() map[int64]string {
	return map[int64]string{-1: "reverse", 0: "neutral", 1: "forward"}
}

type everyType struct {
	Bool    bool          `fmi:",tunable"`
	Int8    int8          `fmi:",tunable"`
	Int16   int16         `fmi:",tunable"`
	Int32   int32         `fmi:",tunable"`
	Int64   int64         `fmi:",tunable"`
	Int     int           `fmi:",tunable"`
	Uint8   uint8         `fmi:",tunable"`
	Uint16  uint16        `fmi:",tunable"`
	Uint32  uint32        `fmi:",tunable"`
	Uint64  uint64        `fmi:",tunable"`
	Uint    uint          `fmi:",tunable"`
	Float32 float32       `fmi:",tunable"`
	Share   float32       `fmi:",tunable,max=0.1"`
	Length  unit.Length   `fmi:",tunable,min=0,max=10"`
	Text    string        `fmi:",tunable"`
	Blob    kernel.Binary `fmi:",tunable"`
	gear    gear          `fmi:",tunable"`
	Matrix  [2][2]int16   `fmi:",tunable"`
}

func TestSetConvertsWhatFits(t *testing.T) {
	m := &everyType{}
	sim := start(t, m, nil)
	for _, c := range []struct {
		name        string
		given, want any
		bits        int64
	}{
		{"bool", true, true, 1}, {"int8", -128.0, int8(-128), -128}, {"int16", int64(-3), int16(-3), -3},
		{"int32", -4, int32(-4), -4}, {"int64", math.MinInt64, int64(math.MinInt64), math.MinInt64}, {"int", uint8(5), 5, 5},
		{"uint8", 255, uint8(255), 255}, {"uint16", 65535, uint16(65535), 65535}, {"uint32", 4e9, uint32(4e9), 4e9},
		{"uint64", uint64(math.MaxUint64), uint64(math.MaxUint64), -1}, {"uint", 6, uint(6), 6},
		{"float32", 1, float32(1), 0x3f800000}, {"share", 0.1, float32(0.1), 0x3dcccccd}, {"length", 2, unit.Length(2), 1 << 62},
		{"gear", -1, gear(-1), -1}, {"matrix", 7, []int16{7, 7, 7, 7}, 7},
		{"matrix", [][]int{{1, 2}, {3, 4}}, []int16{1, 2, 3, 4}, 1},
	} {
		must(t, sim.Set(c.name, c.given))
		wantValue(t, sim, c.name, c.want)
		wantEqual(t, "bits of "+c.name, int64(variable(t, sim, c.name).Bits(0)), c.bits)
	}
	must(t, sim.Set("text", "hé"))
	must(t, sim.Set("blob", []byte{0, 255}))
	wantEqual(t, "fields", []any{m.gear, m.Text, m.Blob, m.Matrix}, []any{gear(-1), "hé", kernel.Binary("\x00\xff"), [2][2]int16{{1, 2}, {3, 4}}})
	wantEqual(t, "text", variable(t, sim, "text").Text(0), "hé")
}

func TestSetRefusesWhatDoesNotFitAndChangesNothing(t *testing.T) {
	m := &everyType{}
	sim := start(t, m, nil)
	for _, c := range []struct {
		name  string
		given any
		want  string
	}{
		{"int8", 128, "does not fit"}, {"int8", uint64(math.MaxUint64), "does not fit"}, {"int", 1.5, "does not fit"},
		{"int64", 0x1p63, "does not fit"}, {"uint64", 0x1p64, "does not fit"}, {"uint64", -1, "does not fit"},
		{"int", math.NaN(), "does not fit"}, {"float32", 1e39, "does not fit"}, {"bool", 1, "does not fit"},
		{"text", 65, "does not fit"}, {"int", "1", "does not fit"}, {"int", nil, "does not fit"},
		{"length", -1, "below the minimum of 0"}, {"length", 11, "above the maximum of 10"}, {"length", math.NaN(), "NaN"},
		{"gear", 2, "not a value of the enumeration gear, which has [-1 0 1]"},
		{"matrix", []int{1, 2, 3}, "it has 4 elements, but 3 values"}, {"matrix", []int{1, 2, 3, 1 << 20}, "does not fit"},
		{"unknown", 1, "no such variable"},
	} {
		wantError(t, sim.Set(c.name, c.given), c.name+": ", c.want)
	}
	wantEqual(t, "model", *m, everyType{})
}

type everyRole struct {
	N       uint64  `fmi:"n,structural"`
	Fixed   float64 `fmi:"fixed,parameter,unit=rpm"`
	Tunable float64 `fmi:"tunable,tunable"`
	Derived float64 `fmi:"derived,calculated"`
	Plain   int     `fmi:"plain,output"`
	U       de.In[float64]
	Stepped de.In[float64] `fmi:"stepped,discrete"`
	Y       de.Out[float64]
	Inner   de.Out[int] `fmi:"inner,local"`
	hidden  de.Out[int]
}

func (m *everyRole) Setup(s *de.Setup) { s.On(func() { m.hidden.Write(1) }, &m.U) }

func TestRolesComeFromTagsAndPorts(t *testing.T) {
	type facts struct {
		role                kernel.Role
		tunable, continuous bool
	}
	sim := start(t, &everyRole{}, nil)
	got := map[string]facts{}
	for _, v := range sim.Variables() {
		got[v.Name] = facts{v.Role, v.Tunable, v.Continuous}
	}
	wantEqual(t, "variables", got, map[string]facts{
		"n": {role: kernel.Structural}, "fixed": {role: kernel.Parameter}, "tunable": {kernel.Parameter, true, false},
		"derived": {kernel.Calculated, true, false}, "plain": {role: kernel.Output}, "u": {kernel.Input, false, true},
		"stepped": {role: kernel.Input}, "y": {kernel.Output, false, true}, "inner": {role: kernel.Local},
	})
	fixed := variable(t, sim, "fixed")
	wantEqual(t, "declaration", []any{fixed.Attribute("unit"), fixed.Field, fixed.Owner, fixed.Sibling("n").Name},
		[]any{"rpm", "Fixed", reflect.TypeFor[everyRole](), "n"})
	for _, name := range []string{"n", "fixed", "derived", "y"} {
		wantError(t, sim.Set(name, 1), name+": only an input or a tunable parameter")
	}
	wantError(t, refusal(&everyRole{}, values{"y": 1}), "y: only a parameter or an input")
}

func TestAllFaultyTagsAreListedAtOnce(t *testing.T) {
	wantError(t, refusal(&struct {
		A float64     `fmi:"a"`
		B float64     `fmi:"b,constant"`
		C float64     `fmi:"c,parameter,output"`
		D float64     `fmi:"d,output,tunable"`
		E float64     `fmi:"e,parameter,min=2,max=1"`
		F float64     `fmi:"f,parameter,min=low"`
		G float64     `fmi:"g,local,nominal=0"`
		H float64     `fmi:"h,input"`
		I de.In[int]  `fmi:"i,parameter"`
		J de.Out[int] `fmi:"j,input"`
		K complex128  `fmi:"k,parameter"`
		L []uint64    `fmi:"l,structural"`
		M float64     `fmi:"m,parameter,min=1"`
		N float64     `fmi:"m,local"`
		O []int       `fmi:"o,parameter,size=m"`
		P [2]int      `fmi:"p,parameter,size=2"`
		Q []int       `fmi:"q,parameter,size=2*2"`
		R [][]int     `fmi:"r,parameter"`
		S [][]int     `fmi:"s,parameter,size=100000*100000"`
	}{R: [][]int{{1}, {}}}, nil),
		"a: the tag gives no role", `b: the tag has the unknown word "constant"`, "c: the tag gives two roles",
		"d: only a parameter can be tunable", "e: min is above max", "f: min=low is not a number", "g: nominal=0 is not above zero",
		"h: a plain field cannot be an input", "i: a port cannot be a parameter", "j: a port that its module writes",
		"k: a variable cannot hold a complex128", "l: a structural parameter cannot be an array", "m: 0 is below the minimum of 1",
		"m: two variables have this name", "o: size=m names neither", "p: size= cannot change the length", "q: size= gives 2 lengths for 1",
		"r: the array must have and keep the shape [2 1]", "s: the array would have more than")
}

// product multiplies its inputs by a matrix.
type product struct {
	N    uint64        `fmi:"n,structural"`
	A    [][]int       `fmi:"a,parameter,size=2*n"`
	U    []de.In[int]  `fmi:"u,size=n"`
	Y    []de.Out[int] `fmi:"y,size=2"`
	Idle []idle        `fmi:"idle,size=n"`
}

type idle struct{ kernel.Context }

func (m *product) Setup(s *de.Setup) {
	s.Every(1, func() {
		for i, row := range m.A {
			sum := 0
			for j, a := range row {
				sum += a * m.U[j].Read()
			}
			m.Y[i].Write(sum)
		}
	})
}

func TestAStructuralParameterSizesArraysPortsAndModules(t *testing.T) {
	m := &product{N: 1}
	sim := start(t, m, values{"n": 3, "a": []int{1, 2, 3, 4, 5, 6}})
	must(t, sim.Set("u", []int{1, 10, 100}))
	must(t, sim.AdvanceTo(1))
	wantValue(t, sim, "y", []int{321, 654})
	a := variable(t, sim, "a")
	wantEqual(t, "shape", []any{a.Shape(), a.Sizes()[0] == nil, a.Sizes()[1].Name, len(m.Idle)}, []any{[]int{2, 3}, true, "n", 3})
	wantValue(t, start(t, &product{}, nil), "u", []int{})
}

func TestSizesAlsoApplyInsideAnotherModel(t *testing.T) {
	m := &struct{ Inner product }{}
	wantError(t, refusal(m, values{"inner.n": 2}), "inner.u[1]: the input is unbound")
	wantEqual(t, "outputs", len(m.Inner.Y), 2)
}

type resizable struct {
	N      uint64  `fmi:"n,structural,tunable"`
	Square [][]int `fmi:"square,tunable,size=n*n"`
	Trace  int     `fmi:"trace,calculated"`
}

func (m *resizable) Calculate() {
	m.Trace = 0
	for i := range m.Square {
		m.Trace += m.Square[i][i]
	}
}

func TestATunableSizeResizesAndRollsBack(t *testing.T) {
	sim := start(t, &resizable{N: 1}, values{"square": 5})
	state, err := sim.Save(nil)
	must(t, err)
	must(t, sim.Set("n", 2))
	wantValue(t, sim, "square", []int{5, 0, 0, 0})
	must(t, sim.Set("square", []int{1, 2, 3, 40}))
	must(t, sim.AdvanceTo(0))
	wantValue(t, sim, "trace", 41)

	wantError(t, sim.Set("n", 1<<40), "above the largest size")
	wantError(t, sim.Set("n", 1<<20), "square: the array would have more than")
	_, err = sim.Get("square")
	wantError(t, err, "must have and keep the shape")
	must(t, sim.Restore(state))
	wantValue(t, sim, "square", []int{5})
}

func TestPortsCannotHaveATunableSize(t *testing.T) {
	wantError(t, refusal(&struct {
		N uint64           `fmi:"n,structural,tunable"`
		U []kernel.In[int] `fmi:"u,size=n"`
	}{}, nil), "u: its size n is tunable", "make n fixed")
}

func TestTheHostsValuesDoNotReachASharedDefault(t *testing.T) {
	defaults := [][]int{{1}}
	sim := start(t, &resizable{N: 1, Square: defaults}, values{"square": 2})
	must(t, sim.Set("square", 3))
	wantEqual(t, "defaults", defaults, [][]int{{1}})
}

type tunedParent struct {
	Gain         float64 `fmi:"gain,tunable"`
	Child, Other tunedChild
}

func (p *tunedParent) Calculate() { p.Child.base = p.Gain }

type tunedChild struct {
	Offset       float64         `fmi:"offset,tunable"`
	Out          de.Out[float64] `fmi:"out,output"`
	base, sum    float64
	calculations int
}

func (c *tunedChild) Calculate()        { c.sum, c.calculations = c.base+c.Offset, c.calculations+1 }
func (c *tunedChild) Setup(s *de.Setup) { s.On(func() { c.Out.Write(c.sum) }, s.Retuned()) }

func TestRetuningCalculatesOnceFromTheTopDown(t *testing.T) {
	m := &tunedParent{}
	sim := start(t, m, nil)
	for i := range 50 {
		must(t, sim.Set("child.offset", i))
		must(t, sim.Set("gain", 100*i))
	}
	must(t, sim.AdvanceTo(0))
	wantValue(t, sim, "child.out", 4949.0)
	must(t, sim.Set("child.offset", 0))
	must(t, sim.AdvanceTo(0))
	must(t, sim.Set("gain", 4900)) // no change
	must(t, sim.AdvanceTo(0))
	wantValue(t, sim, "child.out", 4900.0)
	wantEqual(t, "calculations", []int{m.Child.calculations, m.Other.calculations}, []int{3, 2})
}
