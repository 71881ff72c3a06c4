"""modelDescription.xml, the documentation and the archive."""

import html.parser
import json
import re
import xml.etree.ElementTree as ElementTree
import zipfile
from pathlib import Path

import fmpy
import pytest
from fmpy.validation import validate_fmu
from lxml import etree
from support import EXAMPLES, WITHOUT_CLOCKS, built, fmugen, need, run, simulate, source

OTHERS = ["features", "oddnames", "unsavable"]
ALL = [(name, 3) for name in EXAMPLES + OTHERS] + [(name, 2) for name in WITHOUT_CLOCKS + OTHERS]


def dependencies(unknowns):
    return {u.variable.name: u.dependencies and sorted(v.name for v in u.dependencies) for u in unknowns}


@pytest.mark.parametrize(("name", "fmi"), ALL)
def test_f12_the_description_is_valid(name, fmi):
    model = built(name, fmi)
    assert validate_fmu(str(model.path)) == []
    variables = [v for v in model.description.modelVariables if not v.alias]
    assert [v.valueReference for v in variables] == list(range(1, len(variables) + 1))
    rates = [v for v in variables if v.derivative]
    want = {v.name for v in variables if v.causality == "output" and not v.clocks}
    want |= {v.name for v in variables if v.causality == "calculatedParameter"}
    want |= {v.name for v in rates} | {v.derivative.name for v in rates}
    assert sorted(u.variable.name for u in model.description.initialUnknowns) == sorted(want)


@pytest.mark.parametrize("name", [*WITHOUT_CLOCKS, "features", "oddnames"])
def test_the_binary_holds_the_start_values_of_the_description(name):
    model = built(name)
    fmu, checked = model.instantiate(), 0
    for v in model.description.modelVariables:
        if v.start is not None:
            convert = {"String": str, "Binary": bytes.fromhex, "Boolean": lambda text: text == "true"}.get(v.type, float)
            assert fmu.get(v.name) == ([float(x) for x in v.start.split()] if v.shape else convert(v.start)), v.name
            checked += 1
    assert checked


def test_units_limits_and_descriptions_come_from_the_model():
    model = built("features")
    v, units = model.variables, {u.name: u for u in model.description.unitDefinitions}
    assert (v["shaft.torque"].unit, v["shaft.torque"].description) == ("N.m", "Drag on the shaft.")
    torque = units["N.m"].baseUnit
    assert (torque.kg, torque.m, torque.s, torque.A) == (1, 2, -2, 0)
    shown = {d.name: (d.factor, d.offset) for u in units.values() for d in u.displayUnits}
    assert shown == {"ms": (1000, 0), "degC": (1, -273.15), "rpm": (pytest.approx(9.549296585513721), 0)}
    assert (v["small"].min, v["ambient"].nominal, v["ambient"].variability) == ("-5", "300", "discrete")
    assert (v["offset"].causality, v["table"].variability) == ("calculatedParameter", "tunable")
    assert [alias.name for alias in v["end_at"].aliases] == ["stop", "End"]
    assert (model.start, model.stop, model.description.defaultExperiment.tolerance) == (-1, 3, "1e-07")
    assert built("bouncingball").variables["der(v)"].unit == "m/s2"


@pytest.mark.parametrize("fmi", [3, 2])
def test_an_alias_of_an_output_has_its_value(fmi):
    result = simulate("faulty", fmi, output=["y", "result"], output_interval=0.25)
    assert list(result["result"]) == list(result["y"]) == [0, 0, 1, 1, 1]


def test_terminals_are_valid():
    tree = etree.parse(str(built("features").folder / "terminalsAndIcons" / "terminalsAndIcons.xml"))
    etree.XMLSchema(file=str(Path(fmpy.__file__).parent / "schema/fmi3/fmi3TerminalsAndIcons.xsd")).assertValid(tree)
    members = [(m.getparent().get("name"), m.get("memberName"), m.get("variableName")) for m in tree.iter("TerminalMemberVariable")]
    assert members == [("shaft", "speed", "shaft.speed"), ("shaft", "torque", "shaft.torque")]


def test_f11_dependencies_are_no_wider_than_the_feedthrough():
    feedthrough = dependencies(built("feedthrough").description.outputs)
    assert feedthrough == {name: [name.replace("out", "in")] for name in built("feedthrough").outputs}
    assert dependencies(built("lag", 2).description.outputs) == {"y": [], "ticks": []}
    assert dependencies(built("sigmadelta").description.outputs) == {"bit": [], "code": []}
    assert dependencies(built("statespace").description.outputs) == {"y": ["u", "x"]}


@pytest.mark.parametrize("name", ["lag", "sigmadelta", "feedthrough", "statespace", "features"])
def test_f11_no_output_reacts_to_an_input_that_it_does_not_list(name):
    model = built(name)
    declared = dependencies(model.description.outputs)
    for v in model.description.modelVariables:
        if v.causality == "input":
            fmu = model.initialize()
            fmu.step_to(model.start + 0.1)
            before, value = fmu.row(), {"String": "new", "Binary": b"new"}.get(v.type, 2)
            fmu.set({v.name: [value] * v.shape[0] if v.shape else value})
            fmu.step_to(model.start + 0.1 + 1e-12)
            for output, old, new in zip(model.outputs, before, fmu.row(), strict=True):
                assert new == pytest.approx(old, abs=1e-9) or v.name in declared[output], (output, v.name)


def test_capabilities_follow_the_model():
    def flags(name):
        element = ElementTree.parse(built(name).folder / "modelDescription.xml").find("CoSimulation")
        return set(element.attrib) - {"modelIdentifier", "canHandleVariableCommunicationStepSize", "hasEventMode"}

    state = {"canGetAndSetFMUState", "canSerializeFMUState"}
    early = {"mightReturnEarlyFromDoStep"}
    intermediate = early | {"providesIntermediateUpdate", "canReturnEarlyAfterIntermediateUpdate"}
    slopes = {"maxOutputDerivativeOrder"}
    assert flags("oddnames") == state | early
    assert flags("lag") == state | intermediate
    assert flags("unsavable") == intermediate | slopes
    assert flags("bottlefilling") == state | intermediate | slopes
    assert flags("vanderpol") == state | intermediate | slopes | {"providesDirectionalDerivatives", "providesAdjointDerivatives"}


def test_the_archive_keeps_the_rules_and_carries_the_licences():
    with zipfile.ZipFile(built("features").path) as archive:
        for entry in archive.infolist():
            assert (entry.compress_type, entry.extract_version, entry.extra) == (zipfile.ZIP_DEFLATED, 20, b"")
        assert archive.read("resources/offset.txt") == (source("features") / "resources/offset.txt").read_bytes()
        licences = archive.read("documentation/licenses/license.txt").decode()
    for holder in ["The Go Authors", "The Gonum Authors", "The fmugen authors"]:
        assert holder in licences
    assert "cobra" not in licences and "etree" not in licences


def test_each_model_has_a_token_of_its_own():
    assert len({built(name, fmi).token for name, fmi in ALL}) == len(ALL)


class Page(html.parser.HTMLParser):
    def __init__(self, path):
        super().__init__()
        self.tags, self.texts = set(), []
        self.feed(path.read_text(encoding="utf-8"))

    def handle_starttag(self, tag, attributes):
        self.tags.add(tag)

    def handle_data(self, text):
        self.texts.append(text)


GAIN = "<b>\"gain\"</b> & 'co'"
GAIN_COMMENT = r"]]> --> <script>alert(1)</script> {{.}} %s */ \n"
MODULE = '"]; evil [label="<x>&lt;\\'


@pytest.mark.parametrize("fmi", [3, 2])
def test_odd_names_stay_text_in_the_xml(fmi):
    model = built("oddnames", fmi)
    assert (model.description.modelName, model.identifier) == ("größe", "gr__e")
    assert (model.variables[GAIN].description, model.variables[GAIN].unit) == (GAIN_COMMENT, "<i>&")
    assert model.variables["=1+1"].start == 'two\nlines\t<&> "quoted" '
    assert [item.name for item in model.variables["Mode"].declaredType.items] == ['<a href="x">', "&amp;"]
    assert simulate("oddnames", fmi, start_values={GAIN: 5})["größe #1 100%"][-1] == 5


def test_odd_names_stay_text_in_the_documentation():
    page = Page(built("oddnames").folder / "documentation" / "index.html")
    assert not page.tags & {"script", "b", "i", "x"}
    assert {GAIN, GAIN_COMMENT, "<i>&", MODULE} <= set(page.texts)


def test_odd_names_stay_text_in_graphviz():
    need("dot")
    graph = json.loads(run("dot", "-Tjson", input=fmugen("describe", built("oddnames").path, "--dot").stdout).stdout)
    (node,) = graph["objects"]
    assert [step["text"] for step in node["_ldraw_"] if step["op"] == "T"] == ["DE", MODULE]


def test_the_documentation_shows_variables_units_and_the_cluster_tree():
    path = built("sigmadelta").folder / "documentation" / "index.html"
    assert {"osr", "Mean of the last full window of bits.", "1 s", "integrator"} <= set(Page(path).texts)
    nesting = re.findall(r"<h3>(\w+)|(</div>)", path.read_text())
    assert ["".join(step) for step in nesting] == ["DE", "TDF", "ODE", "</div>", "</div>", "</div>"]
