"""The arm's FMU through FMPy: against SciPy, in both modes, and with other firmware in its resources."""

import functools
import shlex
import sys

import numpy as np
import pytest
from scipy import signal
from scipy.integrate import solve_ivp
from support import ROOT, SCRATCH, WARNINGS, Model, built, missing, need, run, simulate

FS, UE = 1, 2
FIRMWARE = ROOT / "examples" / "arm" / "firmware"
IMAGE = FIRMWARE.parent / "resources" / "firmware.elf"


def zig():
    command = [sys.executable, "-m", "ziglang"]
    if run(*command, "version", check=False).returncode:
        missing("ziglang")
    return command


def test_the_image_matches_its_source(tmp_path):
    need("make")
    run("make", "-C", FIRMWARE, f"ZIG={shlex.join(zig())}", f"IMAGE={tmp_path / 'firmware.elf'}", f"OBJECTS={tmp_path}")
    assert (tmp_path / "firmware.elf").read_bytes() == IMAGE.read_bytes(), "run make in examples/arm/firmware"


def arrival(target):
    """The firmware's law with no delay, around the PID controller and the motor."""
    numerator = [0.1, 2, 4]
    a, b, c, _ = signal.tf2ss(numerator, np.polyadd(np.polymul([0.02, 1, 0], np.polymul([0.5, 1], [0.05, 1])), numerator))

    def rate(t, x, order):
        return [*(a @ x[:-1] + b[:, 0] * order), c[0] @ x[:-1]]

    x, order = np.zeros(5), 0
    for t in np.arange(0, 60, 0.4):
        piece = solve_ivp(rate, (t, t + 0.4), x, args=(order,), events=lambda t, x, order: x[-1] - target, rtol=1e-9, atol=1e-12)
        if piece.t_events[0].size:
            return piece.t_events[0][0]
        x = piece.y[:, -1]
        order = min(order + 1.5 / 8, 1.5, max((target - x[-1]) / 2, 0.25))


@pytest.mark.parametrize(("fmi", "target"), [(3, 16.25), (2, 7.3)])
def test_fs_and_ue_agree_with_each_other_and_with_scipy(fmi, target):
    full, ahead = (simulate("arm", fmi, start_values={"sync": sync, "target": target}) for sync in (FS, UE))
    assert full.tobytes() == ahead.tobytes()
    assert ahead["t_arrival"][-1] == pytest.approx(arrival(target), abs=1e-4)
    assert ahead["instructions"][-1] == pytest.approx(0.01 * 4e6 * 60, rel=0.02)
    assert ahead["position"][-1] == pytest.approx(-0.25, abs=1e-3)  # The loop lags 0.25 s behind the order of -1 rad/s.


def test_a_busy_processor_gives_the_same_bits_in_both_modes_on_any_grid():
    def rows(sync, times):
        fmu = built("arm").initialize({"sync": sync, "load": 1, "frequency": 1e5, "target": 2})
        return dict(zip(times, fmu.trace(times), strict=True))

    coarse = [3.0, 6.0, 15.0]
    want, fine = rows(FS, coarse), rows(UE, sorted({*coarse, *np.random.default_rng(1).uniform(0, 15, 500)}))
    assert {t: fine[t] for t in coarse} == want == rows(UE, coarse)


@pytest.mark.parametrize("sync", [FS, UE])
def test_the_firmware_reacts_at_the_arrival_and_not_at_the_next_sample(sync):
    first = built("arm").initialize()
    first.step_to(20)
    arrived = first.get("t_arrival")
    assert 0.05 < arrived % 0.4 < 0.35

    fmu = built("arm").initialize({"sync": sync})
    fmu.step_to(arrived)
    assert (fmu.get("position"), fmu.get("order")) == (pytest.approx(16.25, abs=1e-6), 0.25)
    fmu.step_to(arrived + 1e-5)
    assert (fmu.get("t_arrival"), fmu.get("order")) == (arrived, 0)


def test_a_state_saved_while_the_processor_is_ahead_moves_to_another_instance():
    values = {"load": 1, "target": 0.01}
    first = built("arm").initialize(values)
    first.step_to(0.6)  # The arrival is 2 ms away.
    state = first.serializeFMUState(first.getFMUState())
    second = built("arm").initialize(values)
    second.setFMUState(second.deserializeFMUState(state))
    second.time = first.time
    assert second.trace([0.61, 1]) == first.trace([0.61, 1])
    assert 0.6 < second.get("t_reaction") < 0.61


@functools.cache
def spare():
    return Model(built("arm").path)


def arm_with(image):
    (spare().folder / "resources" / "firmware.elf").write_bytes(image)
    return spare()


def compiled(body, cpu="generic_rv32+m+zicsr", script=FIRMWARE / "link.ld"):
    """Builds firmware from the body of main, with the arm's start-up code."""
    source, image = SCRATCH / "other.c", SCRATCH / "other.elf"
    source.write_text(f'#include "start.c"\n#include "board.h"\nint main(void) {{ {body}; return 0; }}\n')
    target = ["-target", "riscv32-freestanding", f"-mcpu={cpu}", "-O2", "-ffreestanding"]
    run(*zig(), "cc", *target, *WARNINGS, f"-I{FIRMWARE}", "-c", source, "-o", source.with_suffix(".o"))
    run(*zig(), "ld.lld", "--nmagic", "-T", script, source.with_suffix(".o"), "-o", image)
    return image.read_bytes()


def test_other_firmware_runs():
    fmu = arm_with(compiled("static volatile int32_t divisor = -13; BOARD->order = BOARD->target / divisor")).initialize()
    fmu.step_to(10)
    assert (fmu.get("order"), fmu.get("speed")) == (-1.25, pytest.approx(-1.25))


def test_a_bus_error_stops_with_the_address():
    fmu = arm_with(compiled("while (READ_CSR(time) < 400000) {}; *(volatile int *)0x40001234 = 1")).initialize()
    fmu.step_to(0.1)
    fmu.fails(lambda: fmu.step_to(1), "at t = 0.1000", "cpu: bus error writing 0x40001234 at pc 0x000100")


def test_unfit_images_are_refused_with_the_cause(tmp_path):
    script = tmp_path / "link.ld"
    script.write_text((FIRMWARE / "link.ld").read_text().replace("0x00010000", "0x80000000"))
    for image, cause in [
        (compiled("", cpu="generic_rv32+m+c"), "compressed instructions"),
        (compiled("", script=script), "the segment from 0x80000000"),
        (built("arm").library().read_bytes(), "not RISC-V"),
        (IMAGE.read_bytes()[:500], "cut off"),
        (b"", "not an ELF file"),
    ]:
        fmu = arm_with(image).instantiate()
        fmu.fails(fmu.initialize, "cpu: cannot load firmware.elf", cause)
