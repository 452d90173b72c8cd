"""Set a benchmark's solvers against each other, and against momcheck's own."""

import numpy as np
import xarray as xr

from validation.numbers import MISSING, percent, rough
from validation.options.solver import MOM
from validation.report.blocks import Block, Table
from validation.results.scores import Status


def blocks(results: xr.Dataset) -> list[Block]:
    """A table of how near and how quick each solver is. Empty if there is only one."""
    names = results.solver.values.tolist()
    if len(names) < 2:
        return []
    last = results.segments.count("mesh") - 1
    finest = results.error.isel(mesh=last).values
    # The time of the first mesh that is within the accepted error, in a case that it reaches.
    good = (results.unexplained <= results.accept) & (results.status == Status.REACHES)
    soonest = results.seconds.where(good).min("mesh").values
    converged = results.reference_seconds.median("mesh").values

    def wins(values: np.ndarray) -> np.ndarray:
        """For each solver, the cases in which it has the least."""
        return (values == np.fmin.reduce(values, axis=0)).sum(axis=1)

    def median(values: np.ndarray) -> float:
        finite = values[np.isfinite(values)]
        return float(np.median(finite)) if len(finite) else np.nan

    def compared(theirs: np.ndarray, ours: np.ndarray) -> str:
        return f"{(theirs < ours).sum()} of {np.isfinite(theirs + ours).sum()}"

    columns = {
        "Solver": names,
        "Median error": [percent(x) if np.isfinite(x) else MISSING for x in map(median, finest)],
        "Nearest": [str(count) for count in wins(finest)],
        "Median time (ms)": [rough(1e3 * median(theirs), 2) for theirs in soonest],
        "Soonest": [str(count) for count in wins(soonest)],
        "Sooner than momcheck converges": [compared(theirs, converged) for theirs in soonest],
    }
    if MOM in names:
        ours = finest[names.index(MOM)]
        columns[f"Nearer than {MOM}"] = [
            MISSING if name == MOM else compared(theirs, ours)
            for name, theirs in zip(names, finest, strict=True)
        ]
    caption = (
        "Errors are those of the finest mesh. Times are those of the quickest mesh within "
        f"{percent(results.accept, 3)}, which only a reference can tell. Counts are of cases."
    )
    return [Table(list(columns), list(zip(*columns.values(), strict=True)), caption, prose=[0])]
