"""How a finished design behaves: its currents, pattern, bandwidth and spread, and its NEC deck."""

from typing import Any

import numpy as np
from scipy.interpolate import CubicSpline

import mom
from mom.arrays import Complexes, Floats
from mom.segments import offsets
from mom.system import System
from validation.design.tuning import Loop, Tuned, gauss_points, ripple
from validation.driven.refine import Refined
from validation.driven.swr import swr
from validation.nec import attachments as kinds
from validation.nec.deck import Model
from validation.nec.writer import frequency_card, model_cards

_SWR_LIMIT = 2.0
_WIDEST_SWEEP = 0.25  # either way, of the frequency
_SAMPLES = 1000
PERCENTILES = [5, 50, 95]


def feed_impedance(solution: mom.DrivenSolution) -> complex:
    """Of one feed; the mean current is taken if they differ."""
    return complex(1 / solution.port_current.mean())


def currents(tuned: Tuned, built: mom.DrivenSolution) -> dict[str, Any]:
    layout = tuned.loop.layout
    side, fraction, weight = gauss_points(layout)
    loaded, unloaded = built.current(side, fraction), tuned.multiport.current(0 * tuned.reactance)
    # The unloaded loop's mean can vanish, so both are referred to their root mean square.
    relative = [
        i * np.exp(-1j * np.angle(weight @ i)) / np.sqrt(weight @ np.abs(i) ** 2)
        for i in (unloaded, loaded)
    ]
    shown = np.array([*relative, np.ones(len(side))])
    return {
        "state": ["unloaded", "loaded", "ideal"],
        "distance": layout.edges[side] + fraction * layout.path.sides.length[side],
        "current_real": shown.real,
        "current_imag": shown.imag,
        "ripple": ripple(loaded, weight),
        "unloaded_ripple": ripple(unloaded, weight),
        "radiation_resistance": 2 * built.far_field.power / abs(weight @ loaded) ** 2,
    }


def patterns(loop: Loop, built: mom.DrivenSolution) -> dict[str, Any]:
    angle = np.linspace(0, 360, 721)
    turn, level = np.radians(angle), np.full(len(angle), np.pi / 2)
    directions = [turn, turn, level], [0 * turn, level, turn]
    ideal = mom.force_uniform(loop.layout.path, mom.SPEED_OF_LIGHT / loop.frequency, 1).far_field
    return {
        "curve": ["design", "ideal"],
        "cut": ["xz", "yz", "xy"],
        "angle": angle,
        "pattern": [built.gain(*directions), ideal.directivity(*directions)],
        "gain": built.peak_gain,
        "efficiency": built.efficiency,
    }


def bandwidth(loop: Loop, built: Refined, line: float) -> dict[str, Any]:
    """A sweep a few bandwidths wide, on the design's own mesh."""
    centre = loop.frequency
    system = System(built.mesh, (centre * (1 - _WIDEST_SWEEP), centre * (1 + _WIDEST_SWEEP)), 1e-7)

    def at(frequencies: Floats) -> Complexes:
        return np.array([feed_impedance(mom.DrivenSolution(system, f)) for f in frequencies])

    here, nudged = at(centre * np.array([1, 1 + 1e-7]))
    span = min(
        _WIDEST_SWEEP, (2 * max(here.real, line) + abs(here.imag)) * 1e-7 / abs(nudged - here)
    )
    frequencies = centre * (1 + span * np.linspace(-1, 1, 41))
    impedance = at(frequencies)
    fine = np.linspace(frequencies[0], frequencies[-1], 4001)
    ratio = swr(CubicSpline(frequencies, impedance)(fine), line)
    best, outside = int(ratio.argmin()), np.flatnonzero(ratio > _SWR_LIMIT)
    below, above = outside[outside <= best], outside[outside >= best]
    edges = [
        fine[part[end]] if len(part) and ratio[best] <= _SWR_LIMIT else np.nan
        for part, end in ((below, -1), (above, 0))
    ]
    return {
        "sweep_frequency": frequencies,
        "sweep_resistance": impedance.real,
        "sweep_reactance": impedance.imag,
        "sweep_swr": swr(impedance, line),
        "line_impedance": line,
        "swr": swr(np.array(feed_impedance(built.solution)), line),
        "swr_limit": _SWR_LIMIT,
        "band_edge": edges,
    }


def spread(tuned: Tuned, reactance: Floats, tolerance: float, line: float) -> dict[str, Any]:
    """Each capacitor is off by its own amount, evenly within the tolerance."""
    draws = reactance / np.random.default_rng(0).uniform(
        1 - tolerance, 1 + tolerance, (_SAMPLES, len(reactance))
    )
    impedance = np.array([tuned.multiport.impedance(draw) for draw in draws])
    found: dict[str, Any] = {
        "ripple": [tuned.multiport.ripple(draw) for draw in draws],
        "resistance": impedance.real,
        "reactance": impedance.imag,
        "swr": swr(impedance, line),
    }
    return {"percentile": PERCENTILES} | {
        f"spread_{name}": np.percentile(values, PERCENTILES) for name, values in found.items()
    }


def nec_deck(loop: Loop, reactance: Floats, title: str) -> str:
    layout, geometry = loop.layout, loop.layout.geometry()
    first = offsets(layout.counts)
    parts = zip(first[layout.capacitors], reactance, loop.capacitance(reactance), strict=True)
    loads = [
        kinds.Loading(0, kinds.SERIES, np.array([n]), (loop.loss * x, 0.0, c)) for n, x, c in parts
    ]
    if loop.conductivity is not None:
        loads.append(
            kinds.Loading(
                0, kinds.CONDUCTIVITY, geometry.numbered(0), (loop.conductivity, 0.0, 0.0)
            )
        )
    sources = [kinds.Source(0, kinds.VOLTAGE, n, 1 + 0j) for n in first[layout.feeds]]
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
