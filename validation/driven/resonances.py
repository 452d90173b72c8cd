"""A sweep's resonances, and its bands within an SWR, with bars that allow for its spacing."""

from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np
import xarray as xr

from mom.inner import Complexes, Floats, Integers
from validation.results.check_names import Convergence
from validation.results.dataset import at_the_meter
from validation.results.goals import is_refined, met
from validation.results.records import NO_BAR, Record, Values, as_dataset, rename_bars, variable

# Samples further apart than these ratios are spot frequencies, and say nothing of what is between.
_RESONANCE_STEP = 1.25
_BAND_STEP = 1.1
_SMOOTH = 0.2  # of a step in Z: how far an arc may miss the next sample, and still be trusted
_SAFETY = 3.0  # factor on the estimated error of an interpolated crossing
_BETWEEN = np.linspace(0, 1, 257)  # fractions of a step, at which a change of sign is looked for


class Bands(Record):
    swr_limit: Values = variable("standing-wave ratio that bounds a band")
    resonance_port: Values = variable("the resonance's port", on="resonance")
    resonance_kind: Values = variable("series if X rises there, or parallel", on="resonance")
    resonance_frequency: Values = variable(
        "where the reactance is zero", "Hz", "resonance", bar="resonance_uncertainty"
    )
    resonance_uncertainty: Values = variable("bound on that frequency's error", "Hz", "resonance")
    resonance_model_uncertainty: Values = variable(
        "doubt about the model, in that frequency", "Hz", "resonance", bar=NO_BAR
    )
    band_port: Values = variable("the band's port", on="band")
    band_edge: Values = variable(
        "the band's lower and upper edge", "Hz", "band end", bar="band_uncertainty"
    )
    band_uncertainty: Values = variable("bound on the edge's error", "Hz", "band end")
    band_model_uncertainty: Values = variable(
        "doubt about the model, in the edge", "Hz", "band end", bar=NO_BAR
    )
    band_open: Values = variable("whether the samples end before the band does", on="band end")


class Samples(NamedTuple):
    """One port's sweep, by rising frequency. `bar` bounds Z's error; NaN if there is none."""

    frequency: Floats
    impedance: Complexes
    bar: Floats
    line: float


# A signed distance in ohms, whose zero is sought. It moves no further than Z does.
Measure = Callable[[Complexes], Floats]


def with_bands(results: xr.Dataset, limit: float) -> xr.Dataset:
    """The results, with their resonances and their bands within the SWR `limit`.

    A single frequency has neither, and is returned as it is.
    """
    if results.sizes["frequency"] < 2:
        return results
    frequency = results.frequency.values
    line = float(results.line_impedance)
    runs = results["run"].values if "run" in results else np.ones(len(frequency))
    metered = at_the_meter(results)

    def stretches(seen: xr.Dataset, step: float) -> Iterator[tuple[int, Samples]]:
        impedance = seen.resistance.values + 1j * seen.reactance.values
        bar = seen.uncertainty.values
        bar = np.where(met(results, Convergence.IMPEDANCE)[:, None] | np.isnan(bar), bar, np.inf)
        for n, port in enumerate(results.port.values):
            for at in _neighbours(frequency, runs, step):
                yield port, Samples(frequency[at], impedance[at, n], bar[at, n], line)

    zeros = [(port, *x) for port, s in stretches(results, _RESONANCE_STEP) for x in resonances(s)]
    spans = [(port, x) for port, s in stretches(metered, _BAND_STEP) for x in bands(s, limit)]
    edges = np.array([span for _, span in spans], float).reshape(-1, 2, 3)
    is_doubted = "model_uncertainty" in results

    def doubts(
        seen: xr.Dataset, ports: list[int], hertz: Floats, measure: Measure
    ) -> Floats | None:
        if not is_doubted:
            return None
        rows = zip(ports, np.reshape(hertz, (len(ports), -1)) if ports else [], strict=True)
        shifts = [[_doubt(seen, port, x, measure) for x in row] for port, row in rows]
        return np.reshape(shifts, np.shape(hertz))

    resonant = np.array([zero[2] for zero in zeros], float)
    of_edges = doubts(metered, [port for port, _ in spans], edges[..., 0], _outside(line, limit))
    if of_edges is not None:  # an open edge is only where the samples end
        of_edges = np.where(edges[..., 2], np.nan, of_edges)
    record = Bands(
        swr_limit=limit,
        resonance_port=np.array([zero[0] for zero in zeros], int),
        resonance_kind=np.array([zero[1] for zero in zeros], str),
        resonance_frequency=resonant,
        resonance_model_uncertainty=doubts(results, [zero[0] for zero in zeros], resonant, np.imag),
        resonance_uncertainty=np.array([zero[3] for zero in zeros], float),
        band_port=np.array([port for port, _ in spans], int),
        band_edge=edges[..., 0],
        band_uncertainty=edges[..., 1],
        band_model_uncertainty=of_edges,
        band_open=edges[..., 2].astype(bool),
    )
    labelled = as_dataset(record)
    if not is_refined(results):
        rename_bars(labelled, lambda _: NO_BAR)
    return results.merge(labelled)


def _outside(line: float, limit: float) -> Measure:
    """The measure that is positive where the SWR on a `line` is above the `limit`.

    The impedances within an SWR fill a disc, so a bar on Z bounds the distance from its rim.
    """
    centre, radius = (line * (limit + sign / limit) / 2 for sign in (1, -1))
    return lambda impedance: np.abs(impedance - centre) - radius


def _doubt(results: xr.Dataset, port: int, hertz: float, measure: Measure) -> float:
    """How far the model's doubt moves a zero of the measure, by its slope between two samples."""
    order = np.argsort(results.frequency.values)
    after = np.searchsorted(results.frequency.values[order], hertz).clip(1, len(order) - 1)
    pair = order[[after - 1, after]], port - 1
    frequency = results.frequency.values[pair[0]]
    values = measure(results.resistance.values[pair] + 1j * results.reactance.values[pair])
    ohms = np.interp(hertz, frequency, results.model_uncertainty.values[pair])
    with np.errstate(all="ignore"):
        return float(ohms * np.ptp(frequency) / np.ptp(values))


def _neighbours(frequency: Floats, runs: np.ndarray, step: float) -> list[Integers]:
    """The indices of each stretch of one run whose frequencies rise by at most `step` times."""
    order = np.lexsort((frequency, runs))
    apart = frequency[order[1:]] > step * (1 + 1e-9) * frequency[order[:-1]]
    parts = np.split(order, 1 + np.flatnonzero(apart | (np.diff(runs[order]) != 0)))
    return [part for part in parts if len(part) > 1]


def resonances(samples: Samples) -> list[tuple[str, float, float]]:
    """Each zero of the reactance: "series" or "parallel", its frequency and its bar, in hertz."""
    above = samples.impedance.imag > 0
    return [
        ("parallel" if above[n] else "series", *_crossing(samples, n, np.imag))
        for n in np.flatnonzero(above[1:] != above[:-1]).tolist()
    ]


class Edge(NamedTuple):
    """A band's edge and its bar, in hertz. It is open if the samples end before the band does."""

    frequency: float
    bar: float
    is_open: bool = False


def bands(samples: Samples, limit: float) -> list[tuple[Edge, Edge]]:
    """The lower and upper edge of each band in which the SWR is within the `limit`."""
    outside = _outside(samples.line, limit)

    def edge(n: int) -> Edge:
        if 0 < n < len(samples.frequency):
            return Edge(*_crossing(samples, n - 1, outside))
        return Edge(samples.frequency[-1 if n > 0 else 0], np.nan, is_open=True)

    within = outside(samples.impedance) <= 0
    changes = np.flatnonzero(np.diff(within, prepend=False, append=False))
    return [(edge(low), edge(high)) for low, high in changes.reshape(-1, 2).tolist()]


def _crossing(samples: Samples, n: int, measure: Measure) -> tuple[float, float]:
    """Where the measure changes sign between samples `n` and `n + 1`, and a bar."""
    frequency, impedance, bar, _ = samples
    value = measure(impedance)
    step = frequency[n + 1] - frequency[n]
    between = frequency[n] + step * _BETWEEN

    def zeros(curve: Complexes) -> Floats:
        level = measure(curve).copy()
        level[[0, -1]] = value[n : n + 2]  # rounding must not lose the change of sign
        at = np.flatnonzero(np.diff(level > 0))
        return between[at] + step * _BETWEEN[1] * level[at] / (level[at] - level[at + 1])

    starts = [k for k in (n - 1, n) if 0 <= k <= len(frequency) - 3]
    with np.errstate(all="ignore"):
        chord = zeros(impedance[n] + (impedance[n + 1] - impedance[n]) * _BETWEEN)
        arcs = [zeros(_arc(frequency[k : k + 3], impedance[k : k + 3], between)) for k in starts]
    arcs = [arc for arc in arcs if len(arc) == 1 and np.isfinite(arc[0])]
    best = float(np.mean(arcs) if arcs else chord[0])
    if np.isnan(bar[n : n + 2]).any():
        return best, np.nan

    # Z is continuous, so there is a zero between any two samples of certain and opposite sign.
    sign = np.where(np.abs(value) > bar, np.sign(value), 0) * (1 if value[n] > 0 else -1)
    before, after = frequency[: n + 1][sign[: n + 1] > 0], frequency[n + 1 :][sign[n + 1 :] < 0]
    if not (len(before) and len(after)):
        return best, np.inf
    certain = max(best - before[-1], after[0] - best)

    first = max(0, min(n - 1, len(frequency) - 4))
    near = slice(first, first + 4)
    if (
        len(frequency) < 4
        or len(arcs) < len(starts)
        or not _smooth(frequency[near], impedance[near])
    ):
        return best, certain
    # The chord is an order less accurate than the arcs, so its distance from them is generous.
    spacing = np.abs(np.concatenate([chord, *arcs]) - best).max() + step * _BETWEEN[1]
    slopes = np.diff(value[near]) / np.diff(frequency[near]) * np.sign(value[n + 1] - value[n])
    if slopes.min() <= 0:  # it turns back nearby, and may be level at the crossing
        return best, certain
    return best, min(certain, _SAFETY * (spacing + bar[near].max() / slopes.min()))


def _smooth(frequency: Floats, impedance: Complexes) -> bool:
    """Whether the first and last of four samples each lie on the arc through the other three."""
    with np.errstate(all="ignore"):
        return all(
            abs(_arc(f[:3], z[:3], f[3:])[0] - z[3]) <= _SMOOTH * abs(z[3] - z[2])
            for f, z in ((frequency, impedance), (frequency[::-1], impedance[::-1]))
        )


def _arc(frequency: Floats, impedance: Complexes, at: Floats) -> Complexes:
    """The ratio of two linear functions through three samples: a circle on the Smith chart.

    Unlike a parabola, it follows a parallel resonance as well as a series one.
    """
    first, second = (frequency[1:] - frequency[0]) / (impedance[1:] - impedance[0])
    bend = (second - first) / (frequency[2] - frequency[1])
    return impedance[0] + (at - frequency[0]) / (first + (at - frequency[1]) * bend)
