"""The example clocked, under an importer that ticks clocks as the standard prescribes."""

import ctypes
import math

import pytest
from support import built

NOT_YET_KNOWN, UNCHANGED, CHANGED = range(3)
PERIODIC, APERIODIC = ["sample", "switch", "report"], ["check", "resume"]


def one(fmu, clock):
    return (ctypes.c_uint32 * 1)(fmu.model.reference(clock))


def interval(fmu, clock):
    value, qualifier = (ctypes.c_double * 1)(), (ctypes.c_int * 1)()
    fmu.getIntervalDecimal(one(fmu, clock), value, qualifier)
    return value[0], qualifier[0]


def shift(fmu, clock):
    value = (ctypes.c_double * 1)()
    fmu.getShiftDecimal(one(fmu, clock), value)
    return value[0]


def close_the_loop(stop, values, plant_step):
    """Runs the controller against a first-order plant. Returns each clock's ticks, with its clocked value."""
    fmu = built("clocked").instantiate(eventModeUsed=True)
    fmu.set(values)
    fmu.enterInitializationMode()
    periods = {clock: interval(fmu, clock)[0] for clock in PERIODIC}
    due = {clock: shift(fmu, clock) for clock in PERIODIC} | {"check": interval(fmu, "check")[0]}
    fmu.exitInitializationMode()
    ticks, plant = {clock: [] for clock in [*PERIODIC, *APERIODIC, "alarm"]}, 0
    while True:
        active = [clock for clock, time in due.items() if time <= fmu.time + 1e-9]
        fmu.set(dict.fromkeys(active, True) | ({"measured": plant} if "sample" in active else {}))
        for clock in active + ["alarm"] * fmu.get("alarm"):
            clocked = {"sample": "command", "report": "worst", "alarm": "demand"}.get(clock)
            ticks[clock].append((round(fmu.time, 9), clocked and fmu.get(clocked)))
            due[clock] = fmu.time + periods.get(clock, math.inf)
        if "sample" in active:
            plant = plant_step(plant, ticks["sample"][-1][1])
        for clock in APERIODIC:
            value, qualifier = interval(fmu, clock)
            if qualifier == CHANGED:
                due[clock] = fmu.time + value
        fmu.settle()
        if min(due.values()) > stop + 1e-9:
            return ticks
        assert fmu.step_to(min(due.values())) == (False, False, False)
        fmu.enterEventMode()


def plant_step(plant, command):
    return plant + 0.05 * (command - plant)


def test_the_description_has_a_clock_of_every_kind():
    clocks = {v.name: (v.causality, v.intervalVariability) for v in built("clocked").variables.values() if v.type == "Clock"}
    kinds = ["constant", "fixed", "tunable", "changing", "countdown", "triggered"]
    inputs = {clock: ("input", kind) for clock, kind in zip([*PERIODIC, *APERIODIC, "reset"], kinds, strict=True)}
    assert clocks == inputs | {"alarm": ("output", "triggered")}


def test_the_loop_follows_the_difference_equations():
    ticks = close_the_loop(1.5, {"switch_period": 0.805, "limit": 2.9}, plant_step)
    plant, integral, resume_at, commands, alarms = 0, 0, 0, [], []
    for k in range(151):
        time, command = k / 100, 0
        if time >= resume_at:
            error = (1 if time < 0.805 else -1) - plant
            integral += error / 100
            command = 2 * error + 10 * integral
        if abs(command) > 2.9:
            alarms.append((time, pytest.approx(command)))
            command, integral, resume_at = 0, 0, time + 0.105
        commands.append((time, pytest.approx(command)))
        plant = plant_step(plant, command)
    assert ticks["sample"] == commands
    assert ticks["alarm"] == alarms != []
    assert [time for time, _ in ticks["resume"]] == pytest.approx([time + 0.105 for time, _ in ticks["alarm"]])
    assert [time for time, _ in ticks["check"]] == [0.05, 0.15, 0.35, 0.75]
    assert [time for time, _ in ticks["switch"]] == [0.805]
    assert [time for time, _ in ticks["report"]] == [0, 0.25, 0.5, 0.75, 1, 1.25, 1.5]


def test_an_output_clock_that_was_not_read_is_active_in_the_next_instant():
    fmu = built("clocked").initialize(eventModeUsed=True)
    fmu.set({"sample": True, "measured": -10})
    assert fmu.updateDiscreteStates()[0]
    assert (fmu.get("alarm"), fmu.get("sample"), fmu.get("demand")) == (True, False, pytest.approx(23.1))
    assert not fmu.updateDiscreteStates()[0]
    assert not fmu.get("alarm")


def test_a_tick_that_a_later_set_withdraws_does_not_happen():
    fmu = built("clocked").initialize(eventModeUsed=True)
    fmu.set({"sample": True, "measured": -10})
    assert fmu.get("alarm")
    fmu.set({"measured": 1})
    fmu.updateDiscreteStates()
    assert not fmu.get("alarm")
    fmu.set({"sample": True, "measured": -10})
    assert fmu.get("alarm")


def test_the_triggered_clock_clears_the_integral():
    fmu = built("clocked").initialize(eventModeUsed=True)
    commands = []
    for clock in ("sample", "sample", "reset", "sample"):
        fmu.set({clock: True})
        commands += [fmu.get("command")] if clock == "sample" else []
        fmu.updateDiscreteStates()
    assert commands == pytest.approx([2.1, 2.2, 2.1])


def test_qualifiers_say_when_an_interval_is_new():
    fmu = built("clocked").instantiate(eventModeUsed=True)
    fmu.enterInitializationMode()
    assert [interval(fmu, "sample"), interval(fmu, "resume")[1]] == [(0.01, UNCHANGED), NOT_YET_KNOWN]
    assert [interval(fmu, "report"), interval(fmu, "report")] == [(0.25, CHANGED), (0.25, UNCHANGED)]
    fmu.setIntervalDecimal(one(fmu, "switch"), (ctypes.c_double * 1)(2))
    fmu.exitInitializationMode()
    fmu.set({"report_period": 0.5})
    assert [interval(fmu, "report"), fmu.get("switch_period")] == [(0.5, CHANGED), 2]


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda fmu: fmu.get("command"), "only while its clock sample is active"),
        (lambda fmu: fmu.set({"measured": 1}), "only while its clock sample is active"),
        (lambda fmu: fmu.set({"alarm": True}), "alarm cannot be set"),
        (lambda fmu: (fmu.settle(), fmu.set({"sample": True})), "only in Event Mode"),
        (lambda fmu: (fmu.settle(), fmu.get("command")), "but the instance is in Step Mode"),
        (lambda fmu: (fmu.set({"sample": True}), fmu.enterStepMode()), "still active"),
        (lambda fmu: interval(fmu, "reset"), "triggered clock"),
        (lambda fmu: shift(fmu, "check"), "changing clock"),
        (lambda fmu: fmu.setIntervalDecimal(one(fmu, "sample"), (ctypes.c_double * 1)(2)), "the model decides"),
    ],
)
def test_misuse_of_clocks_is_explained(call, message):
    fmu = built("clocked").initialize(eventModeUsed=True)
    fmu.fails(lambda: call(fmu), message)


def test_an_importer_without_event_mode_is_told_why_it_cannot_run_the_model():
    assert "must use Event Mode" in built("clocked").refusal()
