"""explore.html in Chromium, offline."""

import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
from playwright.sync_api import sync_playwright

import validation
from validation.report.explore import files

ROOT = Path(__file__).parents[3]
# With no graphics card, WebGL is drawn in software.
FLAGS = ["--disable-background-networking", "--disable-component-update", "--disable-sync"]
FLAGS += ["--use-angle=swiftshader", "--enable-unsafe-swiftshader"]
PLOTS = "wires", "sphere", "elevation", "azimuth", "smith", "swr", "gain"
MARKUP = "<img src=x onerror=alert(1)> <b>&amp; {{ 1 }}"


@pytest.fixture(scope="module")
def browser(program):
    path = program("chromium")
    with sync_playwright() as playwright:
        chromium = playwright.chromium.launch(executable_path=path, args=FLAGS)
        yield chromium
        chromium.close()


@pytest.fixture
def explore(browser, tmp_path):
    """Open the page of a run. It must raise no error, and ask for nothing."""
    page = browser.new_page(offline=True, viewport={"width": 1100, "height": 900})
    errors, requests = [], []
    page.on("console", lambda said: said.type == "error" and errors.append(said.text))
    page.on("pageerror", lambda error: errors.append(error))
    page.on("dialog", lambda dialog: errors.append(dialog.message))
    page.on("request", lambda request: requests.append(request.url))

    def visit(results):
        (tmp_path / "explore.html").write_text(files(results)["explore.html"], "utf-8")
        page.goto((tmp_path / "explore.html").as_uri())
        page.wait_for_selector("body[data-drawn]")
        return page

    yield visit
    page.close()
    assert (errors, requests) == ([], [(tmp_path / "explore.html").as_uri()])


def traces(page, plot):
    return page.evaluate(f"JSON.stringify(document.getElementById('{plot}').data)")


def eye(page, plot):
    found = page.evaluate(f"document.getElementById('{plot}').layout.scene.camera.eye")
    return np.array([found[name] for name in "xyz"])


def test_it_turns_and_zooms_and_its_slider_changes_every_plot(explore):
    results = validation.verify(ROOT / "examples/yagi.nec", against="none")
    page = explore(results)
    start, picture = eye(page, "sphere"), page.locator("#sphere").screenshot()
    box = page.locator("#sphere").bounding_box()
    x, y = box["x"] + box["width"] / 3, box["y"] + box["height"] / 2
    page.mouse.move(x, y)
    page.mouse.down()
    page.mouse.move(x + 120, y + 30, steps=4)
    page.mouse.up()
    page.mouse.move(0, 0)
    turned = eye(page, "sphere")
    assert np.linalg.norm(np.cross(start, turned)) > 0.1 * start @ start
    assert page.locator("#sphere").screenshot() != picture
    assert eye(page, "wires") == pytest.approx(turned)

    page.mouse.move(x, y)
    for _ in range(3):
        page.mouse.wheel(0, -200)
        page.wait_for_timeout(100)
    zoomed = eye(page, "sphere")
    assert np.linalg.norm(zoomed) < 0.99 * np.linalg.norm(turned)

    before = {plot: traces(page, plot) for plot in PLOTS}
    page.locator("#slider").press("End")
    page.wait_for_selector("body[data-drawn='147 MHz']")
    assert [plot for plot in PLOTS if traces(page, plot) == before[plot]] == []
    assert f"{10 * np.log10(float(results.gain[-1])):.2f} ±" in page.inner_text("#facts")
    last = eye(page, "sphere")  # how far the wheel zooms depends on the browser's pace
    assert np.linalg.norm(np.cross(last / np.linalg.norm(last), start)) > 0.1, "it stays turned"


def test_a_users_text_stays_text_and_findings_stand_on_their_wires(explore, deck):
    cards = (
        "CM </script><script>alert(1)</script>|CE|GW 1 11 0 -5 8 0 5 8 0.001"
        "|GW 2 11 3 -5 9 3 5 9 0.001|GE 0|GN 1|EX 0 2 1 0 1 0|FR 0 1 0 0 14 0|XQ"
        "|LD 4 1 6 6 50 0|XQ|EN"
    )
    results = validation.verify(deck(cards), against="none")
    at = list(results.finding_kind.values).index("source at a free end")
    assert results.finding_position.values[at] == pytest.approx([3, -5 + 5 / 11, 9])
    text = f"</script><!-- {MARKUP}"
    results["finding_text"] = "finding", [text] * results.sizes["finding"]
    page = explore(results.assign_attrs(deck=text, peer=text))
    assert page.inner_text("h1") == page.title() == text
    assert text in page.inner_text("#findings")
    assert page.locator("img, b").count() == 0
    assert '"x":[3' in traces(page, "wires").split("finding")[1]
    assert page.evaluate("document.getElementById('elevation').layout.polar.sector") == [0, 180]
    assert not page.is_visible("#slider")

    before = traces(page, "smith")
    page.select_option("#run", label="2")
    page.wait_for_timeout(300)
    assert traces(page, "smith") != before
    page.set_viewport_size({"width": 360, "height": 740})
    page.wait_for_timeout(500)
    assert page.evaluate("document.documentElement.scrollWidth") <= 360


def test_a_run_of_the_first_release_shows_what_it_has(explore):
    page = explore(validation.load(ROOT / "tests/data/release-0.1.0/solve.nc"))
    assert [plot for plot in PLOTS[:5] if not page.is_visible(f"#{plot}")] == ["sphere"]


def test_the_plotting_library_is_loaded_only_to_write_the_page():
    code = (
        "import sys, validation.report.output, validation.report.kinds.verify; print(*sys.modules)"
    )
    loaded = subprocess.run(
        [sys.executable, "-c", code], capture_output=True, text=True, check=True
    )
    assert "validation.report.explore" in loaded.stdout.split()
    assert "plotly" not in loaded.stdout.split()
