"""Carry NEC-5's listing, on the file's own segments, over to the model cut from them."""

from collections.abc import Iterator
from dataclasses import replace

from validation.model.antenna import Model, Source
from validation.model.split import halves
from validation.peer.listing import Solution
from validation.peer.printed import PrintedFeed

_VALUE = 1e-3  # NEC prints five digits


def _feeds(model: Model, solution: Solution) -> list[PrintedFeed | None]:
    """The row of each source, or None if the listing has none at that end of that segment."""
    assert model.at_ends is not None
    rows = {(feed.segment, feed.side): feed for feed in solution.feeds}
    return [
        rows.get((source.segment + 1, model.at_ends.sides[source.origin][0]))
        for source in model.at_ends.named.sources
    ]


def _scale(source: Source, feed: PrintedFeed) -> complex:
    """The printed voltage or current of a source, over the model's."""
    return (feed.current if source.by_current else feed.voltage) / source.strength


def end_differences(model: Model, solution: Solution) -> Iterator[str]:
    """How a listing that has the same segments differs in their ends, or in its drive."""
    if model.at_ends is None:
        return
    if any(feed.side is None for feed in solution.feeds):
        yield (
            "it has its sources at the centres of segments, and the deck is read as NEC-5's; for "
            "NEC-2's reading, give --dialect nec2"
        )
        return
    scales = []
    for source, feed in zip(model.sources, _feeds(model, solution), strict=True):
        if feed is None:
            yield f"it has the source of {source.origin} at the other end of its segment"
            continue
        scales.append(_scale(source, feed))
        if abs(scales[-1] - scales[0]) > _VALUE * abs(scales[0]):
            yield (
                f"it drives the source of {source.origin} in another ratio or phase to that of "
                f"{model.sources[0].origin}"
            )
    printed = [{*zip(link[1:3], link.sides, strict=True)} for link in solution.links]
    for link in model.at_ends.named.links if printed else ():
        numbers = link.first + 1, link.second + 1
        if {*zip(numbers, model.at_ends.sides[link.origin], strict=True)} not in printed:
            yield f"it has the line or network of {link.origin} at the other end of a segment"


def _without_double_count(model: Model, solution: Solution) -> Solution:
    """The solution with its efficiency put right, where NEC-5 has counted a power twice.

    It does so for a current source on a network, in what is radiated. A lossless feed line then has
    an efficiency of exactly 200 %.
    """
    linked = {end for link in model.links for end in (link.first, link.second)}
    twice = sum(
        (feed.voltage * feed.current.conjugate()).real / 2
        for source, feed in zip(model.sources, _feeds(model, solution), strict=True)
        if feed and source.by_current and source.segment in linked
    )
    if not (twice and solution.efficiency > 1 + _VALUE):
        return solution
    efficiency = solution.efficiency - twice / solution.power
    return replace(solution, efficiency=efficiency, counted_twice=True)


def on_the_gaps(model: Model, solution: Solution) -> Solution:
    """NEC-5's solution with the sources numbered as in `model`, and a split one as two halves.

    The currents are dropped: NEC-5 prints them at the segments' centres, and not in the gaps.
    """
    if model.at_ends is None:
        return solution
    impedances, voltages = {}, {}
    for source, feed in zip(model.sources, _feeds(model, solution), strict=True):
        assert feed is not None
        for half in halves([source], model.geometry):
            share = abs(half.strength / source.strength)
            if source.by_current:
                impedances[half.segment + 1] = feed.impedance / share**2
            else:
                impedances[half.segment + 1] = feed.impedance * share
                voltages[half.segment + 1] = half.strength * _scale(source, feed)
    waves = [replace(wave, induced={}) for wave in solution.waves]
    return replace(
        _without_double_count(model, solution),
        impedances=impedances,
        voltages=voltages,
        terminals={},
        feeds=(),
        currents=[],
        waves=waves,
    )
