"""Times netlists in turns with ngspice, and prints tables. Times are the CPU times of whole processes, reading included."""

import re
import resource
import shutil
import statistics
import subprocess
import sys
import tempfile
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

ROOT = Path(__file__).resolve().parent.parent
ROUNDS = 5
MAX_ERROR = 0.5  # percent
GRID = 1e-6  # Both simulators are compared at multiples of this time.

Wave = NDArray[np.float64]


@dataclass
class Run:
    seconds: float
    wave: Wave
    megabytes: float = 0


def measure(*command: str | Path) -> tuple[float, subprocess.CompletedProcess[bytes]]:
    before = resource.getrusage(resource.RUSAGE_CHILDREN)
    done = subprocess.run(command, capture_output=True)
    after = resource.getrusage(resource.RUSAGE_CHILDREN)
    if done.returncode:
        sys.exit(f"{command[0]} failed:\n{done.stderr.decode()}")
    return after.ru_utime + after.ru_stime - before.ru_utime - before.ru_stime, done


def fmugen(folder: Path, netlist: str) -> Run:
    (folder / "circuit.cir").write_text(netlist)
    seconds, done = measure(folder / "netlist", folder / "circuit.cir")
    return Run(seconds, np.frombuffer(done.stdout), int(done.stderr) / 1e6)


def ngspice(folder: Path, netlist: str) -> Run:
    (folder / "circuit.cir").write_text(netlist)
    seconds, _ = measure("ngspice", "-n", "-b", "-r", folder / "result.raw", folder / "circuit.cir")
    time, values = np.frombuffer((folder / "result.raw").read_bytes().split(b"Binary:\n", 1)[1]).reshape(-1, 2).T
    return Run(seconds, np.interp(np.arange(round(time[-1] / GRID) + 1) * GRID, time, values))


def in_turns(folder: Path, ours: str, theirs: str) -> tuple[float, float]:
    pairs = [(fmugen(folder, ours).seconds, ngspice(folder, theirs).seconds) for _ in range(ROUNDS)]
    return statistics.median(pair[0] for pair in pairs), statistics.median(pair[1] for pair in pairs)


def error(wave: Wave, reference: Wave) -> float:
    """Returns the RMS difference in percent of the reference's range."""
    return float(100 * np.sqrt(np.mean((wave - reference) ** 2)) / np.ptp(reference))


def check(name: str, percent: float) -> None:
    if not percent <= MAX_ERROR:
        sys.exit(f"{name}: a result is {percent:.3g} % from the reference, so its time would mean nothing.")


def print_row(folder: Path, name: str, ours: str, theirs: str, errors: tuple[float, float]) -> None:
    for percent in errors:
        check(name, percent)
    our_time, their_time = in_turns(folder, ours, theirs)
    print(f"| {name} | {our_time:.3f} | {errors[0]:.3g} | {their_time:.3f} | {errors[1]:.3g} | {their_time / our_time:.1f} |", flush=True)


def rfid(max_step: str, options: str = "") -> str:
    text = (ROOT / "test" / "netlists" / "rfid.cir").read_text()
    return re.sub(r"(?m)^\.tran .*", f"{options}\n.tran {GRID} 35m 0 {max_step}", text)


def compare_rfid(folder: Path) -> None:
    data = slice(round(2e-3 / GRID), None)  # The start-up pulse would flatter the errors by widening the range.
    reference = ngspice(folder, rfid("20n")).wave[data]
    theirs = {step: error(ngspice(folder, rfid(step)).wave[data], reference) for step in ("100n", "250n")}
    as_written = error(fmugen(folder, rfid("100n")).wave[data], reference)
    print_row(folder, "rfid.cir as written, with a `max` of 100 ns", rfid("100n"), rfid("100n"), (as_written, theirs["100n"]))
    for step, their_error in theirs.items():
        for tolerance in 0.9 * 0.7 ** np.arange(25):
            ours = rfid("0", f".options reltol={tolerance:.2g}")
            if (our_error := error(fmugen(folder, ours).wave[data], reference)) <= their_error:
                break
        else:
            sys.exit(f"rfid.cir: no tolerance reaches the error of {their_error:.3g} % that ngspice has at {step}s.")
        print_row(folder, f"rfid.cir, reltol={tolerance:.2g} against a `max` of {step[:-1]} ns", ours, rfid(step), (our_error, their_error))


def ladder(sections: int, stop: str) -> str:
    lines = ["RC ladder", ".subckt section a b", "R1 a b 1k", "C1 b 0 1n", ".ends", "V1 n0 0 SIN(0 1 10k)"]
    lines += [f"X{i} n{i} n{i + 1} section" for i in range(sections)]
    return "\n".join([*lines, ".options noinit norefvalue", ".save v(n10)", f".tran {GRID} {stop} 0 {GRID}", ".end", ""])


def exact_ladder(sections: int, samples: int) -> Wave:
    """Sums the responses of the ladder's modes at node 10."""
    time, omega = np.arange(samples) * GRID, 2 * np.pi * 1e4
    wave = np.zeros(samples)
    for angle in (2 * np.arange(sections) + 1) * np.pi / (2 * sections + 1):
        rate, weight = 1e6 * (2 - 2 * np.cos(angle)), 1e6 * 4 * np.sin(angle) * np.sin(10 * angle) / (2 * sections + 1)
        wave += weight * (rate * np.sin(omega * time) - omega * np.cos(omega * time) + omega * np.exp(-rate * time)) / (rate**2 + omega**2)
    return wave


def compare_ladder(folder: Path) -> None:
    theirs = ladder(1000, "20m")
    their_wave = ngspice(folder, theirs).wave
    exact = exact_ladder(1000, len(their_wave))
    ours = fmugen(folder, theirs).wave
    print_row(folder, "Ladder of 1,000 sections, with a `max` of 1 µs", theirs, theirs, (error(ours, exact), error(their_wave, exact)))


def growth(folder: Path) -> None:
    print("\n| Ladder, 1 ms | fmugen, s | µs per section | MB | kB per section |\n|---|---|---|---|---|")
    exact = exact_ladder(1000, 1001)  # In 1 ms the signal spreads over some 30 sections, so longer ladders agree.
    for sections in (1000, 10_000, 100_000):
        run = min((fmugen(folder, ladder(sections, "1m")) for _ in range(3)), key=lambda run: run.seconds)
        check(f"Ladder of {sections:,}", error(run.wave, exact))
        per_section = f"{1e6 * run.seconds / sections:.1f} | {run.megabytes:.0f} | {1000 * run.megabytes / sections:.1f}"
        print(f"| {sections:,} | {run.seconds:.3f} | {per_section} |", flush=True)


def main() -> None:
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        subprocess.run(["go", "build", "-o", folder / "netlist", "./bench/netlist"], cwd=ROOT, check=True)
        if shutil.which("ngspice"):
            print("| Circuit | fmugen, s | Error, % | ngspice, s | Error, % | ngspice / fmugen |\n|---|---|---|---|---|---|")
            compare_rfid(folder)
            compare_ladder(folder)
        else:
            print("ngspice is not installed, so the comparisons are left out.", file=sys.stderr)
        growth(folder)


if __name__ == "__main__":
    main()
