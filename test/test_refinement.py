"""Alternatives behind a structural parameter, and dynamic TDF, through FMPy."""

import numpy as np
import pytest
from scipy.stats import binomtest, norm
from support import built, simulate

REFINEMENTS = {"ideal": 1, "impaired": 2, "circuit": 3}
BIT_TIME = 1e-3
MIXER_NOISE = 0.05


def noise_at(decibels):
    """Returns the parameter noise for an Eb/N0."""
    return np.sqrt(0.5 / 10 ** (decibels / 10))


def count_errors(refinement, bits, values, fmi=3):
    stop = (bits + 1) * BIT_TIME
    values = {"refinement": REFINEMENTS[refinement], **values}
    last = simulate("receiver", fmi, start_values=values, stop_time=stop, output_interval=stop)[-1]
    assert (last["bits"], last["ber"]) == (bits, last["errors"] / bits)
    return int(last["errors"])


def assert_within_confidence(errors, bits, noise):
    interval = binomtest(errors, bits).proportion_ci(0.999)
    assert interval.low <= norm.sf(1 / noise) <= interval.high


@pytest.mark.parametrize("refinement", REFINEMENTS)
@pytest.mark.parametrize("decibels", [-4, 0, 3, 6])
def test_the_bit_error_rate_follows_the_curve_of_bpsk(refinement, decibels):
    noise = noise_at(decibels)
    errors = count_errors(refinement, 20_000, {"noise": noise, "seed": 10 + decibels})
    assert_within_confidence(errors, 20_000, np.hypot(noise, 0 if refinement == "ideal" else MIXER_NOISE))


def test_a_parameter_of_an_alternative_counts_only_where_that_is_chosen():
    values = {"noise": 0.3, "mixer.noise": 0.6}
    assert_within_confidence(count_errors("impaired", 5000, values), 5000, np.hypot(0.3, 0.6))
    assert_within_confidence(count_errors("ideal", 5000, values), 5000, 0.3)
    # A hundred times the capacitance smears each pulse over seven bits.
    values = {"noise": 0, "circuit.C": 1e-5}
    assert count_errors("circuit", 500, values) > 50
    assert count_errors("impaired", 500, values) == 0


@pytest.mark.parametrize("impairment", [{"converter.bits": 1}, {"mixer.distortion": 10, "mixer.noise": 0.1}])
def test_coarse_parts_cost_errors(impairment):
    assert count_errors("impaired", 2000, impairment) > 2 * count_errors("impaired", 2000, {})


def test_the_seed_selects_the_errors_in_both_versions_of_fmi():
    counts = [count_errors("circuit", 1000, {"noise": 1, "seed": seed}, fmi) for seed, fmi in [(1, 3), (1, 2), (2, 3)]]
    assert counts[0] == counts[1] != counts[2]


def test_a_state_takes_its_refinement_to_another_instance():
    model = built("receiver")
    circuit = model.initialize({"refinement": 3, "noise": 1, "circuit.R": 4000})
    circuit.step_to(0.1003)
    other = model.initialize()
    other.setFMUState(other.deserializeFMUState(circuit.serializeFMUState(circuit.getFMUState())))
    other.time = circuit.time
    assert other.get("refinement") == 3
    assert other.trace([0.2, 0.5]) == circuit.trace([0.2, 0.5])


def test_a_dynamic_cluster_runs_only_at_its_edges():
    pwm = built("pwm").initialize({"duty": 0.3})
    assert pwm.trace([0.029, 0.031, 1.01]) == [[True, 0, 1], [False, pytest.approx(0.03), 2], [True, pytest.approx(0.3), 21]]
    state = pwm.getFMUState()
    for _ in range(2):
        pwm.set({"enable": False})
        assert pwm.trace([1e6]) == [[False, pytest.approx(0.31), 22]]
        pwm.set({"enable": True})
        assert pwm.trace([1e6 + 0.05]) == [[False, pytest.approx(0.34), 24]]
        pwm.setFMUState(state)
        pwm.time = 1.01


def test_an_importer_with_event_mode_is_given_each_edge():
    pwm = built("pwm").initialize({"duty": 0.3}, eventModeUsed=True, earlyReturnAllowed=True)
    edges = []
    for _ in range(4):
        pwm.settle()
        assert pwm.step_to(1) == (True, False, True)
        edges.append(pwm.time)
        pwm.enterEventMode()
    assert edges == pytest.approx([0.03, 0.1, 0.13, 0.2], rel=1e-12)
