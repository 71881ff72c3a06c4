"""FMUs from exporters that are not ours: one oscillator, from PythonFMU for FMI 2.0 and from PythonFMU3 for FMI 3.0.

x'' = force - omega² x, from x = 1 at rest, solved exactly for a force that is held over each step.
Each step adds the input `increment` to the output `count` while `enabled`; `positive` is x > 0; `text` is `label` and the sign of x.
The binaries need Python, which fmugen finds as python3 on the PATH.
"""

import shutil
import sys
from pathlib import Path

from support import SCRATCH, once, run

MODELS = Path(__file__).parent / "foreign_models"


def oscillator(fmi):
    """Returns the path of the FMU, which can save and serialize its state."""
    return once(f"Oscillator{fmi}.fmu", lambda path: shutil.move(export(fmi), path))


def export(fmi):
    folder = SCRATCH / f"foreign{fmi}"
    exporter = {2: "pythonfmu", 3: "pythonfmu3"}[fmi]
    script = MODELS / f"oscillator{fmi}.py"
    run(sys.executable, "-B", "-m", exporter, "build", "-f", script, "-d", folder, "--handle-state", "--serialize-state")
    return folder / f"Oscillator{fmi}.fmu"
