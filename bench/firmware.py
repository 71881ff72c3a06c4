"""Times the RISC-V simulator in turns with qemu, and the arm's FMU in FS and UE. All times are CPU times."""

import shutil
import statistics
import sys
import tempfile
import time
from pathlib import Path

import fmpy
from fmpy.fmi3 import FMU3Slave
from harness import run, timed

ROUNDS = 5
TARGET = ["-target", "riscv32-freestanding", "-mcpu=generic_rv32+m", "-O2", "-ffreestanding", "-Wall", "-Wextra", "-Werror"]


def instruction_rates(folder: Path) -> None:
    zig, image = [sys.executable, "-m", "ziglang"], folder / "workload.elf"
    run(*zig, "cc", *TARGET, "-c", "bench/rv32/workload/workload.c", "-o", folder / "workload.o")
    run(*zig, "ld.lld", "--image-base=0x10000", folder / "workload.o", "-o", image)
    run("go", "build", "-o", folder / "rv32", "./bench/rv32")
    qemu = shutil.which("qemu-riscv32")
    if not qemu:
        print("qemu is left out: install qemu-user.", file=sys.stderr)
    seconds: dict[str, list[float]] = {}
    results = set()
    for _ in range(ROUNDS):
        for mode in ("PE", "UE"):
            output, spent, _ = timed(folder / "rv32", image, mode)
            result, instructions = map(int, output.split())
            results.add(result)
            seconds.setdefault(f"fmugen, {mode}", []).append(spent)
        if qemu:
            output, spent, _ = timed(qemu, image)
            results.add(int.from_bytes(output, "little"))
            seconds.setdefault("qemu-riscv32", []).append(spent)
    if len(results) != 1:
        sys.exit(f"The simulators disagree on the workload's result: {results}")
    print(f"| {instructions / 1e6:.0f} million instructions | Million a second |\n|---|---|")
    for name, times in seconds.items():
        rates = [instructions / 1e6 / spent for spent in times]
        print(f"| {name} | {statistics.median(rates):.0f} ({min(rates):.0f} to {max(rates):.0f}) |", flush=True)


def run_arm(folder: Path, sync: int, load: float) -> tuple[float, tuple[float, int]]:
    description = fmpy.read_model_description(str(folder))
    references = {v.name: [v.valueReference] for v in description.modelVariables}
    fmu = FMU3Slave(guid=description.guid, unzipDirectory=str(folder), modelIdentifier="arm")
    before = time.process_time()
    fmu.instantiate()
    fmu.setInt64(references["sync"], [sync])
    fmu.setFloat64(references["load"], [load])
    fmu.enterInitializationMode()
    fmu.exitInitializationMode()
    for step in range(150):
        fmu.doStep(step * 0.4, 0.4)
    spent = time.process_time() - before
    result = fmu.getFloat64(references["t_arrival"])[0], fmu.getUInt64(references["instructions"])[0]
    fmu.freeInstance()
    return spent, result


def arm_ratios(folder: Path) -> None:
    run("go", "run", "./cmd/fmugen", "build", "examples/arm", "-o", folder)
    unpacked = Path(fmpy.extract(str(folder / "arm.fmu"), str(folder / "arm")))
    print("\n| arm, 60 s | Instructions | FS, s | UE, s | FS / UE |\n|---|---|---|---|---|")
    for load, rounds in ((0.01, ROUNDS), (1, 1)):
        runs = [run_arm(unpacked, sync, load) for _ in range(rounds) for sync in (1, 2)]
        results = {result for _, result in runs}
        if len(results) != 1:
            sys.exit(f"FS and UE disagree on the arrival and the instructions: {results}")
        full, ahead = (statistics.median(spent for spent, _ in runs[first::2]) for first in (0, 1))
        print(f"| `load` = {load} | {results.pop()[1]:,} | {full:.3f} | {ahead:.3f} | {full / ahead:.1f} |", flush=True)


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        instruction_rates(Path(scratch))
        arm_ratios(Path(scratch))
