"""Communication points, reset, errors and the log."""

import ctypes
import math
import random
import shutil

import numpy as np
import pytest
from support import SCRATCH, WITHOUT_CLOCKS, Model, built, source

MODELS = [*WITHOUT_CLOCKS, "features"]


def grid(model, steps=20):
    return list(np.linspace(model.start, model.stop, steps + 1)[1:])


@pytest.mark.parametrize("name", MODELS)
def test_f9_the_importers_steps_do_not_change_one_bit(name):
    model, chance = built(name), random.Random(name)
    want, fmu = model.initialize().trace(grid(model)), model.initialize()
    for time, row in zip(grid(model), want, strict=True):
        fmu.trace(sorted(chance.uniform(fmu.time, time) for _ in range(chance.randrange(6))))
        assert fmu.trace([time]) == [row]


@pytest.mark.parametrize("name", MODELS)
def test_f6_reset_equals_a_fresh_instance_also_after_an_error(name):
    model = built(name)
    want = model.initialize().trace(grid(model))
    changed = {v.name: 0.5 for v in model.variables.values() if v.causality == "input" and v.type == "Float64" and not v.shape}
    fmu = model.initialize(changed)
    fmu.trace(grid(model)[:7])
    fmu.fails(lambda: fmu.doStep(fmu.time, -1), "step size")
    fmu.fails(lambda: fmu.step_to(model.stop), "an earlier error")
    fmu.reset()
    assert fmu.initialize().trace(grid(model)) == want


@pytest.mark.parametrize("period", [0.04, 1 / 60])
@pytest.mark.parametrize("summed", [True, False])
def test_f8_a_million_steps_fire_a_sampler_once_each(period, summed):
    fmu = built("lag").initialize({"period": period})
    # Straight to the library, as FMPy's wrappers would take a minute.
    do_step, get = fmu.dll.fmi3DoStep, fmu.dll.fmi3GetInt32
    results = [ctypes.byref(kind()) for kind in (ctypes.c_bool, ctypes.c_bool, ctypes.c_bool, ctypes.c_double)]
    reference, ticks = (ctypes.c_uint32 * 1)(fmu.model.reference("ticks")), (ctypes.c_int32 * 1)()
    time = 0.0
    for step in range(1, 1_000_001):
        status = do_step(fmu.component, time, period, True, *results) + get(fmu.component, reference, 1, ticks, 1)
        if status or ticks[0] != step:
            pytest.fail(f"status {status} and {ticks[0]} ticks after step {step}")
        time = time + period if summed else step * period


@pytest.mark.parametrize("start", [0.0, -7.3, 1e6 + 0.1])
def test_f10_the_last_step_may_pass_the_stop_time_by_rounding_only(start):
    fmu = built("lag").instantiate().initialize(start=start, stopTime=start + 1)
    time = start
    for _ in range(1000):
        fmu.doStep(time, 1e-3)
        time += 1e-3
    assert fmu.get("ticks") == 1000
    assert fmu.get("time") == time != start + 1
    fmu.fails(lambda: fmu.doStep(time, 0.01), "stop time")


def test_a_step_too_small_to_move_the_time_is_accepted():
    fmu = built("lag").initialize()
    fmu.step_to(1)
    assert fmu.doStep(1, 1e-30) == (False, False, False, 1)


def test_a_get_in_initialization_mode_reflects_the_sets_so_far():
    fmu = built("lag").instantiate()
    fmu.enterInitializationMode()
    for tau in (0.2, 0.004):
        fmu.set({"tau": tau})
        assert fmu.get("alpha") == pytest.approx(1 - math.exp(-1e-3 / tau), rel=1e-12)


def test_a_tunable_parameter_takes_effect_and_a_fixed_one_is_refused():
    fmu = built("lag").initialize({"u": 1})
    fmu.step_to(0.1)
    fmu.set({"tau": 0.05})
    fmu.step_to(0.2)
    assert fmu.get("y") == pytest.approx(1 - math.exp(-1 - 2), rel=1e-12)
    fmu.fails(lambda: fmu.set({"period": 1}), "period can be set only in Instantiated or Initialization Mode")


@pytest.mark.parametrize(
    ("name", "values", "message"),
    [
        ("lag", {"tau": -1}, "tau: -1 is below the minimum"),
        ("lag", {"u": math.nan}, "u: the value is not a number"),
        ("lag", {"y": 1}, "y cannot be set"),
        ("feedthrough", {"in_enumeration": 4}, "4 is not a value of the enumeration"),
        ("statespace", {"n": 2**40}, "more than 16777216 elements"),
        ("statespace", {"x0": [1, 2]}, "given as 2, but the variables have 3 elements"),
    ],
)
def test_a_wrong_value_is_refused_with_its_cause(name, values, message):
    fmu = built(name).instantiate()
    fmu.fails(lambda: fmu.set(values), message)


def test_a_get_after_a_set_leaves_no_trace_in_the_model():
    fmu = built("features").initialize()
    changes = fmu.get("changes")
    for speed in (1, 2, 3):
        fmu.set({"shaft.speed": speed})
        assert (fmu.get("shaft.torque"), fmu.get("changes")) == (-speed / 2, changes + 1)
    fmu.set({"shaft.speed": 0})
    fmu.step_to(0)
    assert fmu.get("changes") == changes


def line_of(text):
    lines = (source("faulty") / "faulty.go").read_text().splitlines()
    return f"faulty.go:{next(i for i, line in enumerate(lines, 1) if text in line)}"


@pytest.mark.parametrize(
    ("fault", "texts"),
    [
        (1, ["part: panic", line_of('"on purpose"'), "on purpose"]),
        (2, ["part: panic", line_of("*p.missing"), "nil pointer"]),
        (3, ["part.out", "NaN"]),
        (4, ["endless delta loop", "part.out"]),
        (5, ["part: 100% wrong in ##1, %s%n \ufffd"]),
        (6, ["part: panic", "divide by zero"]),
    ],
)
def test_a_fault_in_the_model_is_an_error_with_a_log_line(fault, texts):
    fmu = built("faulty").initialize({"fault": fault})
    fmu.step_to(0.4)
    before = fmu.getFMUState()
    fmu.fails(lambda: fmu.step_to(1), "fmi3DoStep: at t = 0.5 s", *texts)
    fmu.setFMUState(before)
    fmu.step_to(0.45)
    fmu.reset()
    assert fmu.initialize().trace([1]) == [[1]]


def test_a_panic_during_elaboration_is_an_error():
    fmu = built("faulty").instantiate()
    fmu.fails(lambda: fmu.initialize({"fault": 7}), "fmi3ExitInitializationMode", line_of("too early"))


def test_the_model_can_end_the_run():
    for early_return in (False, True):
        fmu = built("features").initialize({"end_at": 0.25}, earlyReturnAllowed=early_return)
        assert (fmu.step_to(0.2), fmu.step_to(1), fmu.time) == ((False, False, False), (False, True, early_return), 0.25)
        assert fmu.doStep(1, 1)[1]


def test_log_categories_can_be_switched():
    model = built("features")
    assert {c.name for c in model.description.logCategories} == {"logStatusError", "logEvents", "logModel"}

    def messages(logging_on, *switch):
        fmu = model.instantiate(loggingOn=logging_on)
        if switch:
            fmu.setDebugLogging(*switch)
        fmu.initialize({"end_at": 0}).step_to(1)
        return fmu.messages

    label, end = (0, "logModel", "Model: label 100% ##1"), (0, "logEvents", "the model asks to end the simulation at t = 0 s")
    assert messages(False) == []
    assert messages(True) == messages(False, True, []) == [label, end]
    assert messages(False, True, ["logModel"]) == messages(True, False, ["logEvents"]) == [label]
    fmu = model.instantiate()
    fmu.fails(lambda: fmu.setDebugLogging(True, ["logNothing"]), '"logNothing"', "logEvents")


def test_f15_resources_are_found_under_an_odd_path():
    model = Model(built("features").path, SCRATCH / "Mes modèles #1 100% %20")
    assert model.initialize().get("offset") == 42.5
    shutil.rmtree(model.folder / "resources")
    fmu = model.instantiate()
    fmu.fails(fmu.initialize, "offset.txt")


def test_a_wrong_token_is_refused():
    assert "belongs to another build" in built("lag").refusal(token=built("vanderpol").token)
