"""The plots of fmugen run: pictures by their pixels, and the page in headless Chromium."""

import io
import math
import shutil
import xml.etree.ElementTree as ET

import numpy as np
import pytest
from matplotlib.image import imread
from playwright.sync_api import expect, sync_playwright
from support import built, fmugen, need

QUIET = [
    "--disable-gpu",
    "--disable-quic",
    "--no-first-run",
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
]
LEFT, RIGHT = 80, 20  # The margins of a canvas, in pixels.
SPIKE = "time,in_float64\n0,0\n1.5,0\n1.5,1\n1.50001,1\n1.50001,0\n"


def blue(picture):
    """Returns which pixels have the colour of the first line."""
    pixels = imread(io.BytesIO(picture))
    return pixels[..., 2] - pixels[..., 0] > 0.25


@pytest.fixture(scope="module")
def browser():
    need("chromium")
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=shutil.which("chromium"), args=QUIET)


@pytest.fixture
def visit(browser, tmp_path):
    """Plots a run and opens the page, which must load nothing else and raise no error."""
    page, faults = browser.new_page(viewport={"width": 1132, "height": 800}, offline=True), []
    page.on("pageerror", lambda error: faults.append(error))
    page.on("console", lambda message: faults.append(message.text))
    page.on("request", lambda request: request.url.endswith("/plot.html") or faults.append(request.url))

    def visit(*arguments, **options):
        fmugen("run", *arguments, "--plot", tmp_path / "plot.html", "-o", tmp_path / "out.csv", **options)
        page.goto((tmp_path / "plot.html").as_uri())
        return page

    yield visit
    page.close()
    assert faults == []


def point(page, share):
    box = page.locator("canvas").first.bounding_box()
    page.mouse.move(box["x"] + LEFT + share * (box["width"] - LEFT - RIGHT), box["y"] + 50)


def drag(page, start, end):
    point(page, start)
    page.mouse.down()
    point(page, end)
    page.mouse.up()


def interval(page):
    return pytest.approx([float(page.input_value(field)) for field in ("#from", "#to")], abs=2e-3)


def test_the_page_zooms_moves_and_reads_out(visit):
    page = visit(built("bouncingball").path, "--events")
    assert page.locator("figcaption b").all_inner_texts() == ["h [m]", "v [m/s]", "bounces"]
    assert interval(page) == [0, 3]
    drag(page, 0.1, 0.2)
    assert interval(page) == [0.3, 0.6]

    # The lowest pixels of the height lie at the first impact.
    drawn = blue(page.locator("canvas").first.screenshot())
    lowest = np.flatnonzero(drawn[np.flatnonzero(drawn.any(axis=1))[-1]]).mean()
    assert 0.3 + 0.3 * (lowest - LEFT) / (drawn.shape[1] - LEFT - RIGHT) == pytest.approx(math.sqrt(2 / 9.81), abs=2e-3)

    point(page, 0.25)
    readouts = [float(text.split("=")[1]) for text in page.locator("figcaption output").all_inner_texts()]
    assert readouts == pytest.approx([1 - 9.81 / 2 * 0.375**2, -9.81 * 0.375, 0], abs=2e-3)
    page.keyboard.down("Shift")
    drag(page, 0.75, 0.25)
    page.keyboard.up("Shift")
    assert interval(page) == [0.45, 0.75]
    point(page, 0.5)
    page.keyboard.down("Control")
    page.mouse.wheel(0, -100)
    page.keyboard.up("Control")
    expect(page.locator("#from")).to_have_value("0.48", timeout=60_000)
    assert interval(page) == [0.48, 0.72]
    page.fill("#to", "2")
    page.press("#to", "Enter")
    assert interval(page) == [0.48, 2]
    page.locator("canvas").first.dblclick()
    assert interval(page) == [0, 3]


def test_names_stay_text_in_the_page_and_the_svg(visit, tmp_path):
    name = "</script><i>&'{{.}}"
    description = shutil.copytree(built("lag").folder, tmp_path / "lag") / "modelDescription.xml"
    escaped = name.replace("&", "&amp;").replace("<", "&lt;")
    description.write_text(
        description.read_text().replace('name="y"', f'name="{escaped}"').replace('modelName="lag"', f'modelName="{escaped}"')
    )
    page = visit(description.parent)
    assert (page.title(), page.locator("figcaption b").first.inner_text(), page.locator("i").count()) == (name, name, 0)
    fmugen("run", description.parent, "--plot", tmp_path / "plot.svg")
    texts = [element.text for element in ET.parse(tmp_path / "plot.svg").iter("{http://www.w3.org/2000/svg}text")]
    assert texts.count(name) == 2 and {"ticks", "time [s]", "0.5", "400"} <= set(texts)


def test_one_odd_row_in_200000_shows_in_the_png(tmp_path):
    arguments = ["--input", "-", "--step", "10us", "--record", "out_float64", "--plot", tmp_path / "plot.png", "-o", tmp_path / "out.csv"]
    fmugen("run", built("feedthrough").path, *arguments, input=SPIKE)
    rows, columns = np.nonzero(blue((tmp_path / "plot.png").read_bytes()))
    assert np.ptp(rows) > 200
    assert (columns[rows.argmin()] - columns.min()) / np.ptp(columns) == pytest.approx(0.75, abs=0.005)
