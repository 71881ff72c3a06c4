"""Times the examples i2c and ecc as FMUs in a C host, in turns with the same models in a Go program, and compares their memory."""

import statistics
import sys
import tempfile
from pathlib import Path

from boundary import HEADERS, build, unpack
from harness import Command, children_seconds, result_of, run

ROUNDS = 31
STEPS = [250, 1000, 10000]
VARIABLES = {
    "i2c": ["request", "address", "register", "data_in", "write", "data_out", "ack", "busy"],
    "ecc": ["data", "flip", "decoded", "corrected", "uncorrectable"],
}


def checksum(name: str, steps: int) -> int:
    """Both models give back what was stored, with one flag set; i2c does so in every second step."""
    total = 0
    for k in range(steps):
        value = k * 2654435761 if name == "ecc" else max(k - 2 + k % 2, 0) % 256
        total = (total * 31 + value + 1) % 2**32
    return total


def measure(command: Command, expected: int) -> tuple[float, float, float]:
    """Returns the milliseconds of processor time in the whole process, those of the steps alone, and the peak of its memory in MB."""
    before = children_seconds()
    result = result_of(command)
    process = children_seconds() - before
    if int(result["checksum"]) != expected:
        sys.exit(f"{command[0]} should give the checksum {expected}, but printed {result}")
    return 1e3 * process, 1e3 * float(result["seconds"]), int(result["peak_kb"]) / 1024


def compare(folder: Path, name: str) -> None:
    library, token, _, *references = unpack(build(folder, f"examples/{name}"), *VARIABLES[name])
    arguments = [library, token, *references]
    for steps in STEPS:
        commands: list[Command] = [[folder / "host", name, str(steps), *arguments], [folder / "native", name, str(steps)]]
        expected = checksum(name, steps)
        rounds = [[measure(command, expected) for command in commands] for _ in range(ROUNDS)]
        fmu, native = ([statistics.median(row[side][i] for row in rounds) for i in range(3)] for side in range(2))
        cells = [f"{a:.3g} / {b:.3g} = {a / b:.2f}" for a, b in zip(fmu, native, strict=True)]
        print(f"| {name} | {steps} | {' | '.join(cells)} |", flush=True)


def main() -> None:
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        run("go", "build", "-o", folder / "native", "./bench/native")
        run("gcc", "-O2", HEADERS, "bench/native/fmu/host.c", "-o", folder / "host", "-ldl")
        print("| FMU / native | Steps | Whole process, ms | Steps alone, ms | Peak memory, MB |\n|---|---|---|---|---|")
        for model in VARIABLES:
            compare(folder, model)


if __name__ == "__main__":
    main()
