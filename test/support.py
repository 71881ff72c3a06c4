"""Builds FMUs once for all tests, and drives them through FMPy."""

import fcntl
import functools
import math
import os
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

import fmpy
import pytest
from fmpy.fmi3 import FMU3Slave

ROOT = Path(__file__).resolve().parent.parent
HOSTS = ROOT / "test" / "hosts"
HEADERS = Path(fmpy.__file__).parent / "c-code"
EXAMPLES = sorted(path.name for path in (ROOT / "examples").iterdir() if any(path.glob("*.go")))
WITHOUT_CLOCKS = [name for name in EXAMPLES if name != "clocked"]
WARNINGS = ["-Wall", "-Wextra", "-Werror"]

_scratch = tempfile.TemporaryDirectory(prefix="fmugen-test-")
SCRATCH = Path(_scratch.name)
BUILDS = Path(os.environ.get("FMUGEN_TEST_BUILDS", SCRATCH))


def need(*programs):
    """In CI a missing tool fails the test; elsewhere it skips it."""
    for program in programs:
        if not shutil.which(program):
            missing(program)


def missing(what):
    (pytest.fail if os.environ.get("CI") else pytest.skip)(f"{what} is not installed")


def run(*command, check=True, env=None, timeout=900, **options):
    done = subprocess.run(
        [str(word) for word in command],
        capture_output=True,
        text=True,
        errors="replace",
        timeout=timeout,
        env={**os.environ, **(env or {})},
        **options,
    )
    assert not check or done.returncode == 0, f"exit {done.returncode}\n{done.stdout[-3000:]}\n{done.stderr[-5000:]}"
    return done


def python(script, *arguments, **options):
    """Runs a script in a process of its own, which can import this module."""
    return run(sys.executable, "-c", script, *arguments, cwd=ROOT / "test", **options).stdout


def once(name, make):
    """Returns the path of a file that make(path) writes, in whichever process first asks for it."""
    path = BUILDS / name
    path.parent.mkdir(exist_ok=True)
    with open(f"{path}.lock", "w") as lock:
        fcntl.flock(lock, fcntl.LOCK_EX)
        if not path.exists():
            make(path)
    return path


def executable():
    return once("fmugen", lambda path: run("go", "build", "-o", path, "./cmd/fmugen", cwd=ROOT))


def fmugen(*arguments, env=None, **options):
    # The virtual environment's python3 has zig.
    path = f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"
    return run(executable(), *arguments, env={"PATH": path, **(env or {})}, **options)


def source(name):
    return ROOT / "examples" / name if name in EXAMPLES else ROOT / "test" / "models" / name


def built(name, fmi=3):
    return _built(name, fmi)


@functools.cache
def _built(name, fmi):
    return Model(once(f"fmi{fmi}/{name}.fmu", lambda path: fmugen("build", source(name), "-o", path, "--fmi", fmi)))


def simulate(name, fmi=3, **options):
    return fmpy.simulate_fmu(str(built(name, fmi).path), **options)


def compile_c(name, *flags, compiler="gcc", suffix=""):
    need(compiler)
    output = Path(tempfile.mkdtemp(dir=SCRATCH)) / (name + suffix)
    run(compiler, "-O1", "-g", *WARNINGS, f"-I{HEADERS}", HOSTS / f"{name}.c", "-o", output, *flags)
    return output


class Model:
    """An unpacked FMU."""

    def __init__(self, path, folder=None):
        self.path = Path(path)
        self.description = fmpy.read_model_description(str(path))
        self.folder = Path(fmpy.extract(str(path), folder or tempfile.mkdtemp(dir=SCRATCH)))
        self.identifier = self.description.coSimulation.modelIdentifier
        self.token = self.description.guid
        self.variables = {v.name: v for v in self.description.modelVariables}
        self.outputs = [v.name for v in self.description.modelVariables if v.causality == "output" and not v.alias]
        experiment = self.description.defaultExperiment
        self.start = float(experiment.startTime) if experiment else 0.0
        self.stop = float(experiment.stopTime) if experiment else 1.0

    def library(self, platform=fmpy.platform_tuple):
        extension = ".dll" if "win" in platform else ".so"
        return self.folder / "binaries" / platform / (self.identifier + extension)

    def reference(self, name):
        return self.variables[name].valueReference

    def instantiate(self, **options):
        return Instance(self, **options)

    def refusal(self, token=None, **options):
        """Expects instantiation to fail, and returns the message."""
        messages = []
        fmu = FMU3Slave(guid=token or self.token, unzipDirectory=str(self.folder), modelIdentifier=self.identifier)
        with pytest.raises(Exception, match="instantiate"):
            fmu.instantiate(logMessage=lambda *arguments: messages.append(arguments[3].decode()), **options)
        (message,) = messages
        return message

    def initialize(self, values=None, **options):
        return self.instantiate(**options).initialize(values)


class Instance(FMU3Slave):
    """An FMI 3.0 instance whose variables go by name, and which keeps its time and its log."""

    def __init__(self, model, **options):
        super().__init__(guid=model.token, unzipDirectory=str(model.folder), modelIdentifier=model.identifier)
        self.model, self.time, self.messages = model, model.start, []
        self.instantiate(logMessage=self._log, **options)

    def _log(self, environment, status, category, text):
        self.messages.append((status, category.decode(), text.decode()))

    def _access(self, verb, name):
        variable = self.model.variables[name]
        return getattr(self, verb + variable.type.replace("Enumeration", "Int64")), variable

    def get(self, name, count=None):
        function, variable = self._access("get", name)
        if variable.shape:
            return list(function([variable.valueReference], count or math.prod(variable.shape)))
        return function([variable.valueReference])[0]

    def set(self, values):
        for name, value in values.items():
            function, variable = self._access("set", name)
            function([variable.valueReference], list(value) if variable.shape else [value])

    def initialize(self, values=None, start=None, **options):
        self.time = self.model.start if start is None else start
        self.set(values or {})
        self.enterInitializationMode(startTime=self.time, **options)
        self.exitInitializationMode()
        return self

    def step_to(self, time):
        """Returns whether an event is due, the model has ended, and the step returned early."""
        *flags, self.time = self.doStep(self.time, time - self.time)
        return tuple(flags)

    def settle(self):
        """Finishes Event Mode, and returns the time of the next event or None."""
        while True:
            again, _, _, _, has_next, next_time = self.updateDiscreteStates()
            if not again:
                self.enterStepMode()
                return next_time if has_next else None

    def row(self):
        return [self.get(name) for name in self.model.outputs]

    def trace(self, times):
        return [(self.step_to(time), self.row())[1] for time in times]

    def fails(self, call, *texts):
        """Expects fmi3Error, and a message of that status with all the texts."""
        self.messages.clear()
        with pytest.raises(fmpy.fmi1.FMICallException) as caught:
            call()
        assert caught.value.status == 3
        ((status, category, message),) = self.messages
        assert (status, category) == (3, "logStatusError")
        for text in texts:
            assert text in message
        return message
