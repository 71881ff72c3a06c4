package spice

import (
	"encoding/binary"
	"fmt"
	"io/fs"
	"reflect"
	"strings"
	"testing"
	"unicode/utf16"

	"github.com/fmugen/fmugen/kernel"
)

type files map[string]string

func (f files) read(name string) ([]byte, error) {
	if text, found := f[name]; found {
		return []byte(text), nil
	}
	return nil, fs.ErrNotExist
}

func load(text string) (*Netlist, error) { return Load("a.cir", files{"a.cir": text}.read) }

func mustLoad(t *testing.T, text string) *Netlist {
	t.Helper()
	n, err := load(text)
	if err != nil {
		t.Fatal(err)
	}
	return n
}

// listing shows what a netlist has become.
func listing(n *Netlist) string {
	var lines []string
	for _, e := range n.defaults.Elements {
		line := fmt.Sprint(e.Name, e.Nodes, e.Value)
		if e.Waveform != nil {
			line = fmt.Sprint(e.Name, e.Nodes, *e.Waveform)
		}
		lines = append(lines, line)
	}
	return strings.Join(lines, "; ")
}

func inUTF16(text string, order binary.AppendByteOrder) string {
	var data []byte
	for _, unit := range utf16.Encode([]rune(text)) {
		data = order.AppendUint16(data, unit)
	}
	return string(data)
}

func TestNetlistsAsPeopleSaveThemReadAlike(t *testing.T) {
	const plain = "Filter\nV1 in 0 SIN(0 1 50)\nR1 in out 1k\nC1 out 0 10µ\n.tran 1m 1\n.end\n"
	replace := func(pairs ...string) string { return strings.NewReplacer(pairs...).Replace(plain) }
	for name, text := range map[string]string{
		"plain":                plain,
		"upper case":           strings.ToUpper(plain),
		"CRLF":                 replace("\n", "\r\n"),
		"CR":                   replace("\n", "\r"),
		"byte-order mark":      "\ufeff" + plain,
		"UTF-16 LE":            inUTF16("\ufeff"+plain, binary.LittleEndian),
		"UTF-16 BE":            inUTF16("\ufeff"+plain, binary.BigEndian),
		"UTF-16 with no mark":  inUTF16(plain, binary.LittleEndian),
		"Windows-1252":         replace("µ", "\xb5", "Filter", "Filter \x96 25 \xb0C"),
		"unit tails":           replace("1k", "1kOhm", "10µ", "10uF", "50)", "50Hz)", "1m 1", "1ms 1s"),
		"meg":                  replace("1k", "0.001MEG"),
		"gnd":                  replace("in 0", "in GND", "out 0", "out gnd"),
		"continuation":         replace(" 1 50", "\n* between\n\n + 1 ; here\n+50"),
		"comments":             replace("1k\n", "1k $ note\n$ line\n* R2 a b 1\n", "10µ", "10µ;x"),
		"control block":        replace(".end\n", ".control\nrun\nplot v(out)\n.endc\n.end"),
		"tran as a command":    replace(".tran 1m 1", ".control\ntran 1m 1\n.endc"),
		"no .end":              replace("\n.end\n", ""),
		"tabs and commas":      replace("(0 1 50)", " (0,\t1,\u00a050 )", "R1", "  R1"),
		"empty title":          replace("Filter", ""),
		"blank lines above":    "\n\n" + plain,
		"expressions":          replace("1k", "r={2 * half}", "10µ", "'c'", ".end", ".param half = r/2 , r=1k c = 10u"),
		"no equals sign":       replace("1k", "{r}", ".end", ".param r 1k"),
		"a function":           replace("1k", "{twice(twice(250))}", ".end", ".func twice(x) {2*x}"),
		"an unused subcircuit": replace(".end", ".subckt line a b\nT1 a 0 b 0 z0=50\n.ends\n.model j njf(beta=1m)"),
	} {
		n, err := load(text)
		if err != nil {
			t.Errorf("%s: %v", name, err)
			continue
		}
		const want = "v1[in 0] {sin [0 1 50 0 0 0] 0}; r1[in out] 1000; c1[out 0] 1e-05"
		if got := listing(n); got != want || n.Notes() != nil || n.Experiment() != (kernel.Experiment{Stop: 1, Step: 1e-3}) {
			t.Errorf("%s: got %s, %v and the notes %q", name, got, n.Experiment(), n.Notes())
		}
	}
}

func TestSubcircuitsTakeParametersAndKeepTheirNodes(t *testing.T) {
	n := mustLoad(t, `title
.param r=10 base=3
.global supply
.subckt outer a b params: r=1 twice={2*r}
.param local={twice+base}
R1 a mid {local}
Xinner mid b inner r={r*100}
.subckt inner p q r=5
R1 p q {r}
R2 q supply {base}
.ends inner
.ends
.subckt same a r={r}
R1 a gnd r
.ends
X1 in 0 outer
X2 in out outer r = r + 1
X3 in same`)
	want := "x1.r1[in x1.mid] 5; x1.xinner.r1[x1.mid 0] 100; x1.xinner.r2[0 supply] 3; " +
		"x2.r1[in x2.mid] 25; x2.xinner.r1[x2.mid out] 1100; x2.xinner.r2[out supply] 3; x3.r1[in 0] 10"
	if got := listing(n); got != want {
		t.Errorf("got  %s\nwant %s", got, want)
	}
}

func TestVariablesComeFromParametersInputsAndSavedSignals(t *testing.T) {
	const circuit = "title\n.param Tau={R*1u} R=2k\n*FMI Input Vin\nVin In 0 DC 3\nR1 In Out {R}\nX1 Out s\n.subckt s a\nR1 a b 1\nV1 b 0 0\n.ends\n"
	common := []Variable{{"tau", kernel.Calculated, "", 2e-3}, {"r", kernel.Parameter, "", 2e3}, {"vin", kernel.Input, "V", 3}}
	for directives, outputs := range map[string]string{
		"":                                       "v(in) v(out)",
		".probe":                                 "v(in) v(out)",
		".save V(Out) V( In , Out ) I(Vin) out":  "v(out) v(in,out) i(vin)",
		".print tran v(x1.b)\n.probe i(v.x1.v1)": "v(x1.b) i(v.x1.v1)",
		".PROBE I(alias(*)) V(*)":                "i(vin) i(r1) v(in) v(out)",
		".save vin#branch @r1[i] all":            "i(vin) i(r1) v(in) v(out)",
	} {
		want := common
		for name := range strings.FieldsSeq(outputs) {
			want = append(want, Variable{Name: name, Role: kernel.Output, Unit: map[byte]string{'v': "V", 'i': "A"}[name[0]]})
		}
		if got := mustLoad(t, circuit+directives).Variables(); !reflect.DeepEqual(got, want) {
			t.Errorf("%q gives %v", directives, got)
		}
	}
}

func TestIncludesAreFoundFromTheirOwnFile(t *testing.T) {
	n, err := Load("top/a.cir", files{
		"top/a.cir":         "title\n.include \"..\\My Parts\\load.inc\"\n.LIB corners.lib Fast\n.lib plain.lib",
		"My Parts/load.inc": "R1 a 0 {r}\n.inc more.inc\n.end",
		"My Parts/more.inc": "R2 a 0 2",
		"top/corners.lib":   ".lib slow\n.param r=9\n.endl\n.lib fast\n.param r=1\n.endl fast",
		"top/plain.lib":     "R3 a 0 3",
	}.read)
	if err != nil {
		t.Fatal(err)
	}
	if got := listing(n); got != "r1[a 0] 1; r2[a 0] 2; r3[a 0] 3" {
		t.Error(got)
	}
}

func TestWhatIsNotSimulatedIsNamedWithItsLine(t *testing.T) {
	for text, want := range map[string]string{
		"D1 a 0 d\n.model d D(is=1n\n+ Xti=3 mfg=Acme)":     "a.cir:5: model d: not simulated: xti, mfg",
		"Q1 a a 0 0 q off\n.model q npn":                    "a.cir:3: q1: not simulated: off",
		"M1 a a 0 0 m\n.model m nmos tox=20n":               "a.cir:4: model m: not simulated: the gate capacitance that tox gives",
		"R2 a 0 1 tc=0.1,0.2":                               "a.cir:3: r2: not simulated: tc",
		"X1 a s\nX2 a s\n.subckt s a\nC1 a 0 1 ic=1\n.ends": "a.cir:6: c1: ic has no effect unless .tran has uic",
		"R2 a 0 quiet 1k\n.model quiet RES(T_ABS=-273)":     "a.cir:4: model quiet: not simulated: t_abs",
		"R2 a 0 quiet {v(a)}\n.model quiet RES(R=2)":        "a.cir:4: model quiet: not simulated: r",
		"B1 a 0 I=1+v(a)**3":                                "a.cir:3: b1: as in ngspice, x^3 is |x|^3",
		"V1 a 0 PULSE(0 1 0 1 1 0 2)":                       "a.cir:3: as in ngspice, a PULSE of width 0",
		".probe v(a)\n+ P(R1)":                              "a.cir:4: p(r1) is no output",
		".save @r1[p]":                                      "a.cir:3: @r1[p] is no output",
		".tran 1 steady":                                    "a.cir:3: steady is not used",
		".temp 85":                                          "a.cir:3: temp=85 is not simulated",
		".options noinit gmin=1n":                           "a.cir:3: the option gmin is not used",
		".ac dec 10 1 1k":                                   "a.cir:3: .ac is not run",
		".tran 1m 1 0.5":                                    "a.cir:3: the start time",
		".control\nalter r1=2\n.endc":                       "a.cir:4: the commands of a .control block are not run",
		".end\nR2 a 0 1":                                    "a.cir:4: the lines after .end",
		".model d d\n.model d d n=2":                        "a.cir:4: the model d is defined again",
	} {
		if notes := mustLoad(t, "title\nR1 a 0 1\n"+text).Notes(); len(notes) != 1 || !strings.HasPrefix(notes[0], want) {
			t.Errorf("%q gives %q, want %q", text, notes, want)
		}
	}
	if notes := mustLoad(t, "V1 a 0 5\nR1 a 0 1").Notes(); len(notes) != 1 || !strings.Contains(notes[0], "a.cir:1: the first line") {
		t.Errorf("an element in place of the title gives %q", notes)
	}
}

func TestFaultsAreNamedWithTheirLine(t *testing.T) {
	for text, want := range map[string]string{
		"J1 a b c j":                            "a.cir:3: j1: it is a JFET, which is not simulated",
		"1 2 3":                                 "a.cir:3: 1: the line is neither",
		"R2 a":                                  "a.cir:3: r2: a node is missing",
		"R2 a 0 1,5k":                           `a.cir:3: r2: "5k" is not understood`,
		"R2 a 0 4k7":                            "a.cir:3: r2: simulators disagree",
		"R2 a 0 2*3":                            "put an expression in braces",
		"R2 a 0 {1/0}":                          "must be finite",
		"R2 a 0 big":                            "big is neither a number nor a parameter",
		"r1 a 0 2":                              "a.cir:3: r1: the name is used at a.cir:2 too",
		"V1 a 0 PWL(0 0\n+ 2 1\n+ 1 0)":         "a.cir:5: v1: the times of PWL must not decrease",
		"V1 a 0 SFFM(0 1 2 3 4)":                "the waveform sffm is not simulated",
		"V1 a 0 PWL(0 0 1 1) r=0.5":             "r=0.5 must be one of the times",
		"V1 a 0 SIN(0)":                         "sin takes 2 to 6 values",
		"D1 a 0 d":                              "a.cir:3: d1: there is no model d",
		"D1 a 0 d\n.model d npn":                "is of type npn, but it needs d",
		"D1 a 0 d\n.model d d(is=big)":          "a.cir:4: .model: big is neither",
		"D1 a 0 d\n.model d d(n=1,5)":           "use a point, not a comma",
		"D1 a 0 d\n.model d d(n=0)":             "a.cir:4: model d needs IS, N",
		"M1 a a 0 0 m\n.model m nmos level=8":   "a.cir:4: model m: level 8 is not simulated",
		"K1 r1 l2 0.5":                          "a.cir:3: k1 must couple different inductors",
		"F1 a 0 vx 2":                           "a.cir:3: there is no element vx",
		"B1 a 0 I=v(b)":                         "a.cir:3: there is no node b",
		"C1 a 0 {v(a)}":                         "only in a behavioural source",
		"E1 b 0 laplace {v(a)} {1/s}":           "laplace is not simulated",
		".save v(b)":                            "a.cir:3: there is no node b",
		".save v(a,b,c)":                        "write a signal as",
		".save v(a":                             "a.cir:3: .save: ) is missing",
		"U4 __U4":                               "a.cir:3: u4: its symbol has no simulation model",
		"M1 a a 0 m\n.model m VDMOS(Rg=3)":      "a.cir:3: m1: its model m at a.cir:4 is a VDMOS",
		"R2 a 0 poly l=1u\n.model poly r rsh=9": "a.cir:3: r2: a value from the model poly is not simulated",
		"C1 a 0 Q=1n*x":                         "a.cir:3: c1: its value is missing before q=",
		"D1 a 0 d\n.model d ako:e\n.model e ako:d": "model d is defined by itself",
		"D1 a 0 d\n.model d ako:q d\n.model q npn": "a.cir:4: .model: it is a kind of q, so its type must be NPN",
		"S1 a 0 a 0 s\n.model s vswitch von=0":     "a.cir:4: model s needs",
		".lib C:\\My Parts\\b.lib":                 "a.cir:3: cannot read C:/My Parts/b.lib",
		".ic i(r1)=1":                              "v(node)=value",
		"*fmi input R1":                            "a.cir:3: r1 cannot be an input",
		"*fmi output a":                            "*fmi input Vname",
		".if (1)":                                  "a.cir:3: .if: this directive is not simulated",
		".tran 1m 0":                               "stop above zero",
		".param a={b} b={a}":                       "a is defined by itself: a -> b -> a",
		".func f(x) {f(x)}\nR2 a 0 {f(1)}":         "f() is defined by itself",
		"X1 a s":                                   "a.cir:3: x1: there is no subcircuit s",
		"X1 a s\n.subckt s a b\n.ends":             "it has 1 nodes, but the subcircuit s at a.cir:4 has 2",
		"X1 a s q=1\n.subckt s a\n.ends":           "has no parameter q",
		".subckt s a":                              "a.cir:3: the subcircuit s has no .ends",
		".control":                                 "a.cir:3: .control has no .endc",
		".include b.inc":                           "a.cir:3: cannot read b.inc: file does not exist",
		".lib a.cir fast":                          "has no section",
		"\x00\x01":                                 "it is not text",
		"R2 a\nR3 a":                               "the end\na.cir:4: r3",

		"X1 a s\n.subckt s a\nX1 a u\n.ends\n.subckt u a\nX1 a s\n.ends": "a.cir:8: the subcircuit s contains itself: s -> u -> s",
	} {
		if _, err := load("title\nR1 a 0 1\n" + text); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%q gives %v, want %q", text, err, want)
		}
	}
}
