"""The same antenna on finer segments: every source, load and link keeps its width.

A gap has one field along it, and its current is the mean. So its n pieces are tied in parallel:
each then has 1/n of the voltage, and together they take n times the mean current. What was on the
gap goes across the middle piece, with its impedances divided by n squared.
"""

from collections import defaultdict
from dataclasses import replace

import numpy as np

from validation.model.antenna import Branch, Chain, Circuit, Line, Link, Load, Metal, Model, TwoPort
from validation.model.series import Series, is_lump, scaled
from validation.model.split import TIE, halved

_MOST_TIED_LUMPS = 30  # nec2c solves once more for every piece that is tied


def middle(segment: int, finer: int) -> int:
    """The number of a segment's middle piece, once every segment is cut into `finer`."""
    return int(segment) * finer + finer // 2


def refined(model: Model, finer: int) -> Model:
    """The model with every segment cut into `finer`, an odd number, and nothing split.

    Its sources' impedances are the model's over `finer` squared.
    """
    model = halved(model)
    if finer == 1:
        return model
    gaps = {source.segment: source.origin for source in model.sources}
    gaps |= {end: link.origin for link in model.links for end in (link.first, link.second)}
    # The pieces share a lump that is behind a source or link, or one of a great many. Its field
    # then follows the local current and not the mean, which matters little unless it is a trap.
    lumped = {n for load in model.loads if is_lump(load) for n in load.segments.tolist()}
    shared = np.full(len(model.geometry), len(lumped) > _MOST_TIED_LUMPS)
    shared[list(gaps)] = True

    loads: list[Load | Metal] = []
    lumps = defaultdict(list)
    for load in model.loads:
        if isinstance(load, Load) and is_lump(load):
            loads.append(_shared(load, load.segments[shared[load.segments]], finer))
            for segment in load.segments[~shared[load.segments]].tolist():
                lumps[segment].append(load)
                gaps[segment] = load.origin
        else:
            loads.append(load._replace(segments=_pieces(load.segments, finer)))
    across = [Branch(gaps[n], n, n, Series(tuple(parts))) for n, parts in lumps.items()]
    ties = [
        TwoPort(origin, middle(gap, finer), piece, (TIE, -TIE, TIE))
        for gap, origin in gaps.items()
        for piece in range(gap * finer, (gap + 1) * finer)
        if piece != middle(gap, finer)
    ]
    sources = [
        source._replace(
            segment=middle(source.segment, finer),
            strength=source.strength * (finer if source.by_current else 1 / finer),
            at_slope=False,  # that kind has no width to keep
        )
        for source in model.sources
    ]
    return replace(
        model,
        geometry=model.geometry.cut(finer),
        sources=sources,
        loads=[load for load in loads if len(load.segments)],
        links=[*(_transformed(link, finer) for link in [*model.links, *across]), *ties],
    )


def needs_ties(model: Model) -> bool:
    """Whether any gap has more than a voltage source, and perhaps a load in series with it."""
    model = halved(model)
    lumped = {n for load in model.loads if is_lump(load) for n in load.segments.tolist()}
    fed = {source.segment for source in model.sources}
    return bool(model.links or lumped - fed or any(x.by_current for x in model.sources))


def untied(model: Model, finer: int) -> Model:
    """As `refined`, for a model that needs no ties: with a source on every piece of each gap.

    A gap's impedance is then its pieces' count over the mean of their admittances.
    """
    tied = refined(model, finer)
    reach = finer // 2
    sources = [
        source._replace(segment=source.segment + offset)
        for source in tied.sources
        for offset in range(-reach, reach + 1)
    ]
    return replace(tied, sources=sources, links=[])


def _pieces(segments: np.ndarray, finer: int) -> np.ndarray:
    return (segments[:, None] * finer + np.arange(finer)).ravel()


def _shared(load: Load, segments: np.ndarray, finer: int) -> Load:
    return Load(load.origin, _pieces(segments, finer), scaled(load.impedance, 1 / finer))


def _transformed(link: Link, finer: int) -> Link:
    """A link moved to the middle pieces of its gaps, with its impedances over `finer` squared."""
    link = link._replace(first=middle(link.first, finer), second=middle(link.second, finer))
    ratio = finer**2
    if isinstance(link, Line):
        one, other = link.shunts
        return link._replace(impedance=link.impedance / ratio, shunts=(one * ratio, other * ratio))
    if isinstance(link, TwoPort):
        y11, y12, y22 = link.admittances
        return link._replace(admittances=(y11 * ratio, y12 * ratio, y22 * ratio))
    if isinstance(link, Circuit):
        chain = link.chain

        def lowered(frequency: float) -> Chain:
            a, b, c, d = chain(frequency)
            return a, b / ratio, c * ratio, d

        return link._replace(chain=lowered)
    impedance = link.impedance
    return link._replace(impedance=lambda frequency: impedance(frequency) / ratio)
