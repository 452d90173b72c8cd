import os
import socket
import sys
from functools import partial
from pathlib import Path
from threading import Timer

import psutil
import pytest
import xarray as xr
from distributed import Client, LocalCluster
from structures import dipole

import mom
import validation
from validation import InputError
from validation.sweeps import checkpoint, runner
from validation.uniform import compare

EXAMPLES = Path(__file__).parents[3] / "examples"
FREQUENCIES = "1MHz:900MHz:40:log"  # several bands


@pytest.fixture(scope="module")
def client():
    options = {
        "n_workers": 2,
        "threads_per_worker": 1,
        "host": "127.0.0.1",
        "dashboard_address": None,
    }
    # Without its dashboard, a scheduler still serves a status page: keep that on loopback too.
    status = {"dashboard": False, "dashboard_address": "127.0.0.1:0"}
    with LocalCluster(**options, scheduler_kwargs=status) as cluster, Client(cluster) as client:
        yield client


def assert_same(one, other):
    xr.testing.assert_allclose(
        *(r.drop_vars("seconds", errors="ignore") for r in (one, other)), rtol=1e-11
    )


@pytest.mark.parametrize(
    "run",
    [
        lambda **where: validation.compare("square", "0.5:3:6", **where),
        lambda **where: validation.verify(EXAMPLES / "dipole.nec", against="none", **where),
        lambda **where: validation.verify(
            EXAMPLES / "yagi.nec", against="none", as_segmented=True, **where
        ),
        lambda **where: validation.survey(EXAMPLES, rtol=1e-2, **where),
        lambda **where: validation.solve(dipole(), [1e8, 3e8], rtol=0.02, matrix=True, **where),
    ],
    ids=["sizes", "frequencies", "as segmented", "decks", "matrices"],
)
def test_a_cluster_and_a_checkpoint_give_what_one_process_does(client, run, tmp_path):
    alone = run()
    assert_same(run(client=client, checkpoint=tmp_path), alone)
    assert_same(run(checkpoint=tmp_path), alone)


def test_a_sweep_outlives_a_worker_that_is_killed_midway(client, monkeypatch, tmp_path):
    victim, keep = next(iter(client.run(os.getpid).values())), checkpoint.keep

    def keep_and_kill(path, records):
        keep(path, records)
        if len(checkpoint.kept(tmp_path)) == 3:
            psutil.Process(victim).kill()

    monkeypatch.setattr(checkpoint, "keep", keep_and_kill)
    spread = validation.solve(dipole(), FREQUENCIES, rtol=1e-6, client=client, checkpoint=tmp_path)
    assert victim not in client.run(os.getpid).values()
    assert_same(spread, validation.solve(dipole(), FREQUENCIES, rtol=1e-6))


def test_the_command_line_reaches_a_scheduler_by_address(client, momcheck, monkeypatch):
    line = "compare circle --size 1:2:3 --json"
    expected = [row["resistance"] for row in momcheck(line).rows]
    monkeypatch.setattr(compare, "climb", pytest.fail)  # only in this process
    rows = momcheck(line, "--scheduler", client.scheduler.address).rows
    assert [row["resistance"] for row in rows] == pytest.approx(expected, rel=1e-13)


def test_an_error_on_a_worker_is_as_clear_as_here(client):
    with pytest.raises(InputError, match="coarsest mesh"):
        validation.solve(dipole(), FREQUENCIES, max_unknowns=2, client=client)


def test_a_scheduler_that_is_gone_is_named(momcheck, monkeypatch):
    monkeypatch.setattr(runner, "_CONNECT_SECONDS", 0.2)
    with socket.socket() as ours:  # bound, so that it is no one else's, and not listening
        ours.bind(("127.0.0.1", 0))
        run = momcheck(f"compare dipole --size 1 --scheduler 127.0.0.1:{ours.getsockname()[1]}")
    assert run.status == 2
    assert "cannot reach a Dask scheduler" in run.err


def test_without_dask_the_extra_is_named(momcheck, monkeypatch):
    monkeypatch.setitem(sys.modules, "distributed", None)
    assert "momcheck[cluster]" in momcheck("compare dipole --size 1 --scheduler unused").err


def test_an_interrupted_sweep_resumes_without_repeating_its_points(momcheck, monkeypatch):
    solved, climb = [], compare.climb

    def climb_until_interrupted(antenna, *rest):
        solved.append(antenna.size)
        if solved == [1, 2, 3, 4]:
            raise KeyboardInterrupt
        return climb(antenna, *rest)

    line = "compare dipole --size 1:5:5 --json"
    whole = momcheck(line).rows
    monkeypatch.setattr(compare, "climb", climb_until_interrupted)
    stopped = momcheck(line, "--out", "out")
    assert (stopped.status, "3 finished parts" in stopped.err) == (130, True)
    assert momcheck(line, "--out", "out").rows == whole
    assert solved == [1, 2, 3, 4, 4, 5]
    assert not Path("out/unfinished").exists()


def test_a_checkpoint_never_serves_other_inputs_or_a_damaged_point(tmp_path):
    def resistance(length, **where):
        return validation.solve(
            dipole(length), 3e8, gap_sensitivity=False, **where
        ).resistance.item()

    first = resistance(0.5, checkpoint=tmp_path)
    (point,) = checkpoint.kept(tmp_path)
    assert resistance(0.49, checkpoint=tmp_path) == resistance(0.49)
    point.write_bytes(point.read_bytes()[:500])
    assert resistance(0.5, checkpoint=tmp_path) == first
    with pytest.raises(InputError, match="cannot be resumed"):
        validation.solve(
            dipole(loads=[mom.Load(mom.Span(0), lambda f: 5)]), 3e8, checkpoint=tmp_path
        )


def test_a_scheduler_with_no_workers_says_what_it_waits_for(capsys):
    options = {"processes": False, "dashboard_address": None}
    with LocalCluster(n_workers=0, **options) as cluster, Client(cluster) as client:
        Timer(0.5, cluster.scale, [1]).start()
        assert runner.Runner(client=client).run([partial(list, "ab")], "Solving") == ["a", "b"]
    assert "no workers yet. Waiting for one" in capsys.readouterr().err
