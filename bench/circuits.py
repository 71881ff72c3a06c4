"""The netlists of the benchmarks, and the closed form of the RC ladder."""

import re
from dataclasses import dataclass

import numpy as np
from harness import ROOT
from numpy.typing import NDArray

Wave = NDArray[np.float64]
LADDER_STEP = 1e-6


@dataclass(frozen=True)
class Setting:
    max_step: str = "0"  # for none
    reltol: float = 1e-3

    def __str__(self) -> str:
        return f"reltol={self.reltol:g}" + (f", max={self.max_step}" if self.max_step != "0" else "")


@dataclass
class Circuit:
    elements: str  # with a title and one saved signal
    step: float  # Results are compared at its multiples.
    stop: float
    first_sample: int = 0  # that counts

    def netlist(self, setting: Setting) -> str:
        options = f".options noinit norefvalue reltol={setting.reltol:g}"
        return f"{self.elements}\n{options}\n.tran {self.step:g} {self.stop:g} 0 {setting.max_step}\n.end\n"


def rfid() -> Circuit:
    """The first 2 ms do not count, since the start-up pulse would flatter the errors by widening the range."""
    text = (ROOT / "test" / "netlists" / "rfid.cir").read_text()
    return Circuit(re.sub(r"(?m)^\.(tran|options|end)\b.*", "", text), 1e-6, 35e-3, 2000)


def ladder(sections: int, stop: float) -> Circuit:
    lines = ["RC ladder", ".subckt section a b", "R1 a b 1k", "C1 b 0 1n", ".ends", "V1 n0 0 SIN(0 1 10k)", ".save v(n10)"]
    return Circuit("\n".join(lines + [f"X{i} n{i} n{i + 1} section" for i in range(sections)]), LADDER_STEP, stop)


def exact_ladder(sections: int, samples: int) -> Wave:
    """Sums the responses of the ladder's modes at node 10."""
    time, omega = np.arange(samples) * LADDER_STEP, 2 * np.pi * 1e4
    angles = (2 * np.arange(sections) + 1) * np.pi / (2 * sections + 1)
    rates = 1e6 * (2 - 2 * np.cos(angles))
    weights = 1e6 * 4 * np.sin(angles) * np.sin(10 * angles) / (2 * sections + 1) / (rates**2 + omega**2)
    wave: Wave = weights @ rates * np.sin(omega * time) - omega * weights.sum() * np.cos(omega * time)
    for rate, weight in zip(rates, weights, strict=True):
        alive = round(40 / (rate * LADDER_STEP)) + 1
        wave[:alive] += omega * weight * np.exp(-rate * time[:alive])
    return wave


FULL_ADDER = """
.subckt nand a b y vcc
DA 0 a diode
DB 0 b diode
RB vcc pull 4k
QA drive pull a npn
QB drive pull b npn
RS vcc split 1.6k
QS split drive low npn
RL low 0 1k
RT vcc top 130
QT top split upper npn
DT upper y diode
QO y low 0 npn
.ends
.subckt full a b carryin sum carryout vcc
X1 a b n1 vcc nand
X2 a n1 n2 vcc nand
X3 b n1 n3 vcc nand
X4 n2 n3 half vcc nand
X5 half carryin n4 vcc nand
X6 half n4 n5 vcc nand
X7 carryin n4 n6 vcc nand
X8 n5 n6 sum vcc nand
X9 n1 n4 carryout vcc nand
.ends
.model diode D
.model npn NPN(BF=75 RB=100 CJE=1p CJC=3p)
"""


def adder() -> Circuit:
    """Four bits of TTL gates, whose inputs count."""
    lines = ["Adder", FULL_ADDER, "VCC vcc 0 5", "VC c0 0 0", "RC c4 0 1k", ".save v(s0)"]
    for bit in range(4):
        for name, half_period in ("a", 50 * 4**bit), ("b", 100 * 4**bit):
            lines.append(f"V{name}{bit} {name}{bit} 0 PULSE(0 3 0 10n 10n {half_period - 10}n {2 * half_period}n)")
        lines += [f"X{bit} a{bit} b{bit} c{bit} s{bit} c{bit + 1} vcc full", f"RS{bit} s{bit} 0 1k"]
    return Circuit("\n".join(lines), 1e-9, 400e-9)
