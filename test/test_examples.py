"""The examples through FMPy, against closed forms and SciPy."""

import math

import numpy as np
import pytest
from scipy.integrate import solve_ivp
from scipy.linalg import expm
from support import built, simulate


def impacts(g=9.81, e=0.7, h0=1.0, v_min=0.1):
    """Returns the time of each impact, with the rebound speed."""
    time, speed, found = math.sqrt(2 * h0 / g), math.sqrt(2 * g * h0), []
    while speed:
        speed = e * speed if e * speed >= v_min else 0
        found.append((time, speed))
        time += 2 * speed / g
    return found


def height(t, g=9.81, h0=1.0, **others):
    past = [impact for impact in impacts(g=g, h0=h0, **others) if impact[0] <= t]
    if not past:
        return h0 - g * t * t / 2
    since, speed = t - past[-1][0], past[-1][1]
    return speed * since - g * since * since / 2 if speed else 0


@pytest.mark.parametrize("fmi", [3, 2])
def test_lag_follows_the_exponential(fmi):
    values = {"u": 2, "tau": 0.05, "period": 0.002}
    result = simulate("lag", fmi, start_values=values, stop_time=0.3, output_interval=0.01)
    np.testing.assert_allclose(result["y"], 2 * (1 - np.exp(-result["time"] / 0.05)), rtol=1e-12)
    assert list(result["ticks"]) == list(range(0, 151, 5))


@pytest.mark.parametrize("fmi", [3, 2])
@pytest.mark.parametrize("step", [0.003, 0.5])
@pytest.mark.parametrize("others", [{}, {"g": 1.62, "e": 0.5, "h0": 3.0, "v_min": 0.01}])
def test_the_ball_is_within_a_micrometre(fmi, step, others):
    values = {**others, "g": -others.get("g", 9.81)}
    result = simulate("bouncingball", fmi, start_values=values, stop_time=7, output_interval=step)
    np.testing.assert_allclose(result["h"], [height(t, **others) for t in result["time"]], rtol=0, atol=1e-6)
    assert result["bounces"][-1] == len(impacts(**others))


def van_der_pol(mu, times):
    def rate(t, x):
        return [x[1], mu * (1 - x[0] ** 2) * x[1] - x[0]]

    return solve_ivp(rate, (0, times[-1]), [2, 0], "LSODA", times, rtol=1e-12, atol=1e-14).y


@pytest.mark.parametrize(("mu", "stop"), [(1, 20), (1000, 2000)])
def test_van_der_pol_agrees_with_scipy(mu, stop):
    result = simulate("vanderpol", start_values={"mu": mu}, stop_time=stop, output_interval=stop / 100)
    np.testing.assert_allclose([result["x0"], result["x1"]], van_der_pol(mu, result["time"]), rtol=0, atol=1e-5)


def test_the_importers_tolerance_is_honoured():
    def error(tolerance):
        result = simulate("vanderpol", relative_tolerance=tolerance)
        return np.abs(result["x0"] - van_der_pol(1, result["time"])[0]).max()

    assert error(1e-11) < 1e-9 < 1e-6 < error(1e-4) < 1e-2


def test_bottles_settle_at_400_seconds():
    result = simulate("bottlefilling", stop_time=4000, output_interval=50)
    # The valve sets the pace until the buffer runs dry. From then on, n bottles hold all that has flowed in.
    want = [max(n * (60 + 10 / 0.033), (10 * n - 3) / 0.025) for n in range(1, 11)]
    np.testing.assert_allclose(np.unique(result["t_filled"])[1:], want, rtol=0, atol=1e-3)
    assert (result["filled"][-1], result["queued"][-1]) == (10, 4000 // 180 + 1 - 11)


@pytest.mark.parametrize(("u", "osr"), [(0.3, 64), (-0.77, 256)])
def test_the_sigma_delta_code_is_the_input(u, osr):
    result = simulate("sigmadelta", start_values={"u": u, "osr": osr}, stop_time=0.5, output_interval=1 / 5120)
    assert np.abs(result["code"][osr + 1 :] - u).max() <= 2 / osr
    assert np.mean(2.0 * result["bit"] - 1) == pytest.approx(u, abs=2e-3)


EXTREMES = {
    "float32": float(np.finfo(np.float32).tiny),
    "float64": -1.7976931348623157e308,
    **{f"int{n}": -(2 ** (n - 1)) for n in (8, 16, 32, 64)},
    **{f"uint{n}": 2**n - 1 for n in (8, 16, 32, 64)},
    "boolean": True,
    "string": "größer als 100 %",
    "binary": b"\x00\xfe\x00",
    "enumeration": 3,
}


@pytest.mark.parametrize("when", ["before the start", "in a step", "without a step"])
def test_every_type_feeds_through(when):
    inputs = {f"in_{name}": value for name, value in EXTREMES.items()}
    fmu = built("feedthrough").initialize(inputs if when == "before the start" else {})
    fmu.set(inputs)
    if when == "in a step":
        fmu.step_to(0.1)
    assert {name: fmu.get(f"out_{name}") for name in EXTREMES} == EXTREMES


def random_system(m, n, r):
    random = np.random.default_rng(m + n + r)
    shapes = {"A": (n, n), "B": (n, m), "C": (r, n), "D": (r, m), "x0": n, "u": m}
    return {name: random.normal(size=shape) for name, shape in shapes.items()}


def configured(m, n, r, configuration_mode=True):
    fmu, system = built("statespace").instantiate(), random_system(m, n, r)
    if configuration_mode:
        fmu.enterConfigurationMode()
    fmu.set({"m": m, "n": n, "r": r})
    if configuration_mode:
        fmu.exitConfigurationMode()
    return fmu.initialize({name: value.flatten() for name, value in system.items()}), system


@pytest.mark.parametrize("configuration_mode", [True, False])
@pytest.mark.parametrize("sizes", [(3, 3, 3), (1, 5, 2), (0, 2, 1), (2, 0, 4)])
def test_state_space_of_any_size_agrees_with_the_matrix_exponential(sizes, configuration_mode):
    fmu, s = configured(*sizes, configuration_mode)
    fmu.step_to(1.5)
    _, n, r = sizes
    extended = np.block([[s["A"], (s["B"] @ s["u"])[:, None]], [np.zeros((1, n + 1))]])
    x = (expm(1.5 * extended) @ np.append(s["x0"], 1))[:n]
    np.testing.assert_allclose(fmu.get("y", r), s["C"] @ x + s["D"] @ s["u"], rtol=1e-6)
