"""How the model that a listing describes differs from ours, in words."""

from collections.abc import Iterator
from itertools import chain

import numpy as np

from mom.inner import Floats, Integers
from validation.model.antenna import Model
from validation.model.ground import LOSSY, PERFECT, SHEET, described
from validation.model.segment_ends import as_named
from validation.model.sleeves import stripped
from validation.model.split import halved
from validation.model.wiring import Wiring
from validation.peer.listed_ends import end_differences
from validation.peer.listed_waves import in_order
from validation.peer.listing import Solution
from validation.peer.printed import PrintedLink, PrintedLoad
from validation.peer.writer import link_fields, load_fields
from validation.results.vocabulary import MININEC

_COORDINATE = 1e-4  # how well NEC prints one, in metres and relatively
_VALUE = 1e-3  # NEC prints five digits, and a program that writes its decks may round to four
# For each type of LD card, its name and its numbers' units.
_RLC = "ohm", "H", "F"
_LOADS = (
    ("a series load", _RLC),
    ("a parallel load", _RLC),
    ("a series load per metre", _RLC),
    ("a parallel load per metre", _RLC),
    ("a load", ("ohm", "ohm reactive", "")),
    ("a conductivity", ("S/m", "", "")),
)
_LINKS = {"TL": "line", "NT": "network"}


def difference(wiring: Wiring, solution: Solution) -> str | None:
    """The first way in which a listing's model differs from ours, in words, or None.

    What the listing leaves out is not checked.
    """
    named = as_named(wiring.model)
    fault = _first(wiring if named is wiring.model else Wiring(named), solution)
    bare, sleeves = stripped(named)
    # A NEC that has insulation of its own lists the bare metal, and no stand-in.
    if fault and sleeves and not _first(Wiring(bare), solution):
        fault = None
    return fault or next(end_differences(wiring.model, solution), None)


def _first(wiring: Wiring, solution: Solution) -> str | None:
    checks = _segments, _ground, _loads, _links, _drives, _waves
    return next(chain.from_iterable(check(wiring, solution) for check in checks), None)


def _segments(wiring: Wiring, solution: Solution) -> Iterator[str]:
    geometry = wiring.model.geometry
    theirs = solution.segments
    if not len(theirs):
        return
    ours = np.column_stack([geometry.ends.mean(axis=1), geometry.segments.length, geometry.radius])
    if not 0 <= len(theirs) - len(ours) <= sum(source.by_current for source in wiring.halves):
        yield f"it has {len(theirs)} segments, and the deck {len(ours)}"
        return
    apart = np.abs(theirs[: len(ours), [0, 1, 2, 3, 6]] - ours) - _COORDINATE * np.abs(ours)
    allowed = _COORDINATE + 1e-3 * ours[:, 3:4] * [1, 1, 1, 1, 0]  # NEC moves ends that it joins
    for n in np.flatnonzero((apart > allowed).any(axis=1)):
        yield f"its segment {n + 1} differs from that of {geometry.origin(n)}"


def _ground(wiring: Wiring, solution: Solution) -> Iterator[str]:
    """How the grounds differ. Where a wire ends on soil, the file's or the ideal one will do."""
    ours = wiring.model.ground
    theirs = solution.ground
    if theirs is None:
        return
    if theirs.kind == PERFECT and wiring.ground.method == MININEC:
        # nec2c prints this conductivity to three decimals.
        if (
            solution.far_soil
            and not ours.cliff
            and not np.allclose(solution.far_soil, ours.soil, _VALUE, 5.1e-4)
        ):
            soil = described(LOSSY, *solution.far_soil)
            yield f"its pattern is over {soil}, and this run has {ours}"
        return
    if theirs.radials == SHEET.radials and wiring.ground.method == MININEC:
        theirs = theirs._replace(method=None)  # that screen is a perfect ground to the currents
    soil_printed = zip((theirs.permittivity, theirs.conductivity), ours.soil, strict=True)
    if theirs.kind != ours.kind or any(
        a is not None and not np.isclose(a, b, _VALUE, 0) for a, b in soil_printed
    ):
        yield f"it was solved with {theirs}, and this run has {ours}"
    elif theirs.method not in (None, ours.method):
        yield f"its ground's method is {theirs.method}, and this run's is {ours.method}"


def _loads(wiring: Wiring, solution: Solution) -> Iterator[str]:
    """How the loads differ, segment by segment, since one load can be written in many ways."""
    model = wiring.model
    if solution.loads is None:
        return
    ours, theirs = np.zeros((2, len(model.geometry), len(_LOADS), 3))
    for load in halved(model).loads:
        length = model.geometry.segments.length[load.segments[0]]
        kind, *values = load_fields(load, length, solution.frequency)
        ours[load.segments, kind] += values
    if len(solution.tags) < len(ours) and any(row.tag for row in solution.loads):
        # With no table of tags the loads cannot be placed, but each kind is there or it is not.
        kinds = {row.kind for row in solution.loads if any(row.values)}
        for kind in kinds ^ set(np.flatnonzero(ours.any(axis=(0, 2))).tolist()):
            yield f"only {'it' if kind in kinds else 'the deck'} has {_LOADS[kind][0]}"
        return
    for row in solution.loads:
        theirs[_loaded(row, solution, len(ours)), row.kind] += row.values
    if 0 < solution.cell < len(ours):
        theirs = theirs[np.arange(len(ours)) % solution.cell]
    for n, kind in np.argwhere(~np.isclose(theirs, ours, _VALUE, 0).all(axis=2)):
        yield (
            f"on segment {n + 1} it has {_load(kind, theirs[n, kind])}, and the deck has "
            f"{_load(kind, ours[n, kind])}{_written_at(model, n, kind)}"
        )


def _loaded(row: PrintedLoad, solution: Solution, count: int) -> Integers:
    """The segments, from 0, that a printed load is on."""
    tagged = np.flatnonzero(np.array(solution.tags) == row.tag) if row.tag else np.arange(count)
    chosen = tagged[row.first - 1 : max(row.first, row.last)] if row.first else tagged
    return chosen[chosen < count]


def _load(kind: int, values: Floats) -> str:
    name, units = _LOADS[kind]
    parts = [f"{value:.5g} {unit}" for value, unit in zip(values, units, strict=True) if value]
    return f"{name} of {', '.join(parts)}" if parts else "no such load"


def _written_at(model: Model, segment: int, kind: int) -> str:
    there = (
        x for x in model.loads if segment in x.segments and load_fields(x, 1.0, 1e6)[0] == kind
    )
    return next((f" ({load.origin})" for load in there), "")


def _links(wiring: Wiring, solution: Solution) -> Iterator[str]:
    model = wiring.model
    if solution.loads is None and not solution.links:  # it was cut down to the results
        return
    left = [link for link in solution.links if max(link[1:3]) <= len(model.geometry)]
    for link in model.links:
        name, values = link_fields(link, solution.frequency)
        ours = PrintedLink(name, link.first + 1, link.second + 1, values)
        same = next((theirs for theirs in left if _same_link(ours, theirs)), None)
        if same is not None:
            left.remove(same)
        elif any(theirs.name == name and {*theirs[1:3]} == {*ours[1:3]} for theirs in left):
            yield f"its {_between(ours)} has other values than that of {link.origin}"
        else:
            yield f"it has no {_between(ours)}, as the deck has at {link.origin}"
    for theirs in left:
        yield f"it has a {_between(theirs)}, and the deck has none"


def _between(link: PrintedLink) -> str:
    return f"{_LINKS[link.name]} from segment {link.first} to {link.second}"


def _same_link(ours: PrintedLink, theirs: PrintedLink) -> bool:
    a, b, c = theirs.values
    turned = theirs.name, theirs.second, theirs.first, (a, c, b) if ours.name == "TL" else (c, b, a)
    return any(
        way[:3] == ours[:3]
        and all(np.allclose(part(way[3]), part(ours[3]), _VALUE, 0) for part in (np.real, np.imag))
        for way in (theirs, turned)
    )


def _drives(wiring: Wiring, solution: Solution) -> Iterator[str]:
    """How the sources' ratios differ. Those change the impedances, and a common scale does not."""
    sources = [s for s in wiring.halves if not s.by_current and s.segment + 1 in solution.voltages]
    scales = [solution.voltages[s.segment + 1] / s.strength for s in sources]
    for source, scale in zip(sources[1:], scales[1:], strict=True):
        if abs(scale - scales[0]) > _VALUE * abs(scales[0]):
            yield (
                f"it drives the source of {source.origin} in another ratio or phase to that of "
                f"{sources[0].origin}"
            )


def _waves(wiring: Wiring, solution: Solution) -> Iterator[str]:
    """A difference if the listing has none of the deck's plane waves. It may have fewer or more."""
    waves = wiring.model.waves
    if waves and not any(in_order(solution, waves)) and (first := solution.waves[0].wave):
        yield (
            f"it has none of the plane waves of {waves.origin}: its first is {first.hand}, from "
            f"theta {first.theta:g} and phi {first.phi:g}, with a polarisation angle of "
            f"{first.angle:g} and an axial ratio of {first.axial_ratio:g}"
        )
