"""FMI 2.0, in FMPy, in libcosim, in OMSimulator where it is installed, and in OMSimulator's order of calls."""

import csv
import ctypes
import importlib.util
import math
import shutil

import numpy as np
import pytest
from fmpy import fmi2
from fmpy.fmi1 import FMICallException, printLogMessage
from fmpy.logging import addLoggerProxy
from support import SCRATCH, WITHOUT_CLOCKS, Model, built, fmugen, missing, python, run, simulate, source
from test_examples import height

PRINTING_LOGGER = fmi2.fmi2CallbackLoggerTYPE(printLogMessage)


@pytest.fixture(autouse=True)
def _default_logger():
    """FMPy's proxy keeps one logger for the whole process, and would go on calling a test's after it is freed."""
    yield
    callbacks = fmi2.fmi2CallbackFunctions()
    callbacks.logger = PRINTING_LOGGER
    addLoggerProxy(ctypes.byref(callbacks))


def instantiate(model):
    fmu = fmi2.FMU2Slave(guid=model.token, unzipDirectory=str(model.folder), modelIdentifier=model.identifier)
    fmu.messages, callbacks = [], fmi2.fmi2CallbackFunctions()
    fmu.logger = callbacks.logger = fmi2.fmi2CallbackLoggerTYPE(lambda *arguments: fmu.messages.append(arguments[4].decode()))
    addLoggerProxy(ctypes.byref(callbacks))  # It treats the message as a format, as printf does.
    fmu.instantiate(callbacks=callbacks, loggingOn=True)
    return fmu


def initialize(fmu, start=0):
    fmu.setupExperiment(startTime=start)
    fmu.enterInitializationMode()
    fmu.exitInitializationMode()
    return fmu


@pytest.mark.parametrize("name", [name for name in WITHOUT_CLOCKS if name != "feedthrough"])
def test_both_versions_give_the_same_bits(name):
    old, new = simulate(name, 2), simulate(name, 3)
    for output in built(name).outputs:
        columns = [column for column in old.dtype.names if column.split("[")[0] == output]
        np.testing.assert_array_equal(np.column_stack([old[column] for column in columns]).squeeze(), new[output])


def test_what_cannot_be_carried_is_named():
    notes = fmugen("build", source("feedthrough"), "--fmi", "2", "-o", SCRATCH / "notes.fmu").stderr
    assert "in_binary: left out" in notes and "out_uint64: narrowed" in notes and "int16" not in notes
    assert "n: left out and fixed at 3" in fmugen("describe", source("statespace"), "--fmi", "2").stderr
    refused = fmugen("build", source("clocked"), "--fmi", "2", check=False, cwd=SCRATCH)
    assert refused.returncode == 1 and "sample: FMI 2.0 has no clocks" in refused.stderr


def test_narrow_types_widen_and_keep_their_range():
    model = built("feedthrough", 2)
    fmu, reference = initialize(instantiate(model)), model.reference
    integers = {"int8": -128, "uint8": 255, "int16": -32768, "uint16": 65535, "int64": -(2**31), "uint64": 2**31 - 1, "enumeration": 2}
    fmu.setInteger([reference(f"in_{name}") for name in integers], list(integers.values()))
    fmu.setReal([reference("in_float32")], [0.1])
    fmu.setBoolean([reference("in_boolean")], [True])
    fmu.setString([reference("in_string")], ["größe"])
    fmu.doStep(0, 1)
    assert fmu.getInteger([reference(f"out_{name}") for name in integers]) == list(integers.values())
    assert fmu.getReal([reference("out_float32")]) == [float(np.float32(0.1))]
    assert fmu.getBoolean([reference("out_boolean")]) + fmu.getString([reference("out_string")]) == [1, "größe".encode()]
    for name, value in [("in_int8", 128), ("in_uint16", -1), ("in_uint64", -1)]:
        fmu.reset()
        with pytest.raises(FMICallException):
            fmu.setInteger([reference(name)], [value])
        assert f"{name}: {value} is outside the range" in fmu.messages[-1]


def test_array_elements_are_scalars_with_derivatives():
    model = built("statespace", 2)
    fmu, reference = instantiate(model), model.reference
    fmu.setReal([reference("A[2,3]"), reference("x0[3]")], [7, 2])
    initialize(fmu)
    assert fmu.getReal([reference("der(x[2])")]) == [-4 + 7 * 2]
    knowns = [reference("x[1]"), reference("x[3]")]
    assert fmu.getDirectionalDerivative([reference("der(x[2])")], knowns, [10, 1]) == pytest.approx([-40 + 7])
    assert fmu.getRealOutputDerivatives([reference("y[2]")], [1]) == pytest.approx([10])


def test_a_state_moves_between_instances():
    model = built("vanderpol", 2)
    first, second = initialize(instantiate(model)), instantiate(model)
    first.doStep(0, 1)
    second.setFMUstate(second.deSerializeFMUstate(first.serializeFMUstate(first.getFMUstate())))
    for fmu in (first, second):
        fmu.doStep(1, 5)
    assert first.getReal([model.reference("x0")]) == second.getReal([model.reference("x0")])


def test_the_model_ends_the_run_with_discard():
    result = simulate("features", 2, start_values={"end_at": 0.25}, output_interval=0.1)
    assert result["time"][-1] == 0.25


def test_f15_the_resource_uri_is_decoded_and_percent_signs_are_logged_as_text():
    model = Model(built("features", 2).path, SCRATCH / "Mes modèles #2 100% %20")
    fmu = initialize(instantiate(model))
    assert fmu.getReal([model.reference("offset"), model.reference("stop")]) == [42.5, 1e6]
    assert fmu.messages == ["Model: label 100% ##1"]
    faulty = built("faulty", 2)
    fmu = instantiate(faulty)
    fmu.setInteger([faulty.reference("fault")], [5])
    with pytest.raises(FMICallException):
        initialize(fmu).doStep(0, 1)
    assert "100% wrong in ##1, %s%n" in fmu.messages[0]


def loop_response(steps):
    """y of a lag with u = 1 - y, when both are exchanged at each of its samples."""
    y = 0
    for _ in range(steps):
        y += (1 - math.exp(-0.01)) * (1 - 2 * y)
    return y


@pytest.mark.parametrize("fmi", [2, 3])
def test_f11_omsimulators_order_of_calls(fmi):
    """A feedback loop with logging on, no stop time, summed steps, a Get after each Set, and every variable recorded."""
    lag, copy = built("lag", fmi), built("feedthrough", fmi)
    a, b = (instantiate(model) if fmi == 2 else model.instantiate(loggingOn=True) for model in (lag, copy))
    get, put = ("getReal", "setReal") if fmi == 2 else ("getFloat64", "setFloat64")

    def exchange():
        record()
        getattr(b, put)([copy.reference("in_float64")], [1 - getattr(a, get)([lag.reference("y")])[0]])
        getattr(a, put)([lag.reference("u")], getattr(b, get)([copy.reference("out_float64")]))
        record()

    def record():
        for fmu, model in ((a, lag), (b, copy)):
            for v in model.variables.values():
                if v.type != "Binary":
                    enumeration = "Integer" if fmi == 2 else "Int64"
                    getattr(fmu, "get" + v.type.replace("Enumeration", enumeration))([v.valueReference])

    record()
    for fmu in (a, b):
        if fmi == 2:
            fmu.setupExperiment(startTime=0)
        fmu.enterInitializationMode()
    exchange()
    for fmu in (a, b):
        fmu.exitInitializationMode()
    time = 0
    while time < 0.1:
        step = min(time + 1e-3, 0.1) - time
        for fmu in (a, b):
            fmu.doStep(time, step)
        time += step
        exchange()
    assert getattr(a, get)([lag.reference("y")]) == pytest.approx([loop_response(100)], rel=1e-12)
    for fmu in (a, b):
        fmu.terminate()
        fmu.freeInstance()
        assert fmu.messages == []


LIBCOSIM = """
import sys
from libcosimpy.CosimExecution import CosimExecution
from libcosimpy.CosimObserver import CosimObserver
from libcosimpy.CosimSlave import CosimLocalSlave
ball_path, lag_path, e, h, u, y = *sys.argv[1:3], *map(int, sys.argv[3:])
execution, observer = CosimExecution.from_step_size(1e6), CosimObserver.create_last_value()
slaves = [CosimLocalSlave(ball_path, "ball"), CosimLocalSlave(lag_path, "lag")]
ball, lag = map(execution.add_local_slave, slaves)
execution.add_observer(observer)
execution.real_initial_value(ball, e, 0.5)
execution.connect_real_variables(ball, h, lag, u)
assert execution.step(700)
print("RESULT", *observer.last_real_values(ball, [h]), *observer.last_real_values(lag, [y]))
"""


def filtered_height(steps, **ball):
    y = 0
    for k in range(steps):
        y += (1 - math.exp(-0.01)) * (height(k * 1e-3, **ball) - y)
    return y


def test_libcosim_couples_two_fmus():
    if not importlib.util.find_spec("libcosimpy"):
        missing("libcosimpy")
    ball, lag = built("bouncingball", 2), built("lag", 2)
    references = [ball.reference("e"), ball.reference("h"), lag.reference("u"), lag.reference("y")]
    h, y = map(float, python(LIBCOSIM, ball.path, lag.path, *references).split("RESULT")[1].split()[:2])
    assert (h, y) == pytest.approx((height(0.7, e=0.5), filtered_height(700, e=0.5)), abs=1e-6)


OMSIMULATOR = """
oms_newModel("m")
oms_addSystem("m.s", oms_system_wc)
oms_addSubModel("m.s.ball", "{ball}")
oms_addSubModel("m.s.lag", "{lag}")
oms_addSubModel("m.s.copy", "{copy}")
oms_addConnection("m.s.ball.h", "m.s.copy.in_float64")
oms_addConnection("m.s.copy.out_float64", "m.s.lag.u")
oms_addConnection("m.s.lag.ticks", "m.s.copy.in_int32")
oms_setResultFile("m", "result.csv")
oms_setFixedStepSize("m.s", 1e-3)
oms_setStopTime("m", 0.7)
oms_instantiate("m")
oms_setReal("m.s.ball.e", 0.5)
oms_initialize("m")
oms_simulate("m")
oms_terminate("m")
oms_delete("m")
"""


@pytest.mark.skipif(
    not shutil.which("OMSimulator"), reason="OMSimulator is in no package registry, so it is used only where it is on the PATH"
)
def test_omsimulator_couples_three_fmus_without_an_algebraic_loop(tmp_path):
    paths = {key: built(name, 2).path for key, name in [("ball", "bouncingball"), ("lag", "lag"), ("copy", "feedthrough")]}
    (tmp_path / "run.lua").write_text(OMSIMULATOR.format(**paths))
    done = run("OMSimulator", "run.lua", cwd=tmp_path)
    assert not any(word in done.stdout + done.stderr for word in ("error", "warning", "Alg. loop"))
    with open(tmp_path / "result.csv") as file:
        last = list(csv.DictReader(file, skipinitialspace=True))[-1]
    got = [float(last[f"m.s.{name}"]) for name in ("ball.h", "lag.y", "copy.out_int32")]
    assert got == pytest.approx([height(0.7, e=0.5), filtered_height(700, e=0.5), 700], abs=1e-6)
