"""The transaction-level examples as FMUs, through FMPy."""

import itertools
import random

import numpy as np
import pytest
from support import built, simulate


def table(columns, rows, period):
    """Returns an input table in which each row holds for one period."""
    return np.array([(i * period, *row) for i, row in enumerate(rows)], dtype=[("time", float), *columns])


@pytest.mark.parametrize("data", [0, 0xFFFFFFFF, 0xDEADBEEF])
def test_ecc_corrects_all_single_errors_and_flags_all_double_ones(data):
    fmu = built("ecc").initialize({"data": data})

    def read(*bits):
        fmu.set({"flip": sum(1 << bit for bit in bits)})
        fmu.step_to(fmu.time + 1e-6)
        return fmu.get("decoded"), fmu.get("corrected"), fmu.get("uncorrectable")

    assert read() == read(39, 63) == (data, False, False)
    assert [read(bit) for bit in range(39)] == [(data, True, False)] * 39
    assert [read(*pair)[1:] for pair in itertools.combinations(range(39), 2)] == [(False, True)] * 741


@pytest.mark.parametrize("fmi", [3, 2])
@pytest.mark.parametrize("step", [1e-3, 1e-5])
def test_i2c_writes_reads_back_and_refuses_an_absent_address(fmi, step):
    transfers = [  # address, register, data_in, write; then data_out and ack
        ((0x50, 7, 0, False), (0xFF, True)),
        ((0x50, 7, 0x5A, True), (0xFF, True)),
        ((0x50, 7, 0, False), (0x5A, True)),
        ((0x51, 7, 0x11, True), (0x5A, False)),
        ((0xD0, 7, 0x22, True), (0x5A, False)),
        ((0x48, 0, 0, False), (25, True)),
        ((0x23, 7, 0, False), (25, False)),
        ((0x50, 7, 0, False), (0x5A, True)),
        ((0x50, 8, 0, False), (0xFF, True)),
    ]
    columns = [("request", np.int32), ("address", np.uint8), ("register", np.uint8), ("data_in", np.uint8), ("write", bool)]
    inputs = table(columns, [(i + 1, *transfer) for i, (transfer, _) in enumerate(transfers)], 1e-3)
    result = simulate("i2c", fmi, input=inputs, stop_time=len(transfers) * 1e-3, output_interval=step)
    ends = result[[np.abs(result["time"] - (i + 1) * 1e-3).argmin() for i in range(len(transfers))]]
    assert list(zip(ends["data_out"], ends["ack"], strict=True)) == [answer for _, answer in transfers]
    assert not ends["busy"].any()


def test_i2c_reports_the_end_of_a_transfer_at_its_time():
    fmu = built("i2c").instantiate(eventModeUsed=True, earlyReturnAllowed=True)
    fmu.initialize({"request": 1, "address": 0x50})
    assert fmu.settle() == pytest.approx(39e-5, rel=1e-12)
    assert fmu.get("busy")
    assert fmu.step_to(1e-3) == (True, False, True)
    assert fmu.time == pytest.approx(39e-5, rel=1e-12)


def test_i2c_rolls_back_its_memory_and_a_transfer_under_way():
    fmu = built("i2c").initialize({"request": 1, "address": 0x50, "data_in": 1, "write": True})
    fmu.step_to(1e-4)
    state = fmu.serializeFMUState(fmu.getFMUState())
    fmu.set({"request": 2, "data_in": 2})
    fmu.step_to(1e-3)
    for instance in fmu, built("i2c").initialize():
        instance.setFMUState(instance.deserializeFMUState(state))
        instance.time = 1e-4
        assert instance.get("busy")
        instance.set({"request": 3, "write": False})
        instance.step_to(1e-3)
        assert instance.get("data_out") == 1


@pytest.mark.parametrize("fmi", [3, 2])
def test_ecu_follows_its_map(fmi):
    seeded = random.Random(fmi)
    pedal, speed = np.array([(seeded.random(), seeded.uniform(-1, 6) * seeded.choice([1, 8])) for _ in range(200)]).T
    rows = np.repeat(table([("pedal", float), ("speed", float)], list(zip(pedal, speed, strict=True)), 0.02), 2)
    rows["time"][1::2] += 0.02
    values = {"drive_torque": 300, "regen_torque": 80, "coast": 0.3, "fade_speed": 3, "max_power": 50e3, "period": 0.004}
    result = simulate("ecu", fmi, start_values=values, input=rows, stop_time=4, output_interval=0.02)
    asked = np.interp(pedal, [0, 0.3, 1], [-80, 0, 300])
    asked[asked < 0] *= np.interp(speed[asked < 0], [0.3, 3], [0, 1])
    limit = 50e3 / np.abs(speed * 9 / 0.3)
    np.testing.assert_allclose(result["torque"][1:], np.clip(asked, -limit, limit), rtol=1e-12, atol=1e-12)


def test_ecu_has_no_direct_feedthrough_and_so_closes_no_algebraic_loop():
    (torque,) = built("ecu").description.outputs
    assert (torque.variable.name, torque.variable.unit) == ("torque", "N.m")
    assert [v.name for v in torque.dependencies if v.causality == "input"] == []
