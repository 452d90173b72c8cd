import logging
import subprocess

import pytest

from mom import inner
from validation.cli import compiling


@pytest.mark.parametrize(("command", "cores"), [("paper", 2), ("verify", 2), ("verify", 1)])
def test_a_second_core_compiles_too_and_no_stray_file_stands_in_for_mom(
    command, cores, monkeypatch, tmp_path
):
    logger, started = logging.getLogger("mom.compiling"), []

    def start(*words, **streams):
        started.append(subprocess.Popen(*words, cwd=tmp_path, **streams))
        return started[-1]

    (tmp_path / "mom.py").write_text("raise SystemExit(1)")
    monkeypatch.setattr(logger, "handlers", [])
    monkeypatch.setattr(compiling, "Popen", start)
    monkeypatch.setattr(inner, "thread_count", lambda: cores)
    compiling.share_compilation(command)
    assert not started
    logger.info("compiling")
    assert [helper.wait() for helper in started] == [0] * (cores - 1)
