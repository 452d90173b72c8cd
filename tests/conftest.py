import json
import shlex
from pathlib import Path
from types import SimpleNamespace

import numpy as np
import pytest
from hypothesis import HealthCheck, settings
from programs import Programs

import validation
from validation.cli import main

# Seeded and quick. There is no deadline because the first example may compile the kernel.
settings.register_profile(
    "seeded",
    derandomize=True,
    max_examples=25,
    deadline=None,
    database=None,
    suppress_health_check=[HealthCheck.too_slow],
)
settings.load_profile("seeded")


def pytest_configure(config):
    config.pluginmanager.register(Programs(), "programs")


def pytest_addoption(parser):
    parser.addoption("--thorough", action="store_true", help="statistics on their full samples")


@pytest.fixture(scope="session")
def sample_size(request):
    """The size of a statistical test's sample: a part of it, unless --thorough is given."""
    return lambda full, quick: full if request.config.getoption("--thorough") else quick


@pytest.fixture(scope="session")
def reference():
    """Read a table of tests/data by name."""

    def read(name):
        path = Path(__file__).parent / "data" / f"{name}.csv"
        return np.genfromtxt(path, delimiter=",", names=True)

    return read


@pytest.fixture(scope="session")
def program(pytestconfig):
    """Ask for nec2c or chromium by name, and get its path. Until then it is not on the PATH."""
    return pytestconfig.pluginmanager.get_plugin("programs").show


@pytest.fixture
def momcheck(capsys, tmp_path, monkeypatch):
    """Run the command line in an empty folder."""
    monkeypatch.chdir(tmp_path)

    def run(line, *more):
        with pytest.raises(SystemExit) as stopped:
            main([*shlex.split(line), *map(str, more)])
        out, err = capsys.readouterr()
        rows = json.loads(out) if "--json" in line and out else None
        return SimpleNamespace(status=stopped.value.code, out=out, err=err, rows=rows)

    return run


@pytest.fixture
def unrendered(monkeypatch, sample_size):
    """Build each figure of a report, but write it blank: rendering is most of a report's time.

    For tests that do not look at the figures. With --thorough they are rendered all the same.
    """
    from matplotlib.figure import Figure

    def write_blank(canvas, file, **_):
        file.write('<svg xmlns="http://www.w3.org/2000/svg"/>')

    if sample_size(False, True):
        monkeypatch.setattr(Figure, "savefig", write_blank)


@pytest.fixture(scope="session")
def paper():
    return validation.paper()
