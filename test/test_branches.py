"""An FMU whose heavy branches run on several cores."""

import json
import math
import platform

import pytest
from scipy.special import zeta
from support import built, python, source

RUN = """
import ctypes, json, multiprocessing, sys, threading
from support import Instance, Model

class Guest(Instance):
    def _log(self, environment, status, category, text):
        self.messages.append((text.decode(), threading.get_native_id() == self.caller))

def run(_=None):
    fmu = Guest.__new__(Guest)
    fmu.caller = threading.get_native_id()
    fmu.__init__(model, loggingOn=True)
    fmu.initialize()
    rows = []
    for step in range(1, 41):
        fmu.step_to(step / 50)
        if step == 10:
            state = fmu.getFMUState()
        if step == 20:
            fmu.setFMUState(state)
            fmu.time = 0.2
            fmu.step_to(0.4)
        rows.append([fmu.get(name) for name in fmu.model.outputs if not name.startswith("census")])
    fmu.set({"census.take": True})
    result = {"rows": rows, "log": fmu.messages, "overlaps": fmu.get("census.overlaps"), "goroutines": fmu.get("census.goroutines")}
    fmu.freeInstance()
    return result

model, scenario = Model(sys.argv[1]), sys.argv[2]
if scenario == "odd floats":  # Flush to zero and round up, from before the core is loaded.
    libm, usual = ctypes.CDLL("libm.so.6"), (ctypes.c_uint32 * 8)()
    libm.fegetenv(usual)
    odd = (ctypes.c_uint32 * 8)(*usual[:7], usual[7] | 0xC040)
    def in_odd_mode(call):
        def wrapped(*arguments, **options):
            libm.fesetenv(odd)
            try:
                return call(*arguments, **options)
            finally:
                libm.fesetenv(usual)
        return wrapped
    Guest.instantiate, Guest.doStep = in_odd_mode(Guest.instantiate), in_odd_mode(Guest.doStep)
result = run()
if scenario == "fork":
    with multiprocessing.get_context("fork").Pool(1) as pool:
        (result,) = pool.map(run, [None])
print(json.dumps(result))
"""


def run_on(cores, scenario="plain"):
    return json.loads(python(RUN, built("branches").path, scenario, env={"GOMAXPROCS": str(cores)}))


@pytest.fixture(scope="module")
def serial():
    return run_on(1)


def test_one_core_gives_the_closed_forms(serial):
    names = [name for name in built("branches").outputs if not name.startswith("census")]
    last, terms = dict(zip(names, serial["rows"][-1], strict=True)), 81_000
    for name, power in ("left", 2), ("right", 4):
        assert last[f"{name}.sum"] == pytest.approx(zeta(power) - zeta(power, terms + 1), rel=1e-11)
        assert last[f"{name}.tiny"] == math.ldexp(last[f"{name}.sum"], -1040)
    assert [last["slow.x"], last["fast.x"]] == pytest.approx([math.exp(-0.8), math.exp(-1.6)], rel=1e-8)
    assert ["right: has 81000 terms", True] in serial["log"]
    assert serial["overlaps"] == 0


@pytest.mark.parametrize(("cores", "scenario"), [(2, "plain"), (8, "plain"), (2, "fork"), (2, "odd floats")])
def test_more_cores_give_the_same_bits_and_the_same_log_on_the_callers_thread(serial, cores, scenario):
    if scenario == "odd floats" and platform.machine() != "x86_64":
        pytest.skip("the test sets the mode of an x86 processor")
    got = run_on(cores, scenario)
    assert got["overlaps"] > 0
    assert got["rows"] == serial["rows"]
    assert got["log"] == serial["log"]
    assert all(on_callers_thread for _, on_callers_thread in got["log"])
    assert got["goroutines"] <= serial["goroutines"] + 3  # A helper ends just after it has reported.


def test_a_panic_on_any_core_is_an_error_with_path_and_line():
    lines = (source("branches") / "branches.go").read_text().splitlines()
    line = 1 + next(i for i, text in enumerate(lines) if "looks for this line" in text)
    fmu = built("branches").initialize()
    fmu.trace([0.1, 0.2])
    state = fmu.getFMUState()
    want = fmu.trace([0.3])
    for side in "left", "right":
        fmu.setFMUState(state)
        fmu.time = 0.2
        fmu.set({f"{side}.fail": True})
        fmu.fails(lambda: fmu.step_to(0.3), f"{side}: panic at branches.go:{line}", "index out of range")
    fmu.setFMUState(state)
    fmu.time = 0.2
    assert fmu.trace([0.3]) == want
    fmu.freeInstance()
