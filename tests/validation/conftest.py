import subprocess

import pytest
from playwright.sync_api import sync_playwright

OFFLINE = ["--disable-background-networking", "--disable-component-update", "--disable-sync"]
CLIPPED = """() => [...document.querySelectorAll('body, body *')].filter(element => {
    const box = element.getBoundingClientRect();
    const outside = box.width && (box.left < 0 || box.right > document.documentElement.clientWidth);
    const overflows = element.clientWidth && element.scrollWidth > element.clientWidth + 1;
    return outside || overflows || (element.tagName == 'IMG' && !element.naturalWidth);
}).map(element => element.outerHTML.slice(0, 80))"""


@pytest.fixture(scope="module")
def browse(program):
    """Open a report at desktop, phone and paper width, check it, and give its text.

    Its attribute `page` is the last one that was opened.
    """
    chromium = program("chromium")
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=chromium, args=OFFLINE)

        def visit(path):
            page, messages, requests = browser.new_page(offline=True), [], []
            page.on("console", lambda message: messages.append(message.text))
            page.on("pageerror", lambda error: messages.append(error))
            page.on("request", lambda request: requests.append(request.url))
            page.goto(path.absolute().as_uri())
            for width, media in (
                (1280, "screen"),
                (840, "screen"),
                (360, "screen"),
                (720, "print"),
            ):
                page.set_viewport_size({"width": width, "height": 740})
                page.emulate_media(media=media)
                assert page.evaluate(CLIPPED) == [], (width, media)
                facts = page.locator("header .lead, header .facts").first.bounding_box()
                assert facts["y"] + facts["height"] < 740, "the key numbers are on the first screen"
            assert (messages, requests) == ([], [path.absolute().as_uri()])
            assert page.locator("script").count() == 0
            visit.page = page
            return page.inner_text("body")

        yield visit
        browser.close()


@pytest.fixture
def deck(tmp_path):
    """Save cards, given as text with bars between them or as bytes, and return the path."""

    def save(cards, name="model.nec"):
        data = cards if isinstance(cards, bytes) else cards.replace("|", "\n").encode()
        (tmp_path / name).write_bytes(data)
        return tmp_path / name

    return save


@pytest.fixture
def nec2c(program):
    """Run nec2c on a deck as it stands, and return the path of its output."""
    executable = program("nec2c")

    def run(path):
        subprocess.run([executable, "-i", path.name, "-o", "nec.out"], cwd=path.parent, check=True)
        return path.parent / "nec.out"

    return run
