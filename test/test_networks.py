"""The examples of the network MoCs through FMPy, against closed forms, SciPy and ngspice."""

import math
import random
import re
import tempfile
from pathlib import Path

import ngspice
import numpy as np
import pytest
from scipy import signal
from support import SCRATCH, built, fmugen, simulate, source

RLC_OUTPUTS = ["vout_en", "vout_lsf", "vout_bg", "vout_ode"]


@pytest.mark.parametrize("name", ["rlc", "vibration", "rfid", "microfluidic"])
def test_a_state_moves_to_another_instance(name):
    model = built(name)
    assert model.description.coSimulation.canSerializeFMUstate
    first, second = model.initialize(), model.instantiate()
    first.step_to(0.3 * model.stop)
    second.setFMUState(second.deserializeFMUState(first.serializeFMUState(first.getFMUState())))
    second.time, times = first.time, [0.4 * model.stop, model.stop]
    assert first.trace(times) == second.trace(times)


@pytest.mark.parametrize(
    ("resistance", "inductance", "capacitance", "stop"),
    [(10, 1e-3, 1e-6, 2e-3), (0.3, 2.2e-3, 47e-9, 5e-3), (2, 1, 1, 20), (47e3, 1e-6, 1e-9, 4e-4)],
)
def test_rlc_follows_a_staircase_in_all_four_mocs(resistance, inductance, capacitance, stop):
    times, volts = np.linspace(0, stop, 401), np.repeat([5, -2, 0, 3.5, 3.5], 100)[:401]
    fmu, got = built("rlc").initialize({"R": resistance, "L": inductance, "C": capacitance, "vin": volts[0]}), []
    for time, value in zip(times[1:], volts[:-1], strict=True):
        fmu.set({"vin": value})
        fmu.step_to(time)
        got.append([fmu.get(name) for name in RLC_OUTPUTS])
    _, want, _ = signal.lsim(([1], [inductance * capacitance, resistance * capacitance, 1]), volts, times, interp=False)
    np.testing.assert_allclose(got, np.tile(want[1:, None], 4), rtol=0, atol=1e-4 * 5)


@pytest.mark.parametrize("frequency", [100, 1500])
def test_vibration_levels_are_those_of_the_frequency_response(frequency):
    amplitudes = {"x": 50e-6, "y": 0.7e-6, "z": 9e-6}
    values = {"frequency": frequency, **{f"amplitude_{axis}": amplitude for axis, amplitude in amplitudes.items()}}
    last = simulate("vibration", start_values=values)[-1]
    _, (response,) = signal.freqs([1, 0, 0], [1, 1.4, 1], [frequency / 50])
    for axis, amplitude in amplitudes.items():
        level = 2 / math.pi * 1e4 * amplitude * abs(response)
        gain = 2 ** max(0, math.ceil(math.log2(0.2 / level)))
        assert (last[f"gain_{axis}"], last[f"level_{axis}"]) == (gain, pytest.approx(gain * level, abs=1 / 1024))


def test_describe_shows_three_circuits_under_tdf_under_de():
    text = fmugen("describe", source("vibration")).stdout
    tree = re.findall(r"(?m)^(\W*)(DE|TDF|EN)\b", text)
    assert [moc for _, moc in tree] == ["DE", *["TDF", "EN"] * 3]
    assert len(tree[0][0]) < len(tree[1][0]) < len(tree[2][0])


def read(values):
    fmu = built("rfid").initialize(values)
    fmu.step_to(0.04)
    return fmu.get("read_ok"), fmu.get("read_id")


CHANCE = random.Random(1)
TAGS = [(0, 0.25), (2**64 - 1, 0.25), *[(CHANCE.getrandbits(64), k) for k in (0.1, 0.15, 0.2, 0.25, 0.25, 0.3, 0.4, 0.7)]]


@pytest.mark.parametrize(("tag_id", "k"), TAGS)
def test_rfid_reads_any_id(tag_id, k):
    assert read({"tag_id": tag_id, "k": k}) == (True, tag_id)


def test_rfid_reads_no_distant_tag():
    assert read({"tag_id": 2**63 + 12345, "k": 0.001}) == (False, 0)


RFID = """The reader and the tag
VDRV drv 0 SIN(0 5 125k)
RLR drv coil 39
LR coil ant 1.5m
CR ant 0 1.6n
K1 LR LT 0.25
LT tag 0 0.5m
CT tag 0 1.5n
DT tag vp DIODE
CP vp 0 10n
RP vp 0 220k
SMOD tag 0 load 0 SWITCH
VLOAD load 0 PWL(0 0 {edges})
DR ant env DIODE
C1 env 0 270p
R2 env 0 230k
R1 env cpl 15k
C3 cpl hp 8n
R3 hp 0 47k
R4 hp out 1meg
R5 out 0 1meg
C2 out 0 47p
.model DIODE D(IS=2.5n N=1.75 RS=0.6)
.model SWITCH SW(VT=0.5 RON=101 ROFF=1G)
.save v(env)
.tran 200n 1m
.end
"""


def test_the_rfid_envelope_agrees_with_ngspice():
    step = 1.6e-7
    result = simulate("rfid", stop_time=1e-3, output_interval=step, output=["env", "tag.sender.load"])
    load = result["tag.sender.load"].astype(int)
    changes = np.flatnonzero(np.diff(load)) + 1
    np.testing.assert_allclose(np.diff(result["time"][changes]), [25 / 125e3] * 3, rtol=0, atol=4e-6)
    # The switch follows one sample later.
    edges = " ".join(f"{(i + 1) * step:.9g} {load[i - 1]} {(i + 1.01) * step:.9g} {load[i]}" for i in changes)
    netlist = Path(tempfile.mkdtemp(dir=SCRATCH)) / "rfid.cir"
    netlist.write_text(RFID.format(edges=edges))
    time, reference = ngspice.simulate(netlist, 2e-8)
    want = np.interp(result["time"], time, reference("v(env)"))
    error = np.sqrt(np.mean((result["env"] - want) ** 2)) / np.ptp(want)
    print(f"RMS error: {error:.2%} of the range")
    assert error < 0.01


def duct_flow(pressure, viscosity, width=300e-6, height=188e-6, length=0.075):
    """Sums the double Fourier series of laminar flow in a rectangle."""
    m, n = np.meshgrid(np.arange(1.0, 400, 2), np.arange(1.0, 400, 2))
    series = np.sum(1 / (m**2 * n**2 * ((m / width) ** 2 + (n / height) ** 2)))
    channels = math.pi**6 * length / (64 * width * height * series)
    chambers = 2 * 14.227 * (1 / 10e-9 + 1 / 6e-9)  # Cubes, with the friction factor of a square duct.
    return pressure / (viscosity * (channels + chambers))


@pytest.mark.parametrize(
    ("values", "flow"),
    [
        ({}, duct_flow(200, 1e-3)),
        ({"pressure": 400, "viscosity": 0.59e-3}, duct_flow(400, 0.59e-3)),
        ({"syringe": True}, 0.014e-6 / 60),
    ],
)
def test_the_dye_reaches_each_port_after_its_volume_over_the_flow(values, flow):
    result = simulate("microfluidic", start_values=values, stop_time=600, output_interval=1)
    np.testing.assert_allclose(result["flow"], flow, rtol=1e-6)
    area = 300e-6 * 188e-6
    for port, volume in enumerate(np.cumsum([0.02 * area, 10e-9, 0.03 * area, 6e-9, 0.025 * area]), 2):
        np.testing.assert_allclose(result[f"t_port{port}"], (result["time"] >= volume / flow) * volume / flow, rtol=1e-6)
