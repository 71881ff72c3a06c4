"""Times the master inside a system's FMU in turns with the same master scripted in FMPy, on the same components."""

import math
import statistics
import tempfile
import time
from pathlib import Path

import fmpy
from fmpy.fmi3 import FMU3Slave
from harness import ROOT, run

SERVO = ROOT / "test" / "models" / "servo"
STEP, STEPS, ROUNDS = 1e-4, 20_000, 5


class Unpacked:
    def __init__(self, source: Path, folder: Path) -> None:
        path = folder / f"{source.stem}.fmu"
        run("go", "run", "./cmd/fmugen", "build", source, "-o", path)
        self.description = fmpy.read_model_description(path)
        self.folder = fmpy.extract(path, folder / source.stem)
        self.references = {v.name: [v.valueReference] for v in self.description.modelVariables}

    def start(self, values: dict[str, float]) -> FMU3Slave:
        d = self.description
        fmu = FMU3Slave(guid=d.guid, unzipDirectory=self.folder, modelIdentifier=d.coSimulation.modelIdentifier)
        fmu.instantiate()
        for name, value in values.items():
            fmu.setFloat64(self.references[name], [value])
        fmu.enterInitializationMode(startTime=0)
        fmu.exitInitializationMode()
        return fmu


def ours(system: Unpacked) -> float:
    fmu = system.start({"master.step": STEP})
    fmu.doStep(0, STEP * STEPS)
    (position,) = fmu.getFloat64(system.references["position"])
    fmu.freeInstance()
    return float(position)


def scripted(plant: Unpacked, controller: Unpacked) -> float:
    mass, law = plant.start({"damping": 2}), controller.start({"kp": 4, "ki": 3, "target": 1000})
    position = 0.0
    for k in range(STEPS):
        law.setFloat64(controller.references["measured"], [1000 * position])
        (command,) = law.getFloat64(controller.references["command"])
        mass.setFloat64(plant.references["force"], [0.001 * command - 0.5])
        law.doStep(k * STEP, STEP)
        mass.doStep(k * STEP, STEP)
        (position,) = mass.getFloat64(plant.references["position"])
    law.freeInstance()
    mass.freeInstance()
    return position


def main() -> None:
    with tempfile.TemporaryDirectory() as folder:
        system, plant, controller = (Unpacked(SERVO / name, Path(folder)) for name in ("servo.ssd", "plant", "controller"))
        own, peer = [], []
        for _ in range(ROUNDS):
            began = time.process_time()
            result = ours(system)
            between = time.process_time()
            expected = scripted(plant, controller)
            own.append(between - began)
            peer.append(time.process_time() - between)
            if not math.isclose(result, expected, rel_tol=1e-9):
                raise SystemExit(f"The system's FMU gives {result}, and the script {expected}.")
    a, b = (1e6 * statistics.median(times) / STEPS for times in (own, peer))
    print(f"servo, CPU time for a step of both components: {a:.1f} µs in the system's FMU, {b:.1f} µs in FMPy; {b / a:.1f} times faster")


if __name__ == "__main__":
    main()
