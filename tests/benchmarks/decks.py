"""Race a converged answer against nec2c's one pass, on a folder of decks.

    cd tests; python -m benchmarks.decks FOLDER sweeps|large

Both get a deck's first model, without its requests for patterns and near fields. A solve that
is stopped for its time counts as infinitely slow.
"""

import signal
import sys
import time
from pathlib import Path

import numpy as np
from benchmarks.models import SOIL, yagi
from benchmarks.solvers import verified

from validation.errors import InputError
from validation.model.origin import PlacedError
from validation.model.wiring import Wiring
from validation.options.driven import Verify
from validation.peer import program
from validation.peer.interface import Question
from validation.readers import is_model, read_file
from validation.verification.verify import verify_models

PEER_SECONDS, OWN_SECONDS = 10, 100


def stop(*_):
    raise TimeoutError


def chosen(path, kind):
    file = read_file(path)
    model = next(file.models())
    model.requests = {}
    if kind == "large":
        model.runs = dict([next(iter(model.runs.items()))])
    wanted = 500 <= len(model.geometry) <= 1500 if kind == "large" else len(model.runs) > 20
    return (file, model) if wanted else None


def race(file, model):
    frequencies, wiring = list(model.runs), Wiring(model)
    began = time.perf_counter()
    program.Engine(PEER_SECONDS).sweep(wiring, list(map(Question, frequencies)))
    between = time.perf_counter()
    signal.signal(signal.SIGALRM, stop)
    signal.alarm(OWN_SECONDS)
    try:
        results = verify_models(file, [model], Verify(file.path, against="none"))
    finally:
        signal.alarm(0)
    return time.perf_counter() - between, between - began, results


def main(folder, kind):
    ratios = []
    verified(yagi(11).over(SOIL, 1.0))  # to load the kernel
    for path in sorted(filter(is_model, Path(folder).rglob("*"))):
        try:
            if not (found := chosen(path, kind)):
                continue
        except (InputError, PlacedError):
            continue
        try:
            ours, theirs, results = race(*found)
        except TimeoutError:
            print(f"{path.name}: stopped", flush=True)
            ratios.append(np.inf)
            continue
        except (InputError, PlacedError, program.PeerError) as error:
            print(f"{path.name}: left out: {error}", flush=True)
            continue
        ratios.append(ours / theirs)
        print(
            f"{path.name}: {results.segments.item()} segments, {results.sizes['frequency']} "
            f"frequencies, {results.unknowns.max().item()} unknowns, {results.verdict}, "
            f"{ours:.3f} s against {theirs:.3f} s",
            flush=True,
        )
    median, most = np.percentile(ratios, [50, 90], method="nearest")
    print(f"{len(ratios)} decks: {median:.2f} of nec2c's time at the median, {most:.2f} at 90 %")


if __name__ == "__main__":
    main(*sys.argv[1:])
