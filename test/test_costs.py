"""What an FMU costs in memory and size, and builds that a profile guides."""

import gzip
import re

import fmpy
import pytest
from support import HEADERS, ROOT, SCRATCH, Model, built, fmugen, need, run, source
from test_command import module


@pytest.fixture(scope="module")
def measure():
    """Returns a function that runs the benchmarks' C host on the lag, and gives the figures that it prints."""
    need("gcc")
    model, host = built("lag"), SCRATCH / "step"
    run("gcc", "-O2", f"-I{HEADERS}", ROOT / "bench/step/step.c", "-o", host, "-ldl")
    fmu = [model.library(), model.token, model.folder, *map(model.reference, ["period", "tau", "u", "y"])]
    return lambda job, *counts: {key: float(value) for key, value in re.findall(r"(\w+)=(\S+)", run(host, job, *fmu, *counts).stdout)}


def test_a_thousand_instances_take_under_50_mb(measure):
    assert measure("instances", 1000)["kb"] * 1024 < 50e6


@pytest.mark.parametrize("steps_per_sample", [1, 10])
def test_ten_million_steps_leave_memory_flat(measure, steps_per_sample):
    result = measure("lag", 10_000_000, steps_per_sample)
    assert result["kb"] - result["early_kb"] < 1000


def core_of(path):
    (core,) = Model(path).library().parent.glob("fmugen-core-*")
    return core.read_bytes()


def test_a_profile_changes_the_code_but_no_result_and_is_used_again(tmp_path):
    package = module(tmp_path / "plant", (source("bouncingball") / "bouncingball.go").read_text())
    plain, guided, again = (tmp_path / f"{name}.fmu" for name in ("plain", "guided", "again"))
    assert "is now in plant/default.pgo" in fmugen("build", "plant", "-o", guided, "--pgo", "plant/default.pgo", cwd=tmp_path).stderr
    assert sorted(path.name for path in package.iterdir()) == ["default.pgo", "go.mod", "model.go"]
    assert b"Derive" in gzip.decompress((package / "default.pgo").read_bytes())
    fmugen("build", package, "-o", plain, "--pgo", "off")
    fmugen("build", package, "-o", again)
    assert again.read_bytes() == guided.read_bytes()
    assert len(core_of(guided)) > len(core_of(plain))  # It inlines more.
    assert fmpy.simulate_fmu(str(guided)).tobytes() == fmpy.simulate_fmu(str(plain)).tobytes()
    first, second = Model(plain).initialize(), Model(guided).initialize()
    first.step_to(0.7)
    second.setFMUState(second.deserializeFMUState(first.serializeFMUState(first.getFMUState())))
    second.time = first.time
    assert second.trace([1, 2]) == first.trace([1, 2])


@pytest.mark.parametrize(
    ("profile", "text"),
    [("notes.txt", "notes.txt is not a CPU profile"), ("gone/new.pgo", "gone is no folder"), (".", "the profile cannot be read")],
)
def test_a_wrong_profile_is_explained_and_left_alone(tmp_path, profile, text):
    (tmp_path / "notes.txt").write_text("mine")
    done = fmugen("build", source("lag"), "--pgo", profile, cwd=tmp_path, check=False)
    assert done.returncode == 1 and text in done.stderr
    assert [(path.name, path.read_text()) for path in tmp_path.iterdir()] == [("notes.txt", "mine")]
