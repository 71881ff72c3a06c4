"""Times each workload in turns with its peer, and prints a table."""

import math
import os
import re
import statistics
import subprocess
import sys
import tempfile
from dataclasses import dataclass
from pathlib import Path

import fmpy

ROOT = Path(__file__).resolve().parent.parent
ROUNDS = 11

Command = list[str | Path]


@dataclass
class Workload:
    name: str
    ours: Command
    peer_name: str
    peer: Command | None
    checksum: float
    peer_checksum: float


def run(*command: str | Path) -> str:
    return subprocess.run(command, cwd=ROOT, check=True, stdout=subprocess.PIPE, text=True).stdout


def go_program(folder: Path, name: str) -> Command:
    run("go", "build", "-o", folder / name, f"./bench/{name}")
    return [folder / name]


def peer_program(folder: Path, name: str, flags: list[str], advice: str) -> Command | None:
    command: Command = ["g++", "-std=c++17", "-O2", "-DNDEBUG", f"bench/peers/{name}.cpp", "-o", folder / name, *flags]
    try:
        subprocess.run(command, cwd=ROOT, check=True, capture_output=True)
    except (OSError, subprocess.CalledProcessError):
        print(f"The peer of {name} cannot be built and is left out: {advice}.", file=sys.stderr)
        return None
    return [folder / name]


def step_workload(folder: Path) -> Workload:
    run("go", "run", "./cmd/fmugen", "build", "examples/lag", "-o", folder)
    description = fmpy.read_model_description(str(folder / "lag.fmu"))
    library = Path(fmpy.extract(str(folder / "lag.fmu"), str(folder / "lag"))) / "binaries" / fmpy.platform_tuple / "lag.so"
    references = {v.name: str(v.valueReference) for v in description.modelVariables}
    run("go", "build", "-buildmode=c-shared", "-o", folder / "empty.so", "./bench/step/emptycall")
    run("gcc", "-O2", f"-I{Path(fmpy.__file__).parent / 'c-code'}", "bench/step/step.c", "-o", folder / "step", "-ldl")
    ours: Command = [folder / "step", library, description.guid, references["u"], references["y"]]
    settled = 1 / (1 + math.exp(-0.01))  # The lag's output after a 1, when its input alternates between 0 and 1.
    return Workload("lag: set, step, get", ours, "one empty C-to-Go call", [folder / "step", folder / "empty.so"], settled, 0)


def workloads(folder: Path) -> list[Workload]:
    ams = os.environ.get("SYSTEMC_AMS_HOME", "")
    ams_flags = [f"-I{ams}/include", f"-L{ams}/lib", f"-L{ams}/lib-linux64", "-lsystemc-ams", "-lsystemc"]
    counter_peer = peer_program(folder, "de_counter", ["-lsystemc"], "install g++ and libsystemc-dev")
    threads_peer = peer_program(folder, "de_threads", ["-lsystemc"], "install g++ and libsystemc-dev")
    memory_peer = peer_program(folder, "tlm_mem", ["-lsystemc"], "install g++ and libsystemc-dev")
    chain_peer = peer_program(folder, "tdf_chain", ams_flags, "set SYSTEMC_AMS_HOME to an installation of SystemC-AMS")
    return [
        step_workload(folder),
        Workload("de_counter", go_program(folder, "decounter"), "SystemC", counter_peer, 108257312, 108257312),
        Workload("de_threads", go_program(folder, "dethreads"), "SystemC", threads_peer, 2738274557, 2738274557),
        Workload("tlm_mem", go_program(folder, "tlmmem"), "SystemC", memory_peer, 778009524, 778009524),
        Workload("tdf_chain", go_program(folder, "tdfchain"), "SystemC-AMS", chain_peer, 730362.442559, 730362.442559),
    ]


def nanoseconds(command: Command, checksum: float) -> float:
    output = subprocess.run(command, check=True, capture_output=True, text=True).stdout
    result = re.search(r"RESULT checksum=(\S+) .* ns_per_op=(\S+)", output)
    if not result or not math.isclose(float(result[1]), checksum, rel_tol=2e-9):
        sys.exit(f"{command[0]} should give the checksum {checksum}, but printed:\n{output}")
    return float(result[2])


def spread(times: list[float]) -> str:
    return f"{statistics.median(times):.1f} ({min(times):.1f} to {max(times):.1f})" if times else "not run"


def main() -> None:
    with tempfile.TemporaryDirectory() as folder:
        chosen = workloads(Path(folder))
        print("| Workload | fmugen, ns | Peer | Peer, ns | fmugen / peer |\n|---|---|---|---|---|")
        for w in chosen:
            ours: list[float] = []
            peer: list[float] = []
            for _ in range(ROUNDS):
                ours.append(nanoseconds(w.ours, w.checksum))
                if w.peer:
                    peer.append(nanoseconds(w.peer, w.peer_checksum))
            ratio = f"{statistics.median(ours) / statistics.median(peer):.2f}" if peer else ""
            print(f"| {w.name} | {spread(ours)} | {w.peer_name} | {spread(peer)} | {ratio} |", flush=True)
    print()
    for line in run("go", "test", "-run=^$", "-bench=Step", "-benchmem", "./wrapper").splitlines():
        if line.startswith(("Benchmark", "cpu:")):
            print(line)


if __name__ == "__main__":
    main()
