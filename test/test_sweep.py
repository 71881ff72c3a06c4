"""The example sweep, on clusters that listen on the loopback address only."""

import csv
import functools
import io
import select
import subprocess
import sys
import time

import psutil
import pytest
from distributed import Client, LocalCluster
from support import ROOT, built, run

SWEEP = [sys.executable, ROOT / "examples" / "sweep" / "sweep.py"]
RUNS = 120


def study():
    variations = ["--vary", "e=uniform:0.5,0.9", "--vary", "h0=normal:1,0.05"]
    return [*SWEEP, built("bouncingball").path, *variations, "--runs", str(RUNS), "--stop", "0.6", "--step", "0.01"]


@functools.cache
def serial():
    return run(*study(), "--serial").stdout


def test_the_serial_run_follows_the_closed_form():
    rows = [{name: float(text or 0) for name, text in row.items()} for row in csv.DictReader(io.StringIO(serial()))]
    assert len({row["e"] for row in rows}) == RUNS
    for row in rows:
        impact = (2 * row["h0"] / 9.81) ** 0.5
        assert row["h"] == pytest.approx(9.81 * (0.6 - impact) * (row["e"] * impact - (0.6 - impact) / 2))


def test_the_default_cluster_gives_the_serial_results_and_listens_on_loopback():
    with subprocess.Popen([*study(), "--workers", "2"], stdout=subprocess.PIPE, text=True, pipesize=4096) as sweep:
        select.select([sweep.stdout], [], [])  # The rows do not fit into the pipe, so the cluster stays until they are read.
        family = [psutil.Process(sweep.pid), *psutil.Process(sweep.pid).children(recursive=True)]
        assert {connection.laddr.ip for process in family for connection in process.net_connections()} == {"127.0.0.1"}
        output = sweep.stdout.read()
    assert (sweep.returncode, output) == (0, serial())


def test_a_given_cluster_gets_the_fmu_and_may_lose_a_worker(tmp_path):
    options = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0", "scheduler_kwargs": {"dashboard": False}}
    with LocalCluster(n_workers=2, threads_per_worker=1, local_directory=tmp_path, **options) as cluster, Client(cluster) as client:
        victim = cluster.workers[0]
        address, pid = victim.worker_address, victim.pid
        command = [*study(), "--scheduler", cluster.scheduler_address]
        with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as sweep:
            while not client.processing().get(address):
                assert sweep.poll() is None
                time.sleep(0.005)
            psutil.Process(pid).kill()
            output = sweep.stdout.read()
        assert address not in client.scheduler_info()["workers"]
    assert (sweep.returncode, output) == (0, serial())


def test_a_failed_run_is_a_row_and_a_wrong_name_gets_a_suggestion():
    done = run(*SWEEP, built("bouncingball").path, "--vary", "e=uniform:0.5,1.5", "--runs", "8", "--serial", check=False)
    rows = list(csv.DictReader(io.StringIO(done.stdout)))
    assert [bool(row["error"]) for row in rows] == [float(row["e"]) > 1 for row in rows]
    assert done.returncode == 1 and "of 8 runs failed" in done.stderr
    assert "try v_min" in run(*SWEEP, built("bouncingball").path, "--vary", "vmin=uniform:0,1", check=False).stderr
