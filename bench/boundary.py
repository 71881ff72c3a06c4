"""The workloads that cross an FMU's C interface."""

import math
from pathlib import Path

import fmpy
from harness import Command, Workload, checked, run


def lag(folder: Path) -> list[Workload]:
    run("go", "run", "./cmd/fmugen", "build", "examples/lag", "-o", folder)
    description = fmpy.read_model_description(str(folder / "lag.fmu"))
    library = Path(fmpy.extract(str(folder / "lag.fmu"), str(folder / "lag"))) / "binaries" / fmpy.platform_tuple / "lag.so"
    references = {v.name: str(v.valueReference) for v in description.modelVariables}
    run("go", "build", "-buildmode=c-shared", "-o", folder / "empty.so", "./bench/step/emptycall")
    run("gcc", "-O2", f"-I{Path(fmpy.__file__).parent / 'c-code'}", "bench/step/step.c", "-o", folder / "step", "-ldl")
    ours: Command = [folder / "step", library, description.guid, references["u"], references["y"]]
    settled = 1 / (1 + math.exp(-0.01))  # The lag's output after a 1, when its input alternates between 0 and 1.
    empty = checked([folder / "step", folder / "empty.so"], 0)
    return [Workload("lag: set, step, get from C", checked(ours, settled), "One empty C-to-Go call", empty, 0.5, None)]
