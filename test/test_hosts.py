"""An FMU as a guest: loaded over and over, forked, beside other Go runtimes, and in C and Java hosts."""

import functools
import json
import math
import shutil
import threading
from pathlib import Path

import pytest
from support import HEADERS, HOSTS, ROOT, SCRATCH, WARNINGS, Model, built, compile_c, fmugen, need, python, run, source
from test_examples import van_der_pol

REPEAT = """
import json, re, sys, fmpy
from support import Model

def usage():
    status = open("/proc/self/status").read()
    return [int(re.search(field + r":\\s+(\\d+)", status)[1]) for field in ("Threads", "VmRSS")]

def simulate():
    assert fmpy.simulate_fmu(sys.argv[1], stop_time=0.002, validate=False)["ticks"][-1] == 2

def instantiate(model=Model(sys.argv[1])):
    fmu = model.initialize()
    fmu.getFMUState()
    fmu.freeInstance()

for i in range(2000):
    if i == 500:
        early = usage()
    globals()[sys.argv[2]]()
print(json.dumps([early, usage()]))
"""


@pytest.mark.parametrize("action", ["simulate", "instantiate"])
def test_f1_g1_two_thousand_runs_leave_threads_and_memory_flat(action):
    (threads, kilobytes), (later_threads, later_kilobytes) = json.loads(python(REPEAT, built("lag").path, action))
    assert later_threads <= threads + 3
    assert later_kilobytes <= kilobytes + 16_000


POOL = """
import multiprocessing, sys, fmpy

def final(mu):
    return float(fmpy.simulate_fmu(sys.argv[1], start_values={"mu": mu})["x0"][-1])

first = final(1)
with multiprocessing.get_context("fork").Pool(2) as pool:
    print(first, *pool.map(final, [1, 2, 3] * 10), final(1))
"""


def test_g5_a_pool_works_after_a_first_run_in_the_parent():
    got = [float(word) for word in python(POOL, built("vanderpol").path, timeout=300).split()]
    want = [van_der_pol(mu, [20])[0, 0] for mu in (1, 2, 3)]
    assert got == pytest.approx([want[0], *want * 10, want[0]], abs=1e-5)


@functools.cache
def churn_variant(number):
    """The same package and identifier with other resources, which makes it another FMU."""
    folder = SCRATCH / f"churn{number}"
    (folder / "resources").mkdir(parents=True)
    (folder / "resources" / "number").write_text(str(number))
    (folder / "go.mod").write_text("module churn\n")
    shutil.copy(source("churn") / "churn.go", folder)
    return Model(fmugen("build", folder, "-o", folder).stdout.strip())


def test_f2_g3_four_fmus_of_one_name_collect_garbage_side_by_side():
    models = [churn_variant(number) for number in range(4)]
    assert len({model.identifier for model in models}) == 1 and len({model.token for model in models}) == 4
    results = []

    def work(own):
        for model in models[own:] + models[:own]:
            fmu = model.initialize()
            results.append(fmu.trace([k / 100 for k in range(1, 51)])[-1])
            fmu.freeInstance()

    threads = [threading.Thread(target=work, args=[own]) for own in range(4)]
    for thread in threads:
        thread.start()
    for thread in threads:
        thread.join()
    assert [total for total, _ in results] == [500 * 499500] * 16
    assert min(collections for _, collections in results) >= 3


@functools.cache
def demanding_host():
    return compile_c("demanding", "-ldl", "-pthread")


def demanding(scenario, name, variable):
    model = built(name)
    return run(demanding_host(), scenario, model.library(), model.token, model.reference(variable), timeout=120).stdout


@pytest.mark.parametrize("scenario", ["fibers", "traps", "storm", "forks"], ids=["g10", "g11", "g7", "g5"])
def test_a_demanding_host_gets_the_same_bits(scenario):
    plain = demanding("plain", "vanderpol", "x0")
    assert float.fromhex(plain) == pytest.approx(van_der_pol(1, [100 / 128])[0, 0], abs=1e-7)
    assert demanding(scenario, "vanderpol", "x0") == plain
    assert float.fromhex(demanding(scenario, "churn", "sum")) == 781 * 499500


def test_g8_the_hosts_signal_handlers_still_run():
    assert demanding("handlers", "faulty", "y") == ""


def test_g9_a_java_host():
    need("java", "javac")
    include = Path(shutil.which("javac")).resolve().parent.parent / "include"
    glue = compile_c("jni", "-shared", "-fPIC", f"-I{include}", f"-I{include}/linux", "-ldl", suffix=".so")
    models = [word for name in ("churn", "faulty") for word in (built(name).library(), built(name).token)]
    assert run("java", HOSTS / "Host.java", glue, *models, cwd=SCRATCH).stdout.splitlines() == ["49950000 3"] * 9


FRONT = ROOT / "cshim" / "front"
SANITIZERS = ["-fsanitize=address,undefined", "-fno-sanitize-recover=all"]


@functools.cache
def random_host():
    return compile_c("random_calls", *SANITIZERS, "-ldl")


@pytest.mark.parametrize("name", ["feedthrough", "statespace", "features", "bouncingball"])
def test_random_calls_under_the_address_sanitizer(name):
    model = Model(built(name).path)
    (core,) = model.library().parent.glob("fmugen-core-*")
    sources = [FRONT / f"{file}.c" for file in ("front", "handles", "loader_posix", "fmi3", "fmi3_refused")]
    run("gcc", "-g", "-O1", *SANITIZERS, "-shared", "-fPIC", f'-DFMUGEN_CORE="{core.name}"', *sources, "-o", model.library(), "-ldl")
    table = "".join(f"{v.type} {v.causality} {v.variability} {math.prod(v.shape or ())}\n" for v in model.variables.values() if not v.alias)
    for seed in (1, 2):
        done = run(random_host(), model.library(), model.token, model.folder / "resources", seed, 30_000, input=table, timeout=300)
        assert min(map(int, done.stdout.split())) > 3000


def test_a_missing_core_is_explained():
    model = Model(built("unsavable", 3).path)
    (core,) = model.library().parent.glob("fmugen-core-*")
    core.unlink()
    script = "import sys; from support import Model; m = Model(sys.argv[1]); m.folder = sys.argv[2]; print(m.refusal())"
    assert f"must lie beside its binary: {core}" in python(script, model.path, model.folder)


@pytest.mark.parametrize(("version", "files"), [(3, ["fmi3.c", "fmi3_refused.c"]), (2, ["fmi2.c"])])
def test_the_declarations_agree_with_the_standards_headers(version, files):
    for file in files:
        run("gcc", *WARNINGS, "-fsyntax-only", f"-I{HEADERS}", "-include", f"fmi{version}Functions.h", FRONT / file)
    platform = {3: "x86_64-linux", 2: "linux64"}[version]
    exported = {line.split()[-1] for line in run("nm", "-D", "--defined-only", built("lag", version).library(platform)).stdout.splitlines()}
    header = (HEADERS / f"fmi{version}Functions.h").read_text()
    assert len(exported) == {3: 75, 2: 34}[version] and all(f"{name}TYPE" in header for name in exported)


SETTINGS = """
import os, re, resource, signal, sys
from support import Model

def settings():
    return resource.getrlimit(resource.RLIMIT_NOFILE), re.findall(r"Sig(?:Ign|Blk).*", open("/proc/self/status").read()), os.getcwd()

resource.setrlimit(resource.RLIMIT_NOFILE, (200, resource.getrlimit(resource.RLIMIT_NOFILE)[1]))
signal.pthread_sigmask(signal.SIG_BLOCK, [signal.SIGCHLD])
before = settings()
fmu = Model(sys.argv[1]).initialize({"fault": 8})
reading, writing = os.pipe()
os.close(reading)
os.dup2(writing, 1)
fmu.step_to(1)
assert settings() == before, (settings(), before)
signal.pthread_sigmask(signal.SIG_BLOCK, [signal.SIGTERM])
os.kill(os.getpid(), signal.SIGTERM)
signal.sigwait([signal.SIGTERM])
"""


def test_the_hosts_limits_and_signals_stay_and_a_print_to_a_closed_pipe_is_harmless():
    assert python(SETTINGS, built("faulty").path, env={"OPENBLAS_NUM_THREADS": "1"}) == ""
