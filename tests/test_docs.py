"""The examples in the README and the docs run, and print what they show."""

import doctest
import re
import shutil
from dataclasses import fields
from pathlib import Path

import pytest

import validation
from validation.results.records import Record

ROOT = Path(__file__).parents[1]
PAGES = {
    page.name: page.read_text("utf-8") for page in [ROOT / "README.md", *ROOT.glob("docs/*.md")]
}
FAILING = "with NEC, exits with 1", "exits with 1"  # the remarks that a command may bear


def blocks(text, language):
    return re.findall(rf"^```{language}\n(.*?)^```", text, re.M | re.S)


def commands(text):
    """Each momcheck command of a page, with the remark that follows it."""
    lines = "".join(blocks(text, "sh")).replace("\\\n", "").splitlines()
    ours = [line.removeprefix("momcheck ") for line in lines if line.startswith("momcheck ")]
    return [(command, remark) for command, _, remark in (line.partition(" # ") for line in ours)]


def peer_commands(text):
    """The commands that run nec2c if it is there, and those that write a deck for them."""
    return [
        (command, remark)
        for command, remark in commands(text)
        if command.split()[0] in ("verify", "survey", "resegment") or "--deck" in command
        if not re.search(r"--against (none|\S+\.s1p)", command)
    ]


@pytest.fixture(autouse=True)
def _as_in_a_checkout(momcheck, monkeypatch, paper):
    monkeypatch.setattr(validation, "paper", lambda **_: paper, raising=False)  # solved once
    if (ROOT / "examples").exists():
        shutil.copytree(ROOT / "examples", "examples")


@pytest.mark.parametrize("name", [name for name in PAGES if blocks(PAGES[name], "pycon")])
def test_python_examples_print_what_they_show(name):
    text = "\n".join(blocks(PAGES[name], "pycon"))
    examples = doctest.DocTestParser().get_doctest(text, {}, name, name, 0)
    assert doctest.DocTestRunner(optionflags=doctest.NORMALIZE_WHITESPACE).run(examples).failed == 0


@pytest.mark.parametrize("name", [name for name in PAGES if commands(PAGES[name])])
def test_commands_end_as_their_remarks_say_without_nec2c(name, momcheck, program):
    if peer_commands(PAGES[name]):
        program("PyNEC")
    for command, remark in commands(PAGES[name]):
        assert momcheck(command).status == int(remark in FAILING), command


@pytest.mark.parametrize("name", [name for name in PAGES if peer_commands(PAGES[name])])
def test_commands_that_run_nec2c_end_as_their_remarks_say(name, momcheck, program):
    program("nec2c")
    for command, remark in peer_commands(PAGES[name]):
        assert momcheck(command).status == int(remark in FAILING), command


def test_the_readme_shows_the_example_deck_as_it_is():
    assert (ROOT / "examples/dipole.nec").read_text() in blocks(PAGES["README.md"], "text")


def test_the_manual_shows_the_example_solver_as_it_is():
    assert (ROOT / "examples/straight.py").read_text() in blocks(PAGES["solvers.md"], "python")


@pytest.mark.parametrize("name", PAGES)
def test_links_lead_to_files(name):
    folder = ROOT if name == "README.md" else ROOT / "docs"
    links = re.findall(r"\]\((?!http)([^)#]+)", PAGES[name])
    assert [link for link in links if not (folder / link).exists()] == []


def test_every_dataset_variable_is_documented():
    for name in validation.__all__:
        getattr(validation, name)  # defines its records
    parts = [part for record in Record.kinds.values() for part in fields(record)]
    pages = (PAGES[name] for name in ("datasets.md", "matrix.md", "benchmark.md"))
    documented = set(re.findall(r"`(\w+)`", "".join(pages)))
    renamed = {"trimmed", "trimmed_uncertainty", "trimmed_model_uncertainty"}  # for their symbol
    assert {part.name for part in parts if "label" in part.metadata} - documented == renamed
