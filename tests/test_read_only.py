"""An install that cannot be written to, for a user with no home folder.

Permissions stop neither root nor Windows, so a file stands where each folder would be made.
"""

import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

import mom

ROOT = Path(mom.__file__).parents[1]
PLACES = "NUMBA_CACHE_DIR", "MPLCONFIGDIR", "XDG_CACHE_HOME", "XDG_CONFIG_HOME"
KERNEL = """
import mom
from mom.kernel.compiler import compiled

@compiled
def double(x):
    return 2 * x
"""
FIRST_RUN = """
import logging
from mom.kernel.example import double

logging.basicConfig(level=logging.INFO)
print(double(21))
"""
NO_HOME = """
import pathlib

def home():
    raise RuntimeError("Could not determine home directory.")

pathlib.Path.home = home
"""


def python(code, folder, **variables):
    environment = {name: value for name, value in os.environ.items() if name not in PLACES}
    environment |= {name: str(value) for name, value in variables.items()}
    command = [sys.executable, "-c", code]
    return subprocess.run(command, cwd=folder, env=environment, capture_output=True, text=True)


@pytest.mark.skipif(sys.platform == "win32", reason="its folder for caches is not set by HOME")
@pytest.mark.parametrize("has_home", [False, True])
def test_the_kernel_is_cached_at_home_or_else_compiled_without_a_cache(tmp_path, has_home):
    shutil.copytree(ROOT / "mom", tmp_path / "mom", ignore=shutil.ignore_patterns("__pycache__"))
    (tmp_path / "mom/kernel/example.py").write_text(KERNEL)
    (tmp_path / "mom/kernel/__pycache__").touch()
    home = tmp_path / "home"
    home.mkdir() if has_home else home.touch()
    run, again = (python(FIRST_RUN, tmp_path, HOME=home) for _ in range(2))
    assert run.stdout == "42\n", run.stderr
    assert [x.stderr.count("later runs skip this") for x in (run, again)] == [has_home, 0]
    assert run.stderr.count("set NUMBA_CACHE_DIR") == (not has_home)
    assert bool(list(tmp_path.rglob("*.nbi"))) == has_home


@pytest.mark.parametrize("before", ["", NO_HOME], ids=["an unwritable home", "no home"])
def test_figures_are_drawn_without_a_home_or_a_complaint(tmp_path, before):
    (home := tmp_path / "home").touch()
    saved = ROOT / "tests/data/release-0.1.0/survey.nc"
    code = f"{before}\nimport validation as v; v.write_report(v.load({str(saved)!r}), 'out')"
    run = python(code, tmp_path, HOME=home, USERPROFILE=home, PYTHONPATH=ROOT)
    assert (run.returncode, run.stderr) == (0, "")
    assert list(tmp_path.glob("out/figures/*.svg"))
