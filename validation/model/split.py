"""Sources and loads whose one gap covers two segments that meet, and their two halves for NEC."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from validation.model.antenna import Impedance, Load, Metal, Model, Source, TwoPort
from validation.model.geometry import Geometry
from validation.model.series import scaled

# Siemens. Far above any gap's admittance, and far enough from the end of double precision.
TIE = 1e6j


def meeting(geometry: Geometry, one: int, other: int) -> tuple[int, int]:
    """The end of each at which two segments meet: 0 for its start. If equal, they are opposed."""
    apart = np.linalg.norm(geometry.ends[one][:, None] - geometry.ends[other], axis=2)
    return divmod(int(apart.argmin()), 2)


def _shares(geometry: Geometry, segments: Sequence[int]) -> list[float]:
    """Each segment's share of a gap's voltage. That goes by length, as a gap has one field."""
    length = geometry.segments.length[list(segments)]
    return (length / length.sum()).tolist()


def _ratio(geometry: Geometry, source: Source) -> float:
    """The partner's voltage over that of the source's own segment, each in its own direction."""
    share, partner_share = _shares(geometry, source.segments)
    ends = meeting(geometry, *source.segments)
    # A tie multiplies this and its square by a million, so both must be exact on a card.
    return float(f"{partner_share / share:.3g}") * (-1 if ends[0] == ends[1] else 1)


def halves(sources: Sequence[Source], geometry: Geometry) -> list[Source]:
    """The sources as NEC takes them, each on one segment.

    A split voltage becomes two in a row. A split current drives one half, and `halved` ties the
    other to it. Two equal currents would be another antenna, with no charge in the gap: off centre
    on a thin dipole, a fifth apart in impedance.
    """
    unsplit = []
    for source in sources:
        if source.partner is None:
            unsplit.append(source)
            continue
        ratio = _ratio(geometry, source)
        half = source._replace(partner=None)
        if source.by_current:
            unsplit.append(half._replace(strength=source.strength * (1 + abs(ratio))))
            continue
        volts = source.strength / (1 + abs(ratio))
        unsplit.append(half._replace(strength=volts))
        unsplit.append(half._replace(segment=source.partner, strength=ratio * volts))
    return unsplit


def rejoined(
    sources: Sequence[Source], geometry: Geometry, impedances: Sequence[complex]
) -> list[complex]:
    """Each source's impedance, from those at its `halves`. A gap's current is its mean."""
    joined = []
    remaining = iter(impedances)
    for source in sources:
        impedance = next(remaining)
        if source.partner is not None:
            ratio = _ratio(geometry, source)
            if not source.by_current:
                other = next(remaining)
                impedance = impedance and impedance * other / (other + ratio**2 * impedance)
            impedance *= (1 + abs(ratio)) ** 2
        joined.append(impedance)
    return joined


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
    links = list(model.links)
    for source in model.sources:
        if source.partner is not None and source.by_current:
            ratio = _ratio(model.geometry, source)
            tie = ratio**2 * TIE, -ratio * TIE, TIE
            links.append(TwoPort(source.origin, source.segment, source.partner, tie))
    return replace(model, sources=halves(model.sources, model.geometry), loads=loads, links=links)
