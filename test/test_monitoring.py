"""Traces, profiles and assertions inside an FMU, with FMPy as the host and pyvcd as the reader."""

import csv
import math
import re
from collections import defaultdict

import fmpy
import pytest
from fmpy.util import read_csv
from support import built, fmugen, simulate
from vcd.reader import TokenKind, tokenize

CHANGES = (TokenKind.CHANGE_SCALAR, TokenKind.CHANGE_VECTOR, TokenKind.CHANGE_REAL, TokenKind.CHANGE_STRING)
LABEL = "counter.=é $end"


def unescape(text):
    return re.sub(rb"\\([0-7]{3})", lambda found: bytes([int(found[1], 8)]), text.encode()).decode()


def read_vcd(path):
    """Returns the (seconds, value) pairs of each path."""
    scopes, codes, changes, ticks, per_second = [], {}, defaultdict(list), 0, None
    with open(path, "rb") as file:
        for token in tokenize(file):
            if token.kind is TokenKind.TIMESCALE:
                per_second = {"ps": 1e12, "ns": 1e9}[token.data.unit.value]
            elif token.kind is TokenKind.SCOPE:
                scopes.append(token.data.ident)
            elif token.kind is TokenKind.UPSCOPE:
                scopes.pop()
            elif token.kind is TokenKind.VAR:
                codes[unescape(".".join([*scopes[1:], token.data.ref_str.removeprefix("\\")]))] = token.data.id_code
            elif token.kind is TokenKind.CHANGE_TIME:
                assert token.data >= ticks
                ticks = token.data
            elif token.kind in CHANGES:
                changes[token.data.id_code].append((ticks / per_second, token.data.value))
    assert not scopes
    return {name: changes[code] for name, code in codes.items()}


def traced(path, probes="", **values):
    return {"fmugen.trace": str(path), "fmugen.probes": probes, **values}


@pytest.mark.parametrize("fmi", [2, 3])
def test_an_independent_reader_finds_the_signals_of_three_mocs(tmp_path, fmi):
    options = {"stop_time": 0.5, "output_interval": 0.05}
    result = simulate("guarded", fmi, start_values=traced(tmp_path / "run.vcd", u=2), **options)
    assert result.tobytes() == simulate("guarded", fmi, start_values={"u": 2}, **options).tobytes()
    signals = read_vcd(tmp_path / "run.vcd")
    assert signals["u"] == signals["lag.in"] == [(0, 2)]
    assert signals["counter.down"] == [(n / 100, -n % 2**16) for n in range(51)]
    assert signals["counter.odd[0,1]"] == [(n / 100, str(n % 2)) for n in range(51)]
    assert unescape(signals[LABEL][3][1]) == '="3" $end\n'
    times, values = zip(*signals["sine.out"], strict=True)
    assert values == pytest.approx([math.sin(10 * math.pi * t) for t in times], abs=1e-12)
    assert {round(t / 0.004, 9) for t in times} <= set(range(126)) and len(times) > 120
    times, values = zip(*signals["lag.x"], strict=True)
    assert values == pytest.approx([2 - 2 * math.exp(-10 * t) for t in times], abs=1e-6)
    assert (times[0], times[-1]) == (0, 0.5) and len(times) > 50


def test_fmpy_reads_a_csv_trace_and_texts_stay_texts(tmp_path):
    simulate("guarded", start_values=traced(tmp_path / "a.CSV", " counter.down; sine ;"), stop_time=0.1)
    table = read_csv(tmp_path / "a.CSV")
    assert len(table.dtype) == 3
    assert [row[1] for row in table] == [-math.floor(row[0] * 100 + 1e-9) for row in table]
    simulate("guarded", start_values=traced(tmp_path / "b.csv", "counter.=*"), stop_time=0.015)
    with open(tmp_path / "b.csv", newline="", encoding="utf-8") as file:
        assert list(csv.reader(file))[:3] == [["time", LABEL], ["0", ""], ["0.01", '\'="1" $end\n']]


@pytest.mark.parametrize("events", [False, True])
def test_rollbacks_and_tentative_gets_leave_no_sample(tmp_path, events):
    def run(name, detours):
        fmu = built("guarded").instantiate(eventModeUsed=events)
        fmu.set(traced(tmp_path / name))
        fmu.enterInitializationMode()
        for u in [500, 1] if detours else [1]:
            fmu.set({"u": u})
            assert fmu.get("echo") == u
        fmu.exitInitializationMode()
        if events:
            fmu.settle()
        for n in range(1, 6):
            if detours:
                state, time = fmu.getFMUState(), fmu.time
                fmu.set({"u": 500})
                assert fmu.get("echo") == 500
                fmu.set({"u": 9})
                fmu.step_to(time + 0.3)
                if n == 3:
                    fmu.terminate()
                fmu.setFMUState(state)
                fmu.time = time
            fmu.set({"u": n})
            fmu.step_to(n / 8)
        fmu.terminate()
        return (tmp_path / name).read_text()

    assert run("detours.vcd", True) == run("straight.vcd", False)
    assert read_vcd(tmp_path / "detours.vcd")["u"] == [(n / 8, n + 1) for n in range(5)]


def test_instances_keep_their_own_files_and_switches(tmp_path):
    model = built("guarded")
    first, second = (model.initialize(traced(tmp_path / "run.vcd", "u", u=u)) for u in (1, 2))
    plain = model.initialize({"u": 3})
    for fmu in (first, second, plain):
        fmu.step_to(0.5)
    plain_state = plain.serializeFMUState(plain.getFMUState())
    plain.setFMUState(plain.deserializeFMUState(first.serializeFMUState(first.getFMUState())))
    second.setFMUState(second.deserializeFMUState(plain_state))
    assert (plain.get("fmugen.trace"), plain.get("y"), second.get("fmugen.probes")) == ("", first.get("y"), "u")
    for fmu in (second, plain):
        fmu.step_to(1)
        fmu.freeInstance()
    first.reset()
    assert first.get("fmugen.trace") == ""
    assert {path.name: read_vcd(path)["u"] for path in tmp_path.iterdir()} == {"run.vcd": [(0, 1)], "run.2.vcd": [(0.5, 3)]}
    model.initialize(traced(tmp_path / "run.vcd", "u", u=4)).freeInstance()
    assert read_vcd(tmp_path / "run.vcd")["u"] == [(0, 4)]


def test_a_failed_assertion_ends_the_run_and_completes_the_trace(tmp_path):
    fmu = built("guarded").initialize(traced(tmp_path / "run.vcd", "u"))
    fmu.step_to(0.25)
    state = fmu.getFMUState()
    fmu.set({"u": 10.5})
    fmu.fails(lambda: fmu.step_to(1), 'the assertion "follows" failed at t = 0.5 s: u > 10 turned true at t = 0.25 s')
    assert read_vcd(tmp_path / "run.vcd")["u"] == [(0, 0), (0.25, 10.5)]
    fmu.setFMUState(state)
    fmu.set({"u": 10.5})
    fmu.step_to(0.5)
    fmu.fails(fmu.terminate, '"follows" failed at t = 0.5 s')
    fmu = built("guarded").instantiate()
    fmu.fails(lambda: fmu.initialize({"u": 101}), '"overdriven" failed at t = 0 s: u > 100 is true, with u = 101')
    with pytest.raises(fmpy.fmi1.FMICallException):
        simulate("guarded", 2, start_values={"u": 10.5})


def test_wrong_switches_are_explained(tmp_path):
    for values, text in [
        (traced(tmp_path / "model.go"), "ends in .vcd or .csv"),
        (traced(tmp_path / "run.vcd", "sine.uot"), "the nearest are sine.out"),
        (traced(tmp_path / "missing" / "run.vcd"), "the trace cannot be written"),
        ({"fmugen.probes": "u"}, "name one in fmugen.trace"),
        ({"fmugen.profile": str(tmp_path / "missing" / "a.csv")}, "the profile cannot be written"),
    ]:
        fmu = built("guarded").instantiate()
        fmu.fails(lambda fmu=fmu, values=values: fmu.initialize(values), text)
    assert not list(tmp_path.iterdir())


def test_the_command_traces_and_profiles(tmp_path):
    options = ["--stop", "1", "--trace", "run.vcd", "--probe", "sine.*", "--probe", "*.down", "--profile", "profile.csv"]
    fmugen("run", built("guarded").path, *options, cwd=tmp_path)
    assert sorted(read_vcd(tmp_path / "run.vcd")) == ["counter.down", "sine.out"]
    with open(tmp_path / "profile.csv", newline="") as file:
        clusters = {row["moc"]: row for row in csv.DictReader(file)}
    assert (clusters["DE"]["process runs"], clusters["TDF"]["activations"], clusters["ODE"]["cluster"]) == ("100", "251", "lag")
    assert sum(float(row["seconds"]) for row in clusters.values()) > 0
    failed = fmugen("run", built("guarded").path, "--set", "u=10.5", check=False)
    assert failed.returncode == 1 and '"follows" failed at t = 0.25 s' in failed.stderr
