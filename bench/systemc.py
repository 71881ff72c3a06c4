"""The workloads beside SystemC and SystemC-AMS. Each peer's source defines its operation and its checksum."""

import os
from pathlib import Path

from harness import Command, Workload, checked, go_program, peer_program


def ams_program(folder: Path, source: str) -> Command | None:
    home = os.environ.get("SYSTEMC_AMS_HOME", "")
    flags = [f"-I{home}/include", f"-L{home}/lib", f"-L{home}/lib-linux64", "-lsystemc-ams", "-lsystemc"]
    return peer_program(folder, source, flags, "set SYSTEMC_AMS_HOME to an installation of SystemC-AMS")


def beside_systemc(folder: Path, name: str, checksum: int, must: float, aim: float) -> list[Workload]:
    ours = go_program(folder, name.replace("_", ""))
    peer = peer_program(folder, f"{name}.cpp", ["-lsystemc"], "install g++ and libsystemc-dev")
    return [Workload(f"`{name}`", checked(ours, checksum, 0), "SystemC", checked(peer, checksum, 0) if peer else None, must, aim)]


def de_counter(folder: Path) -> list[Workload]:
    return beside_systemc(folder, "de_counter", 108257312, 2, 4)


def de_threads(folder: Path) -> list[Workload]:
    return beside_systemc(folder, "de_threads", 2738274557, 1.2, 2)


def tlm_mem(folder: Path) -> list[Workload]:
    return beside_systemc(folder, "tlm_mem", 778009524, 1.2, 2)


def tdf_chain(folder: Path) -> list[Workload]:
    ours, peer = go_program(folder, "tdfchain"), ams_program(folder, "tdf_chain.cpp")

    def row(name: str, flags: list[str], checksum: float, must: float, aim: float) -> Workload:
        theirs = checked([*peer, *flags], checksum) if peer else None
        return Workload(name, checked([*ours, *flags], checksum), "SystemC-AMS", theirs, must, aim)

    return [row("`tdf_chain`", [], 730362.442559, 6, 15), row("`tdf_chain` closed through DE", ["-closed"], 61701.895179, 2, 5)]
