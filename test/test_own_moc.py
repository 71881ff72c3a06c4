"""The MoC of docs/adding-a-moc.md, which lies in a Go module of its own, as an FMU."""

import csv

import fmpy
import numpy as np
import pytest
from support import ROOT, Model, fmugen, once


@pytest.fixture(scope="module")
def workshop():
    return Model(once("fmi3/workshop.fmu", lambda path: fmugen("build", ROOT / "docs/petri/workshop", "-o", path)))


@pytest.mark.parametrize(("order", "cut", "step"), [(2, 2, 0.5), (4.5, 1.25, 0.75), (0.25, 0.5, 3)])
def test_the_slower_of_orders_and_work_sets_the_pace(workshop, order, cut, step):
    values = {"order.delay": order, "cut.delay": cut}
    result = fmpy.simulate_fmu(str(workshop.path), start_values=values, output_interval=step)
    since = result["time"] - order - cut - 1
    assert result["time"][-1] == 60
    assert list(result["finished"]) == list(np.where(since < 0, 0, 1 + since // max(order, cut + 1)))


def test_an_input_stops_the_orders_and_a_rollback_takes_that_back(workshop):
    fmu = workshop.initialize()
    fmu.step_to(9)
    state = fmu.serializeFMUState(fmu.getFMUState())
    fmu.set({"running": False})
    assert fmu.trace([60]) == [[0, 5]]  # The order that began at 8 s still arrives.
    fmu.setFMUState(fmu.deserializeFMUState(state))
    fmu.time = 9
    assert fmu.trace([60]) == [[10, 19]]
    fmu.freeInstance()


def test_an_inner_place_is_probed(workshop, tmp_path):
    trace = tmp_path / "rough.csv"
    values = {"fmugen.trace": str(trace), "fmugen.probes": "workers.tokens", "order.delay": 5}
    fmpy.simulate_fmu(str(workshop.path), start_values=values, stop_time=12, output_interval=6)
    with open(trace) as file:
        rows = [(float(row["time"]), int(row["workers.tokens"])) for row in csv.DictReader(file)]
    assert rows == [(0, 1), (5, 0), (8, 1), (10, 0), (12, 0)]


def test_its_feedthrough_is_declared_and_the_conformance_kit_passes(workshop):
    for output in workshop.description.outputs:
        assert [v.name for v in output.dependencies] == ["running"]
    fmugen("check", workshop.path)
