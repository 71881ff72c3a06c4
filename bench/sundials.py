"""Differential equations beside CVODE and IDA, at equal achieved error."""

import os
import subprocess
import sys
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from harness import Command, Timer, Workload, go_program, peer_program, result_of
from numpy.typing import NDArray
from scipy.integrate import solve_ivp

Vector = NDArray[np.float64]

# An error is the largest difference from SciPy at the output times, as a share of that variable's largest value there.
ERRORS = (1e-4, 1e-7)
TOLERANCES = 10 ** np.arange(-2, -13.01, -0.125)
REPEATS = 101


@dataclass
class Problem:
    name: str
    title: str
    peer_name: str
    rates: Callable[[float, Vector], list[float]]
    start: list[float]
    times: Vector

    def solve(self, program: Command, tolerance: float, repeats: int = 1) -> tuple[float, Vector]:
        result = result_of([*program, self.name, str(tolerance), str(repeats), *map(str, self.times)])
        return float(result["ns_per_op"]) / 1000, np.array(result["values"].split(","), dtype=float).reshape(len(self.times), -1)


def oscillator(mu: float) -> Callable[[float, Vector], list[float]]:
    return lambda _, x: [x[1], mu * (1 - x[0] ** 2) * x[1] - x[0]]


def reaction(_: float, x: Vector) -> list[float]:
    return [-0.04 * x[0] + 1e4 * x[1] * x[2], 0.04 * x[0] - 1e4 * x[1] * x[2] - 3e7 * x[1] ** 2, 3e7 * x[1] ** 2]


PROBLEMS = [
    Problem("vanderpol", "Van der Pol, mu = 1", "CVODE, Adams", oscillator(1), [2, 0], np.linspace(2, 20, 10)),
    Problem("vanderpol-stiff", "Van der Pol, mu = 1000", "CVODE, BDF", oscillator(1000), [2, 0], np.linspace(300, 3000, 10)),
    Problem("robertson", "Robertson", "CVODE, BDF", reaction, [1, 0, 0], 0.4 * np.logspace(0, 9, 10)),
    Problem("robertson-dae", "Robertson as a DAE", "IDA", reaction, [1, 0, 0], 0.4 * np.logspace(0, 9, 10)),
]


def calibrated(problem: Problem, program: Command, exact: Vector, allowed: float) -> Timer:
    """Takes the loosest tolerance that meets the error together with the next two, so that luck does not decide."""

    def meets(values: Vector) -> bool:
        return bool(np.max(np.abs(values - exact) / np.max(np.abs(exact), axis=0)) <= allowed)

    def succeeds(tolerance: float) -> bool:
        try:
            return meets(problem.solve(program, tolerance)[1])
        except subprocess.CalledProcessError:  # A loose tolerance can lose the solution altogether.
            return False

    chosen = next((TOLERANCES[i] for i in range(len(TOLERANCES) - 2) if all(map(succeeds, TOLERANCES[i : i + 3]))), None)
    if chosen is None:
        sys.exit(f"{program[0]} reaches an error of {allowed:g} in {problem.name} at no tolerance.")

    def timer() -> float:
        microseconds, values = problem.solve(program, chosen, REPEATS)
        if not meets(values):
            sys.exit(f"{program[0]} has changed its answer to {problem.name}.")
        return microseconds

    return timer


def sundials_flags() -> list[str]:
    """Prefers the installation that SUNDIALS_HOME names, since Debian 12's is compiled without optimisation."""
    libraries = ["-lsundials_cvode", "-lsundials_ida", "-lsundials_nvecserial"]
    if not (home := os.environ.get("SUNDIALS_HOME")):
        print("SUNDIALS_HOME is not set, so the system's SUNDIALS is used. Debian 12's is not optimised.", file=sys.stderr)
        return libraries
    if any(Path(home).glob("lib/libsundials_core.*")):  # From version 7.
        libraries.append("-lsundials_core")
    return [f"-I{home}/include", f"-L{home}/lib", f"-Wl,-rpath,{home}/lib", *libraries]


def ode(folder: Path) -> list[Workload]:
    (folder / "peer").mkdir()
    ours, peer = go_program(folder, "integrate"), peer_program(folder / "peer", "integrate.c", sundials_flags(), "install libsundials-dev")
    rows = []
    for p in PROBLEMS:
        exact = solve_ivp(p.rates, (0, p.times[-1]), p.start, "Radau", p.times, rtol=1e-11, atol=1e-16).y.T
        for error in ERRORS:
            theirs = calibrated(p, peer, exact, error) if peer else None
            title = f"{p.title}, error 1e{np.log10(error):.0f}"
            rows.append(Workload(title, calibrated(p, ours, exact, error), p.peer_name, theirs, 1, 2, "µs"))
    return rows
