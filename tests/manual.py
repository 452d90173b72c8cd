"""Run the examples of the README and the docs."""

import doctest
import re
import shutil
from pathlib import Path

ROOT = Path(__file__).parents[1]
PAGES = {
    page.relative_to(ROOT).as_posix(): page.read_text("utf-8")
    for page in [ROOT / "README.md", *sorted(ROOT.glob("docs/**/*.md"))]
}


def as_in_a_checkout(monkeypatch):
    """Give the current folder the examples, as a reader's has."""
    shutil.copytree(ROOT / "examples", "examples")
    monkeypatch.syspath_prepend(Path.cwd())


def blocks(name, language):
    return re.findall(rf"^```{language}\n(.*?)^```", PAGES[name], re.M | re.S)


def check_python(name):
    """The page's Python prints what it shows."""
    text = "\n".join(blocks(name, "pycon"))
    examples = doctest.DocTestParser().get_doctest(text, {}, name, name, 0)
    assert doctest.DocTestRunner(optionflags=doctest.NORMALIZE_WHITESPACE).run(examples).failed == 0


def check_console(name, momcheck):
    """Each of the page's commands prints the lines that follow it, in order and among others."""
    sessions = "".join(blocks(name, "console")).split("$ momcheck ")[1:]
    assert sessions
    for session in sessions:
        command, *lines = session.splitlines()
        run = momcheck(command)
        rest = " ".join(run.out.split())
        assert run.status == int("Failed. " in rest), command
        for line in (" ".join(line.split()) for line in lines if line != "..."):
            assert line in rest, command
            rest = rest.partition(line)[2]
