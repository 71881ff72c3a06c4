"""The export of unchanged TLM targets, and the electric vehicle."""

import csv
import functools
import io
import random
import zlib

import numpy as np
import pytest
from fmpy.fmi2 import FMU2Slave
from scipy.integrate import solve_ivp
from support import ROOT, SCRATCH, Model, built, fmugen, once, simulate, source

TARGETS = source("targets")
EV = ROOT / "examples" / "ev"


@functools.cache
def exported(socket, *flags):
    return Model(once(f"targets/{socket}.fmu", lambda path: fmugen("build", TARGETS, "--socket", socket, *flags, "-o", path)))


def names(model, causality):
    return {name for name, v in model.variables.items() if v.causality == causality}


def test_the_adder_gets_its_variables_from_its_payload():
    model = built("adder")
    assert (names(model, "input"), names(model, "output")) == ({"a", "b"}, {"sum"})
    assert {model.variables[name].type for name in ("a", "b", "sum")} == {"Int32"}
    assert model.variables["a"].description == "First term."
    fmu, numbers = model.initialize({"a": 2, "b": 3}), random.Random(1)
    assert fmu.get("sum") == 5
    for step in range(1, 100):
        a, b = (numbers.randrange(-(2**31), 2**31) for _ in "ab")
        fmu.set({"a": a, "b": b})
        fmu.step_to(step / 100)
        assert fmu.get("sum") == (a + b + 2**31) % 2**32 - 2**31
    assert simulate("adder", 2, start_values={"a": -4, "b": 9})["sum"][-1] == 5


def test_fields_are_found_through_helpers_pointers_and_arrays():
    model = exported("Codec")
    assert names(model, "input") == {"header.node_id", "header.hops_in", "samples.level", "word", "data"}
    assert names(model, "output") == {"header.hops_out", "samples.scaled", "bytes", "crc", "running_total", "tail", "calls"}
    assert (model.variables["samples.level"].unit, model.variables["word"].description) == ("V", 'A "word" & <more>.')
    inputs = {"header.node_id": 1, "header.hops_in": 4, "samples.level": [1, -2], "word": 0x01020304, "data": [10, 20, 30]}
    fmu = model.initialize({"gain": 3, **inputs})
    fmu.step_to(0.0009)
    assert fmu.get("crc") == 0
    fmu.step_to(0.001)
    want = {"header.hops_out": 5, "samples.scaled": [3, -6], "bytes": [1, 2, 3, 4], "crc": zlib.crc32(b"\1\2\3\4"), "running_total": 30}
    assert {name: fmu.get(name) for name in want} == want


def test_a_change_waits_for_the_running_transaction_and_states_roll_back():
    fmu = exported("Codec").initialize({"data": [1, 0, 0]})
    fmu.step_to(0.0005)
    state = fmu.getFMUState()
    for _ in range(2):
        fmu.set({"data": [0, 5, 0]})
        assert [(fmu.step_to(time), fmu.get("running_total"))[1] for time in (0.0015, 0.002, 1)] == [1, 6, 6]
        fmu.setFMUState(state)
        fmu.time = 0.0005


def test_a_period_repeats_the_transaction():
    fmu = exported("Codec").initialize({"initiator.period": 0.1, "data": [1, 1, 0]})
    fmu.step_to(0.95)
    assert (fmu.get("calls"), fmu.get("running_total")) == (10, 20)


def test_a_panic_names_the_targets_own_line():
    line = 1 + next(i for i, text in enumerate((TARGETS / "targets.go").read_text().splitlines()) if "looks for this line" in text)
    fmu = exported("Codec").initialize()
    fmu.set({"header.node_id": 255})
    fmu.fails(lambda: fmu.step_to(1), f"panic at targets.go:{line}", "divide by zero")


def test_a_slice_that_outgrows_its_output_is_an_error():
    fmu = exported("Codec").initialize({"word": 2 << 30})
    fmu.step_to(1)
    fmu.set({"word": 3 << 30})
    fmu.fails(lambda: fmu.step_to(2), "3 elements in Tail, whose size is 2")


def test_undecided_fields_are_named_and_flags_settle_them():
    done = fmugen("describe", TARGETS, "--socket", "Slow", "--field", "X=input", "--field", "Y=input", check=False)
    assert done.returncode == 1
    assert "Square has its address kept outside the call" in done.stderr
    assert "--field Square=input|output|both|ignore" in done.stderr
    assert "--field Y: the payload has no such field; it has X, Square" in done.stderr
    flags = ["--field", "X=input", "--field", "square=output,name=y", "--set", "x=3", "--step", "0.125", "--stop", "0.25"]
    rows = csv.DictReader(io.StringIO(fmugen("run", TARGETS, "--socket", "Slow", *flags).stdout))
    assert [float(row["y"]) for row in rows] == [0, 0, 9]


def test_a_payload_is_followed_through_inner_sockets():
    rows = [line.split()[:2] for line in fmugen("describe", TARGETS, "--socket", "Chain").stdout.splitlines()]
    assert ["x", "input"] in rows
    assert ["square", "output"] in rows


@pytest.mark.parametrize(
    ("arguments", "code", "message"),
    [
        ([TARGETS], 1, "--socket, from Chain.Socket, Codec.Socket, Slow.Socket"),
        ([TARGETS, "--field", "X"], 2, "NAME=ROLE"),
        ([source("lag"), "--field", "u=input"], 1, "has none"),
    ],
)
def test_wrong_choices_are_refused(arguments, code, message):
    done = fmugen("describe", *arguments, check=False)
    assert done.returncode == code
    assert message in done.stderr


CYCLE = np.genfromtxt(EV / "cycle.csv", delimiter=",", names=True)
STEP, STEPS = 0.01, 4000


def pedal(step):
    return CYCLE["pedal"][np.searchsorted(CYCLE["time"], (step + 0.5) * STEP) - 1]


def plain_loop(fmi):
    """Returns the torque and the speed at each communication point."""
    ecu, model = built("ecu").initialize({"pedal": pedal(0)}), built("vehicle", fmi)
    if fmi == 3:
        car = model.initialize()
        get, put = car.getFloat64, car.setFloat64
    else:
        car = FMU2Slave(guid=model.token, unzipDirectory=str(model.folder), modelIdentifier=model.identifier)
        car.instantiate()
        car.setupExperiment(startTime=0)
        car.enterInitializationMode()
        car.exitInitializationMode()
        get, put = car.getReal, car.setReal
    rows = []
    for step in range(STEPS + 1):
        torque, (speed,) = ecu.get("torque"), get([model.reference("speed")])
        rows.append((torque, speed))
        ecu.set({"pedal": pedal(step), "speed": speed})
        put([model.reference("torque")], [torque])
        ecu.step_to((step + 1) * STEP)
        car.doStep(step * STEP, STEP)
    return np.array(rows)


@pytest.mark.parametrize("fmi", [3, 2])
def test_ev_gives_the_same_under_run_and_a_plain_loop(fmi):
    system = EV
    if fmi == 2:  # As the README puts another FMU in the vehicle's place.
        system = SCRATCH / "ev" / "ev.ssd"
        system.parent.mkdir()
        for name, version in (("ecu", 3), ("vehicle", 2)):
            (system.parent / f"{name}.fmu").write_bytes(built(name, version).path.read_bytes())
        system.write_text((EV / "ev.ssd").read_text().replace("../ecu", "ecu.fmu").replace("../vehicle", "vehicle.fmu"))
    result = np.genfromtxt(io.StringIO(fmugen("run", system, "--input", EV / "cycle.csv").stdout), delimiter=",", names=True)
    np.testing.assert_allclose(np.column_stack([result["torque"], result["speed"]]), plain_loop(fmi), rtol=0, atol=1e-9)
    assert result["speed"].max() > 25
    assert result["torque"].min() == -100
    assert result["speed"].min() == result["speed"][-1] == 0


def test_the_vehicle_agrees_with_scipy():
    def rate(t, v):
        return (60 * 9 / 0.35 - 0.6 * 0.7 * v**2) / 1800 - 0.01 * 9.81

    result = simulate("vehicle", start_values={"torque": 60, "mass": 1800, "wheel_radius": 0.35, "drag_area": 0.7, "speed0": 1})
    want = solve_ivp(rate, (0, 60), [1], t_eval=result["time"].clip(max=60), rtol=1e-11, atol=1e-12).y[0]
    np.testing.assert_allclose(result["speed"], want, rtol=0, atol=1e-5)
