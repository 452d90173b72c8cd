"""Sources and loads whose one gap covers two segments that meet, and their two halves for NEC."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from validation.model.antenna import Impedance, Load, Metal, Model, Source
from validation.model.geometry import Geometry
from validation.model.series import scaled


def meeting(geometry: Geometry, one: int, other: int) -> tuple[int, int]:
    """The end of each at which two segments meet: 0 for its start. If equal, they are opposed."""
    apart = np.linalg.norm(geometry.ends[one][:, None] - geometry.ends[other], axis=2)
    return divmod(int(apart.argmin()), 2)


def _shares(geometry: Geometry, segments: Sequence[int]) -> list[float]:
    """Of the voltage, since a gap has one field along it."""
    length = geometry.segments.length[list(segments)]
    return (length / length.sum()).tolist()


def halves(sources: Sequence[Source], geometry: Geometry) -> list[Source]:
    """With each split source as two in a row, which share its voltage or repeat its current."""
    found = []
    for source in sources:
        if source.partner is None:
            found.append(source)
            continue
        shares = [1.0, 1.0] if source.by_current else _shares(geometry, source.segments)
        one, other = meeting(geometry, source.segment, source.partner)
        shares[1] *= -1 if one == other else 1
        found += [
            source._replace(segment=n, strength=source.strength * share, partner=None)
            for n, share in zip(source.segments, shares, strict=True)
        ]
    return found


def rejoined(
    sources: Sequence[Source], geometry: Geometry, impedances: Sequence[complex]
) -> list[complex]:
    """Each source's impedance, from those at its `halves`."""
    found, left = [], iter(impedances)
    for source in sources:
        parts = [next(left) for _ in source.segments]
        if source.partner is None or source.by_current or not all(parts):
            found.append(sum(parts[1:], parts[0]))
        else:  # the gap's current is the mean along it
            shares = _shares(geometry, source.segments)
            found.append(1 / sum(share**2 / z for share, z in zip(shares, parts, strict=True)))
    return found


def halved(model: Model) -> Model:
    """The same antenna, with nothing split."""
    loads: list[Load | Metal] = []
    for load in model.loads:
        if isinstance(load, Metal) or not load.split:
            loads.append(load)
            continue
        segments = load.segments.tolist()
        for n, share in zip(segments, _shares(model.geometry, segments), strict=True):
            part: Impedance = scaled(load.impedance, share)
            loads.append(Load(load.origin, np.array([n]), part))
    return replace(model, sources=halves(model.sources, model.geometry), loads=loads)
