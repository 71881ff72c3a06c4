"""usage: plot.py FMU [PNG]

Simulates an example's FMU in FMPy, prints its last outputs, and draws them all if a PNG file is named.
"""

import sys
from pathlib import Path
from typing import Any

import fmpy
import numpy as np
from matplotlib.figure import Figure


def stimulus(name: str) -> Any:
    """Gives inputs to the examples that would otherwise lie still."""
    rows: list[tuple[Any, ...]]
    if name == "lag":
        return np.array([(0, 1), (0.3, 1), (0.3, 0), (1, 0)], dtype=[("time", float), ("u", float)])
    if name == "feedthrough":
        rows = [(t, np.sin(6 * t), int(2 * t), t % 1 > 0.5) for t in np.linspace(0, 2, 201)]
        return np.array(rows, dtype=[("time", float), ("in_float64", float), ("in_int32", np.int32), ("in_boolean", bool)])
    if name == "i2c":
        transfers = [(0x50, 0, False), (0x50, 90, True), (0x50, 0, False), (0x48, 0, False), (0x23, 0, False)]
        rows = [(2e-3 * i + 1e-3, i + 1, *transfer) for i, transfer in enumerate(transfers)]
        columns = [("time", float), ("request", np.int32), ("address", np.uint8), ("data_in", np.uint8), ("write", bool)]
        return np.array([(0, 0, 0, 0, False), *rows], dtype=columns)
    if name == "ecc":
        rows = [(5e-6 * i, 10 * i, [0, 1 << 12, 0, 1 << 12 | 1 << 1][i // 2 % 4]) for i in range(20)]
        return np.array(rows, dtype=[("time", float), ("data", np.uint32), ("flip", np.uint64)])
    if name == "ecu":
        rows = [(0, 0, 0), (1, 1, 2), (4, 1, 20), (5, 0, 20), (9, 0, 0), (10, 0, 0)]
        return np.array(rows, dtype=[("time", float), ("pedal", float), ("speed", float)])
    if name == "adder":
        rows = [(t / 10, t * 7 % 10, t // 3 - 5) for t in range(11)]
        return np.array(rows, dtype=[("time", float), ("a", np.int32), ("b", np.int32)])
    if name == "vehicle":
        return np.array([(0, 100), (15, 100), (15, 0), (40, 0), (40, -50), (60, -50)], dtype=[("time", float), ("torque", float)])
    if name == "ev":
        return np.genfromtxt(Path(__file__).parent / "ev" / "cycle.csv", delimiter=",", names=True)
    return None


def draw(result: Any, description: Any, path: str) -> None:
    variables = {v.name: v for v in description.modelVariables}
    names = [name for name in result.dtype.names[1:] if (result[name] != result[name][0]).any()]
    figure = Figure(figsize=(7, 0.5 + 1.2 * max(len(names), 2)), layout="constrained")
    for axes, name in zip(figure.subplots(len(names), sharex=True, squeeze=False)[:, 0], names, strict=True):
        variable = variables[name]
        axes.plot(result["time"], result[name], linewidth=1, drawstyle="steps-post" if variable.variability == "discrete" else "default")
        axes.set_ylabel(f"{name} [{variable.unit}]" if variable.unit else name)
        axes.grid(alpha=0.3)
    figure.axes[-1].set_xlabel("time [s]")
    figure.savefig(path, dpi=80)


def main() -> None:
    description = fmpy.read_model_description(sys.argv[1])
    result = fmpy.simulate_fmu(sys.argv[1], input=stimulus(description.modelName))
    for name in result.dtype.names:
        print(f"{name} = {result[name][-1]}")
    if len(sys.argv) > 2:
        draw(result, description, sys.argv[2])


if __name__ == "__main__":
    main()
