"""Solve once, with linear functions on given segments and no error bar."""

from functools import partial
from itertools import groupby

from mom.inner import Integers, as_segmented
from validation.driven.point import Points, Sweep
from validation.driven.settings import within_budget
from validation.sweeps.runner import Runner

# The frequencies of one task share their near integrals. It has about a second's work.
_BLOCK_ENTRIES = 10_000_000


def segmented_points(
    sweep: Sweep, counts: Integers, drawn: set[float], runner: Runner
) -> list[Points]:
    """Far fields are computed only at the frequencies `drawn`."""
    step, frequencies = max(1, _BLOCK_ENTRIES // int(counts.sum()) ** 2), sweep.frequencies
    blocks = [frequencies[first : first + step] for first in range(0, len(frequencies), step)]
    return runner.run(
        [partial(_block, sweep, counts, b, drawn & set(b)) for b in blocks], "Solving"
    )


def _block(sweep: Sweep, counts: Integers, block: list[float], drawn: set[float]) -> list[Points]:
    band, settings = (min(sweep.frequencies), max(sweep.frequencies)), sweep.settings
    with within_budget():
        solve = as_segmented(sweep.structure, counts, band, settings.budget, settings.eta)
    runs = groupby(block, drawn.__contains__)
    return [sweep.points(solve(list(run)), with_fields) for with_fields, run in runs]
