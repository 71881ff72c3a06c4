"""What the benchmarks share: building programs, checking their answers, and timing a workload in turns with its peer."""

import math
import re
import resource
import statistics
import subprocess
import sys
import time
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent

Command = list[str | Path]
# A timer runs one side once, ends the benchmark if the answer is wrong, and returns the time of one operation.
Timer = Callable[[], float]


@dataclass
class Workload:
    name: str
    ours: Timer
    peer_name: str
    peer: Timer | None  # None if the peer is not installed.
    must: float | None  # Both targets are the peer's time over ours.
    aim: float | None
    unit: str = "ns"


def run(*command: str | Path) -> str:
    return subprocess.run(command, cwd=ROOT, check=True, stdout=subprocess.PIPE, text=True).stdout


def children_seconds() -> float:
    """Returns the CPU time of all child processes that have ended."""
    usage = resource.getrusage(resource.RUSAGE_CHILDREN)
    return usage.ru_utime + usage.ru_stime


def timed(*command: str | Path) -> tuple[bytes, float, float]:
    """Returns a command's output, the seconds of CPU time in all its processes, and the seconds on the clock."""
    before, began = children_seconds(), time.perf_counter()
    output = subprocess.run(command, cwd=ROOT, check=True, stdout=subprocess.PIPE).stdout
    return output, children_seconds() - before, time.perf_counter() - began


def go_program(folder: Path, name: str) -> Command:
    run("go", "build", "-o", folder / name, f"./bench/{name}")
    return [folder / name]


def peer_program(folder: Path, source: str, flags: list[str], advice: str) -> Command | None:
    """Compiles a file of bench/peers, or says why it is left out."""
    program, compiler = folder / Path(source).stem, ["gcc"] if source.endswith(".c") else ["g++", "-std=c++17"]
    command: Command = [*compiler, "-O2", "-DNDEBUG", f"bench/peers/{source}", "-o", program, *flags]
    try:
        subprocess.run(command, cwd=ROOT, check=True, capture_output=True)
    except (OSError, subprocess.CalledProcessError):
        print(f"The peer {source} cannot be built and is left out: {advice}.", file=sys.stderr)
        return None
    return [program]


def result_of(command: Command) -> dict[str, str]:
    """Runs a program that prints a line of the form RESULT key=value ..."""
    output = subprocess.run(command, check=True, capture_output=True, text=True).stdout
    if not (line := re.search(r"RESULT (.*)", output)):
        sys.exit(f"{command[0]} printed no result, but: {output}")
    return dict(re.findall(r"(\w+)=(\S+)", line[1]))


def checked(command: Command, checksum: float, tolerance: float = 1e-9) -> Timer:
    """Times a program by the ns_per_op of its result, whose checksum must be the given one within a relative tolerance."""

    def timer() -> float:
        result = result_of(command)
        if not math.isclose(float(result["checksum"]), checksum, rel_tol=tolerance):
            sys.exit(f"{command[0]} should give the checksum {checksum}, but printed {result}")
        return float(result["ns_per_op"])

    return timer


def figure(value: float) -> str:
    return f"{value:,.0f}" if value >= 100 else f"{value:.3g}"


HEADER = "| Workload | fmugen | Peer | Its time | Peer / fmugen | Must | Aim | Reached |\n|---|---|---|---|---|---|---|---|"


def compare(workload: Workload, rounds: int) -> str:
    """Returns a row under HEADER. The ratio is the median of the rounds' own, since a machine's speed drifts."""
    w, ours, theirs = workload, [], []
    for _ in range(rounds):
        ours.append(w.ours())
        if w.peer:
            theirs.append(w.peer())
    cells = ["not installed", ""]
    verdict = ""
    if theirs:
        ratios = [their / our for our, their in zip(ours, theirs, strict=True)]
        ratio = statistics.median(ratios)
        cells = [f"{figure(statistics.median(theirs))} {w.unit}", f"**{figure(ratio)}** ({figure(min(ratios))} to {figure(max(ratios))})"]
        if w.must or w.aim:
            verdict = "aim" if w.aim and ratio >= w.aim else "must" if w.must and ratio >= w.must else "no"
    targets = [figure(target) if target else "" for target in (w.must, w.aim)]
    return f"| {' | '.join([w.name, f'{figure(statistics.median(ours))} {w.unit}', w.peer_name, *cells, *targets, verdict])} |"
