package en

// A DiodeModel holds SPICE's parameters of a junction diode at 27 °C. Start from [DefaultDiode].
type DiodeModel struct {
	IS, N, RS      float64 // saturation current, emission coefficient, series resistance
	CJO, VJ, M, FC float64 // depletion capacitance at 0 V, its potential, its grading, and the share of VJ where it turns straight
	TT             float64 // transit time
	BV, IBV        float64 // breakdown voltage, or 0 for none, and the current there
	IKF            float64 // knee current of high injection, or 0 for none
	ISR, NR        float64 // recombination current and its emission coefficient
}

// DefaultDiode returns SPICE's defaults.
func DefaultDiode() DiodeModel {
	return DiodeModel{IS: 1e-14, N: 1, VJ: 1, M: 0.5, FC: 0.5, IBV: 1e-3, NR: 2}
}

// A BJTModel holds SPICE's Gummel-Poon parameters at 27 °C. Start from [DefaultBJT].
type BJTModel struct {
	PNP                bool
	IS, BF, BR, NF, NR float64 // saturation current; forward and reverse gains and emission coefficients
	VAF, VAR, IKF, IKR float64 // Early voltages and knee currents, or 0 for none
	ISE, NE, ISC, NC   float64 // leakage currents and their emission coefficients
	RB, RC, RE         float64 // series resistances
	CJE, VJE, MJE      float64 // depletion capacitance of the emitter
	CJC, VJC, MJC, FC  float64 // depletion capacitance of the collector
	TF, TR             float64 // transit times
	XTF, VTF, ITF      float64 // growth of TF with the bias, and its voltage and current, or 0 for none
	XCJC               float64 // share of CJC behind RB
	CJS, VJS, MJS      float64 // depletion capacitance of the substrate: at the collector of an NPN, and at the base of a PNP
}

// DefaultBJT returns SPICE's defaults for an NPN transistor.
func DefaultBJT() BJTModel {
	return BJTModel{IS: 1e-16, BF: 100, BR: 1, NF: 1, NR: 1, NE: 1.5, NC: 2, VJE: 0.75, MJE: 0.33, VJC: 0.75, MJC: 0.33, FC: 0.5, XCJC: 1, VJS: 0.75}
}

// A MOSFETModel holds SPICE's level-1 parameters at 27 °C, and the channel's size. Start from [DefaultMOSFET].
type MOSFETModel struct {
	PMOS                 bool
	W, L, LD             float64 // width, length and lateral diffusion
	VTO, KP, LAMBDA      float64 // threshold (negative for an enhancement PMOS), transconductance, length modulation
	GAMMA, PHI           float64 // body effect and surface potential
	RD, RS               float64 // series resistances
	CGSO, CGDO, CGBO     float64 // overlap capacitances, per width and for CGBO per length
	IS                   float64 // saturation current of the bulk junctions
	CBD, CBS, PB, MJ, FC float64 // their depletion capacitances
	CBDSW, CBSSW, MJSW   float64 // those of their side walls
}

// DefaultMOSFET returns SPICE's defaults for an NMOS transistor.
func DefaultMOSFET() MOSFETModel {
	return MOSFETModel{W: 1e-4, L: 1e-4, KP: 2e-5, PHI: 0.6, IS: 1e-14, PB: 0.8, MJ: 0.5, FC: 0.5, MJSW: 0.5}
}
