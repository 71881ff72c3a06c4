"""Steps in which nothing is due stay in C. Any call that enters Go ends that, so the same calls can be made both ways."""

import ctypes
import math
import platform
import random

import pytest
from support import built, python, simulate


def drive(name, seed, in_go, options):
    """Makes random calls, and returns all that they show."""
    model, chance, seen = built(name), random.Random(seed), []
    fmu = model.instantiate(**options).initialize({"period": 0.04} if name == "lag" else {}, start=chance.choice([0, -1, 1e6 + 0.1]))
    inputs = [v.name for v in model.variables.values() if v.causality == "input" and v.type == "Float64" and not v.shape]
    if options:
        fmu.settle()
    saved, size = (fmu.getFMUState(), fmu.time), 0.004
    for _ in range(1500):
        action = chance.random()
        if action < 0.4:
            fmu.set({chance.choice(inputs): chance.uniform(1, 2)})
        elif action < 0.42:
            size = chance.choice([0.004, 0.01, 0.04, 1e-9, chance.uniform(0, 0.02)])
        elif action < 0.43:
            saved = (fmu.getFMUState(), fmu.time)
        elif action < 0.44:
            fmu.setFMUState(saved[0])
            fmu.time = saved[1]
        elif action < 0.45 and name == "lag":
            fmu.set({"tau": chance.uniform(0.1, 1)})
        if in_go:
            fmu.setDebugLogging(False, [])
        event, *flags = fmu.step_to(fmu.time + size)
        seen.append((event, flags, fmu.time, fmu.get("time"), [fmu.get(output) for output in model.outputs if output in numbers(model)]))
        if event:
            fmu.enterEventMode()
            seen.append(fmu.settle())
    return seen


def numbers(model):
    return {v.name for v in model.variables.values() if v.type not in ("String", "Binary")}


@pytest.mark.parametrize("options", [{}, {"eventModeUsed": True}, {"eventModeUsed": True, "earlyReturnAllowed": True}], ids=str)
@pytest.mark.parametrize("name", ["lag", "features", "feedthrough"])
def test_steps_in_c_and_in_go_show_the_same(name, options):
    for seed in range(3):
        assert drive(name, seed, False, options) == drive(name, seed, True, options)


def lulled(**options):
    fmu = built("lag").instantiate().initialize({"period": 1, "tau": 1}, **options)
    fmu.trace([0.1, 0.2])
    return fmu


@pytest.mark.parametrize("changing", [False, True])
def test_the_state_is_the_same_but_for_inputs_that_wait_in_c(changing):
    states = []
    for in_go in (False, True):
        fmu = lulled(start=-0.3)
        for k in range(3, 60):
            fmu.set({"u": k * changing})
            if in_go:
                fmu.setDebugLogging(False, [])
            fmu.step_to(k / 10.1)
        states.append(fmu.serializeFMUState(fmu.getFMUState()))
    assert (states[0] != states[1]) == changing  # This also shows that the last step has stayed in C.


@pytest.mark.parametrize("fmi", [2, 3])
def test_the_output_moves_only_at_samples(fmi):
    result = simulate("lag", fmi, start_values={"period": 0.05, "u": 1}, output_interval=0.001)
    for time, y in zip(result["time"], result["y"], strict=True):
        assert y == pytest.approx(1 - math.exp(-0.5 * math.floor(time / 0.05 + 1e-9)), abs=1e-14)


@pytest.mark.parametrize("summed", [True, False])
def test_rounding_moves_no_sample_to_another_step(summed):
    fmu, time, size = built("lag").initialize({"period": 1 / 6}), 0.0, 1 / 600
    for step in range(1, 30_001):
        fmu.doStep(time, size)
        time = time + size if summed else step * size
        assert step % 100 not in (0, 99) or fmu.get("ticks") == step // 100


@pytest.mark.parametrize(
    ("call", "text"),
    [
        (lambda fmu: fmu.doStep(0.2, 0), "step size"),
        (lambda fmu: fmu.doStep(0.2, -0.01), "step size"),
        (lambda fmu: fmu.doStep(0.2, math.nan), "step size"),
        (lambda fmu: fmu.doStep(0.3, 0.1), "the instance is at 0.2"),
        (lambda fmu: fmu.doStep(0.2, 0.4), "after the stop time"),
        (lambda fmu: (fmu.set({"u": math.nan}), fmu.step_to(0.3)), "at t = 0.2 s: u: the value is not a number"),
        (lambda fmu: (fmu.terminate(), fmu.step_to(0.3)), "is in Terminated"),
    ],
)
def test_a_wrong_call_in_a_lull_is_refused(call, text):
    fmu = lulled(stopTime=0.5)
    fmu.fails(lambda: call(fmu), text)
    fmu.fails(lambda: fmu.doStep(0.2, 0.01), "an earlier error")


def test_the_hosts_rounding_mode_does_not_reach_the_time():
    fmu, libm, downward = lulled(), ctypes.CDLL("libm.so.6"), {"x86_64": 0x400, "aarch64": 0x800000}[platform.machine()]
    assert libm.fesetround(downward) == 0
    try:
        reached = fmu.doStep(0.2, 0.1)[-1]
    finally:
        libm.fesetround(0)
    assert reached == 0.30000000000000004


FORK = """
import os, sys
from support import Model

fmu = Model(sys.argv[1]).initialize({"period": 1})
fmu.trace([0.1, 0.2])
if os.fork() == 0:
    print(fmu.fails(lambda: fmu.step_to(0.3)), flush=True)
    os._exit(0)
os.wait()
"""


def test_a_lull_does_not_go_on_in_a_forked_child():
    assert "made before the process forked" in python(FORK, built("lag").path)
