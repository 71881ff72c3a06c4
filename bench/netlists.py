"""The network solver's workloads. Run by itself, this prints how the time and the memory of a ladder grow.

The time of a netlist is the CPU time of a whole process, reading included. Its error is RMS, in percent of the reference's range.
"""

import shutil
import subprocess
import sys
import tempfile
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

import circuits
import numpy as np
from circuits import Circuit, Setting, Wave
from harness import Timer, Workload, checked, children_seconds, go_program
from systemc import ams_program

MAX_ERROR = 0.5


@dataclass
class Run:
    seconds: float
    wave: Wave
    megabytes: float = 0


Simulator = Callable[[Path, Circuit, Setting], Run]


def measure(folder: Path, netlist: str, *command: str | Path) -> tuple[float, subprocess.CompletedProcess[bytes]]:
    (folder / "circuit.cir").write_text(netlist)
    before = children_seconds()
    done = subprocess.run([*command, folder / "circuit.cir"], capture_output=True)
    if done.returncode:
        sys.exit(f"{command[0]} failed:\n{done.stderr.decode()}")
    return children_seconds() - before, done


def fmugen(folder: Path, circuit: Circuit, setting: Setting) -> Run:
    if not (folder / "netlist").exists():
        go_program(folder, "netlist")
    seconds, done = measure(folder, circuit.netlist(setting), folder / "netlist")
    return Run(seconds, np.frombuffer(done.stdout), int(done.stderr) / 1e6)


def ngspice(folder: Path, circuit: Circuit, setting: Setting) -> Run:
    seconds, _ = measure(folder, circuit.netlist(setting), "ngspice", "-n", "-b", "-r", folder / "result.raw")
    time, values = np.frombuffer((folder / "result.raw").read_bytes().split(b"Binary:\n", 1)[1]).reshape(-1, 2).T
    return Run(seconds, np.interp(np.arange(round(circuit.stop / circuit.step) + 1) * circuit.step, time, values))


def lacks_ngspice() -> bool:
    if lacks := not shutil.which("ngspice"):
        print("The rows beside ngspice are left out: install it.", file=sys.stderr)
    return lacks


@dataclass
class Contest:
    folder: Path
    circuit: Circuit
    reference: Wave

    def error(self, run: Run) -> float:
        wave, reference = run.wave[self.circuit.first_sample :], self.reference[self.circuit.first_sample :]
        return float(100 * np.sqrt(np.mean((wave - reference) ** 2)) / np.ptp(reference))

    def enter(self, simulator: Simulator, settings: list[Setting]) -> tuple[str, Timer]:
        """Takes the first setting that is accurate enough, so the fastest should come first. Returns it and its error as text."""
        for setting in settings:
            if (error := self.error(simulator(self.folder, self.circuit, setting))) <= MAX_ERROR:
                return f"{setting}: {error:.2g} %", lambda: 1e3 * simulator(self.folder, self.circuit, setting).seconds  # noqa: B023
        sys.exit(f"{simulator.__name__} is {error:.3g} % from the reference with {setting}, so its time would mean nothing.")

    def row(self, name: str, ours: list[Setting], theirs: list[Setting], must: float | None = None, aim: float | None = None) -> Workload:
        (our_note, our_timer), (their_note, their_timer) = self.enter(fmugen, ours), self.enter(ngspice, theirs)
        return Workload(f"{name} ({our_note})", our_timer, f"ngspice ({their_note})", their_timer, must, aim, "ms")


def eln_ladder(folder: Path) -> list[Workload]:
    """Both sides take one step of order 2 a sample, which puts their checksums within 0.1 % of the closed form's."""
    ours, peer, rows = go_program(folder, "ladder"), ams_program(folder, "eln_ladder.cpp"), []
    for sections, samples in (10, 400_000), (100, 60_000), (1000, 10_000):
        checksum = float(np.sum(circuits.exact_ladder(sections, samples) ** 2))
        our_timer = checked([*ours, f"-sections={sections}", f"-samples={samples}"], checksum, 1e-3)
        their_timer = checked([*peer, str(sections), str(samples)], checksum, 1e-3) if peer else None
        rows.append(Workload(f"RC ladder, {sections:,} sections", our_timer, "SystemC-AMS", their_timer, 3, 8))
    return rows


def rfid(folder: Path) -> list[Workload]:
    """On both sides the error jumps about with the setting, as the steps hit or miss the diodes' short pulses.

    ngspice gains nothing from another reltol or trtol here. Its reference is within 0.03 % of one with steps of 20 ns.
    """
    if lacks_ngspice():
        return []
    circuit = circuits.rfid()
    contest = Contest(folder, circuit, ngspice(folder, circuit, Setting("50n")).wave)
    ours = [Setting(reltol=reltol) for reltol in (0.5, 0.3, 0.25, 0.2, 0.15, 0.1, 0.07, 0.05)]
    return [contest.row("`rfid.cir`", ours, [Setting(step) for step in ("270n", "250n", "200n")], 8, 20)]


def spice_ladder(folder: Path) -> list[Workload]:
    if lacks_ngspice():
        return []
    contest = Contest(folder, circuits.ladder(1000, 4e-3), circuits.exact_ladder(1000, 4001))
    return [contest.row("Netlist of 1,000 RC sections", [Setting("1u")], [Setting("1u")])]


def adder(folder: Path) -> list[Workload]:
    if lacks_ngspice():
        return []
    circuit, name = circuits.adder(), "Adder of 180 transistors"
    contest = Contest(folder, circuit, ngspice(folder, circuit, Setting("0.1n", 1e-4)).wave)
    settings = [Setting("20n", reltol) for reltol in (0.5, 0.2, 0.1, 0.05, 0.02, 0.01, 0.005, 0.002, 0.001)] + [Setting()]
    return [contest.row(f"{name}, by default", [Setting()], [Setting()]), contest.row(f"{name}, at its fastest", settings, settings)]


def growth(folder: Path) -> None:
    print("| Ladder, 1 ms | fmugen, s | µs per section | MB | kB per section |\n|---|---|---|---|---|")
    exact = circuits.exact_ladder(1000, 1001)  # In 1 ms the signal spreads over some 30 sections, so longer ladders agree.
    for sections, rounds in (1000, 3), (10_000, 3), (100_000, 1):
        contest = Contest(folder, circuits.ladder(sections, 1e-3), exact)
        run = min((fmugen(folder, contest.circuit, Setting("1u")) for _ in range(rounds)), key=lambda run: run.seconds)
        if not contest.error(run) <= MAX_ERROR:
            sys.exit(f"The ladder of {sections:,} sections is {contest.error(run):.3g} % from the closed form.")
        per_section = f"{1e6 * run.seconds / sections:.1f} | {run.megabytes:.0f} | {1000 * run.megabytes / sections:.1f}"
        print(f"| {sections:,} | {run.seconds:.3f} | {per_section} |", flush=True)


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as temporary:
        growth(Path(temporary))
