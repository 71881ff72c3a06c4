"""Runs ngspice as the reference for netlists."""

import re
import shutil
import tempfile
from pathlib import Path

import numpy as np
from support import SCRATCH, need, run


def simulate(netlist, max_step):
    """Returns the time and a function that gives a signal such as v(a,b), at tight tolerances and with that longest step."""
    need("ngspice")
    folder = Path(tempfile.mkdtemp(dir=SCRATCH)) / "copy"
    shutil.copytree(netlist.parent, folder)
    text = re.sub(r"(?im)^\.(print tran|probe)\b", ".save", netlist.read_text())  # Only .save fills the raw file.
    tran = re.search(r"(?im)^\.tran +(\S+) +(\S+).*?( uic)?$", text)
    text = text.replace(tran[0], f".options reltol=1e-5 norefvalue\n.tran {tran[1]} {tran[2]} 0 {max_step:g}{tran[3] or ''}")
    (folder / netlist.name).write_text(text)
    run("ngspice", "-n", "-b", "-r", "result.raw", netlist.name, cwd=folder)
    head, body = (folder / "result.raw").read_bytes().split(b"Binary:\n", 1)
    shutil.rmtree(folder)
    names = [line.split()[1] for line in head.decode().split("\nVariables:\n")[1].splitlines()]
    columns = dict(zip(names, np.frombuffer(body).reshape(-1, len(names)).T, strict=True))

    def signal(name):
        if pair := re.fullmatch(r"v\((.*),(.*)\)", name):
            return columns[f"v({pair[1]})"] - columns[f"v({pair[2]})"]
        return columns[name]

    return columns["time"], signal
