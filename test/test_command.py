"""The command as a user meets it: installing, new, build and describe, and what can go wrong."""

import json
import math
import os
import shutil
import zipfile

import fmpy
import pytest
from support import ROOT, built, executable, fmugen, run, source

LIBRARY = "github.com/fmugen/fmugen"


def test_a_new_module_builds_after_the_clone_is_gone_and_after_a_move(tmp_path):
    clone, command = tmp_path / "clone", tmp_path / "bin" / "fmugen"
    shutil.copytree(ROOT, clone, ignore=lambda folder, names: {".git", "build"} if folder == str(ROOT) else set())
    run("go", "install", "./cmd/fmugen", cwd=clone, env={"GOBIN": str(command.parent)})
    shutil.rmtree(clone)
    run(command, "new", "My Room 2", cwd=tmp_path)
    assert run(command, "build", "My Room 2", cwd=tmp_path).stdout == "myroom2.fmu\n"
    moved = (tmp_path / "My Room 2").rename(tmp_path / "ailleurs, où ça #1")
    before = sorted(moved.rglob("*"))
    run(command, "build", ".", "-o", "../out/moved.fmu", cwd=moved)
    assert sorted(moved.rglob("*")) == before
    assert (tmp_path / "out/moved.fmu").read_bytes() == (tmp_path / "myroom2.fmu").read_bytes()
    temperature = fmpy.simulate_fmu(str(tmp_path / "myroom2.fmu"), stop_time=600)["temperature"][-1]
    assert temperature == pytest.approx(278.15 + 15 / math.e, abs=1e-5)


@pytest.mark.parametrize(("template", "folder", "output"), [("ode", "time", "temperature"), ("de", "func", "count"), ("tdf", "3", "out")])
def test_each_template_passes_its_own_test(tmp_path, template, folder, output):
    fmugen("new", folder, "--template", template, cwd=tmp_path)
    run("go", "test", "-trimpath", "./...", cwd=tmp_path / folder)
    variables = json.loads(fmugen("describe", tmp_path / folder, "--json").stdout)["Variables"]
    assert [v["Name"] for v in variables if v["Causality"] == "output"] == [output]


def test_new_replaces_nothing(tmp_path):
    (tmp_path / "model.go").write_text("mine")
    done = fmugen("new", tmp_path, check=False)
    assert done.returncode == 1 and "already holds model.go" in done.stderr
    assert [(path.name, path.read_text()) for path in tmp_path.iterdir()] == [("model.go", "mine")]


def module(folder, code=None, go_mod="module plant\n", package="."):
    (folder / package).mkdir(parents=True, exist_ok=True)
    if go_mod:
        (folder / "go.mod").write_text(go_mod)
    (folder / package / "model.go").write_text(code or (source("lag") / "lag.go").read_text())
    return folder / package


@pytest.mark.parametrize(
    "go_mod",
    [
        "module plant\n",
        f"module plant\ngo 1.26.8\nrequire {LIBRARY} v0.0.0\nreplace {LIBRARY} => {ROOT}\n",
        f"module plant\nreplace {LIBRARY} => ../gone\n",
    ],
    ids=["without the library", "without go.sum", "with a deleted clone"],
)
def test_a_model_in_any_module_builds_and_the_module_is_left_alone(tmp_path, go_mod):
    package = module(tmp_path / "plant", go_mod=go_mod, package="internal/lag")
    (tmp_path / "go.work").write_text("go 1.26.8\n")
    (tmp_path / "link").symlink_to(package)
    path = fmugen("build", "link", cwd=tmp_path).stdout.strip()
    assert fmpy.simulate_fmu(str(tmp_path / path))["ticks"][-1] == 500
    assert (tmp_path / "plant/go.mod").read_text() == go_mod and not (tmp_path / "plant/go.sum").exists()


UNBOUND = f"""package plant
import "{LIBRARY}/mocs/de"
type part struct{{ In de.In[int] }}
func (*part) Setup(*de.Setup) {{}}
type Plant struct{{ First, Second part }}
func New() *Plant {{ return &Plant{{}} }}
"""


@pytest.mark.parametrize(
    ("code", "texts"),
    [
        ("package plant\n\nfunc New() *int { return nope }\n", ["does not compile", "plant/model.go:3:26: undefined: nope"]),
        ("package plant\n\nfunc New( {\n", ["does not compile", "plant/model.go:3:"]),
        ("package plant\n", ["has no function New", "func New() *Model"]),
        ("package plant\nfunc New(n int) *int { return &n }\n", ["plant/model.go:2:1: New must take no arguments"]),
        ("package plant\nfunc New() struct{} { return struct{}{} }\n", ["pointer to a struct"]),
        ("package plant\nfunc New() *struct{} { panic(7) }\n", ["New panicked: 7"]),
        ("package main\nfunc New() *int { return nil }\n", ["package main", "another name"]),
        (UNBOUND, ["first.in: the input is unbound", "second.in: the input is unbound", "kernel.Tie"]),
    ],
)
def test_a_wrong_model_is_explained_and_the_old_fmu_is_kept(tmp_path, code, texts):
    module(tmp_path / "plant", code)
    (tmp_path / "plant.fmu").write_text("old")
    done = fmugen("build", "plant", cwd=tmp_path, check=False)
    assert (done.returncode, done.stdout) == (1, "")
    assert all(text in done.stderr for text in texts), done.stderr
    assert sorted(os.listdir(tmp_path)) == ["plant", "plant.fmu"] and (tmp_path / "plant.fmu").read_text() == "old"


def test_a_missing_toolchain_is_explained(tmp_path):
    def build():
        return run(executable(), "build", source("lag"), env={"PATH": str(tmp_path), "CC": ""}, check=False, cwd=tmp_path)

    assert "Go toolchain was not found; install it" in build().stderr
    (tmp_path / "go").symlink_to(shutil.which("go"))
    assert "no C compiler was found" in build().stderr and "apt-get install gcc" in build().stderr


@pytest.mark.parametrize(
    ("arguments", "code", "text"),
    [
        (["build"], 2, "takes one argument"),
        (["biuld"], 2, "build"),
        (["build", ".", "--fmi", "4"], 2, "3 or 2"),
        (["build", ".", "--target", "amiga"], 2, "x86_64-windows"),
        (["new", "x", "--template", "none"], 2, "de, ode, tdf"),
        (["describe", ".", "--json", "--dot"], 2, "json"),
        (["build", "nowhere"], 1, "nowhere does not exist"),
        (["build", "."], 1, "holds no Go files"),
        (["build", "loose"], 1, "go mod init"),
        (["build", "loose/model.go"], 1, "is a file"),
        (["build", source("lag"), "-o", "notes.txt"], 1, "not an FMU, so it is left alone"),
        (["describe", "notes.txt"], 1, "nor an FMU"),
        (["describe", "empty.fmu"], 1, "modelDescription.xml"),
    ],
)
def test_exit_codes_tell_usage_from_failure(tmp_path, arguments, code, text):
    module(tmp_path / "loose", go_mod=None)
    (tmp_path / "notes.txt").write_text("mine")
    zipfile.ZipFile(tmp_path / "empty.fmu", "w").close()
    done = fmugen(*arguments, cwd=tmp_path, check=False)
    assert (done.returncode, done.stdout) == (code, "") and text in done.stderr, done.stderr


@pytest.mark.parametrize("form", [[], ["--dot"], ["--json"]])
def test_a_source_and_its_fmu_are_described_alike(form):
    of_source, of_fmu = (fmugen("describe", path, *form).stdout for path in (source("sigmadelta"), built("sigmadelta").path))
    assert of_source == of_fmu and "integrator" in of_fmu


def test_the_text_shows_variables_and_the_tree():
    lines = [" ".join(line.split()) for line in fmugen("describe", built("sigmadelta").path).stdout.splitlines()]
    assert "osr parameter fixed Int32 64 Oversampling ratio: the bits in one code." in lines
    assert lines[-3:] == ["DE: accumulator", "TDF: comparator", "ODE: integrator"]


HAZARDS = f"""package plant
import ("log"; "sort"; "{LIBRARY}/mocs/de")
var total int
type Plant struct{{ U de.In[int]; Y de.Out[int]; inner struct{{ n int }}; Rate float64 `fmi:",tunable"` }}
func New() *Plant {{ return &Plant{{}} }}
func (p *Plant) Calculate() {{ calls := 0; sort.Search(3, func(int) bool {{ calls++; return true }}) }}
func (p *Plant) Setup(s *de.Setup) {{
    inner := &p.inner
    count := 0
    s.On(func() {{ own := 0; own++; inner.n += own; p.Y.Write(count) }}, &p.U)
    %s
}}
func (p *Plant) fail() {{ log.Fatal("no") }}
"""


@pytest.mark.parametrize(
    ("statement", "note"),
    [
        ("", None),
        ("s.Every(1, func() { count++ })", "cannot save its state: model.go:11: the closure keeps state in the variable count"),
        ("var last [2]int; s.Every(1, func() { last[0] = 1 })", "model.go:11: the closure keeps state in the variable last"),
        ("_ = p.Rate; s.Every(1, func() { _ = p.Rate })", "model.go:11: Rate is tunable, but Setup runs only once"),
        ("total++", "model.go:11: total is a global"),
        ("go func() {}()", "model.go:11: a panic in this goroutine"),
    ],
)
def test_what_only_the_source_shows_is_noted(tmp_path, statement, note):
    done = fmugen("describe", module(tmp_path, HAZARDS % statement), "--json")
    *others, last, _ = done.stderr.splitlines()
    assert "model.go:13: log.Fatal would end the FMU's host" in last
    assert [note in line for line in others] == [True] * bool(note)
    assert json.loads(done.stdout)["Capabilities"]["GetAndSetState"] == ("closure" not in (note or ""))


def test_the_fmu_does_not_depend_on_the_users_folders_or_settings(tmp_path):
    def build(name, **environment):
        go_cache = run("go", "env", "GOCACHE").stdout.strip()
        fmugen("build", module(tmp_path / name), "-o", tmp_path / name, env={"GOCACHE": go_cache, **environment})
        return (tmp_path / name / "lag.fmu").read_bytes()

    assert build("one") == build("two", XDG_CACHE_HOME=str(tmp_path / "cache"), CGO_ENABLED="0")


def test_the_library_can_be_added_to_a_module_and_replaced(tmp_path):
    module(tmp_path)
    assert "fmugen new --library" in fmugen("describe", tmp_path).stderr
    stale = tmp_path / "third_party/fmugen/kernel/stale.go"
    for _ in range(2):
        fmugen("new", "--library", tmp_path)
        run("go", "build", "-trimpath", ".", cwd=tmp_path)
        assert fmugen("describe", tmp_path).stderr == ""
        stale.write_text("not Go")
