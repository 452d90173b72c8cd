"""Why a run did not converge, and what a tighter bar would cost."""

import numpy as np
import xarray as xr

from validation.numbers import rough
from validation.results.vocabulary import Obstacle


def notes(runs: list[xr.Dataset]) -> list[str]:
    """A line on what stopped the refinement, at the frequency whose next mesh is the largest.

    Empty if nothing stopped it.
    """
    stopped = [
        run.isel(frequency=n)
        for run in runs
        if "obstacle" in run
        for n in np.flatnonzero(run.obstacle.values != "")
    ]
    if not stopped:
        return []
    point = max(stopped, key=lambda at: float(at.next_unknowns))
    unknowns = int(point.next_unknowns)
    cost = (
        f"A tighter bar needs a mesh of {unknowns:,} unknowns, which takes about "
        f"{_memory(float(point.next_memory))} and {_time(float(point.next_seconds))}"
    )
    advice: dict[str, str] = {
        Obstacle.UNKNOWNS: f"{cost}: raise --max-unknowns, or leave it out.",
        Obstacle.MEMORY: f"{cost}: free that much memory, or loosen --rtol.",
        Obstacle.STALLED: "Finer meshes stopped narrowing the bar. Look for wires that touch or "
        "cross without a joint, or loosen --rtol.",
    }
    return [advice[point.obstacle.item()]]


def _memory(size: float) -> str:
    return f"{rough(size / 1e9, 2)} GB" if size >= 1e9 else f"{rough(max(size / 1e6, 1), 2)} MB"


def _time(seconds: float) -> str:
    return f"{round(seconds / 60)} minutes" if seconds >= 120 else f"{max(1, round(seconds))} s"
