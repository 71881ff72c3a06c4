"""State machines and synchronous blocks as FMUs, through FMPy and the command."""

import csv
import math

import numpy as np
import pytest
from support import built, fmugen, simulate


def switches(weather, stop, t_low=293.15, t_high=295.15, tau=100):
    """Returns the switches' times and the last temperature in closed form. The weather lists times and ambient temperatures."""
    time, temperature, times = 0, 290.15, []
    for (_, ambient), (end, _) in zip(weather, [*weather[1:], (stop, None)], strict=True):
        while time < end:
            final, level = (ambient, t_low) if len(times) % 2 else (ambient + 30, t_high)
            ratio = (temperature - final) / (level - final)
            if ratio > 1 and time + tau * math.log(ratio) < end:
                time, temperature = time + tau * math.log(ratio), level
                times.append(time)
            else:
                time, temperature = end, final + (temperature - final) * math.exp((time - end) / tau)
    return times, temperature


@pytest.mark.parametrize("values", [{}, {"t_low": 291, "t_high": 301.5, "tau": 7}])
@pytest.mark.parametrize("weather", [[(0, 283.15)], [(0, 280), (100, 250), (250, 305), (400, 275)], [(0, 255)]])
def test_early_returns_are_at_the_switches(values, weather):
    fmu = built("thermostat").initialize(values, eventModeUsed=True, earlyReturnAllowed=True)
    fmu.settle()
    times = []
    for (_, ambient), (end, _) in zip(weather, [*weather[1:], (600, None)], strict=True):
        fmu.set({"ambient": ambient})
        while fmu.time < end:
            if fmu.step_to(end)[0]:
                fmu.enterEventMode()
                fmu.settle()
                times.append(fmu.time)
                assert (fmu.get("switches"), fmu.get("heating")) == (len(times), len(times) % 2 == 0)
    expected, temperature = switches(weather, 600, **values)
    np.testing.assert_allclose(times, expected, rtol=1e-8)
    assert fmu.get("temperature") == pytest.approx(temperature, abs=1e-6)


@pytest.mark.parametrize("fmi", [3, 2])
def test_the_grid_changes_no_bit(fmi):
    fine, coarse = (simulate("thermostat", fmi, stop_time=500, output_interval=step) for step in (0.5, 125))
    assert fine[::250].tolist() == coarse.tolist()
    expected, _ = switches([(0, 283.15)], 500)
    assert (coarse["switches"][-1], coarse["t_switched"][-1]) == (len(expected), pytest.approx(expected[-1], rel=1e-8))


def test_the_command_shows_the_mocs_and_traces_the_mode(tmp_path):
    path = built("thermostat").path
    description = fmugen("describe", path).stdout
    assert "controller.mode" in description
    fmugen("run", path, "--stop", 60, "-o", tmp_path / "result.csv", "--trace", tmp_path / "trace.csv", "--probe", "controller.mode")
    with open(tmp_path / "trace.csv") as file:
        _, *rows = csv.reader(file)
    changes = [row for row, before in zip(rows[1:], rows, strict=False) if row[1] != before[1]]
    assert [mode for _, mode in changes] == ["off", "on", "off"]
    np.testing.assert_allclose([float(time) for time, _ in changes], switches([(0, 283.15)], 60)[0], rtol=1e-8)
