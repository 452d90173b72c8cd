"""explore.html in Chromium, offline."""

import json
import re
import subprocess
import sys
from io import BytesIO
from pathlib import Path

import numpy as np
import pytest
from PIL import Image
from playwright.sync_api import sync_playwright

import validation
from validation.report.document import summary
from validation.report.explore import files

ROOT = Path(__file__).parents[3]
# With no graphics card, WebGL is drawn in software.
FLAGS = ["--disable-background-networking", "--disable-component-update", "--disable-sync"]
FLAGS += ["--use-angle=swiftshader", "--enable-unsafe-swiftshader"]
PATIENCE = 180_000  # milliseconds: on a busy machine, that software is slow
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
    pages, errors, requests = [], [], []

    def visit(results, **device):
        page = browser.new_page(
            offline=True, **{"viewport": {"width": 900, "height": 700}} | device
        )
        pages.append(page)
        page.set_default_timeout(PATIENCE)
        page.on("console", lambda said: said.type == "error" and errors.append(said.text))
        page.on("pageerror", lambda error: errors.append(error))
        page.on("dialog", lambda dialog: errors.append(dialog.message))
        page.on("request", lambda request: requests.append(request.url))
        text = files(results, summary(results))["explore.html"]
        (tmp_path / "explore.html").write_text(text, "utf-8")
        page.goto((tmp_path / "explore.html").as_uri())
        page.wait_for_selector("body[data-drawn]")
        return page

    yield visit
    for page in pages:
        page.close()
    assert (errors, [url for url in requests if not url.startswith(tmp_path.as_uri())]) == ([], [])


def traces(page, plot):
    return page.evaluate(f"JSON.stringify(document.getElementById('{plot}').data)")


def eye(page, plot):
    found = page.evaluate(f"document.getElementById('{plot}').layout.scene.camera.eye")
    return np.array([found[name] for name in "xyz"])


def settled(page):
    """The eye, once it has moved. Both views must have the same."""
    page.evaluate("new Promise((done) => requestAnimationFrame(() => requestAnimationFrame(done)))")
    assert eye(page, "wires") == pytest.approx(eye(page, "sphere"))
    return eye(page, "sphere")


def middle(page, plot):
    page.locator(f"#{plot}").evaluate("(plot) => plot.scrollIntoView({block: 'center'})")
    box = page.locator(f"#{plot}").bounding_box()
    return box["x"] + box["width"] / 2, box["y"] + box["height"] / 2


def pointed_at(page, plot, dot):
    """The label that shows when the mouse is over this part of a plot."""
    middle(page, plot)
    box = page.locator(f"#{plot} {dot}").first.bounding_box()
    page.mouse.move(box["x"] + box["width"] / 2, box["y"] + box["height"] / 2, steps=2)
    return page.wait_for_selector(f"#{plot} .hovertext").text_content()


def test_it_turns_and_zooms_and_its_slider_changes_every_plot(explore):
    results = validation.verify(ROOT / "examples/yagi.nec", against="none")
    page = explore(results)
    start, picture = eye(page, "sphere"), page.locator("#sphere").screenshot()
    x, y = middle(page, "sphere")
    page.mouse.move(x, y)
    page.mouse.down()
    page.mouse.move(x + 120, y + 30, steps=2)
    page.mouse.up()
    turned = settled(page)
    assert np.linalg.norm(np.cross(start, turned)) > 0.1 * start @ start
    assert page.locator("#sphere").screenshot() != picture
    page.mouse.wheel(0, -200)
    page.wait_for_function("() => view.distance < HOME.distance")
    assert np.linalg.norm(settled(page)) < 0.99 * np.linalg.norm(turned)

    before = {plot: traces(page, plot) for plot in PLOTS}
    page.locator("#slider").press("End")
    page.wait_for_selector("body[data-drawn='147 MHz']")
    assert [plot for plot in PLOTS if traces(page, plot) == before[plot]] == []
    assert f"{10 * np.log10(float(results.gain[-1])):.2f} ±" in page.inner_text("#facts")
    last = eye(page, "sphere")  # how far the wheel zooms depends on the browser's pace
    assert np.linalg.norm(np.cross(last / np.linalg.norm(last), start)) > 0.1, "it stays turned"


def test_traps_and_lines_are_marked_and_listed_and_the_doubt_is_beside_the_value(explore, deck):
    page = explore(validation.verify(ROOT / "examples/trap-dipole.maa", against="none"))
    assert page.inner_text("#parts").count("2 µH, 28.2 pF in parallel") == 2
    assert '"name":"load"' in traces(page, "wires")
    assert re.search(r"Impedance.*± 14\s+SWR on 50 Ω\s+1\.39", page.inner_text("#lead"), re.S)
    horizon = page.evaluate("document.getElementById('elevation').data[0].text[0]")
    assert horizon == "no field at 0°"

    cards = "CE|GW 1 9 0 -5 0 0 5 0 0.001|GW 2 9 3 -5 0 3 5 0 0.001|GE 0|EX 0 1 5 0 1 0"
    page = explore(validation.verify(deck(f"{cards}|TL 1 5 2 5 -75 4|FR 0 1 0 0 14 0|XQ|EN")))
    assert "75 Ω, 4 m long electrically, crossed" in page.inner_text("#parts")
    assert '"name":"line or network"' in traces(page, "wires")


@pytest.fixture(scope="module")
def swept(program):
    program("nec2c")
    return validation.verify(ROOT / "examples/dipole.nec", frequency="10MHz:20.8MHz:55")


def test_the_keys_do_all_and_coming_back_finds_the_page_as_it_was(explore, swept, tmp_path):
    page = explore(swept)
    best = f"{float(swept.frequency[swept.swr[:, 0].argmin('frequency')]) / 1e6:g} MHz"
    assert page.inner_text("#frequency") == f"{best}, the best match in its sweep"
    assert (page.get_attribute("#slider", "max"), page.is_visible("#stops")) == ("54", False)
    assert pointed_at(page, "swr", ".trace:nth-child(2) .point").startswith(f"{best}momcheck: 1.")
    assert "momcheck: 7" in pointed_at(page, "smith", ".trace:nth-child(2) .point")

    start = settled(page)
    page.focus("#reset")
    page.keyboard.press("Tab")
    page.keyboard.press("ArrowLeft")
    page.keyboard.press("+")
    moved = settled(page)
    assert np.linalg.norm(moved) < 0.9 * np.linalg.norm(start)
    assert np.linalg.norm(np.cross(start, moved)) > 0.1
    page.press("#reset", "Enter")
    assert settled(page) == pytest.approx(start)

    page.press("#slider", "End")
    page.wait_for_selector("body[data-drawn='20.8 MHz']")
    shown = page.inner_text("#lead")
    assert float(re.search(r"SWR on 50 Ω\s+([\d.]+)", shown)[1]) == pytest.approx(
        swept.swr[-1], 0.02
    )
    (tmp_path / "report.html").write_text("<link rel=icon href=data:,>")
    page.click("text=The report")
    page.go_back()
    page.wait_for_selector("body[data-drawn='20.8 MHz']")
    assert (page.input_value("#slider"), page.inner_text("#lead")) == ("54", shown)


def test_a_long_sweep_says_what_its_slider_leaves_out_and_keeps_the_best_match(swept, monkeypatch):
    monkeypatch.setattr("validation.report.explore._MOST_STOPS", 5)
    page = files(swept, summary(swept))["explore.html"]
    (model,) = json.loads(re.search(r'id="data">(.*?)</script>', page)[1])["models"]
    offered = [stop["index"] for stop in model["stops"]]
    assert len(offered) < 8
    assert int(swept.swr[:, 0].argmin("frequency")) in offered
    assert float(swept.featured_frequency) in swept.frequency.values[offered]


def test_on_a_phone_a_swipe_scrolls_a_pinch_zooms_and_the_antenna_is_whole(explore, swept):
    page = explore(swept, has_touch=True, is_mobile=True, viewport={"width": 360, "height": 740})
    screen = page.context.new_cdp_session(page)

    def touch(*paths):
        """Each finger goes through its own places."""
        for n, places in enumerate([*zip(*paths, strict=True), ()]):
            kind = "touchEnd" if not places else "touchMove" if n else "touchStart"
            points = [{"x": x, "y": y, "id": m} for m, (x, y) in enumerate(places)]
            screen.send("Input.dispatchTouchEvent", {"type": kind, "touchPoints": points})

    pixels = np.array(Image.open(BytesIO(page.locator("#wires").screenshot())).convert("RGB"), int)
    is_coloured = np.ptp(pixels, axis=2) > 60
    assert is_coloured.any()
    assert not is_coloured[:, np.r_[:6, -6:0]].any()

    start, (x, y) = settled(page), middle(page, "wires")
    touch(*([(x + side * reach, y) for reach in (20, 40, 60)] for side in (-1, 1)))
    zoomed = settled(page)
    assert np.linalg.norm(zoomed) < 0.6 * np.linalg.norm(start)
    assert np.linalg.norm(np.cross(start, zoomed)) < 1e-6

    ranges = "document.getElementById('swr').layout.xaxis.range"
    for plot in ("swr", "wires"):
        x, y = middle(page, plot)
        top, before = page.evaluate("scrollY"), page.evaluate(ranges)
        touch([(x, y + down) for down in (0, 30, 60, 90)])
        page.wait_for_function(f"() => scrollY < {top} - 30")
        assert page.evaluate(ranges) == before


def test_a_users_text_stays_text_and_findings_stand_on_their_wires(explore, deck):
    cards = (
        "CM </script><script>alert(1)</script>|CE|GW 1 11 0 -5 8 0 5 8 0.001"
        "|GW 2 11 3 -5 9 3 5 9 0.001|GE 0|GN 1|EX 0 2 1 0 1 0|FR 0 1 0 0 14 0|XQ"
        "|LD 4 1 6 6 50 0|XQ|EN"
    )
    results = validation.verify(deck(cards), solver=lambda problem: 50.0)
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
    page.wait_for_function(
        "(before) => JSON.stringify(document.getElementById('smith').data) != before", arg=before
    )
    page.set_viewport_size({"width": 360, "height": 740})
    page.wait_for_function("() => document.documentElement.scrollWidth <= 360")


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
