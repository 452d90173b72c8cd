"""The capacitors that give a real loop a nearly uniform current."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import xarray as xr

import mom
from mom.arrays import Floats
from validation import units
from validation.checks import CONVERGENCE, with_checks
from validation.dataset import command_line, labelled, provenance
from validation.design import performance
from validation.design.fewest import MAX_CAPACITORS, fewest
from validation.design.labels import LABELS
from validation.design.layout import even_positions, lay_out
from validation.design.series import decade, nearest
from validation.design.tuning import Loop, Tuned, tune
from validation.driven.refine import DEFAULT_RTOL, Refined
from validation.errors import InputError
from validation.report.numbers import counted
from validation.uniform.antenna import Antenna, antennas
from validation.uniform.shapes import Named, choose

_METALS = {"copper": 5.8e7, "aluminium": 3.5e7, "aluminum": 3.5e7, "silver": 6.3e7}  # S/m
_LARGEST = 30.0  # wavelengths round
_IN_TUNE = 0.02  # of the resistance


def realize(
    shape: Named,
    size: units.Quantity | None = None,
    *,
    frequency: units.Quantity | None = None,
    radius: units.Quantity | None = None,
    sides: int | None = None,
    aspect: float | None = None,
    capacitors: int | None = None,
    ripple: units.Quantity | None = None,
    feeds: int | None = None,
    capacitor_at: Sequence[float] | None = None,
    feed_at: Sequence[float] | None = None,
    gap: units.Quantity | None = None,
    unequal: bool = False,
    conductivity: units.Quantity | None = None,
    capacitor_q: units.Quantity | None = None,
    series: str | None = None,
    tolerance: units.Quantity | None = None,
    line_impedance: units.Quantity | None = None,
    progress: bool = False,
) -> xr.Dataset:
    """Tune series capacitors round a closed `shape` for the least ripple at zero feed reactance.

    Give the number of `capacitors`, or the `ripple` to reach with the fewest, or their places
    `capacitor_at`. Places are fractions of the perimeter from the middle of the first side.
    `series` rounds the values, as "E24"; `tolerance` adds their spread. The attribute `nec_deck`
    is the design as a NEC-2 deck.
    """
    options = {name: value for name, value in locals().items() if name not in ("shape", "progress")}
    chosen = choose(shape, sides, aspect)
    if not chosen.closed:
        raise InputError(
            "an open wire cannot carry uniform current to its ends: realize needs a closed loop"
        )
    hertz = chosen.hertz(frequency)
    if hertz is None:
        raise InputError("a design needs a frequency (--frequency)")
    antenna, *others = antennas(chosen, size, radius, hertz, mom.WAVE_IMPEDANCE)
    if others or antenna.size > _LARGEST:
        raise InputError(f"realize takes one size, of up to {_LARGEST:g} wavelengths")
    if [capacitors, ripple, capacitor_at].count(None) != 2:
        raise InputError("give exactly one of --capacitors, --ripple and --capacitor-at")
    if feeds is not None and feed_at is not None:
        raise InputError("give --feeds or --feed-at, not both")
    count = 1 if feeds is None else units.count("feeds", feeds, 1, MAX_CAPACITORS)
    wavelength, values = mom.SPEED_OF_LIGHT / hertz, None if series is None else decade(series)
    width = None if gap is None else units.wavelengths("gap", gap, hertz) * wavelength
    sigma = None if conductivity is None else _conductivity(conductivity)
    loss = 0.0 if capacitor_q is None else 1 / units.positive("the capacitors' Q", capacitor_q)
    target = None if ripple is None else units.fraction("ripple", ripple)
    scatter = None if tolerance is None else units.fraction("tolerance", tolerance)
    line = (
        None
        if line_impedance is None
        else units.positive("the line's impedance", line_impedance, {"": 1.0, "ohm": 1.0})
    )

    def design(number: int) -> Tuned:
        if capacitor_at is None:
            places = even_positions(number, count)
        else:
            places = _places("capacitor_at", capacitor_at), np.arange(count) / count
        fed = places[1] if feed_at is None else _places("feed_at", feed_at)
        return tune(
            Loop(lay_out(antenna, wavelength, places[0], fed, width), hertz, sigma, loss), unequal
        )

    found: dict[str, Any] = {}
    if target is None:
        tuned = design(
            0 if capacitors is None else units.count("capacitors", capacitors, 1, MAX_CAPACITORS)
        )
    else:
        tuned, tried = fewest(design, target, count, antenna.size, progress)
        found = {"tried_count": list(tried), "tried_ripple": list(tried.values())}
    loop, ideal = tuned.loop, tuned.loop.capacitance(tuned.reactance)
    parts = ideal if values is None else nearest(ideal, values)
    built = loop.solved(loop.capacitance(parts))
    line = line or tuned.multiport.impedance(tuned.reactance).real
    found |= (
        _parts(tuned, parts) | _feed(built, antenna) | performance.currents(tuned, built.solution)
    )
    found |= performance.patterns(loop, built.solution) | performance.bandwidth(loop, built, line)
    if scatter is not None:
        found |= performance.spread(tuned, loop.capacitance(parts), scatter, line)

    results = with_checks(
        labelled(LABELS, found), _checks(found, built, antenna, target, values is None)
    )
    title = f"A loop with {counted(len(parts), 'capacitor')} for uniform current, by momcheck."
    inputs = chosen.inputs() | {
        "frequency": hertz,
        "conductivity": sigma,
        "capacitor_q": 1 / loss if loss else None,
    }
    inputs |= {
        "series": series and series.upper(),
        "tolerance": scatter,
        "ripple_target": target,
        "unequal": int(unequal),
    }
    inputs["nec_deck"] = performance.nec_deck(loop, loop.capacitance(parts), title)
    command = command_line("realize", chosen.argument, **options)
    return results.assign_attrs(provenance("realize", command, mom.WAVE_IMPEDANCE, **inputs))


def _conductivity(given: units.Quantity) -> float:
    if isinstance(given, str) and given.isalpha() and given.lower() not in ("nan", "inf"):
        if given.lower() not in _METALS:
            raise InputError(
                f"unknown metal {given!r}: use {', '.join(_METALS)}, or a conductivity in S/m"
            )
        return _METALS[given.lower()]
    return units.positive("conductivity", given, {"": 1.0, "S/m": 1.0})


def _places(name: str, given: Sequence[float]) -> Floats:
    places = np.asarray(given, dtype=float)
    if (
        places.ndim != 1
        or not 1 <= len(places) <= MAX_CAPACITORS
        or not ((places >= 0) & (places < 1)).all()
    ):
        raise InputError(
            f"{name} takes 1 to {MAX_CAPACITORS} fractions of the perimeter, from 0 to below 1"
        )
    return np.sort(places)


def _parts(tuned: Tuned, capacitance: Floats) -> dict[str, Any]:
    loop, layout = tuned.loop, tuned.loop.layout
    middles = (layout.path.sides.start + layout.path.sides.end) / 2
    return {
        "capacitor": 1 + np.arange(len(capacitance)),
        "capacitance": capacitance,
        "tuned_capacitance": loop.capacitance(tuned.reactance),
        "forced_capacitance": loop.capacitance(tuned.forced),
        "position": layout.middles(layout.capacitors),
        "capacitor_point": middles[layout.capacitors],
        "feed": 1 + np.arange(len(layout.feeds)),
        "feed_position": layout.middles(layout.feeds),
        "feed_point": middles[layout.feeds],
        "vertices": layout.path.vertices,
        "perimeter": layout.perimeter,
        "radius": layout.path.radius.max(),
        "gap": layout.gap,
        "cut_corners": layout.cut_corners,
    }


def _feed(built: Refined, antenna: Antenna) -> dict[str, Any]:
    each, mean = built.solution.impedance, performance.feed_impedance(built.solution)
    bars = built.uncertainty if len(built.levels) > 1 else built.residual
    return {
        "size": antenna.size,
        "resistance": mean.real,
        "reactance": mean.imag,
        "uncertainty": np.mean(bars[0] * np.abs(mean / each) ** 2),
        "feed_resistance": each.real,
        "feed_reactance": each.imag,
        "uniform_resistance": antenna.shape.resistance(antenna.size, antenna.eta),
    }


def _checks(
    found: dict[str, Any], built: Refined, antenna: Antenna, target: float | None, exact: bool
) -> dict[str, tuple[float, float]]:
    girth = (2 * np.pi * antenna.path.radius.max()) ** 2
    checks = {
        CONVERGENCE: (built.residual.max(), DEFAULT_RTOL),
        "power balance": (abs(built.solution.power.imbalance), DEFAULT_RTOL + girth),
    }
    if exact:  # a fresh solution of the loaded loop, against the tuning's algebra
        checks["zero feed reactance"] = abs(found["reactance"] / found["resistance"]), _IN_TUNE
    if target is not None:
        checks["ripple target"] = found["ripple"], target
    return checks
