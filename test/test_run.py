"""The results of fmugen run, against FMPy and closed forms, and its arguments."""

import csv
import io
import math
import shutil

import fmpy
import foreign
import numpy as np
import pytest
from fmpy.util import read_csv
from support import ROOT, built, fmugen, source


def results(*arguments, **options):
    """Returns the columns by name, as text."""
    rows = list(csv.reader(io.StringIO(fmugen("run", *arguments, **options).stdout)))
    return dict(zip(rows[0], zip(*rows[1:], strict=True), strict=True))


def floats(column):
    return [float(text) for text in column]


def assert_same_as_fmpy(folder, path, arguments, signals=None, **options):
    """FMPy reads our CSV and finds its own rows. Its times are off by rounding, and with them the last digits."""
    if signals is not None:
        lines = [",".join(signals.dtype.names), *(",".join(str(x) for x in row) for row in signals.tolist())]
        (folder / "in.csv").write_text("\n".join(lines))
        arguments = [*arguments, "--input", folder / "in.csv"]
    fmugen("run", path, *arguments, "-o", folder / "out.csv")
    ours, theirs = read_csv(folder / "out.csv"), fmpy.simulate_fmu(str(path), input=signals, **options)
    assert sorted(ours.dtype.names) == sorted(theirs.dtype.names)
    for name in theirs.dtype.names:
        np.testing.assert_allclose(ours[name], theirs[name].astype(float), rtol=1e-12, atol=1e-12, err_msg=name)


def disguised(name, folder):
    """One of our FMUs as if from another tool, so that run uses Event Mode and early return."""
    description = shutil.copytree(built(name).folder, folder / name) / "modelDescription.xml"
    text = description.read_text()
    assert 'generationTool="fmugen' in text
    description.write_text(text.replace('generationTool="fmugen', 'generationTool="other'))
    return description.parent


@pytest.mark.parametrize("name", ["bouncingball", "sigmadelta", "statespace", "vanderpol"])
def test_our_fmus_match_fmpy_with_and_without_event_mode(tmp_path, name):
    model = built(name)
    step = (model.stop - model.start) / 200
    assert_same_as_fmpy(tmp_path, model.path, ["--step", step], output_interval=step)
    assert_same_as_fmpy(tmp_path, disguised(name, tmp_path), ["--step", step], output_interval=step)


@pytest.mark.parametrize("form", ["FMI 2.0", "FMI 3.0", "Event Mode"])
def test_ramps_jumps_and_tunable_parameters_match_fmpy(tmp_path, form):
    path = disguised("lag", tmp_path) if form == "Event Mode" else built("lag", 2 if form == "FMI 2.0" else 3).path
    rows = [(0.02, 1, 0.1), (0.1, 3, 0.1), (0.1, -1, 0.1), (0.2345, 2, 0.1), (0.2345, 0, 0.1), (0.3, 1, 0.02), (0.4, 0, 0.02)]
    signals = np.array(rows, dtype=[("time", float), ("u", float), ("tau", float)])
    arguments = ["--start", "10ms", "--stop", "0.455", "--step", "10ms", "--set", "period=2ms"]
    assert_same_as_fmpy(
        tmp_path, path, arguments, signals, start_time=0.01, stop_time=0.455, output_interval=0.01, start_values={"period": 2e-3}
    )


@pytest.mark.parametrize("fmi", [2, 3])
def test_fmus_of_other_exporters_match_fmpy(tmp_path, fmi):
    rows = [(0, 0, 1, True), (0.52, 4, 1, True), (0.52, -2, 1, True), (1, 1, -3, True), (1.51, 0, -3, False)]
    signals = np.array(rows, dtype=[("time", float), ("force", float), ("increment", np.int32), ("enabled", bool)])
    names = ["x", "v", "count", "positive"]
    arguments = ["--set", "omega=5", "--step", "0.05", *(f"--record={name}" for name in names)]
    assert_same_as_fmpy(
        tmp_path, foreign.oscillator(fmi), arguments, signals, output=names, output_interval=0.05, start_values={"omega": 5}
    )
    free = results(foreign.oscillator(fmi), "--set", "label=Süd, 1")
    assert floats(free["x"]) == pytest.approx([math.cos(3 * time) for time in floats(free["time"])], abs=1e-12)
    assert set(free["text"][1:]) == {"Süd, 1 +", "Süd, 1 -"}


def test_events_get_the_rows_that_fmpy_gives_them(tmp_path):
    options = {"use_event_mode": True, "early_return_allowed": True, "output_interval": 0.1}
    assert_same_as_fmpy(tmp_path, built("bouncingball").path, ["--events", "--step", "0.1"], **options)
    impact = read_csv(tmp_path / "out.csv")[5:7]
    assert impact["time"] == pytest.approx([math.sqrt(2 / 9.81)] * 2) and list(impact["bounces"]) == [0, 1]


@pytest.mark.parametrize(
    ("flags", "expected"), [([], ("1", "5", "6")), (["--events"], ("1", "5", "5", "6")), (["--start", "-1"], ("1", "1", "5", "6"))]
)
def test_a_jump_at_the_start_comes_after_the_initialization(flags, expected):
    drive = "time,in_float64\n0,1\n0,5\n4,9\n"
    assert results(built("feedthrough").path, "--input", "-", "--step", "1", "--stop", "2", *flags, input=drive)["out_float64"] == expected


def test_a_package_is_built_first_and_traced(tmp_path):
    arguments = ["--set", "u=1", "--stop", "0.3", "--step", "0.1", "--trace", "t.csv", "--probe", "y", "tick*", "--profile", "p.csv"]
    columns = results(source("lag"), *arguments, cwd=tmp_path)
    assert columns["time"] == ("0", "0.1", "0.2", "0.3")
    assert floats(columns["y"]) == pytest.approx([1 - math.exp(-k) for k in range(4)])
    assert sorted(path.name for path in tmp_path.iterdir()) == ["p.csv", "t.csv"]
    trace = list(csv.DictReader((tmp_path / "t.csv").open()))
    assert (list(trace[0]), len(trace), trace[-1]["ticks"]) == (["time", "y", "ticks"], 301, "300")


def test_a_netlist_is_built_first(tmp_path):
    (tmp_path / "rc.cir").write_text("RC\nV1 in 0 1\nR1 in out 1k\nC1 out 0 1u ic=0\n.tran 1m 3m uic\n.save v(out)\n.end\n")
    time, voltage = map(floats, results(tmp_path / "rc.cir", "--step", "1ms", "--tolerance", "1e-7").values())
    assert voltage == pytest.approx([1 - math.exp(-k) for k in range(4)], abs=1e-4) and time[-1] == 0.003


def test_clocks_tick_between_rows_and_from_the_input():
    drive = "time,measured,reset\n0,0.9,0\n0.2,0.8,0\n0.333,0.8,1\n0.45,-5,\n0.5,1,\n"
    arguments = [built("clocked").path, "--input", "-", "--stop", "0.8", "--set", "switch_period=9"]
    fine, coarse = results(*arguments, input=drive), results(*arguments, "--step", "0.1", input=drive)
    integral, commands = 0, []
    for k in range(45):
        error = 0.1 if k < 20 else 0.2
        integral = integral * (k != 34) + error / 100
        commands.append(2 * error + 10 * integral)
    assert floats(fine["command"]) == pytest.approx(commands + [0] * 36)
    assert [time for time, tick in zip(fine["time"], fine["alarm"], strict=True) if tick == "1"] == ["0.45"]
    assert [fine["time"][fine["checks"].index(str(n))] for n in (1, 2, 3, 4)] == ["0.05", "0.15", "0.35", "0.75"]
    assert set(zip(coarse["time"], coarse["command"], strict=True)) < set(zip(fine["time"], fine["command"], strict=True))
    ticks = results(*arguments, "--events", "--record", "re*", input=drive)
    for clock, times in {"resume": [0.555], "reset": [0.333], "report": [0, 0.25, 0.5, 0.75]}.items():
        assert [float(time) for time, tick in zip(ticks["time"], ticks[clock], strict=True) if tick == "1"] == pytest.approx(times)


def test_arrays_follow_their_structural_parameters(tmp_path):
    settings = ["A=[[-1, 0], [0, -2]]", "B=1 0 0 1", "C=1,0,0,1", "x0=0 0", "x0[2]=4", "u[1]=3", "m=2", "n=2", "r=2"]
    arguments = [*(f"--set={setting}" for setting in settings), "--stop", "1", "--tolerance", "1e-10", "-o", tmp_path / "out.csv"]
    fmugen("run", built("statespace").path, *arguments, "--input", "-", "--record", "y", "--record", "A[2,2]", input="time,u[2]\n0,2")
    last = read_csv(tmp_path / "out.csv")[-1]
    assert list(last["y"]) == pytest.approx([3 - 3 * math.exp(-1), 1 + 3 * math.exp(-2)]) and last["A[2][2]"] == -2


def test_every_type_passes_exactly():
    values = {"float32": "0.1", "float64": "5e-324", "int8": "-128", "int64": str(-(2**63)), "uint64": str(2**64 - 1), "boolean": "1"}
    values |= {"string": 'a "b",\nc', "binary": "ff00", "enumeration": "3"}
    settings = [f"--set=in_{kind}={text}" for kind, text in (values | {"boolean": "true", "enumeration": "third"}).items()]
    columns = results(built("feedthrough").path, "--stop", "0", *settings)
    assert {kind: columns[f"out_{kind}"] for kind in values} == {kind: (text,) for kind, text in values.items()}


def test_a_spreadsheets_file_is_read_and_strings_stay_text(tmp_path):
    text = 'Bench 2; Tuesday\r\n\r\n"Time [ms]"; IN_FLOAT64 ;in_string\r\n0;0,5;=1+1\r\n;;\r\n500;2,5;007\r\n750;3;Tür\r\n'
    (tmp_path / "in.csv").write_bytes(text.encode("utf-16"))
    columns = results(built("feedthrough").path, "--input", tmp_path / "in.csv", "--stop", "1", "--step", "0.25")
    assert columns["out_float64"] == ("0.5", "0.5", "1.5", "2.5", "3")
    assert columns["out_string"] == ("'=1+1", "'=1+1", "'=1+1", "'007", "Tür")


@pytest.mark.parametrize(
    ("arguments", "code", "message"),
    [
        (["--set", "tua=1", "--set", "period=fast"], 1, 'did you mean "tau"?\n--set period: "fast" is not a number'),
        (["--set", "alpha=1"], 1, "the FMU gives this variable its value"),
        (["--set", "period=0"], 1, "period"),
        (["--set", "tau"], 2, "--set takes NAME=VALUE"),
        (["--record", "tiks"], 1, 'did you mean "ticks"?'),
        (["--input", "in.csv"], 1, 'in.csv: line 3, column 2: u: "one" is not a number'),
        (["--input", "none.csv"], 1, "none.csv"),
        (["--input", "out.csv"], 1, "-o would overwrite out.csv, which is --input"),
        (["--plot", "none/a.png"], 1, "--plot: there is no folder none"),
        (["--plot", "/proc/a.png"], 1, "--plot: open /proc/a.png"),
        (["--plot", "a.jpg"], 2, "must end in .png, .svg or .html"),
        (["-o", "other.fmu"], 2, "-o writes CSV"),
        (["--realtime", "2"], 2, "--realtime=2"),
        (["--step", "0"], 2, "it must be above zero"),
        (["--stop", "10m"], 2, "a time reads as 0.5, 10ms or 2h"),
        (["--start", "2", "--stop", "1"], 2, "--stop lies before --start"),
        (["--stop", "-1"], 1, "lies before the start time"),
        (["--start", "1e9", "--step", "1ps"], 1, "lost in the rounding"),
        (["--probe", "y"], 2, "--probe needs --trace"),
        (["--trace", "t.vcd", "--probe", "nothing*"], 1, "nothing*"),
    ],
)
def test_a_wrong_argument_is_explained_and_leaves_earlier_results(tmp_path, arguments, code, message):
    (tmp_path / "in.csv").write_text("time,u\n0,0\n1,one\n")
    (tmp_path / "out.csv").write_text("earlier")
    done = fmugen("run", built("lag").path, "-o", "out.csv", *arguments, cwd=tmp_path, check=False)
    assert (done.returncode, done.stdout) == (code, "") and message in done.stderr
    assert (tmp_path / "out.csv").read_text() == "earlier"
    assert sorted(path.name for path in tmp_path.iterdir()) == ["in.csv", "out.csv"]


def test_fmpy_reads_every_type_but_text_and_a_note_says_so(tmp_path):
    arguments = ["run", built("feedthrough").path, "--stop", "0", "--set", "in_int8=-3", "-o", tmp_path / "out.csv"]
    assert "--no-text" in fmugen(*arguments).stderr
    assert fmugen(*arguments, "--no-text").stderr == ""
    table = read_csv(tmp_path / "out.csv")
    assert set(built("feedthrough").outputs) - set(table.dtype.names) == {"out_string", "out_binary"} and table["out_int8"] == [-3]


def test_a_start_value_beyond_its_limits_gets_a_note(tmp_path):
    description = disguised("lag", tmp_path) / "modelDescription.xml"
    description.write_text(description.read_text().replace('name="u"', 'name="u" max="2"'))
    assert "u is set to 3, above its maximum of 2" in fmugen("run", description.parent, "--set", "u=3").stderr


def test_an_fmu_without_outputs_shows_its_states(tmp_path):
    description = disguised("vanderpol", tmp_path) / "modelDescription.xml"
    description.write_text(description.read_text().replace('causality="output"', 'causality="local"'))
    assert results(description.parent, "--stop", "0") == {"time": ("0",), "x0": ("2",), "x1": ("0",)}


def test_only_our_models_can_be_traced(tmp_path):
    done = fmugen("run", foreign.oscillator(2), "--trace", tmp_path / "t.vcd", check=False)
    assert done.returncode == 1 and "need a model of fmugen" in done.stderr


def test_the_manual_lists_every_flag():
    flags = {word for word in fmugen("run", "--help").stdout.replace("[", " ").split() if word.startswith("--")} - {"--help"}
    assert {flag for flag in flags if flag not in (ROOT / "docs" / "run.md").read_text()} == set()
