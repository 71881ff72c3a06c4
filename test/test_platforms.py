"""One FMU for three platforms: Windows under Wine and ARM under qemu, from zig and from Debian's cross compilers."""

import functools
import os
import re
import shutil
import tempfile
from pathlib import Path

import numpy as np
import pytest
from support import SCRATCH, Model, compile_c, executable, fmugen, need, run, source
from test_examples import van_der_pol

ALL_TARGETS = "x86_64-linux,x86_64-windows,aarch64-linux"
MINGW, ARM_GCC = "x86_64-w64-mingw32-gcc", "aarch64-linux-gnu-gcc"


def without_zig(*programs):
    """Returns an environment whose PATH has Go, the native toolchain and the programs."""
    folder = Path(tempfile.mkdtemp(dir=SCRATCH))
    for program in ("go", "gcc", "as", "ld", *programs):
        (folder / program).symlink_to(shutil.which(program))
    return {"PATH": str(folder), "CC": ""}


def build_portable(name, toolchain, path):
    arguments = ["build", source(name), "-o", path, "--target", ALL_TARGETS]
    if toolchain == "zig":
        fmugen(*arguments, env={"CC": ""})
    else:
        need(MINGW, ARM_GCC)
        run(executable(), *arguments, env=without_zig(MINGW, ARM_GCC))
    return path


@functools.cache
def portable(name, toolchain="zig"):
    return Model(build_portable(name, toolchain, SCRATCH / f"{name}-{toolchain}.fmu"))


@functools.cache
def host(platform):
    """Returns the command that runs the C host, and its environment."""
    if platform == "x86_64-linux":
        return [compile_c("simulate", "-ldl", "-lm")], {}
    if platform == "aarch64-linux":
        need("qemu-aarch64")
        return ["qemu-aarch64", "-L", "/usr/aarch64-linux-gnu", compile_c("simulate", "-ldl", "-lm", compiler=ARM_GCC)], {}
    need("wine")
    program = compile_c("simulate", "-D__USE_MINGW_ANSI_STDIO", compiler=MINGW, suffix=".exe")
    environment = {"WINEPREFIX": str(SCRATCH / "wine"), "WINEDEBUG": "-all", "WINEDLLOVERRIDES": "mscoree=;mshtml="}
    run("wine", "wineboot", "--init", env=environment)
    stand_in = SCRATCH / "wine/drive_c/windows/system32/bcryptprimitives.dll"
    if not stand_in.exists():
        shutil.copy(compile_c("bcryptprimitives", "-shared", "-ladvapi32", compiler=MINGW, suffix=".dll"), stand_in)
    return ["wine", program], environment


def cycles(model, platform, variable, steps, size, count=20):
    """Loads and unloads the FMU, from a new folder for every other cycle. Returns a row of values for each."""
    libraries = [Model(model.path).library(platform) for _ in range(count // 2)] * 2
    if platform == "x86_64-windows":
        libraries = ["Z:" + str(path).replace(os.sep, "\\") for path in libraries]
    command, environment = host(platform)
    output = run(*command, model.token, model.reference(variable), steps, size, *libraries, env=environment).stdout
    return np.array([[float.fromhex(word) for word in line.split()] for line in output.splitlines()])


@pytest.mark.parametrize("toolchain", ["zig", "gcc"])
@pytest.mark.parametrize("platform", ALL_TARGETS.split(","))
def test_f16_g2_each_platform_survives_unloading_and_agrees_with_linux(platform, toolchain):
    model = portable("vanderpol", toolchain)
    rows, (linux, _) = cycles(model, platform, "x0", 40, 0.25), cycles(model, "x86_64-linux", "x0", 40, 0.25, count=2)
    assert rows.shape == (20, 40) and (rows == rows[0]).all()
    np.testing.assert_allclose(rows[0], van_der_pol(1, np.arange(1, 41) * 0.25)[0], rtol=0, atol=1e-6)
    np.testing.assert_allclose(rows[0], linux, rtol=0, atol=1e-9)


@pytest.mark.parametrize("platform", ALL_TARGETS.split(",")[1:])
def test_three_mocs_agree_with_linux(platform):
    model = portable("sigmadelta")
    rows, linux = (cycles(model, name, "code", 20, 1 / 64, count=2) for name in (platform, "x86_64-linux"))
    assert rows.shape == (2, 20) and np.abs(rows - 0.3).max() <= 2 / 64
    np.testing.assert_array_equal(rows, linux)


@pytest.mark.parametrize("platform", ALL_TARGETS.split(","))
def test_g8_a_nil_dereference_is_an_error_on_each_platform(platform):
    assert cycles(portable("faulty"), platform, "y", 0, 0, count=4).size == 0


@pytest.mark.parametrize("toolchain", ["zig", "gcc"])
def test_f13_the_binaries_need_only_the_systems_c_library(toolchain):
    need("readelf", "x86_64-w64-mingw32-objdump")
    libraries = sorted((portable("vanderpol", toolchain).folder / "binaries").glob("*/*"))
    assert len(libraries) == 6
    for library in libraries:
        if library.suffix == ".dll":
            needed = re.findall(r"DLL Name: (\S+)", run("x86_64-w64-mingw32-objdump", "-p", library).stdout)
            allowed = r"(?i)(kernel32|msvcrt|api-ms-win-crt-.*)\.dll"
        else:
            needed = re.findall(r"NEEDED.*\[(.*)\]", run("readelf", "-d", library).stdout)
            allowed = r"(lib(c|dl|pthread)|ld-linux[-\w]*)\.so\.\d"
        assert needed and all(re.fullmatch(allowed, name) for name in needed), (library, needed)


def test_f14_zig_links_against_glibc_2_17():
    need("readelf")
    libraries = list((portable("vanderpol").folder / "binaries").glob("*-linux/*"))
    assert len(libraries) == 4
    for library in libraries:
        assert max(map(int, re.findall(r"GLIBC_2\.(\d+)", run("readelf", "-V", library).stdout))) <= 17


@pytest.mark.parametrize("toolchain", ["zig", "gcc"])
def test_the_archive_is_reproducible_byte_for_byte(toolchain, tmp_path):
    first = portable("vanderpol", toolchain).path.read_bytes()
    assert build_portable("vanderpol", toolchain, tmp_path / "again.fmu").read_bytes() == first


def test_each_missing_compiler_is_named_with_its_install_command():
    done = run(executable(), "build", source("lag"), "--target", ALL_TARGETS, env=without_zig(), check=False, cwd=SCRATCH)
    assert done.returncode == 1
    for advice in ("pip install ziglang", "apt-get install gcc-mingw-w64-x86-64", "apt-get install gcc-aarch64-linux-gnu"):
        assert advice in done.stderr
