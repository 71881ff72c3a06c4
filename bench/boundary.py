"""The workloads that cross an FMU's C interface. Run as a script, it prints an FMU's memory, size and time to rebuild."""

import math
import os
import statistics
import sys
import sysconfig
import tempfile
import time
import zipfile
from collections.abc import Iterator
from pathlib import Path

import fmpy
from harness import Command, Workload, checked, children_seconds, peer_program, result_of, run

HEADERS = f"-I{Path(fmpy.__file__).parent / 'c-code'}"
PLATFORMS = ["x86_64-linux", "x86_64-windows", "aarch64-linux"]
SETTLED = 1 / (1 + math.exp(-0.01))  # The lag's output after a 1, when its input alternates between 0 and 1.


def host(folder: Path, *flags: str) -> Path:
    program = folder / ("python_host" if flags else "host")
    run("gcc", "-O2", HEADERS, "bench/step/step.c", "-o", program, "-ldl", *flags)
    return program


def build(folder: Path, source: str) -> Path:
    return Path(run("go", "run", "./cmd/fmugen", "build", source, "-o", folder).strip())


def unpack(fmu: Path, *names: str) -> Command:
    """Returns the host's arguments for an FMU: its library, token and resources, and the named variables' value references."""
    description, folder = fmpy.read_model_description(str(fmu)), Path(fmpy.extract(str(fmu), str(fmu.with_suffix(""))))
    references = {v.name: str(v.valueReference) for v in description.modelVariables}
    library = folder / "binaries" / fmpy.platform_tuple / f"{description.coSimulation.modelIdentifier}.so"
    return [library, description.guid, f"{folder / 'resources'}/", *(references[name] for name in names)]


def unpack_lag(fmu: Path) -> Command:
    return unpack(fmu, "period", "tau", "u", "y")


def python_lag(folder: Path) -> Command:
    """Returns the command for PythonFMU3's lag. Its binary expects the host to have Python's library."""
    run(sys.executable, "-B", "-m", "pythonfmu3", "build", "-f", "bench/peers/lag_pythonfmu3.py", "-d", folder)
    libraries, python = sysconfig.get_config_vars("LIBDIR", "INSTSONAME")
    program = host(folder, "-Wl,--no-as-needed", f"{libraries}/{python}", f"-Wl,-rpath,{libraries}")
    return [program, "lag", *unpack_lag(folder / "PythonLag.fmu")]


def lag(folder: Path) -> list[Workload]:
    program, fmu = host(folder), unpack_lag(build(folder, "examples/lag"))
    run("go", "build", "-buildmode=c-shared", "-o", folder / "empty.so", "./bench/step/emptycall")
    plain = peer_program(folder, "lag_fmu.c", [HEADERS, "-shared", "-fPIC", "-lm"], "install gcc")
    python = python_lag(folder)
    sampling = checked([program, "lag", *fmu, "1000000", "1"], SETTLED)
    # 1,000 samples, which all see a 1, are ten time constants.
    rarely, risen = ["10000000", "10000"], 1 - math.exp(-10)
    resting = checked([program, "lag", *fmu, *rarely], risen)
    in_c = checked([program, "lag", *plain, *fmu[1:], *rarely], risen) if plain else None
    busy, idle = "lag: set, step, get from C, with a sample in each step", "lag: the same, with nothing due"
    empty, in_python = checked([program, "empty", folder / "empty.so"], 0), "PythonFMU3"
    return [
        Workload(busy, sampling, "One empty C-to-Go call", empty, 0.5, None),
        Workload(busy, sampling, in_python, checked([*python, "30000", "1"], SETTLED), 20, 100),
        Workload(idle, resting, "One empty C-to-Go call", empty, 0.5, None),
        Workload(idle, resting, "A plain C FMU", in_c, None, 1),
        Workload(idle, resting, in_python, checked([*python, "30000", "10000"], 1 - math.exp(-0.03)), 20, 100),
    ]


def states(folder: Path) -> list[Workload]:
    command: Command = [host(folder), "states", *unpack(build(folder, "bench/step/oscillators"), "sum")]
    total = sum(math.cos((1 + i / 500) * 1.5) for i in range(500))
    ours, copying = checked(command, total, 1e-6), checked([*command, "memcpy"], total, 1e-6)
    return [Workload("Save and restore of 1,000 states, from C", ours, "memcpy of as many bytes", copying, 1 / 10, 1 / 3)]


Budget = tuple[str, float, float, str]  # What is measured, the figure, its limit, and their unit.


def memory(folder: Path) -> Iterator[Budget]:
    program, fmu = host(folder), unpack_lag(build(folder, "examples/lag"))
    yield "A process with 1,000 instances of lag", int(result_of([program, "instances", *fmu, "1000"])["kb"]) * 1.024e-3, 50, "MB"
    result = result_of([program, "lag", *fmu, "11111111", "1"])
    yield "Growth in ten million steps", (int(result["kb"]) - int(result["early_kb"])) * 1.024e-3, 1, "MB"


def archive_bytes(fmu: Path, platform: str) -> int:
    """Returns the size that the FMU would have with only this platform."""
    with zipfile.ZipFile(fmu) as archive:
        others = [entry for entry in archive.infolist() if entry.filename.startswith("binaries/") and platform not in entry.filename]
    return fmu.stat().st_size - sum(entry.compress_size for entry in others)


def building(folder: Path) -> Iterator[Budget]:
    command, model, fmu = folder / "fmugen", folder / "room", folder / "room.fmu"
    run("go", "build", "-o", command, "./cmd/fmugen")
    run(command, "new", model)
    run(command, "build", model, "-o", fmu, "--target", ",".join(PLATFORMS))
    for platform in PLATFORMS:
        yield f"The FMU of `fmugen new` for {platform}", archive_bytes(fmu, platform) / 1e6, 2, "MB"
    source, clock, cpu = (model / "model.go").read_text(), [], []
    for _ in range(5):
        edited = source.replace("293.15", f"293.{time.time_ns()}")  # No cache has seen it.
        assert edited != source
        (model / "model.go").write_text(edited)
        began, used = time.monotonic(), children_seconds()
        run(command, "build", model, "-o", fmu)
        clock.append(time.monotonic() - began)
        cpu.append(children_seconds() - used)
    yield f"Rebuilding it after an edit ({statistics.median(cpu):.1f} s of CPU)", statistics.median(clock), 3, "s"


def main() -> None:
    os.environ["PATH"] = f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"  # This Python has zig.
    print("| Cost | Measured | Limit |\n|---|---|---|")
    for group in (memory, building):
        with tempfile.TemporaryDirectory() as folder:
            for name, value, limit, unit in group(Path(folder)):
                print(f"| {name} | {value:.2f} {unit} | {limit} {unit} |", flush=True)


if __name__ == "__main__":
    main()
