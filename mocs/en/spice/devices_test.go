package spice

import (
	"math"
	"strings"
	"testing"

	"gonum.org/v1/gonum/unit"
)

// onlyOutputAt runs a netlist that saves one signal.
func onlyOutputAt(t *testing.T, text string, time unit.Time) float64 {
	t.Helper()
	for _, value := range outputsAt(t, mustLoad(t, "title\n"+text), time) {
		return value
	}
	return math.NaN()
}

// The values are those of ngspice 39 with reltol=1e-5, at a fine step.
func TestSettingsOfDevicesActAsInNgspice(t *testing.T) {
	const (
		stage     = "V1 vcc 0 10\nV2 in 0 PULSE(0 1 10n 2n 2n 100n 250n)\nRb in b 1k\nRc vcc c 5k\n.save v(c)\n"
		substrate = "(bf=80 cje=1p cjc=0.5p cjs=3p vjs=0.7 mjs=0.4 rc=20 tf=0.2n)"
	)
	for name, c := range map[string]struct {
		text string
		time unit.Time
		want float64
	}{
		"CJS of an NPN":    {stage + "Q1 c b 0 q\n.model q NPN" + substrate, 1.3e-07, 8.7119},
		"CJS of a PNP":     {strings.NewReplacer("vcc 0 10", "vcc 0 -10", "(0 1", "(0 -1").Replace(stage) + "Q1 c b 0 q\n.model q PNP" + substrate, 2e-08, -8.6804},
		"a substrate node": {stage + "Vs s 0 SIN(-3 2 20meg)\nQ1 c b 0 s q 2\n.model q NPN" + substrate, 1.5e-07, 9.9494},
		"XTF, VTF and ITF": {"V1 vcc 0 10\nV2 in 0 PULSE(0 1.5 10n 2n 2n 100n 250n)\nRb in b 1k\nRc vcc c 200\nQ1 c b 0 q\n" +
			".model q NPN(Is=14.34f Vaf=74.03 Bf=255.9 Ne=1.307 Ise=14.34f Ikf=.2847 Br=6.092 Nc=2 Isc=0 Ikr=0 Rc=1" +
			" Cjc=7.306p Mjc=.3416 Vjc=.75 Fc=.5 Cje=22.01p Mje=.377 Vje=.75 Tr=46.91n Tf=411.1p Itf=.06 Vtf=1.7 Xtf=30 Rb=10)\n.save v(c)", 1.13e-07, 3.6149},
		"XCJC": {"V1 vcc 0 10\nV2 in 0 PULSE(0 0.8 10n 2n 2n 100n 250n)\nRb in b 50\nRc vcc c 1k\nQ1 c b 0 q\n" +
			".model q NPN(bf=80 cje=1p cjc=5p xcjc=0.3 rb=500 tf=0.2n)\n.save v(c)", 4.5e-08, 8.7544},
		"a MOSFET's layout": {"V1 vdd 0 5\nV2 in 0 PULSE(0 5 10n 2n 2n 100n 250n)\nRd vdd d 50k\nM1 d in 0 0 n w=10u l=2u ad=200p as=200p pd=60u ps=60u nrd=20 nrs=20\n" +
			".model n NMOS(vto=0.8 kp=50u cj=1e-3 cjsw=2e-9 mjsw=0.3 rsh=30)\n.save v(d)", 1.3e-07, 4.2658},
		"IKF and ISR of a diode": {"V1 a 0 SIN(0 5 1k)\nR1 a b 10\nD1 b 0 d\n" +
			".model d D(Is=2.682n N=1.836 Rs=.5664 Ikf=44.17m Cjo=4p M=.3333 Vj=.5 Fc=.5 Isr=1.565n Nr=2 Bv=100 Ibv=100u Tt=11.54n)\n.save i(v1)", 0.00025, -0.37875},
		"NSUB": {"V1 vdd 0 5\nV2 in 0 SIN(3 1 1k)\nRd s 0 50k\nM1 vdd in s 0 n w=10u l=2u\n" +
			".model n NMOS(vto=0.8 tox=20n nsub=1e16)\n.save v(s)", 0.00025, 2.4513},
		"an aluminium gate": {"V1 vdd 0 8\nV2 in 0 SIN(5 1 1k)\nRd s 0 50k\nM1 vdd in s 0 n w=10u l=2u\n" +
			".model n NMOS(tox=20n nsub=1e16 tpg=0)\n.save v(s)", 0.00025, 4.8606},
		"the threshold of a PMOS": {"V1 vdd 0 -8\nV2 in 0 SIN(-5 1 1k)\nRd s 0 50k\nM1 vdd in s 0 n w=10u l=2u\n" +
			".model n PMOS(tox=20n nsub=1e16 tpg=-1 nss=1e11)\n.save v(s)", 0.00025, -2.0509},
		"the option scale": {"V1 v 0 SIN(3 1 1k)\nR1 v d 1k\nM1 d v 0 0 n w=10 l=2\n.options scale=1u\n" +
			".model n NMOS(vto=1 ld=0.5u)\n.save v(d)", 0.00025, 3.1},
		".nodeset": {"V1 v 0 5\nR1 v a 1k\nR2 v b 1k\nR3 a bb 10k\nR4 b ba 10k\nQ1 a ba 0 q\nQ2 b bb 0 q\n" +
			".model q NPN\nI1 0 a SIN(0 1u 1k)\n.nodeset v(a)=5 v(b)=0\n.save v(a)", 0.001, 4.6199},
	} {
		expectNear(t, name, onlyOutputAt(t, c.text, c.time), c.want, 2e-3*math.Abs(c.want))
	}
}
