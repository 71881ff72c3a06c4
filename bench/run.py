"""Times each workload in turns with its peer, and prints one table of ratios."""

import argparse
import tempfile
from collections.abc import Callable
from pathlib import Path

import boundary
import netlists
import sundials
import systemc
from harness import HEADER, Workload, compare

# Each builds its programs in a folder, and returns its rows.
GROUPS: list[Callable[[Path], list[Workload]]] = [
    systemc.de_counter,
    systemc.de_threads,
    systemc.tlm_mem,
    systemc.tdf_chain,
    netlists.eln_ladder,
    netlists.rfid,
    netlists.spice_ladder,
    netlists.adder,
    sundials.ode,
    boundary.lag,
    boundary.states,
]


def main() -> None:
    groups = {group.__name__: group for group in GROUPS}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("names", nargs="*", help=f"of {', '.join(groups)}; all by default")
    parser.add_argument("--rounds", type=int, default=9)
    arguments = parser.parse_args()
    if unknown := set(arguments.names) - set(groups):
        parser.error(f"there is no workload {', '.join(sorted(unknown))}")
    print(HEADER)
    for name in arguments.names or groups:
        with tempfile.TemporaryDirectory() as folder:
            for workload in groups[name](Path(folder)):
                print(compare(workload, max(arguments.rounds, 1)), flush=True)


if __name__ == "__main__":
    main()
