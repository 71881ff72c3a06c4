"""SPICE netlists become FMUs that agree with ngspice."""

import functools
import random
import shutil
import tempfile

import fmpy
import ngspice
import numpy as np
import pytest
from fmpy.validation import validate_fmu
from support import ROOT, SCRATCH, Model, fmugen

FOLDER = ROOT / "test" / "netlists"
RECTIFIER = ROOT / "examples" / "rectifier.cir"
RFID = FOLDER / "rfid.cir"
NETLISTS = [RECTIFIER, *sorted(set(FOLDER.glob("*.cir")) - {RFID})]


@functools.cache
def built(netlist):
    done = fmugen("build", netlist, "-o", tempfile.mkdtemp(dir=SCRATCH))
    return Model(done.stdout.strip())


def errors(netlist, max_step=None, since=0.0, reference=None, **options):
    """Returns each output's RMS difference from ngspice, as a share of its range."""
    model = built(netlist)
    time, signal = ngspice.simulate(reference or netlist, max_step or model.stop / 50_000)
    # An odd count keeps the samples off the edges of periodic sources.
    result = fmpy.simulate_fmu(str(model.path), output_interval=model.stop / 4999, **options)
    assert result["time"][-1] == pytest.approx(model.stop) and model.outputs
    result = result[result["time"] > since]
    expected = {name: np.interp(result["time"], time, signal(name)) for name in model.outputs}
    return {name: np.sqrt(np.mean((result[name] - wave) ** 2)) / np.ptp(wave) for name, wave in expected.items()}


def above(limit, shares):
    return {name: share for name, share in shares.items() if not share <= limit}


@pytest.mark.parametrize("netlist", NETLISTS, ids=lambda path: path.stem)
def test_netlist_agrees_with_ngspice(netlist):
    assert above(0.01, errors(netlist)) == {}


def test_rfid_link_agrees_with_ngspice_at_20_ns():
    assert above(0.005, errors(RFID, max_step=20e-9, since=2e-3)) == {}


def random_network(seed):
    """A tree of resistors gives each node a path to the ground, and each inductor has a loss, so that an operating point exists."""
    generator = random.Random(seed)
    nodes = ["0", *(f"n{seed}_{i}" for i in range(generator.randint(3, 9)))]
    wave = generator.choice(
        ["SIN(0.3 1 3k)", "PULSE(-1 1 50u 10u 20u 200u 500u)", "EXP(0 2 0.1m 50u 0.6m 0.1m)", "PWL(0 1 0.3m -1 0.35m 2)"]
    )
    lines = [f"V{seed} in{seed} 0 {wave}"]

    def add(kind, first, second, exponent):
        lines.append(f"{kind}{seed}_{len(lines)} {first} {second} {10 ** generator.uniform(exponent, exponent + 2):.4g}")

    add("R", f"in{seed}", nodes[1], 1)
    add("R", nodes[-1], "0", 2)
    for i in range(2, len(nodes)):
        add("R", nodes[i], generator.choice(nodes[1:i]), 2)
    for i in range(2 * len(nodes)):
        first, second = generator.sample(nodes, 2)
        if generator.random() < 0.6:
            add("C", first, second, -8)
        else:
            add("L", first, f"loss{seed}_{i}", -3)
            add("R", f"loss{seed}_{i}", second, 0)
    return [*lines, ".save " + " ".join(f"v({node})" for node in nodes[1:])]


def test_random_rlc_networks_agree_with_ngspice(tmp_path):
    # The networks share only the ground, so that one FMU serves for all.
    lines = [line for seed in range(12) for line in random_network(seed)]
    (tmp_path / "random.cir").write_text("\n".join(["Random networks", *lines, ".tran 1u 2m", ".end", ""]))
    assert above(0.01, errors(tmp_path / "random.cir")) == {}


def test_description_comes_from_the_netlist():
    model = built(RECTIFIER)
    assert validate_fmu(str(model.path)) == []
    assert model.description.coSimulation.canGetAndSetFMUstate
    assert model.outputs == ["v(out)", "v(a,b)", "i(vmains)"]
    assert [model.variables[name].unit for name in [*model.outputs, "iload"]] == ["V", "V", "A", "A"]
    starts = {v.name: float(v.start) for v in model.variables.values() if v.start and v.causality in ("parameter", "input")}
    assert starts == {"vmains": 325, "fmains": 50, "ratio": 20, "cfilter": 1e-3, "rload": 100, "iload": 0}
    assert (model.stop, float(model.description.defaultExperiment.stepSize)) == (0.1, 1e-4)
    assert (model.path.name, model.description.description) == ("rectifier.fmu", RECTIFIER.read_text().splitlines()[0])


def test_parameters_and_inputs_act_as_if_the_netlist_were_edited(tmp_path):
    edited = tmp_path / "edited.cir"
    edited.write_text(
        RECTIFIER.read_text().replace("ratio=20", "ratio=12").replace("cfilter=1000u", "cfilter=220u").replace("DC 0", "DC 0.1")
    )
    assert above(0.01, errors(RECTIFIER, reference=edited, start_values={"ratio": 12, "cfilter": 220e-6, "iload": 0.1})) == {}


def test_derived_parameter_follows():
    instance = built(FOLDER / "buck.cir").initialize({"f": 250e3})
    assert instance.model.variables["period"].causality == "calculatedParameter"
    assert instance.get("period") == 4e-6


def test_parameter_that_breaks_the_netlist_is_refused_with_the_line():
    instance = built(RECTIFIER).instantiate()
    instance.fails(lambda: instance.initialize({"ratio": 0}), "rectifier.cir:8", "lsec")


def test_fmu_holds_its_includes_and_is_the_same_from_any_folder(tmp_path):
    shutil.copytree(FOLDER, tmp_path / "elsewhere")
    done = fmugen("build", "zener.cir", "-o", tmp_path, cwd=tmp_path / "elsewhere")
    assert "models/diodes.inc:2: model zener: not simulated: eg" in done.stderr
    shutil.rmtree(tmp_path / "elsewhere")
    assert (tmp_path / "zener.fmu").read_bytes() == built(FOLDER / "zener.cir").path.read_bytes()
    assert fmpy.simulate_fmu(str(tmp_path / "zener.fmu"))["v(clip)"].max() == pytest.approx(5.15, abs=0.1)


def test_text_stays_text_and_notes_name_their_lines(tmp_path):
    title, node = '*/ "`{{.}}` %s \\n <b>µ', 'n"`\\&<ä'
    netlist = tmp_path / "555 timer.CIR"
    lines = [title, ".param vin=3 circuit=1k", "*fmi input Vin", f"Vin {node} 0 {{vin}}", f"D1 {node} k[0] d", "R1 k[0] 0 {circuit}"]
    lines += [".model d D(KF=1)", r".lib C:\Program Files\LTspice\lib\cmp\standard.dio"]
    netlist.write_text("\r\n".join(lines), encoding="utf-16")
    done = fmugen("build", netlist, "-o", tmp_path)
    assert f"{netlist}:7: model d: not simulated: kf" in done.stderr and f"{netlist}:8: LTspice's standard.dio" in done.stderr
    model = Model(done.stdout.strip())
    assert validate_fmu(str(model.path)) == []
    assert (model.identifier, model.description.description) == ("_555_timer", title.lstrip("*"))
    own = {name for name in model.variables if not name.startswith("fmugen.")}
    assert own == {"time", "param.vin", "circuit", "vin", f"v({node})", "v(k[0])"}
    assert "<b>µ" not in (model.folder / "documentation" / "index.html").read_text()
    assert model.initialize({"vin": 2}).get(f"v({node})") == pytest.approx(2)


def test_describe_takes_a_netlist():
    assert "v(a,b)" in fmugen("describe", RECTIFIER).stdout


def test_fmi2_gives_the_same_values(tmp_path):
    fmugen("build", RECTIFIER, "--fmi", 2, "-o", tmp_path)
    old, new = (fmpy.simulate_fmu(str(path), stop_time=0.03) for path in (tmp_path / "rectifier.fmu", built(RECTIFIER).path))
    assert old["v(a,b)"].tolist() == new["v(a,b)"].tolist()


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("J1 a b c j", "bad.cir:2: j1: it is a JFET"),
        (".include bad.cir", "bad.cir:2: the files include each other in a loop"),
        (".include .", "not a regular file"),
        ("V1 a 0 1\nV2 a 0 2", "v2"),
        ("V1 a 0 1\nR1 island other 1k", "island"),
    ],
)
def test_bad_netlist_is_refused(tmp_path, text, message):
    (tmp_path / "bad.cir").write_text(f"* title\n{text}\n")
    done = fmugen("build", "bad.cir", cwd=tmp_path, check=False)
    assert done.returncode == 1 and message in done.stderr
    assert not list(tmp_path.glob("*.fmu"))
