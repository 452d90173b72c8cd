"""NEC's CP card: the greatest coupling between segments, with source and load both matched."""

from dataclasses import replace
from functools import partial
from itertools import combinations, combinations_with_replacement

import numpy as np
import xarray as xr

from mom.inner import Complexes, Floats
from validation.driven import convergence, coupling
from validation.driven.checks import goal_checks
from validation.driven.placed import at_its_origin
from validation.driven.sweep import Settings
from validation.model.wiring import Wiring
from validation.results.checks import with_checks
from validation.results.records import NO_BAR, Record, Values, as_dataset, variable
from validation.sweeps.runner import Runner

_PAIR = "frequency port source_port"


class _Coupled(Record):
    run: Values = variable("the file's run, from 1", on="frequency")
    port: Values = variable("segment that CP names, from 1", on="port")
    source_port: Values = variable("that into which the current flows", on="source_port")
    port_line: Values = variable("the CP card's line", on="port")
    port_segment: Values = variable("the segment's number in the file", on="port")
    line_impedance: float = variable("impedance to which the scattering matrix refers", "ohm")
    port_resistance: Values = variable(
        "open-circuit matrix, real part", "ohm", _PAIR, "port_uncertainty"
    )
    port_reactance: Values = variable(
        "open-circuit matrix, imaginary part", "ohm", _PAIR, "port_uncertainty"
    )
    port_uncertainty: Values = variable("bound on each entry's error", "ohm", _PAIR)
    maximum_coupling_db: Values = variable(
        "power in a matched load over that put in, with the other segments shorted",
        "dB",
        _PAIR,
        "maximum_coupling_uncertainty_db",
    )
    maximum_coupling_uncertainty_db: Values = variable("bound on its error", "dB", _PAIR)
    matched_resistance: Values = variable("that load on the port, real part", "ohm", _PAIR, NO_BAR)
    matched_reactance: Values = variable("that load, imaginary part", "ohm", _PAIR, NO_BAR)


def coupled(
    wiring: Wiring, frequencies: list[float], settings: Settings, runner: Runner
) -> xr.Dataset:
    """The port matrix and the greatest couplings for one group of CP cards, with checks.

    `wiring` has a source on each segment that CP names, and no other.
    """
    schedule = partial(runner.run, label="Solving for CP")
    with at_its_origin(wiring):
        solution = replace(settings, with_doubt=False).solve(
            wiring.structure(), frequencies, goals=["port_matrix"], schedule=schedule
        )
    assert solution.port_matrix is not None
    matrix, bar = solution.port_matrix
    decibels, load = maximum_coupling(matrix)
    numbers = 1 + np.arange(len(wiring.sources))
    record = _Coupled(
        run=[wiring.model.runs[frequency] for frequency in frequencies],
        port=numbers,
        source_port=numbers,
        port_line=[source.origin.number for source in wiring.sources],
        port_segment=[source.segment + 1 for source in wiring.sources],
        line_impedance=settings.meter.line,
        port_resistance=matrix.real,
        port_reactance=matrix.imag,
        port_uncertainty=bar,
        maximum_coupling_db=decibels,
        maximum_coupling_uncertainty_db=_bar(matrix, bar),
        matched_resistance=load.real,
        matched_reactance=load.imag,
    )
    scattering = coupling.labelled(solution, settings.meter.line)
    results = as_dataset(*convergence.labelled(solution), record, *scattering)
    return with_checks(results, goal_checks(results, settings.rtol), "frequency")


def maximum_coupling(impedance: Complexes) -> tuple[Floats, Complexes]:
    """Linvill's greatest power gain from each port to each other in dB, and the load for it.

    All are (frequencies, ports, ports), with the loaded port first. The diagonal is NaN.
    """
    admittance = np.linalg.inv(impedance)
    decibels = np.full(impedance.shape, np.nan)
    load = np.full(impedance.shape, complex(np.nan, np.nan))
    for pair in combinations(range(impedance.shape[1]), 2):
        for to, source in (pair, pair[::-1]):
            y22 = admittance[:, to, to]
            g11 = admittance[:, source, source].real
            mutual = admittance[:, to, source] * admittance[:, source, to]
            with np.errstate(all="ignore"):
                divisor = 2 * y22.real * g11 - mutual.real
                root = np.sqrt(divisor**2 - np.abs(mutual) ** 2)
                decibels[:, to, source] = 10 * np.log10(np.abs(mutual) / (divisor + root))
                matched = (root + 1j * mutual.imag) / (2 * g11) - 1j * y22.imag
                load[:, to, source] = 1 / matched
    return decibels, load


def _bar(impedance: Complexes, bar: Floats) -> Floats:
    """A bound on `maximum_coupling`, in dB, from the `bar` on each entry of the impedance.

    It is the sum of what each entry's whole bar does, in its worst direction.
    """
    decibels = maximum_coupling(impedance)[0]
    total = np.zeros(impedance.shape)
    for row, column in combinations_with_replacement(range(impedance.shape[1]), 2):
        step = np.zeros(impedance.shape)
        step[:, row, column] = step[:, column, row] = np.nan_to_num(bar[:, row, column], posinf=0)
        moved = [
            [
                np.abs(maximum_coupling(impedance + sign * way * step)[0] - decibels)
                for sign in (1, -1)
            ]
            for way in (1, 1j)
        ]
        total += np.hypot(*np.max(moved, axis=1))
    is_bounded = np.isfinite(total) & np.isfinite(bar).all(axis=(1, 2), keepdims=True)
    return np.where(is_bounded | np.isnan(decibels), total, np.inf)
