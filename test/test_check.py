"""The importer and `fmugen check`, on our FMUs, on other exporters' and on harmful archives."""

import collections
import json
import os
import stat
import sys
import zipfile
from pathlib import Path

import foreign
import pytest
from support import ROOT, built, executable, fmugen, run

CHECKS = "archive description run starts repeat reset partition rollback serialize instances dependencies".split()


def check(path, *arguments, code=0):
    """Returns the verdicts that are not a pass, and all details."""
    done = fmugen("check", path, "--json", *arguments, check=False)
    assert done.returncode == code, done.stdout + done.stderr
    results = json.loads(done.stdout)
    assert "--only" in arguments or [result["Check"] for result in results] == CHECKS
    details = "\n".join(line for result in results for line in result.get("Details", []))
    return {result["Check"]: result["Verdict"] for result in results if result["Verdict"] != "pass"}, details


@pytest.mark.parametrize(
    ("name", "fmi", "skipped"),
    [
        ("feedthrough", 3, []),
        ("feedthrough", 2, []),
        ("sigmadelta", 3, []),
        ("bouncingball", 3, ["dependencies"]),
        ("clocked", 3, ["dependencies"]),
        ("unsavable", 3, ["rollback", "serialize", "dependencies"]),
    ],
)
def test_our_fmus_pass_to_the_bit(name, fmi, skipped):
    assert check(built(name, fmi).path, "--strict")[0] == dict.fromkeys(skipped, "skip")


@pytest.mark.parametrize("fmi", [2, 3])
def test_an_output_that_counts_steps_is_only_a_warning_in_a_foreign_fmu(fmi):
    verdicts, details = check(foreign.oscillator(fmi))
    verdicts.pop("archive", None)  # PythonFMU3 ships sources with no description of their build.
    assert verdicts == {"partition": "warn"} and '"count" is' in details


def test_a_failing_model_gives_its_reason_and_the_exit_code_1():
    done = fmugen("check", built("faulty").folder, "--set", "fault=2", "--step", "100ms", check=False)
    assert done.returncode == 1 and "1 of 11 checks failed: run" in done.stderr
    assert "FAIL  run" in done.stdout and "nil pointer dereference" in done.stdout and "skip  reset" in done.stdout


@pytest.mark.parametrize(
    ("arguments", "code", "text"),
    [
        (["--only", "rest"], 2, "there are archive,"),
        (["--set", "e"], 2, "NAME=VALUE"),
        (["--set", "vmin=1"], 1, 'did you mean "v_min"?'),
        (["--set", "e=high"], 1, '--set e: "high" is not a number'),
    ],
)
def test_wrong_options_are_explained(arguments, code, text):
    done = fmugen("check", built("bouncingball").path, *arguments, check=False)
    assert done.returncode == code and text in done.stderr


def test_start_values_are_read_as_by_run():
    settings = ["in_enumeration=third", "IN_BOOLEAN=yes", "in_binary=0xff00", "in_int8=-0x10", "in_string=a b"]
    assert check(built("feedthrough").path, "--only", "run", *(f"--set={setting}" for setting in settings))[0] == {}
    arrays = ["A=[[-1, 0], [0, -2]]", "B=1 0 0 1", "C=1,0,0,1", "x0=0 0", "m=2", "n=2", "r=2"]
    assert check(built("statespace").path, "--only", "run", *(f"--set={setting}" for setting in arrays))[0] == {}


USERS_TEST = """package room

import (
	"testing"

	"github.com/fmugen/fmugen/fmi/conformance"
)

func TestFMU(t *testing.T) {
	if err := conformance.Check("."); err != nil {
		t.Error(err)
	}
}
"""


def test_a_source_is_checked_by_the_command_and_by_one_call_in_its_own_test(tmp_path):
    fmugen("new", "room", cwd=tmp_path)
    assert check(tmp_path / "room", "--only", "archive,run")[0] == {}
    (tmp_path / "room/fmu_test.go").write_text(USERS_TEST)
    path = os.pathsep.join([str(executable().parent), str(Path(sys.executable).parent), os.environ["PATH"]])
    assert "--- PASS: TestFMU" in run("go", "test", "-trimpath", "-v", "-run=FMU", cwd=tmp_path / "room", env={"PATH": path}).stdout


def test_three_go_runtimes_share_a_process_under_load(tmp_path):
    run("go", "build", "-o", tmp_path / "host", "./fmi/importer/testdata/host", cwd=ROOT)
    lines = run(tmp_path / "host", built("churn").path, built("faulty").path, timeout=120).stdout.splitlines()
    assert collections.Counter(line.split()[0] for line in lines) == {"sum": 12, "guest": 4, "signal": 1, "host": 1}
    assert lines.count(f"sum {200 * sum(range(1000))}") == 12
    assert all("nil pointer dereference" in line for line in lines if line.startswith(("guest", "host")))


def link():
    entry = zipfile.ZipInfo("resources")
    entry.external_attr = (stat.S_IFLNK | 0o777) << 16
    return entry


DESCRIPTION = '<fmiModelDescription fmiVersion="3.0"><CoSimulation modelIdentifier="m"/>{}</fmiModelDescription>'


@pytest.mark.parametrize("command", ["check", "run"])
@pytest.mark.parametrize(
    ("entry", "inner", "cut", "text"),
    [
        ("../outside.txt", "", 0, "leaves the archive's folder"),
        (link(), "", 0, "is a link"),
        ("a", "<a>" * 1000 + "</a>" * 1000, 0, "deeper than the limit of 200"),
        ("a", "", 30, "cut short"),
        ("binaries/x86-windows/m.dll", "", 0, "it has only x86-windows"),
    ],
    ids=["path", "link", "depth", "truncated", "platform"],
)
def test_a_harmful_archive_gets_a_clear_error_and_leaves_nothing(tmp_path, command, entry, inner, cut, text):
    path, temporary = tmp_path / "bad.fmu", tmp_path / "temporary"
    temporary.mkdir()
    with zipfile.ZipFile(path, "w") as archive:
        archive.writestr("modelDescription.xml", DESCRIPTION.format(inner))
        archive.writestr(entry, "..")
    os.truncate(path, path.stat().st_size - cut)
    done = fmugen(command, path, check=False, cwd=temporary, env={"TMPDIR": str(temporary)})
    assert done.returncode == 1 and text in done.stdout + done.stderr
    assert sorted(tmp_path.rglob("*")) == [path, temporary]
