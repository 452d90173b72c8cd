"""The command among other programs: a shell, a pipe and a cluster."""

import os
import subprocess
import sys
from pathlib import Path

import pytest

from validation.cli import _expanded

DIPOLE = "CE\nGW 1 9 0 -5 0 0 5 0 0.001\nGE 0\nEX 0 1 5 0 1 0\nFR 0 1 0 0 {} 0\n{}\nEN\n"
COMMAND = [sys.executable, "-c", "from validation.cli import main; main()", "verify"]


@pytest.fixture
def two_decks(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("ant[1].nec").write_text(DIPOLE.format(14, "RP 0 91 91 1000 0 0 2 4"))
    Path("ant1.nec").write_text(DIPOLE.format(21, "XQ"))


@pytest.mark.usefixtures("two_decks")
def test_on_windows_stars_are_expanded_and_brackets_are_not():
    words = ["ant[1].nec", "ant[2].nec", "ant1*", "--set", "h=2*3"]
    assert _expanded(words) == ["ant[1].nec", "ant[2].nec", "ant1.nec", "--set", "h=2*3"]


@pytest.mark.usefixtures("two_decks")
def test_the_file_named_is_solved_and_a_reader_that_stops_early_changes_no_status():
    words = [*COMMAND, "ant[1].nec", "--against", "none", "--json", "--rows", "pattern"]
    environment = os.environ | {"PYTHONPATH": os.pathsep.join(sys.path)}
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE}
    with subprocess.Popen(words, env=environment, **pipes) as process:
        head = process.stdout.readline() + process.stdout.readline()
        process.stdout.close()
        assert (process.stderr.read(), process.wait()) == (b"", 0)
    assert b'"frequency": 14000000.0' in head
