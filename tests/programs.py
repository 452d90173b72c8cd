"""A pytest plugin that hides the optional system programs from whatever has not asked for them.

A test that needs nec2c without saying so would otherwise pass in CI, and fail for a user who has
none. Here it fails everywhere. The PATH itself is changed, so subprocesses are held to it too.
"""

import os
import shutil
import sys
import tempfile
from importlib.machinery import PathFinder
from pathlib import Path

import pytest

OPTIONAL = frozenset({"nec2c", "chromium"})
STAND_IN = "PyNEC"  # a package, which would be the peer of every test that has no nec2c


def path_without(names, path, scratch):
    """The search path `path`, on which all is found as before except the programs in `names`.

    A folder that holds one of them gives way to a folder in `scratch`, of links to its other
    files. Windows lets few users make links, so there the folder is left out.
    """
    folders = []
    for folder in path.split(os.pathsep):
        if not any(shutil.which(name, path=folder) for name in names):
            folders.append(folder)
        elif os.name != "nt":
            links = tempfile.mkdtemp(dir=scratch)
            for file in Path(folder).absolute().iterdir():
                if file.name not in names:
                    Path(links, file.name).symlink_to(file)
            folders.append(links)
    return os.pathsep.join(folders)


class Programs:
    """Sets the PATH for each test and each shared fixture. Tests ask through `program`."""

    def __init__(self):
        self._whole_path = os.environ.get("PATH", os.defpath)
        self._scratch = tempfile.TemporaryDirectory(prefix="momcheck-path-")
        self._paths = {}
        self._shown = frozenset()
        self._module = None

    def _show_only(self, names):
        if names not in self._paths:
            hidden = OPTIONAL - names
            self._paths[names] = path_without(hidden, self._whole_path, self._scratch.name)
        self._shown = names
        os.environ["PATH"] = self._paths[names]
        if STAND_IN not in names:
            self._module = sys.modules.get(STAND_IN) or self._module
            sys.modules[STAND_IN] = None
        elif self._module:
            sys.modules[STAND_IN] = self._module
        elif sys.modules.get(STAND_IN) is None:
            sys.modules.pop(STAND_IN, None)

    @pytest.hookimpl(tryfirst=True)
    def pytest_runtest_setup(self):
        self._show_only(frozenset())

    @pytest.hookimpl(wrapper=True)
    def pytest_fixture_setup(self, fixturedef):
        """A shared fixture asks for itself alone, so that the order of tests changes nothing."""
        if fixturedef.scope == "function":
            return (yield)
        before = self._shown
        self._show_only(frozenset())
        try:
            return (yield)
        finally:
            self._show_only(before)

    def pytest_unconfigure(self):
        os.environ["PATH"] = self._whole_path
        self._scratch.cleanup()

    def show(self, name):
        """Put a program on the PATH until this test or shared fixture ends, and give its path.

        Without the program a test skips, except where CI has installed it.
        """
        path = shutil.which(name, path=self._whole_path)
        if name not in OPTIONAL:  # a Python package
            path = getattr(PathFinder.find_spec(name), "origin", None)
        if path is None:
            stop = pytest.fail if os.environ.get("MOMCHECK_REQUIRE_PROGRAMS") else pytest.skip
            stop(f"{name} is not installed")
        self._show_only(self._shown | {name})
        return path
