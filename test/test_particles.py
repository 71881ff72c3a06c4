"""The chip in particles through FMPy, against the resistance of its ducts."""

import numpy as np
import pytest
from matplotlib.image import imread
from support import built, simulate

SIDE = 40e-6
# Lengths and widths in sides. A bend counts as the way around its inner corner.
DUCTS = [(1.5, 1), (2, 2), (0.55, 1), (1.5, 1), (0.55, 1), (1.5, 1.5), (2, 1)]
VOLUME = 13.25 * SIDE**3


def resistance(length, width, viscosity):
    m, n = np.meshgrid(*[np.arange(1, 200, 2.0)] * 2)
    series = np.sum(1 / (m**2 * n**2 * (m**2 / width**2 + n**2)))
    return viscosity * length * np.pi**6 / (64 * width * series * SIDE**3)


@pytest.mark.parametrize(("pressure", "viscosity"), [(200, 1e-3), (400, 3e-3)])
def test_the_sample_arrives_with_the_flow_of_the_ducts(pressure, viscosity):
    flow = pressure / sum(resistance(*duct, viscosity) for duct in DUCTS)
    transit = VOLUME / flow
    result = simulate("sphchip", start_values={"pressure": pressure, "viscosity": viscosity}, stop_time=2.5 * transit)
    time, fraction = result["time"], result["fraction"]
    assert result["flow"][(time > 0.3 * transit) & (time < transit)].mean() == pytest.approx(flow, rel=0.15)
    assert not fraction[time < 0.35 * transit].any()
    assert 0.7 * transit < time[np.argmax(fraction > 0.4)] < 1.3 * transit
    # Whole particles come and go, so each of the two openings may be half a layer ahead.
    np.testing.assert_allclose(result["particles"], VOLUME / (SIDE / 4) ** 3, rtol=0, atol=4 * 4)
    # The controller has stopped the flow at its target.
    assert result["loaded"][-1]
    assert fraction[-1] == pytest.approx(0.7, abs=0.08)
    assert abs(result["flow"][-1]) < 0.01 * flow


def test_no_sample_passes_the_closed_valve():
    result = simulate("sphchip", start_values={"valve": False}, stop_time=0.01)
    assert not result["fraction"].any()
    assert set(result["particles"]) == {848}


@pytest.mark.parametrize("extension", ["png", "vtk"])
def test_frames_are_written_on_request(tmp_path, extension):
    built("sphchip").initialize({"frames": str(tmp_path / f"chip.{extension}")}).step_to(2e-3)
    frames = sorted(tmp_path.glob("chip_0*"))
    assert [frame.name for frame in frames] == [f"chip_0000.{extension}", f"chip_0001.{extension}"]
    if extension == "png":
        assert (imread(frames[0]) != imread(frames[1])).any()
    else:
        assert "POINTS 848 double" in frames[0].read_text()
