"""The examples in the README and the docs run, and print what they show."""

import re
from dataclasses import fields

import pytest
from manual import PAGES, ROOT, as_in_a_checkout, blocks, check_console, check_python

import validation
from validation.results.records import Record

FAILING = "with NEC, exits with 1", "exits with 1"  # the remarks that a command may bear
# It is run by test_suite.py, whose process has the benchmark's references already.
SOLVERS_TUTORIAL = "docs/tutorials/solver.md"


def commands(name):
    """Each momcheck command of a page, with the remark that follows it."""
    lines = "".join(blocks(name, "sh")).replace("\\\n", "").splitlines()
    ours = [line.removeprefix("momcheck ") for line in lines if line.startswith("momcheck ")]
    return [(command, remark) for command, _, remark in (line.partition(" # ") for line in ours)]


def peer_commands(name):
    """The commands that run nec2c if it is there, and those that write a deck for them."""
    return [
        (command, remark)
        for command, remark in commands(name)
        if command.split()[0] in ("verify", "survey", "resegment") or "--deck" in command
        if not re.search(r"--against (none|\S+\.s1p)", command)
    ]


def pages_with(language):
    return [name for name in PAGES if blocks(name, language) and name != SOLVERS_TUTORIAL]


def anchors(path):
    """As GitHub names a page's headings."""
    headings = re.findall(r"^#+ (.*)", path.read_text("utf-8"), re.M)
    return {re.sub(r"[^\w\- ]", "", heading.lower()).replace(" ", "-") for heading in headings}


@pytest.fixture
def _checkout(momcheck, monkeypatch, paper, unrendered):
    monkeypatch.setattr(validation, "paper", lambda **_: paper, raising=False)  # solved once
    as_in_a_checkout(monkeypatch)


@pytest.mark.usefixtures("_checkout")
@pytest.mark.parametrize("name", pages_with("pycon"))
def test_python_examples_print_what_they_show(name):
    check_python(name)


@pytest.mark.usefixtures("_checkout")
@pytest.mark.parametrize("name", pages_with("console"))
def test_commands_print_what_they_show_as_the_readme_installs_them(name, momcheck, program):
    program("PyNEC")
    check_console(name, momcheck)


@pytest.mark.usefixtures("_checkout")
@pytest.mark.parametrize("name", [name for name in PAGES if commands(name)])
def test_commands_end_as_their_remarks_say_without_nec2c(name, momcheck, program):
    if peer_commands(name):
        program("PyNEC")
    for command, remark in commands(name):
        assert momcheck(command).status == int(remark in FAILING), command


@pytest.mark.usefixtures("_checkout")
@pytest.mark.parametrize("name", [name for name in PAGES if peer_commands(name)])
def test_commands_that_run_nec2c_end_as_their_remarks_say(name, momcheck, program):
    program("nec2c")
    for command, remark in peer_commands(name):
        assert momcheck(command).status == int(remark in FAILING), command


def test_the_manual_shows_the_example_solver_as_it_is():
    assert (ROOT / "examples/straight.py").read_text() in blocks(SOLVERS_TUTORIAL, "python")


@pytest.mark.parametrize("name", PAGES)
def test_links_lead_to_files_and_to_their_headings(name):
    page = ROOT / name
    for file, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", PAGES[name]):
        target = page.parent / file if file else page
        assert target.exists(), file
        assert not anchor or anchor in anchors(target), f"{file}#{anchor}"


def test_the_kept_reports_have_the_files_that_they_link_to():
    for report in ROOT.glob("reports/*/report.md"):
        links = re.findall(r"\]\((?!http|#)([^)]+)\)", report.read_text("utf-8"))
        assert [link for link in links if not (report.parent / link).exists()] == [], report


def test_the_readme_lists_every_page():
    assert [name for name in PAGES if f"({name})" not in PAGES["README.md"]] == ["README.md"]


def test_every_dataset_variable_is_documented():
    for name in validation.__all__:
        getattr(validation, name)  # defines its records
    parts = [part for record in Record.kinds.values() for part in fields(record)]
    pages = (PAGES[f"docs/{name}.md"] for name in ("datasets", "matrix", "benchmark"))
    documented = set(re.findall(r"`(\w+)`", "".join(pages)))
    renamed = {"trimmed", "trimmed_uncertainty", "trimmed_model_uncertainty"}  # for their symbol
    assert {part.name for part in parts if "label" in part.metadata} - documented == renamed
