"""How a finished design behaves: its currents, pattern, bandwidth and spread, and its NEC deck."""

from collections.abc import Callable

import numpy as np
from scipy.interpolate import CubicSpline

import mom
from mom.inner import Complexes, Floats, offsets
from validation.design.tuning import Loop, Tuned, gauss_points, ripple
from validation.driven.swr import swr
from validation.model.antenna import Load, Metal, Model, Source
from validation.model.origin import NOWHERE
from validation.peer.writer import frequency_card, model_cards
from validation.results.records import Record, Values, variable

_SWR_LIMIT = 2.0
WIDEST_SWEEP = 0.25  # either way, of the frequency
_SAMPLES = 1000
PERCENTILES = [5, 50, 95]


def feed_impedance(solution: mom.DrivenSolution) -> complex:
    """The impedance of one feed, in ohms. The mean current is taken if the feeds differ."""
    return complex(1 / solution.port_current.mean())


class Currents(Record):
    state: Values = variable("which loop", on="state")
    distance: Values = variable("distance along the wire from the first feed", "m", "distance")
    current_real: Values = variable(
        "current over its root mean square, real part", on="state distance"
    )
    current_imag: Values = variable(
        "current over its root mean square, imaginary part", on="state distance"
    )
    ripple: float = variable("root mean square of |I / mean(I) - 1|")
    unloaded_ripple: Values = variable("ripple without the capacitors")
    radiation_resistance: Values = variable("radiated power, referred to the mean current", "ohm")


def currents(tuned: Tuned, built: mom.DrivenSolution) -> Currents:
    layout = tuned.loop.layout
    side, fraction, weight = gauss_points(layout)
    loaded, unloaded = built.current(side, fraction), tuned.multiport.current(0 * tuned.reactance)
    # The unloaded loop's mean can vanish, so both are referred to their root mean square.
    relative = [
        i * np.exp(-1j * np.angle(weight @ i)) / np.sqrt(weight @ np.abs(i) ** 2)
        for i in (unloaded, loaded)
    ]
    shown = np.array([*relative, np.ones(len(side))])
    return Currents(
        state=["unloaded", "loaded", "ideal"],
        distance=layout.edges[side] + fraction * layout.path.sides.length[side],
        current_real=shown.real,
        current_imag=shown.imag,
        ripple=ripple(loaded, weight),
        unloaded_ripple=ripple(unloaded, weight),
        radiation_resistance=2 * built.far_field.power / abs(weight @ loaded) ** 2,
    )


class Patterns(Record):
    curve: Values = variable("the design, or uniform current", on="curve")
    cut: Values = variable("plane of the pattern", on="cut")
    angle: Values = variable(
        "angle from the z axis, or in the xy-plane from the x axis", "degree", "angle"
    )
    pattern: Values = variable("power gain", on="curve cut angle")
    gain: Values = variable("peak power gain")
    efficiency: Values = variable("share of the input that is not lost")


def patterns(loop: Loop, built: mom.DrivenSolution) -> Patterns:
    angle = np.linspace(0, 360, 721)
    turn = np.radians(angle)
    level = np.full(len(angle), np.pi / 2)
    directions = [turn, turn, level], [0 * turn, level, turn]
    ideal = mom.force_uniform(loop.layout.path, mom.SPEED_OF_LIGHT / loop.frequency, 1).far_field
    return Patterns(
        curve=["design", "ideal"],
        cut=["xz", "yz", "xy"],
        angle=angle,
        pattern=[built.gain(*directions), ideal.directivity(*directions)],
        gain=built.peak_gain,
        efficiency=built.efficiency,
    )


class Bandwidth(Record):
    sweep_frequency: Values = variable("frequency", "Hz", "sweep_frequency")
    sweep_resistance: Values = variable("resistance at a feed", "ohm", "sweep_frequency")
    sweep_reactance: Values = variable("reactance at a feed", "ohm", "sweep_frequency")
    sweep_swr: Values = variable("standing-wave ratio", on="sweep_frequency")
    line_impedance: Values = variable("impedance of the line to which the SWR refers", "ohm")
    swr: Values = variable("standing-wave ratio at the design's frequency")
    swr_limit: Values = variable("standing-wave ratio that bounds the band")
    band_edge: Values = variable("frequencies at which the SWR reaches its limit", "Hz", "end")


def bandwidth(loop: Loop, solve: Callable[[float], mom.DrivenSolution], line: float) -> Bandwidth:
    """A sweep a few bandwidths wide. `solve` serves any frequency within `WIDEST_SWEEP`."""
    centre = loop.frequency

    def at(frequencies: Floats) -> Complexes:
        return np.array([feed_impedance(solve(f)) for f in frequencies])

    here, nudged = at(centre * np.array([1, 1 + 1e-7]))
    span = min(
        WIDEST_SWEEP, (2 * max(here.real, line) + abs(here.imag)) * 1e-7 / abs(nudged - here)
    )
    frequencies = centre * (1 + span * np.linspace(-1, 1, 41))
    impedance = at(frequencies)
    fine = np.linspace(frequencies[0], frequencies[-1], 4001)
    ratio = swr(CubicSpline(frequencies, impedance)(fine), line)
    best = int(ratio.argmin())
    outside = np.flatnonzero(ratio > _SWR_LIMIT)
    below, above = outside[outside <= best], outside[outside >= best]
    edges = [
        fine[part[end]] if len(part) and ratio[best] <= _SWR_LIMIT else np.nan
        for part, end in ((below, -1), (above, 0))
    ]
    return Bandwidth(
        sweep_frequency=frequencies,
        sweep_resistance=impedance.real,
        sweep_reactance=impedance.imag,
        sweep_swr=swr(impedance, line),
        line_impedance=line,
        swr=swr(np.array(here), line),
        swr_limit=_SWR_LIMIT,
        band_edge=edges,
    )


class Spread(Record):
    percentile: Values = variable(
        "share of the loops built that have less", "percent", "percentile"
    )
    spread_ripple: Values = variable(
        "ripple, with capacitors off by their tolerance", on="percentile"
    )
    spread_resistance: Values = variable("resistance, likewise", "ohm", "percentile")
    spread_reactance: Values = variable("reactance, likewise", "ohm", "percentile")
    spread_swr: Values = variable("standing-wave ratio, likewise", on="percentile")


def spread(tuned: Tuned, reactance: Floats, tolerance: float, line: float) -> Spread:
    """Each capacitor is off by its own amount, evenly within the tolerance."""
    draws = reactance / np.random.default_rng(0).uniform(
        1 - tolerance, 1 + tolerance, (_SAMPLES, len(reactance))
    )
    impedance = np.array([tuned.multiport.impedance(draw) for draw in draws])
    return Spread(
        percentile=PERCENTILES,
        spread_ripple=np.percentile([tuned.multiport.ripple(draw) for draw in draws], PERCENTILES),
        spread_resistance=np.percentile(impedance.real, PERCENTILES),
        spread_reactance=np.percentile(impedance.imag, PERCENTILES),
        spread_swr=np.percentile(swr(impedance, line), PERCENTILES),
    )


def nec_deck(loop: Loop, reactance: Floats, title: str) -> str:
    layout = loop.layout
    geometry = loop.layout.geometry()
    first = offsets(layout.counts)
    parts = zip(first[layout.capacitors], reactance, loop.capacitance(reactance), strict=True)
    loads: list[Load | Metal] = [
        Load(NOWHERE, np.array([n]), mom.SeriesRLC(loop.loss * x or None, None, c))
        for n, x, c in parts
    ]
    if loop.conductivity is not None:
        loads.append(Metal(NOWHERE, np.arange(len(geometry)), loop.conductivity))
    sources = [Source(NOWHERE, n, 1 + 0j) for n in first[layout.feeds]]
    thick = bool((geometry.segments.length < 8 * geometry.radius).any())
    model = Model(geometry, sources, loads, extended_kernel=thick, runs={loop.frequency: 1})
    return "\n".join(
        [
            f"CM {title}",
            "CE",
            *model_cards(model, digits=7),
            frequency_card(loop.frequency),
            "XQ",
            "EN",
            "",
        ]
    )
