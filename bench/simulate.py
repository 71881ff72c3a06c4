"""Times fmugen run beside FMPy on a million steps of lag with the results written, and the sweep beside a serial run."""

import statistics
import sys
import tempfile
from pathlib import Path

import numpy as np
from harness import Command, run, timed

ROUNDS = 3
FMPY = """
import sys, fmpy, fmpy.util
fmpy.util.write_csv(sys.argv[2], fmpy.simulate_fmu(sys.argv[1], stop_time=1000, output_interval=1e-3, start_values={"u": 1, "tau": 300}))
"""


def compare_run(folder: Path) -> None:
    # With so long a time constant, every row has all its digits to be written.
    ours: Command = [folder / "fmugen", "run", folder / "lag.fmu", "--stop=1000", "--step=1ms", "--set=u=1", "--set=tau=300"]
    commands: dict[str, Command] = {
        "FMPy": [sys.executable, "-c", FMPY, folder / "lag.fmu", folder / "fmpy.csv"],
        "fmugen run": [*ours, "-o", folder / "ours.csv"],
        "fmugen run --plot": [*ours, "-o", folder / "ours.csv", "--plot", folder / "ours.png"],
        "fmugen run --events (twice the rows)": [*ours, "-o", folder / "events.csv", "--events"],
    }
    rounds = [{name: timed(*command)[1:] for name, command in commands.items()} for _ in range(ROUNDS)]
    tables = [np.loadtxt(folder / name, delimiter=",", skiprows=1) for name in ("ours.csv", "fmpy.csv")]
    np.testing.assert_allclose(tables[0], tables[1], rtol=1e-15)
    print("| A million steps of lag | Processor, s | Wall clock, s | FMPy / this, by processor time |\n|---|---|---|---|")
    peer = statistics.median(r["FMPy"][0] for r in rounds)
    for name in commands:
        processor, wall = statistics.median(r[name][0] for r in rounds), statistics.median(r[name][1] for r in rounds)
        print(f"| {name} | {processor:.2f} | {wall:.2f} | {peer / processor:.1f} |", flush=True)


def compare_sweep(folder: Path) -> None:
    study: Command = [sys.executable, "examples/sweep/sweep.py", folder / "lag.fmu", "--runs=60", "--stop=300", "--step=1"]
    study += ["--vary=tau=uniform:100,500", "--vary=u=normal:1,0.1"]
    (expected, _, serial), (output, _, cluster) = timed(*study, "--serial"), timed(*study)
    if output != expected:
        sys.exit("The sweep's results differ from the serial run's.")
    print(f"\nThe sweep of 60 runs takes {cluster:.1f} s on a local cluster and {serial:.1f} s serially, with the same results.")


def main() -> None:
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        run("go", "build", "-o", folder / "fmugen", "./cmd/fmugen")
        run(folder / "fmugen", "build", "examples/lag", "-o", folder)
        compare_run(folder)
        compare_sweep(folder)


if __name__ == "__main__":
    main()
