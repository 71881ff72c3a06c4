"""SSP systems and Go models that hold FMUs, each built into one FMU."""

import functools
import io
import os
import shutil
import stat
import zipfile
from xml.sax.saxutils import quoteattr

import fmpy
import foreign
import numpy as np
import pytest
from fmpy.validation import validate_fmu
from scipy.linalg import expm
from support import Model, built, fmugen, once, source

SERVO = source("servo") / "servo.ssd"


@functools.cache
def servo():
    return Model(once("servo.fmu", lambda path: fmugen("build", SERVO, "-o", path)))


def monolithic(times):
    """The position of the servo as one linear system, whose states are x, v, the integral in m·s, and 1."""
    a = np.array([[0, 1, 0, 0], [-1 - 4, -2, 3, 4 - 0.5], [-1, 0, 0, 1], [0, 0, 0, 0]])
    return np.array([expm(a * t)[0, 3] for t in times])


def error_of(values):
    result = fmpy.simulate_fmu(str(servo().folder), start_values=values, output_interval=0.2, relative_tolerance=1e-9)
    return np.abs(result["position"] - monolithic(result["time"])).max()


def system(components, connections=(), more=""):
    elements = "".join(f"<Component name={quoteattr(name)} source={quoteattr(path)}/>" for name, path in components.items())
    wire = "<Connection startElement={} startConnector={} endElement={} endConnector={}>{}</Connection>"
    wires = "".join(wire.format(*map(quoteattr, words[:4]), "".join(words[4:])) for words in connections)
    body = f"{more}<Elements>{elements}</Elements><Connections>{wires}</Connections>"
    return f'<SystemStructureDescription version="2.0" name="test"><System name="root">{body}</System></SystemStructureDescription>'


def package(path, description, files):
    with zipfile.ZipFile(path, "w") as archive:
        archive.writestr("SystemStructure.ssd", description)
        for name, content in files.items():
            archive.writestr(name, content)
    return path


def test_a_plant_and_a_controller_approach_the_monolithic_result():
    errors = np.array([error_of({"master.step": step}) for step in (0.1, 0.01, 0.001)])
    assert errors[:-1] / errors[1:] == pytest.approx([10, 10], rel=0.2), "held inputs give the first order"
    assert errors[-1] < 1e-3


def test_step_control_shortens_a_step_that_is_far_too_long():
    fixed, loose, tight = (error_of({"master.step": 0.2, "master.tolerance": tolerance}) for tolerance in (0, 1e-2, 1e-3))
    assert fixed > 10 * loose
    assert loose / tight == pytest.approx(10, rel=0.2), "the error is in proportion to the tolerance"


def test_the_flags_and_variables_follow_from_the_parts():
    model = servo()
    assert validate_fmu(str(model.path)) == []
    assert model.description.coSimulation.canSerializeFMUstate
    assert model.outputs == ["position", "command"]
    shown = {name: (v.causality, v.variability, v.start, v.unit) for name, v in model.variables.items()}
    assert shown["target"] == ("input", "continuous", "100", "notch")
    notch = next(unit.baseUnit for unit in model.description.unitDefinitions if unit.name == "notch")
    assert (notch.m, notch.factor) == (1, 0.01)
    assert shown["controller.kp"] == ("parameter", "tunable", "4", None)
    assert shown["plant.position"] == ("local", "continuous", None, "m")
    direct = {o.variable.name: [v.name for v in o.dependencies if v.causality == "input"] for o in model.description.outputs}
    assert direct == {"position": [], "command": ["target"]}


def test_a_system_keeps_its_results_on_any_grid_and_through_a_saved_state():
    first, second, third = servo().initialize(), servo().initialize(), servo().instantiate()
    assert first.get("command") == 4000, "the proportional path acts at the start"
    second.trace(sorted(np.random.default_rng(1).uniform(0, 1, 40)))
    assert first.trace([1]) == second.trace([1])
    third.setFMUState(third.deserializeFMUState(first.serializeFMUState(first.getFMUState())))
    third.time = 1
    for instance in (first, third):
        instance.set({"target": 50, "controller.kp": 2})
    assert first.trace([1.5, 2]) == third.trace([1.5, 2]) != second.trace([1.5, 2])
    for instance in (first, second, third):
        instance.terminate()
        instance.freeInstance()


def test_a_system_passes_the_conformance_kit():
    fmugen("check", servo().path)


def test_a_package_of_mixed_fmus_carries_all_types_and_odd_names(tmp_path):
    odd = "it's \"`\\ */ <b>"
    flip = '<BooleanMappingTransformation><MapEntry source="false" target="true"/></BooleanMappingTransformation>'
    rename = '<EnumerationMappingTransformation><MapEntry source="first" target="third"/></EnumerationMappingTransformation>'
    description = system(
        {
            "python": "resources/oscillator.fmu",
            odd: "resources/copy.fmu",
            "b": "resources/copy.fmu",
            "c": "resources/unsavable.fmu",
            "pi": "resources/clocked.fmu",
        },
        [
            ("python", "x", odd, "in_float32"),
            (odd, "out_float32", "c", "u"),
            ("python", "text", odd, "in_string"),
            ("python", "positive", odd, "in_boolean", flip),
            ("python", "count", odd, "in_uint8"),
            (odd, "out_binary", "b", "in_binary"),
            (odd, "out_enumeration", "b", "in_enumeration", rename),
        ],
    )
    parts = {"oscillator": foreign.oscillator(2), "copy": built("feedthrough").path, "unsavable": built("unsavable").path}
    parts["clocked"] = built("clocked").path
    path = package(tmp_path / "mixed.ssp", description, {f"resources/{name}.fmu": part.read_bytes() for name, part in parts.items()})
    done = fmugen("build", path, "-o", tmp_path)
    assert "cannot save its state: c (3-unsavable.fmu) lacks canGetAndSetFMUState" in done.stderr
    model = Model(tmp_path / "mixed.fmu")
    assert validate_fmu(str(model.path)) == []
    assert not model.description.coSimulation.canGetAndSetFMUstate and "master.tolerance" not in model.variables

    instance = model.initialize({"python.omega": 1, "python.increment": 1, "master.step": 0.25, "b.in_uint64": 2**64 - 1})
    instance.step_to(2)
    assert instance.get("c.y") == pytest.approx(2 * np.cos(2), rel=1e-7)
    assert instance.get(f"{odd}.out_string") == instance.get("python.text") != ""
    assert (instance.get("python.positive"), instance.get(f"{odd}.out_boolean")) == (False, True)
    assert instance.get(f"{odd}.out_uint8") == instance.get("python.count") >= 200, "each tick of the 10 ms clock ends a step"
    assert (instance.get("b.out_enumeration"), instance.get("b.out_uint64")) == (3, 2**64 - 1)
    assert instance.get("b.out_binary") == b"\x00\xff"
    assert instance.get("pi.checks") == 5, "the changing clock ticks at 0.05, 0.15, 0.35, 0.75 and 1.55 s"
    assert instance.get("pi.demand") < -3, "the countdown clock has ended each pause, and the fixed one has inverted the set point"
    instance.set({"python.increment": 250})
    instance.fails(lambda: instance.step_to(3), "python.count does not fit", "UInt8")
    instance.freeInstance()


def test_a_go_model_holds_a_foreign_fmu(tmp_path):
    folder = shutil.copytree(source("holder"), tmp_path / "holder")
    (folder / "go.mod").write_text("module holder\n\ngo 1.26.8\n")
    (folder / "resources").mkdir()
    shutil.copy(foreign.oscillator(3), folder / "resources" / "oscillator.fmu")
    temporary = tmp_path / "temporary"
    temporary.mkdir()
    output = fmugen("run", folder, "--stop", 2, "--step", 0.5, env={"TMPDIR": str(temporary)}).stdout
    assert os.listdir(temporary) == []
    result = np.genfromtxt(io.StringIO(output), delimiter=",", names=True, dtype=None, encoding="utf-8")
    held = expm(np.array([[0, 1, 0], [-4, 0, 1], [0, 0, 0]]) * 0.05)[:2] @ [[1, 0], [0, 1], [0, -1]]
    assert result["x"] == pytest.approx([np.linalg.matrix_power(held, 10 * k)[0, 0] for k in range(5)], abs=1e-12)
    assert "side" in result["text"][-1]

    refused = fmugen("build", folder, "--target", "aarch64-linux", "-o", tmp_path / "arm.fmu", check=False)
    assert "oscillator.fmu has no binary for aarch64-linux" in refused.stderr and "--target x86_64-linux" in refused.stderr


def test_describe_needs_no_c_compiler():
    text = fmugen("describe", SERVO, env={"CC": "no-such-compiler"}).stdout
    assert "FMU: controller, plant" in text and "master.step" in text and "A PI controller positions a mass." in text


def bad_package(path, fault):
    part = built("feedthrough").path.read_bytes()
    description, files = system({"a": "a.fmu"}), {"a.fmu": part}
    if fault == "escape":
        files["../escaped.txt"] = "x"
    elif fault == "link":
        link = zipfile.ZipInfo("link")
        link.create_system, link.external_attr = 3, (stat.S_IFLNK | 0o777) << 16
        files[link] = "a.fmu"
    elif fault == "source":
        description = system({"a": "../a.fmu"})
    elif fault == "depth":
        description = system({"a": "a.fmu"}, more="<a>" * 100_000)
    elif fault == "size":
        description = system({"a": "a.fmu"}, more=" " * (33 << 20))
    elif fault == "cut part":
        files["a.fmu"] = part[:-100]
    elif fault == "platform":
        inner = io.BytesIO()
        with zipfile.ZipFile(inner, "w") as archive:
            archive.writestr("modelDescription.xml", zipfile.ZipFile(io.BytesIO(part)).read("modelDescription.xml"))
            archive.writestr("binaries/x86_64-windows/feedthrough.dll", "")
        files["a.fmu"] = inner.getvalue()
    package(path, description, files)
    if fault == "cut":
        path.write_bytes(path.read_bytes()[:-100])


@pytest.mark.parametrize(
    ("fault", "message"),
    [
        ("escape", "../escaped.txt"),
        ("link", "is a link"),
        ("source", "leads out of the archive"),
        ("depth", "nested more than 200 deep"),
        ("size", "bytes of XML, which is the limit"),
        ("cut", "cut short"),
        ("cut part", "bad.ssp/a.fmu"),
        ("platform", "bad.ssp/a.fmu has no binary for x86_64-linux; it has x86_64-windows"),
    ],
)
def test_a_bad_package_is_refused_and_leaves_nothing(tmp_path, fault, message):
    work, temporary = tmp_path / "work", tmp_path / "temporary"
    work.mkdir(), temporary.mkdir()
    bad_package(work / "bad.ssp", fault)
    done = fmugen("build", "bad.ssp", cwd=work, env={"TMPDIR": str(temporary)}, check=False)
    assert done.returncode == 1 and message in done.stderr and "bad.ssp" in done.stderr
    assert sorted(str(path.relative_to(tmp_path)) for path in tmp_path.rglob("*")) == ["temporary", "work", "work/bad.ssp"]
