"""What fmugen run keeps when the FMU or the user ends it, and how it behaves as a process."""

import contextlib
import functools
import os
import pty
import signal
import subprocess
import time
import zipfile

import psutil
import pytest
from support import SCRATCH, built, compile_c, executable, fmugen

DESCRIPTION = """<?xml version="1.0" encoding="UTF-8"?>
<fmiModelDescription fmiVersion="2.0" modelName="brittle" guid="0">
  <CoSimulation modelIdentifier="brittle"/>
  <DefaultExperiment stopTime="1" stepSize="0.125"/>
  <ModelVariables>
    <ScalarVariable name="y" valueReference="0" causality="output"><Real/></ScalarVariable>
    <ScalarVariable name="fault" valueReference="0" causality="parameter" variability="fixed"><Integer start="0"/></ScalarVariable>
  </ModelVariables>
  <ModelStructure><Outputs><Unknown index="1"/></Outputs></ModelStructure>
</fmiModelDescription>
"""
UP_TO_THE_FAULT = "time,y\n0,0\n0.125,0.125\n0.25,0.25\n0.375,0.375\n0.5,0.5\n"


@functools.cache
def brittle():
    with zipfile.ZipFile(SCRATCH / "brittle.fmu", "w") as archive:
        archive.writestr("modelDescription.xml", DESCRIPTION)
        archive.write(compile_c("brittle", "-shared", "-fPIC"), "binaries/linux64/brittle.so")
    return SCRATCH / "brittle.fmu"


@pytest.fixture
def scratch(tmp_path):
    """The command's temporary folder, in which it must leave nothing."""
    (tmp_path / "scratch").mkdir()
    yield {"TMPDIR": str(tmp_path / "scratch")}
    assert list((tmp_path / "scratch").iterdir()) == []


@contextlib.contextmanager
def running(*arguments, env, stderr=subprocess.PIPE):
    command = [executable(), "run", *map(str, arguments)]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=stderr, text=True, env=os.environ | env, process_group=0) as process:
        try:
            yield process
        finally:
            process.kill()


@pytest.mark.parametrize(
    ("fault", "message"),
    [
        (1, "the FMU crashed (segmentation fault"),
        (2, "the FMU crashed (aborted"),
        (3, "the FMU ended its process (exit status 0)"),
        (5, "at 0.5 s: fmi2DoStep gave Error: out of fuel"),
    ],
)
def test_a_crash_keeps_every_row_and_the_plot(tmp_path, scratch, fault, message):
    arguments = ["--set", f"fault={fault}", "--step", 2**-18, "--plot", "a.svg"]
    done = fmugen("run", brittle(), *arguments, cwd=tmp_path, env=scratch, check=False)
    rows = done.stdout.splitlines()
    assert (done.returncode, len(rows), rows[-1]) == (1, 2 + 2**17, "0.5,0.5")
    words, note, error = done.stderr.splitlines()[-3:]
    assert (words, note) == ("last words", "note: the results up to 0.5 s are kept; the run was to end at 1 s")
    assert error.startswith(f"fmugen: {message}")
    assert ">0.5</text>" in (tmp_path / "a.svg").read_text()


def test_a_failed_run_keeps_the_files_that_it_replaces(tmp_path):
    arguments = ["run", brittle(), "-o", "a.csv", "--plot", "a.svg"]
    for _ in range(2):
        fmugen(*arguments, cwd=tmp_path)
    good = {path.name: path.read_text() for path in tmp_path.iterdir()}
    assert sorted(good) == ["a.csv", "a.svg"]
    for copy in ("a.csv.bak", "a.csv.2.bak"):
        assert f"the earlier a.csv is kept as {copy}" in fmugen(*arguments, "--set", "fault=1", cwd=tmp_path, check=False).stderr
    assert {name: (tmp_path / f"{name}.bak").read_text() for name in good} == good
    assert (tmp_path / "a.csv").read_text() == UP_TO_THE_FAULT


def test_ctrl_c_does_not_wait_for_the_input(tmp_path, scratch):
    os.mkfifo(tmp_path / "pipe")
    with running(brittle(), "--input", tmp_path / "pipe", env=scratch) as process, open(tmp_path / "pipe", "w"):
        process.send_signal(signal.SIGINT)
        assert (process.wait(60), process.stderr.read()) == (1, "fmugen: interrupted\n")


def test_an_fmu_may_end_the_run_or_take_only_whole_steps(scratch):
    done = fmugen("run", brittle(), "--set", "fault=6", env=scratch)
    assert done.stdout == UP_TO_THE_FAULT + "0.5625,0.5625\n" and "the FMU ended the run at 0.5625 s" in done.stderr
    done = fmugen("run", brittle(), "--stop", "0.6", env=scratch)
    assert done.stdout == UP_TO_THE_FAULT and "only whole steps" in done.stderr


def test_a_fault_in_one_of_our_models_is_an_error_and_no_crash(scratch):
    done = fmugen("run", built("faulty").path, "--set", "fault=2", "--step", "0.2", env=scratch, check=False)
    assert (done.returncode, done.stdout) == (1, "time,y\n0,0\n0.2,0\n0.4,0\n")
    assert "faulty.go" in done.stderr and "crashed" not in done.stderr


def test_the_runtime_in_one_of_our_fmus_can_interrupt_its_goroutines():
    assert fmugen("run", built("faulty").path, "--set", "fault=9", "--step", "1", timeout=120).stdout == "time,y\n0,0\n1,0\n"


@pytest.mark.parametrize("stop", [lambda p: os.killpg(p.pid, signal.SIGINT), lambda p: p.terminate()], ids=["Ctrl-C", "kill"])
def test_an_interruption_keeps_whole_rows_and_terminates_the_fmu(tmp_path, scratch, stop):
    with running(brittle(), "--stop", "1e12", "--step", "1", "--plot", tmp_path / "a.png", env=scratch) as process:
        rows = [process.stdout.readline() for _ in range(1000)]
        stop(process)
        rows += process.stdout.readlines()
        messages = process.stderr.read()
        assert process.wait() == 1
    assert rows[1:] == [f"{k},{k}\n" for k in range(len(rows) - 1)]
    assert "terminated\n" in messages and f"up to {len(rows) - 2} s are kept" in messages and messages.endswith("interrupted\n")
    assert (tmp_path / "a.png").read_bytes().startswith(b"\x89PNG")


def test_rows_arrive_while_the_fmu_hangs_and_ctrl_c_still_works(scratch):
    with running(brittle(), "--set", "fault=4", env=scratch) as process:
        assert process.stdout.read(len(UP_TO_THE_FAULT)) == UP_TO_THE_FAULT
        (worker,) = psutil.Process(process.pid).children()
        os.killpg(process.pid, signal.SIGINT)
        assert process.wait() == 1 and not worker.is_running()


def test_the_worker_does_not_outlive_the_command(tmp_path):
    with running(brittle(), "--stop", "1e12", "--realtime", env={"TMPDIR": str(tmp_path)}) as process:
        process.stdout.readline()
        (worker,) = psutil.Process(process.pid).children()
    with contextlib.suppress(psutil.NoSuchProcess):
        deadline = time.monotonic() + 120
        while worker.status() != psutil.STATUS_ZOMBIE:
            assert time.monotonic() < deadline
            time.sleep(0.02)


def test_a_closed_pipe_ends_the_run_quietly_and_a_full_disk_does_not(scratch):
    with running(built("lag").path, "--stop", "1e6", "--step", "1ms", env=scratch) as process:
        process.stdout.readline()
        process.stdout.close()
        assert (process.stderr.read(), process.wait()) == ("", 0)
    done = fmugen("run", built("lag").path, "--stop", "1e6", "-o", "/dev/full", env=scratch, check=False)
    assert done.returncode == 1 and "cannot write the results" in done.stderr and "no space" in done.stderr


def test_memory_is_flat_also_with_a_plot(tmp_path, scratch):
    with running(brittle(), "--stop", "1e12", "--step", "1", "--plot", tmp_path / "a.html", env=scratch) as process:
        sizes = []
        for megabytes in (8, 24):  # The second part has 1.6 million rows, whose two numbers alone would take 25 MB.
            for _ in range(megabytes):
                process.stdout.buffer.read(2**20)
            command = psutil.Process(process.pid)
            sizes.append(sum(p.memory_info().rss for p in [command, *command.children()]))
        process.terminate()
        process.stdout.buffer.read()
        process.wait()
    assert sizes[1] - sizes[0] < 12 * 2**20
    assert (tmp_path / "a.html").stat().st_size < 3 * 2**20


def test_realtime_is_never_early_and_a_terminal_gets_a_progress_bar(scratch):
    screen, terminal = pty.openpty()
    began = time.monotonic()
    with running(brittle(), "--stop", "1h", "--realtime=2", env=scratch | {"TERM": "xterm"}, stderr=terminal) as process:
        assert process.stdout.read(len(UP_TO_THE_FAULT)) == UP_TO_THE_FAULT
        assert time.monotonic() - began >= 0.25
        shown = b""
        while b" left" not in shown:
            shown += os.read(screen, 1000)
        process.terminate()
        process.wait()
    os.close(screen)
    os.close(terminal)
    assert b"\r  0 % [" in shown and b" of 3600 s" in shown
