"""The range that holds 95 % of builds, and what matters most, as a dataset's variables."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import xarray as xr

import mom
from mom.inner import Design, Floats, Integers, Outcome
from validation.driven.sweep import Settings
from validation.numbers import LEAST_DECIBELS
from validation.results.records import NO_BAR, Record, Values, as_dataset, variable
from validation.results.vocabulary import Sampling, Varied
from validation.sweeps.runner import Runner
from validation.tolerances import resonances, samples
from validation.tolerances.builder import Builder
from validation.tolerances.resonances import Resonance
from validation.tolerances.samples import QUANTILES, Figures

# Frequencies of a sweep that get a range, besides those that must: from slopes, and from builds.
_MOST = 41
_MOST_SOLVED = 7
_LARGE = 500  # unknowns, beyond which a quarter as many do
_CLOSE = 3e-3  # a resonance this near to one of them shares its builds
_NO_CHANGE = 1e-7  # in ohms, in dB or of the field: less is rounding, as on a symmetric antenna
_EDGES = "frequency end"
_PORT_EDGES = "frequency port end"


class _Ranges(Record):
    """Each range leaves out 2.5 % of builds at either end. Frequencies that have none are NaN."""

    tolerance_sampling: Values = variable("how the builds were found", on="frequency")
    tolerance_uncertainty: Values = variable(
        "distance from the impedance that holds 95 % of builds", "ohm", "frequency port", NO_BAR
    )
    tolerance_reflection: Values = variable(
        "greatest distance of a build's reflection coefficient", on="frequency port", bar=NO_BAR
    )
    tolerance_resistance: Values = variable("range of the resistance", "ohm", _PORT_EDGES, NO_BAR)
    tolerance_reactance: Values = variable("range of the reactance", "ohm", _PORT_EDGES, NO_BAR)
    tolerance_swr: Values = variable("range of the SWR", on=_PORT_EDGES, bar=NO_BAR)
    tolerance_gain_dbi: Values = variable("range of the peak gain", "dB", _EDGES, NO_BAR)
    tolerance_front_to_back_db: Values = variable(
        "range of the front-to-back ratio", "dB", _EDGES, NO_BAR
    )


class _Resonances(Record):
    tuning_port: Values = variable("the port of a resonance that builds move", on="tuning")
    tuning_frequency: Values = variable("that resonance, as designed", "Hz", "tuning", NO_BAR)
    tolerance_resonance: Values = variable("range of that resonance", "Hz", "tuning end", NO_BAR)


class _Shares(Record):
    error_tolerance: Values = variable("the tolerance that allows an error", on="error")
    error_place: Values = variable("what that error is in", on="error")
    varied: Values = variable("a figure that the builds move", on="varied")
    error_share: Values = variable(
        "its share of the figure's variance, to first order, at the featured frequency",
        on="error varied",
        bar=NO_BAR,
    )
    tolerance_short_ends: int = variable("free ends on too little wire to be cut so roughly")


def with_ranges(
    results: xr.Dataset,
    solution: mom.Solution,
    builder: Builder,
    settings: Settings,
    runner: Runner,
) -> xr.Dataset:
    """The results, with the ranges of the builds and each error's share in them.

    `results` are the labelled `solution` of the builder's structure.
    """
    frequency = results.frequency.values
    unknowns = int(solution.unknowns.max())
    of_loads = bool(builder.components)
    design = Design(builder.structure, solution.mesh, (), settings.eta, builder.tips, of_loads)
    tuned = resonances.of_the_run(results, design)
    featured = float(results.featured_frequency)
    needed = [featured, float(frequency[results.swr.values[:, 0].argmin()])]
    for resonance in tuned:
        nearest = frequency[np.abs(frequency - resonance.frequency).argmin()]
        is_close = abs(nearest / resonance.frequency - 1) < _CLOSE
        needed.append(float(nearest) if is_close else resonance.frequency)
    thinning = 4 if unknowns > _LARGE else 1
    studied = np.union1d(needed, _evenly(np.sort(frequency), _MOST // thinning))
    design = replace(design, frequencies=tuple(studied.tolist()))

    slopes = samples.slopes(design, builder)
    builds = samples.spread_evenly(len(builder.errors))
    guess = samples.predicted(design, slopes, builds)
    holds = samples.holds(design, builder, builds, guess, _bars(results, studied), unknowns)
    sampled = {n: (Sampling.SLOPES, _at(guess, n)) for n in np.flatnonzero(holds).tolist()}
    failing = np.flatnonzero(~holds)
    chosen = np.isin(
        studied[failing], [*needed, *_evenly(studied[failing], _MOST_SOLVED // thinning)]
    )
    if len(failing):
        direct = samples.solved(design, builder, studied[failing[chosen]].tolist(), runner)
        sampled |= {
            n: (Sampling.BUILDS, _at(direct, m)) for m, n in enumerate(failing[chosen].tolist())
        }

    anchors = np.searchsorted(studied, needed[2:]).tolist()
    spans = [
        resonances.span(resonance, design, at, sampled[at][1].impedance)
        for resonance, at in zip(tuned, anchors, strict=True)
    ]
    moved = _Resonances(
        tuning_port=np.array([resonance.port + 1 for resonance in tuned], int),
        tuning_frequency=np.array([resonance.frequency for resonance in tuned], float),
        tolerance_resonance=np.reshape(spans, (-1, 2)),
    )
    port = int(results.attrs.get("featured_port", 1)) - 1
    first = (tuned[0], anchors[0]) if tuned else None
    shares = _shares(builder, design, slopes, int(np.searchsorted(studied, featured)), port, first)
    return results.merge(as_dataset(_ranges(results, design, sampled, settings), moved, shares))


def _evenly(items: Floats, most: int) -> Floats:
    return items[np.linspace(0, len(items) - 1, min(len(items), most)).round().astype(int)]


def _at(figures: Figures, number: int) -> Figures:
    return Figures._make(part[:, number] for part in figures)


def _bars(results: xr.Dataset, frequencies: Floats) -> Figures:
    """The error bars at the nearest frequencies that were solved, or zero where there are none."""
    nearest = np.abs(results.frequency.values - frequencies[:, None]).argmin(axis=1)

    def bar(name: str) -> Floats:
        return np.nan_to_num(results[name].values[nearest], posinf=0.0)

    return Figures(
        bar("resistance_uncertainty") + 1j * bar("uncertainty"),
        bar("gain_uncertainty_db").clip(LEAST_DECIBELS),
        bar("front_to_back_uncertainty_db").clip(LEAST_DECIBELS),
    )


def _ranges(
    results: xr.Dataset,
    design: Design,
    sampled: dict[int, tuple[Sampling, Figures]],
    settings: Settings,
) -> _Ranges:
    """The ranges at each frequency of the results.

    `sampled` has the builds at those of the design's frequencies that have any, by number.
    """
    count, ports = results.resistance.shape
    sampling = np.full(count, "", object)
    distance, reflection = np.full((2, count, ports), np.nan)
    resistance, reactance, swr = np.full((3, count, ports, 2), np.nan)
    gain, front_to_back = np.full((2, count, 2), np.nan)

    def edges(values: Floats) -> Floats:
        return np.quantile(values, QUANTILES, axis=0, method="closest_observation").T

    for n, (how, builds) in sampled.items():
        for row in np.flatnonzero(results.frequency.values == design.frequencies[n]):
            # In a wide sweep, this frequency's own mesh may not be the design's.
            designed = results.resistance.values[row] + 1j * results.reactance.values[row]
            impedance = builds.impedance + designed - design.outcome.impedance[n]
            reading = settings.meter.at(results.frequency.values[[row]])
            sampling[row] = how
            distance[row] = np.quantile(np.abs(impedance - designed), np.ptp(QUANTILES), axis=0)
            apart = reading.reflection(impedance) - reading.reflection(designed)
            reflection[row] = np.abs(apart).max(axis=0)
            resistance[row], reactance[row] = edges(impedance.real), edges(impedance.imag)
            swr[row] = edges(reading.swr(impedance))
            offset = 10 * np.log10(results.gain.values[row]) - design.outcome.gain[n]
            gain[row] = edges(builds.gain) + offset
            front_to_back[row] = edges(builds.front_to_back)
    return _Ranges(
        tolerance_sampling=sampling.astype(str),
        tolerance_uncertainty=distance,
        tolerance_reflection=reflection,
        tolerance_resistance=resistance,
        tolerance_reactance=reactance,
        tolerance_swr=swr,
        tolerance_gain_dbi=gain,
        tolerance_front_to_back_db=front_to_back,
    )


def _shares(
    builder: Builder,
    design: Design,
    slopes: Outcome,
    at: int,
    port: int,
    tuned: tuple[Resonance, int] | None,
) -> _Shares:
    """Each error's share in each figure's variance, at the design's frequency of index `at`.

    `tuned` is a resonance, with the index of the frequency at which its shares are taken.
    """
    sizes: dict[str, np.ndarray] = {
        Varied.IMPEDANCE: slopes.impedance[:, at, port],
        Varied.GAIN: slopes.gain[:, at],
        Varied.FRONT_TO_BACK: slopes.back[:, at] @ design.outcome.back[at].conj(),
    }
    if np.linalg.norm(slopes.back[:, at]) < np.linalg.norm(design.outcome.back[at]):
        sizes[Varied.FRONT_TO_BACK] = sizes[Varied.FRONT_TO_BACK].real  # outside a null
    if tuned:
        resonance, near = tuned
        designed = design.outcome.impedance[near, resonance.port]
        change = slopes.impedance[:, near, resonance.port]
        if resonance.is_parallel:  # the admittance's change, which goes as dZ / Z^2
            change = change * (abs(designed) / designed) ** 2
        sizes[Varied.RESONANCE] = change.imag
    errors = list(dict.fromkeys(builder.errors))
    number: Integers = np.array([errors.index(error) for error in builder.errors])
    variance = np.column_stack([np.bincount(number, np.abs(x) ** 2) for x in sizes.values()])
    total = variance.sum(axis=0)
    return _Shares(
        error_tolerance=_texts([error.tolerance for error in errors]),
        error_place=_texts([error.place for error in errors]),
        varied=_texts(list(sizes)),
        error_share=variance / np.where(total > _NO_CHANGE**2, total, np.nan),
        tolerance_short_ends=builder.short_ends,
    )


def _texts(items: Sequence[str]) -> np.ndarray:
    return np.array(list(map(str, items)), str)
