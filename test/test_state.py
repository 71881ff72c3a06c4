"""Saving, restoring and serializing states, and Reconfiguration Mode."""

import pickle
import random

import pytest
from support import built, fmugen, python, source
from test_examples import configured
from test_stepping import MODELS, grid


@pytest.mark.parametrize("name", MODELS)
def test_f4_f5_random_rollbacks_change_nothing(name):
    model, chance = built(name), random.Random(name)
    times = grid(model)
    want, fmu, saved = model.initialize().trace(times), model.initialize(), []
    step = 0
    for _ in range(60):
        if step == len(times) or (saved and chance.random() < 0.3):
            step, state, row, fmu.time = chance.choice(saved)
            fmu.setFMUState(state)
            assert fmu.row() == row
        saved.append((step, fmu.getFMUState(), fmu.row(), fmu.time))
        assert fmu.trace([times[step]]) == [want[step]]
        step += 1


RESUME = """
import pickle, sys
from support import Model
path, data, time, times = pickle.loads(bytes.fromhex(sys.stdin.read()))
fmu = Model(path).instantiate()
fmu.setFMUState(fmu.deserializeFMUState(data))
fmu.time = time
print(pickle.dumps(fmu.trace(times)).hex())
"""
VALUES = {"lag": {"u": 3, "period": 0.007}, "vanderpol": {"mu": 300}, "statespace": {"u": [1, 2, 3]}, "features": {"entries": 5}}


@pytest.mark.parametrize("name", MODELS)
def test_f3_a_state_resumes_in_another_process(name):
    model = built(name)
    times, fmu = grid(model), model.initialize(VALUES.get(name))
    fmu.trace(times[:7])
    job = pickle.dumps((model.path, fmu.serializeFMUState(fmu.getFMUState()), fmu.time, times[7:]))
    assert pickle.loads(bytes.fromhex(python(RESUME, input=job.hex()))) == fmu.trace(times[7:])


def test_f3_cut_altered_and_foreign_bytes_are_refused():
    def saved(name):
        fmu = built(name).initialize()
        return fmu.serializeFMUState(fmu.getFMUState())

    fmu, data = built("lag").initialize(), saved("lag")
    for n in range(len(data)):
        fmu.fails(lambda n=n: fmu.deserializeFMUState(data[:n]), "state")
        fmu.fails(lambda n=n: fmu.deserializeFMUState(data[:n] + bytes([data[n] ^ 4]) + data[n + 1 :]), "state")
    fmu.fails(lambda: fmu.deserializeFMUState(saved("vanderpol")), "another FMU")


def test_a_state_can_be_taken_in_every_mode():
    fmu = built("statespace").instantiate(eventModeUsed=True)
    stages = [
        fmu.enterConfigurationMode,
        lambda: fmu.set({"n": 2}),
        fmu.exitConfigurationMode,
        lambda: fmu.set({"x0": [3, 4]}),
        fmu.enterInitializationMode,
        lambda: fmu.get("y"),
        lambda: fmu.set({"u": [1, 1, 1]}),
        fmu.exitInitializationMode,
        lambda: fmu.set({"u": [2, 1, 0]}),
        fmu.settle,
        lambda: fmu.set({"u": [5, 1, 0]}),
        lambda: fmu.doStep(0, 1),
        fmu.terminate,
    ]
    states = [(fmu.getFMUState(), stage())[0] for stage in stages]
    want = fmu.get("y")
    for first, state in enumerate(states):
        fmu.setFMUState(state)
        for stage in stages[first:]:
            stage()
        assert fmu.get("y") == want


def test_a_state_carries_its_sizes_into_another_instance():
    (small, _), (large, _) = configured(1, 2, 1), configured(2, 6, 4)
    small.setFMUState(large.getFMUState())
    small.step_to(1)
    large.step_to(1)
    assert small.get("y", 4) == large.get("y", 4)


def test_a_table_is_resized_in_reconfiguration_mode():
    fmu = built("features").initialize()
    fmu.step_to(0)
    before = fmu.getFMUState()
    fmu.set({"shaft.speed": 4})
    fmu.enterConfigurationMode()
    fmu.set({"entries": 5})
    fmu.exitConfigurationMode()
    assert (fmu.get("table", 5), fmu.get("shaft.torque")) == ([1, 2, 3, 0, 0], -2)
    fmu.set({"table": [1, 10, 100, 1000, 10000]})
    assert fmu.get("sum") == 11111
    fmu.step_to(1)
    assert (fmu.get("sum"), fmu.get("shaft.torque")) == (11111, -2)
    fmu.setFMUState(before)
    fmu.doStep(0, 1)
    assert (fmu.get("entries"), fmu.get("table"), fmu.get("sum")) == (3, [1, 2, 3], 6)
    fmu.fails(lambda: fmu.set({"entries": 4}), "Reconfiguration Mode")


def test_f5_a_model_that_cannot_be_saved_says_so_and_still_runs():
    assert "queue is a channel" in fmugen("describe", source("unsavable")).stderr
    fmu = built("unsavable").initialize()
    fmu.set({"u": 4})
    assert fmu.get("y") == 8
    fmu.fails(fmu.getFMUState, "queue is a channel")
