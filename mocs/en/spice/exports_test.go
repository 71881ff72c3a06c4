package spice

import (
	"math"
	"slices"
	"strings"
	"testing"
)

const ltspiceExport = `* C:\Users\Ada Lovelace\Documents\clamp.asc
V1 N001 0 SINE(5 0 1k) AC 1 Rser=100
R§top N001 out 900 tol=1 pwr=0.25
C1 out 0 1µ V=50 Irms=0 Rser=0.1
D1 0 out D
X§U1 out 0 load params: r=1k
.model D D
.lib C:\Users\Ada Lovelace\AppData\Local\LTspice\lib\cmp\standard.dio
.lib C:\Users\Ada Lovelace\Documents\parts.lib
.tran 0 10m 0 10u startup
.meas TRAN top MAX V(out)
.backanno
.end
`

const kicadExport = `.title KiCad schematic
.include "/home/ada/clamp/parts.lib"
.model __D1 D
+ is=1f
.save all
.probe alli
.probe p(R1)
.tran 10u 10m
V1 /in GND DC 5 SIN( 5 0 1k 0 0 0 ) AC 1
R1 /in Net-_D1-K_ 1k
D1 GND Net-_D1-K_ __D1
XU1 Net-_D1-K_ GND load
.end
`

const vendorParts = `*$
.SUBCKT LOAD  1 2 PARAMS: R = 1K
R_R1  1 3 R_QUIET {R/2}
S_S1  3 2 4 2 S_HALF
E_E1  4 2 VALUE = { IF(V(1,2) > -100 | V(1,2) > 200, 0.5, 0) }
.MODEL R_QUIET RES (T_ABS=-273.15)
.MODEL S_BASE VSWITCH (RON=1 ROFF=1MEG VON=1V VOFF=0V)
.MODEL S_HALF AKO:S_BASE VSWITCH (ROFF={R*R/4})
.ENDS LOAD
*$
.MODEL J2N3819 NJF(Beta=1.304m Vto=-3 mfg=Acme)
`

func TestNetlistOfACircuitBoardIsToldApart(t *testing.T) {
	if _, err := load("(export (version \"E\")\n  (design"); err == nil || !strings.Contains(err.Error(), "a.cir:1: this is KiCad's") {
		t.Error(err)
	}
}

// Both circuits halve 5 V, since a VSWITCH at the middle of its range has the geometric mean of its resistances.
func TestExportsOfSchematicEditorsRunWithVendorParts(t *testing.T) {
	for text, want := range map[string]struct {
		values map[string]float64
		notes  []string
	}{
		ltspiceExport: {
			map[string]float64{"v(n001)": 4.75, "v(out)": 2.5},
			[]string{
				"a.cir:8: LTspice's standard.dio is not here; to use its models, copy it beside the netlist",
				"a.cir:9: C:/Users/Ada Lovelace/Documents/parts.lib does not exist, so parts.lib is used",
				"a.cir:10: startup is taken as uic, so the sources are on at once and not after a ramp",
				"a.cir:11: .meas is not run; the circuit is simulated once, in time",
				"a.cir:3: r§top: not simulated: tol, pwr",
				"a.cir:4: c1: not simulated: v, irms",
				"parts.lib:6: model r_quiet: not simulated: t_abs",
			},
		},
		kicadExport: {
			map[string]float64{"v(/in)": 5, "v(net-_d1-k_)": 2.5, "i(v1)": -2.5e-3, "i(r1)": 2.5e-3, "i(d1)": 0},
			[]string{
				"a.cir:2: /home/ada/clamp/parts.lib does not exist, so parts.lib is used",
				"a.cir:7: p(r1) is no output; only v(node), v(node,node) and i(element) are",
				"a.cir:6: the currents of transistors and subcircuits are no outputs; put a source of 0 V in series to get one",
				"parts.lib:6: model r_quiet: not simulated: t_abs",
			},
		},
	} {
		n, err := Load("a.cir", files{"a.cir": text, "parts.lib": vendorParts}.read)
		if err != nil {
			t.Fatal(err)
		}
		if !slices.Equal(n.Notes(), want.notes) {
			t.Errorf("%s has the notes %q", n.Title(), n.Notes())
		}
		got := outputsAt(t, n, n.Experiment().Stop)
		for name, value := range got {
			if expected, known := want.values[name]; !known || !(math.Abs(value-expected) <= 1e-4*math.Abs(expected)+1e-9) {
				t.Errorf("%s: %s is %v, want %v", n.Title(), name, value, expected)
			}
		}
		if len(got) != len(want.values) {
			t.Errorf("%s has the outputs %v", n.Title(), got)
		}
	}
}
