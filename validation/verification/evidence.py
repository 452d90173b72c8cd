"""Gather the evidence for why the peer differs."""

from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from dataclasses import replace
from functools import partial

import numpy as np
import xarray as xr

import mom
from mom.inner import driver_on
from validation.driven.sweep import BudgetError, Settings
from validation.model.surface import has_buried_wires
from validation.peer.interface import PeerError
from validation.peer.other_ground import MOST_SEGMENTS
from validation.results.check_names import Convergence, PeerCheck
from validation.results.goals import met
from validation.results.records import Record, as_dataset, variable
from validation.results.vocabulary import Failure
from validation.verdict.judgement import Limits, furthest, measures
from validation.verdict.near import furthest_point
from validation.verification import variants
from validation.verification.cross_check import CrossCheck

# The most segments of the peer's finer meshes: if it is within the limits, and if it is not.
_DRIFT_SEGMENTS = 600  # nec2c takes about 0.3 s
_DRIFT_SEGMENTS_IN_DOUBT = 1500  # and about 4 s
_ROUGH = 1e-2  # accuracy that is enough to see a slope
_NUDGE = 1e-4  # of the frequency
_MOST_SHIFT = 0.05  # of the frequency, either way


class _OwnTest(Record):
    peer_average_gain: float = variable(
        "the peer's average gain over its efficiency, and over mom's share for the sky; ideally 1"
    )


class _Detuning(Record):
    frequency_shift: float = variable(
        "relative change of frequency that brings mom nearest to the peer"
    )
    shifted_distance: float = variable("the peer's distance that is left after that change")


def explained(
    results: xr.Dataset,
    check: CrossCheck,
    structure: mom.Structure,
    settings: Settings,
    limits: Limits,
) -> xr.Dataset:
    """The results, with experiments that may show why the peer differs.

    They are made at the frequency and port where it is furthest off, which become the featured
    ones. One that fails is named in the attribute `peer_trouble`.
    """
    at, port = furthest(results, limits)
    point = results.isel(frequency=at)
    frequency = float(results.frequency[at])
    results = results.assign(
        featured_frequency=results.featured_frequency.copy(data=frequency)
    ).assign_attrs(featured_port=port + 1)
    ours = complex(point.resistance[port], point.reactance[port])
    theirs = (point.peer_resistance + 1j * point.peer_reactance).values
    beyond = [
        name for name, m in measures(results, limits).items() if m.distance[at, port] > m.accept
    ]
    peak = float(point.peak_theta), float(point.peak_phi)
    most = _DRIFT_SEGMENTS_IN_DOUBT if beyond else _DRIFT_SEGMENTS
    tests: dict[str, Callable[[], Record | None]] = {
        "for its power balance": lambda: _OwnTest(
            peer_average_gain=check.average_gain(frequency, _sky(point))
        ),
        "on another ground": partial(check.other_ground, frequency, peak),
        "on finer segments": partial(check.drift, frequency, list(theirs), most),
    }
    wiring = check.wiring
    if "level_unknowns" in point:
        tests["for its insulation"] = partial(variants.with_stand_ins, wiring, frequency, settings)
    if beyond and point.peer_judged and check.peer.is_live and results.segments <= MOST_SEGMENTS:
        simpler = wiring, frequency, check.peer, replace(settings, with_doubt=False)
        tests["with parts taken away"] = partial(variants.ignored, *simpler)
        if wiring.ground.half_space and not has_buried_wires(wiring.model):
            where = None
            if PeerCheck.NEAR_FIELD in beyond:
                where = point.isel(near=furthest_point(results, at)[0])
            tests["over a perfect ground"] = partial(variants.over_perfect, *simpler, where)

    evidence: list[Record | None] = []
    troubles = [results.attrs["peer_trouble"]] if "peer_trouble" in results.attrs else []
    with ThreadPoolExecutor(1) as beside:  # the peer works in a process of its own
        shift = None
        if limits.accept < point.peer_distance[port] < np.inf and met(point, Convergence.IMPEDANCE):
            shift = beside.submit(_shift, structure, frequency, settings, port, ours, theirs[port])
        for how, test in tests.items():
            try:
                # A simpler antenna that we cannot solve is no evidence.
                with suppress(BudgetError, mom.ModelError):
                    evidence.append(test())
            except PeerError as error:
                troubles.append(f"{check.name} could not be tested {how}: {error}.")
                if error.failure == Failure.HUNG:  # each further test may take as long
                    break
        evidence.append(shift.result() if shift else None)
    results = results.assign_attrs({"peer_trouble": " ".join(troubles)} if troubles else {})
    return results.merge(as_dataset(*filter(None, evidence)))


def _sky(point: xr.Dataset) -> float:
    """The share of the radiation that the soil leaves, if our value is fit to judge by."""
    radiated = float(point.power_input * point.efficiency)
    return float(point.power_radiated) / radiated if point.peer_judged and radiated > 0 else np.nan


def _shift(
    structure: mom.Structure,
    frequency: float,
    settings: Settings,
    port: int,
    ours: complex,
    theirs: complex,
) -> _Detuning:
    """The shift of frequency that brings our impedance nearest to the peer's, and what it leaves.

    A rough mesh gives the change with frequency, and that is applied to the converged `ours`.
    """
    band = frequency, frequency * (1 + _NUDGE)
    roughly = replace(settings, rtol=max(settings.rtol, _ROUGH))
    solve = driver_on(roughly.impedance(structure, frequency).mesh, structure, band, settings.eta)
    rough, nudged = (solve(f).impedance[port] for f in band)
    # A series resonance is nearly linear in the impedance, and a parallel one in the admittance.
    fits: list[tuple[float, float]] = []
    for power in (1, -1):
        slope = (nudged**power - rough**power) / _NUDGE
        linear_shift = ((theirs**power - ours**power) / slope).real
        shift = float(np.clip(linear_shift, -_MOST_SHIFT, _MOST_SHIFT))
        if not (fits and np.isclose(shift, fits[0][1], rtol=0.01, atol=0)):
            change = solve(frequency * (1 + shift)).impedance[port] ** power - rough**power
            fits.append((abs(theirs - (ours**power + change) ** power) / abs(ours), shift))
    return _Detuning(shifted_distance=min(fits)[0], frequency_shift=min(fits)[1])
