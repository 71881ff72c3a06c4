"""Opaque subsystems as FMUs, through FMPy and the command."""

import csv

import numpy as np
import pytest
from scipy import stats
from support import built, fmugen, simulate, source


def jobs(values, count):
    """Returns the rates of the first jobs, and the times of the early returns at which they were done."""
    fmu = built("jobprocessor").initialize(values, eventModeUsed=True, earlyReturnAllowed=True)
    fmu.settle()
    rates, times = [], []
    while len(times) < count:
        rates.append(fmu.get("rate"))
        assert fmu.step_to(1e9)[0]
        fmu.enterEventMode()
        fmu.settle()
        times.append(fmu.time)
        assert (fmu.get("done"), fmu.get("t_done")) == (len(times), pytest.approx(fmu.time, rel=1e-15))
        assert fmu.get("remaining") == pytest.approx(values["first"] + len(times) * values["growth"], rel=1e-9)
    return np.array(rates), times


@pytest.mark.parametrize("seed", [0, 7, 2**64 - 1])
def test_early_returns_are_at_the_ends_of_the_jobs(seed):
    rates, times = jobs({"seed": seed, "first": 2, "growth": 0.5, "min_rate": 0, "mean_rate": 3}, 200)
    np.testing.assert_allclose(times, np.cumsum((2 + 0.5 * np.arange(200)) / rates), rtol=1e-9)
    assert stats.kstest(rates, stats.expon(scale=3).cdf).pvalue > 1e-3


@pytest.mark.parametrize("fmi", [3, 2])
def test_the_grid_changes_no_bit(fmi):
    fine, coarse = (simulate("jobprocessor", fmi, stop_time=100, output_interval=step) for step in (0.25, 25))
    assert fine[::100].tolist() == coarse.tolist()
    assert coarse["done"][-1] >= 5


def test_a_relay_inside_an_ode_switches_at_the_times_of_the_closed_form():
    fmu = built("nested").initialize({"level": 0.25}, eventModeUsed=True, earlyReturnAllowed=True)
    fmu.settle()
    times = []
    while fmu.step_to(10)[0]:
        fmu.enterEventMode()
        fmu.settle()
        times.append(fmu.time)
        assert fmu.get("switches") == len(times)
    np.testing.assert_allclose(times, np.arange(np.log(4 / 3), 10, np.log(5 / 3)), rtol=1e-7)


def shift_up(fmu):
    """Returns the times of the early returns at which the gearbox changes its mode, until it is in the high gear."""
    times = []
    while (mode := fmu.get("mode")) != 3:
        assert fmu.step_to(fmu.time + 100)[0]
        fmu.enterEventMode()
        fmu.settle()
        if fmu.get("mode") != mode:
            times.append(fmu.time)
    return times


def test_refined_modes_move_to_another_instance_and_start_anew_with_tuned_parameters():
    first, second = (built("gearbox").instantiate(eventModeUsed=True, earlyReturnAllowed=True) for _ in range(2))
    first.initialize(start=-3, tolerance=1e-9).settle()
    np.testing.assert_allclose(shift_up(first), -3 + np.log(2) * np.array([5, 6]), atol=1e-6)
    first.step_to(first.time + 5)
    assert first.get("speed") == pytest.approx(40 - 30 / np.e, rel=1e-7)

    second.setFMUState(second.deserializeFMUState(first.serializeFMUState(first.getFMUState())))
    second.time = began = first.time
    second.set({"tau": 2, "r": 250, "pedal": 0})
    assert second.step_to(100)[0]
    assert second.time - began == pytest.approx(2 * np.log((40 - 30 / np.e) / 8), abs=1e-6)
    second.enterEventMode()
    second.set({"pedal": 1})
    second.settle()
    slowed = second.time
    np.testing.assert_allclose(shift_up(second), slowed + 2 * np.log(1.2) + np.array([0, np.log(2) / 4]), atol=1e-6)


def test_the_command_shows_and_probes_the_inside(tmp_path):
    path = built("jobprocessor").path
    assert "DE inside dispatcher.server" in fmugen("describe", source("jobprocessor")).stdout
    fmugen("run", path, "--stop", 30, "-o", tmp_path / "result.csv", "--trace", tmp_path / "trace.csv", "--probe", "dispatcher.server")
    with open(tmp_path / "trace.csv") as file:
        rows = [{name.split(".")[-1]: value for name, value in row.items()} for row in csv.DictReader(file)]
    starts = {}
    for row in rows:
        time, size, rate, remaining = (float(row[name]) for name in ("time", "size", "rate", "remaining"))
        if remaining > 1e-9:
            assert remaining == pytest.approx(size - rate * (time - starts.setdefault(size, time)), abs=1e-9)
    assert len(starts) >= 3
