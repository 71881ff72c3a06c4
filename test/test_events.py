"""Event Mode, early return and intermediate updates."""

import itertools
import math

import numpy as np
import pytest
from support import built, simulate
from test_examples import height, impacts
from test_stepping import MODELS, grid

COMBINATIONS = list(itertools.product([False, True], repeat=2))


def started(name, event_mode, early_return, values=None, **options):
    fmu = built(name).initialize(values, eventModeUsed=event_mode, earlyReturnAllowed=early_return, **options)
    if event_mode:
        fmu.settle()
    return fmu


@pytest.mark.parametrize(("event_mode", "early_return"), COMBINATIONS)
@pytest.mark.parametrize("end", [0.2, 0.3, 0.4], ids=["after", "at", "before"])
def test_f7_an_event_after_at_or_before_the_steps_end(event_mode, early_return, end):
    fmu = started("lag", event_mode, early_return, {"period": 0.3})
    event, _, early = fmu.step_to(end)
    stops_inside = end == 0.4 and event_mode and early_return
    assert (event, early, fmu.time) == (event_mode and end == 0.3 or stops_inside, stops_inside, 0.3 if stops_inside else end)
    assert fmu.get("ticks") == (end >= 0.3 and not event)
    if event:
        fmu.enterEventMode()
        assert fmu.settle() == 0.6
        assert fmu.get("ticks") == 1
    elif not event_mode:
        fmu.fails(fmu.enterEventMode, "eventModeUsed")


@pytest.mark.parametrize(("event_mode", "early_return"), COMBINATIONS[1:])
@pytest.mark.parametrize("name", MODELS)
def test_all_four_combinations_give_the_same_bits(name, event_mode, early_return):
    model = built(name)
    fmu = started(name, event_mode, early_return)
    for time, want in zip(grid(model), model.initialize().trace(grid(model)), strict=True):
        early = True
        while early:
            event, _, early = fmu.step_to(time)
            assert (event_mode or not event) and (early_return or not early)
            if event:
                fmu.enterEventMode()
                fmu.settle()
        assert fmu.row() == want


def test_the_balls_impacts_are_reported_within_1e_8_seconds():
    fmu = started("bouncingball", True, True)
    for count, (time, rebound) in enumerate(impacts()):
        assert fmu.step_to(10) == (True, False, True)
        assert fmu.time == pytest.approx(time, abs=1e-8)
        assert fmu.get("v") < 0 and fmu.get("bounces") == count
        fmu.enterEventMode()
        assert fmu.settle() is None
        assert (fmu.get("v"), fmu.get("bounces")) == (pytest.approx(rebound, abs=1e-7), count + 1)
    assert fmu.step_to(10) == (False, False, False)


def test_fmpy_records_both_sides_of_each_impact():
    result = simulate("bouncingball", use_event_mode=True, early_return_allowed=True, output_interval=0.5)
    jumps = np.flatnonzero(np.diff(result["bounces"]))
    np.testing.assert_allclose(result["time"][jumps], [time for time, _ in impacts()], rtol=0, atol=1e-8)
    np.testing.assert_array_equal(result["time"][jumps], result["time"][jumps + 1])


def test_a_discrete_input_takes_one_more_super_dense_instant_unless_its_effect_was_read():
    fmu = started("feedthrough", True, False)
    fmu.step_to(1)
    fmu.enterEventMode()
    fmu.set({"in_int32": 5})
    assert [fmu.updateDiscreteStates()[0], fmu.get("out_int32"), fmu.updateDiscreteStates()[0]] == [True, 5, False]
    fmu.set({"in_int32": 6})
    assert [fmu.get("out_int32"), fmu.updateDiscreteStates()[0]] == [6, False]


def test_an_input_set_several_times_in_one_instant_counts_once():
    fmu = built("features").initialize(eventModeUsed=True)
    changes = fmu.get("changes")
    for speed in (1, 2, 3):
        fmu.set({"shaft.speed": speed})
        fmu.get("shaft.torque")
    fmu.settle()
    assert fmu.get("changes") == changes + 1


def test_the_end_of_the_run_is_reported_in_event_mode_and_again_by_the_next_step():
    fmu = built("features").initialize({"end_at": -1}, eventModeUsed=True)
    assert fmu.updateDiscreteStates()[1]
    fmu.enterStepMode()
    assert fmu.step_to(0)[1]


def test_intermediate_updates_show_the_flight_and_change_no_result():
    seen = []

    def update(environment, time, set_requested, get_allowed, finished, can_return_early, request, request_time):
        seen.append((time, fmu.get("time"), fmu.get("h"), (set_requested, get_allowed, finished, can_return_early)))

    model = built("bouncingball")
    fmu = started("bouncingball", False, False, intermediateUpdate=update, requiredIntermediateVariables=[model.reference("h")])
    assert fmu.trace([1, 2]) == model.initialize().trace([1, 2])
    times = [entry[0] for entry in seen]
    assert len(times) > 5 and times == sorted(set(times))
    for time, own_time, h, flags in seen:
        assert (own_time, h, flags) == (time, pytest.approx(height(time), abs=1e-6), (False, True, True, False))


@pytest.mark.parametrize("allowed", [False, True])
@pytest.mark.parametrize("delay", [-1, 0.0005])
def test_the_importer_can_ask_for_an_early_return(allowed, delay):
    def update(environment, time, set_requested, get_allowed, finished, can_return_early, request, request_time):
        request[0], request_time[0] = time >= 0.05, time + delay

    fmu = started("lag", False, allowed, intermediateUpdate=update)
    assert fmu.step_to(1) == (False, False, allowed)
    assert (fmu.time, fmu.get("ticks")) == ((0.05 + max(delay, 0), 50) if allowed else (1, 1000))


def test_an_input_can_be_updated_within_a_step():
    def update(environment, time, set_requested, *others):
        if set_requested:
            fmu.set({"u": time})

    fmu = started("lag", False, False, intermediateUpdate=update, requiredIntermediateVariables=[built("lag").reference("u")])
    fmu.step_to(0.2)
    y = 0
    for k in range(200):
        y += (1 - math.exp(-0.01)) * (k * 1e-3 - y)
    assert fmu.get("y") == pytest.approx(y, rel=1e-12)


def test_a_forbidden_call_from_the_callback_fails_the_step():
    def update(*arguments):
        fmu.dll.fmi3FreeInstance(fmu.component)
        statuses.append(fmu.dll.fmi3Reset(fmu.component))

    statuses, fmu = [], started("lag", False, True, intermediateUpdate=update)
    with pytest.raises(Exception, match="fmi3DoStep"):
        fmu.step_to(1)
    assert statuses == [3] and "own callback" in fmu.messages[0][2] and "Intermediate Update Mode" in fmu.messages[1][2]
    assert "intermediate updates" in built("lag").refusal(requiredIntermediateVariables=[built("lag").reference("ticks")])
