"""Check a model for the mistakes, and the strains on NEC, that change its answer."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from itertools import chain

import numpy as np

import mom
from mom.inner import approaches
from validation.model.antenna import Metal
from validation.model.origin import Note, Origin
from validation.model.wiring import Wiring

# The NEC-2 manual's guidelines: segment lengths in wavelengths, and in radii.
_LONGEST, _SHORTEST = 0.1, 0.001
_SLENDER, _SLENDER_EXTENDED = 8, 2
_STEP = 1.02  # of radii
_UNEVEN = 2.0  # of segment lengths
_DEEP_SKIN = 0.2  # of the radius, where a flat surface has a tenth too little resistance
_NEAR_MISS = 0.02  # of a segment, or a diameter if that is more


def findings(wiring: Wiring, frequencies: Iterable[float]) -> list[Note]:
    """The first of each kind at each place."""
    band = sorted(frequencies)
    found: dict[tuple[Origin, str], Note] = {}
    checks = _duplicates, _contacts, _near_misses, _ground, _steps, _feeds, _shared_spots
    strains = _guidelines(wiring, band[0], band[-1]), _deep_skin(wiring, band[0])
    for note in chain(*(check(wiring) for check in checks), *strains):
        found.setdefault(note[:2], note)
    return list(found.values())


def _other(origin: Origin, other: Origin) -> str:
    if origin == other:
        return "another part or copy of itself"
    return str(other) if other.noun == "wire" else f"the wire of {other}"


def _duplicates(wiring: Wiring) -> Iterator[Note]:
    origin = wiring.model.geometry.origin
    for n in np.flatnonzero(wiring.twin != np.arange(len(wiring.twin))):
        text = f"This wire repeats {_other(origin(n), origin(wiring.twin[n]))}. Only one is solved."
        yield Note(origin(n), "duplicate wire", text)


def _contacts(wiring: Wiring) -> Iterator[Note]:
    """Wires of which one's axis enters the other, away from any joint of theirs."""
    axes = wiring.axes
    near = approaches(axes, axes.radius + axes.radius.max())
    near = near.where(near.distance < axes.radius[near.host] + axes.radius[near.guest])
    nodes: dict[int, set[int]] = defaultdict(set)
    for wire, ends in zip(wiring.places[0].tolist(), wiring.nodes.tolist(), strict=True):
        nodes[wire].update(ends)
    for host, at, guest, guest_at, distance in zip(*near, strict=True):
        inside = min(at, 1 - at) * axes.length[host] > max(
            1e-3 * axes.length[guest], axes.radius[host] / 10
        )
        if not inside:
            continue
        early, late = sorted(map(wiring.origin, (host, guest)))
        place = ", ".join(
            f"{x:.4g}" for x in np.round(axes.at(np.array([host]), np.array([at]))[0], 9) + 0.0
        )
        cos = abs(axes.direction[host] @ axes.direction[guest])
        if cos > 0.999 and (distance < axes.radius[host] or not nodes[host] & nodes[guest]):
            yield Note(
                late,
                "overlapping wires",
                f"This wire runs inside {_other(late, early)}, near ({place}).",
            )
        elif not nodes[host] & nodes[guest]:
            verb = "touches" if guest_at % 1 == 0 else "crosses"
            text = (
                f"This wire {verb} {_other(late, early)} near ({place}), where no segment ends "
                "join them."
            )
            yield Note(late, "crossing without a junction", text)


def _near_misses(wiring: Wiring) -> Iterator[Note]:
    geometry, nodes = wiring.model.geometry, wiring.nodes
    segments, wire = geometry.segments, wiring.places[0]
    reach = np.maximum(_NEAR_MISS * segments.length, 2 * segments.radius)
    near = approaches(segments, reach)
    near = near.where((near.guest_at % 1 == 0) & (wire[near.host] != wire[near.guest]))
    ours, theirs = near.guest_at.astype(int), np.round(near.host_at).astype(int)
    apart = np.linalg.norm(
        geometry.ends[near.guest, ours] - geometry.ends[near.host, theirs], axis=1
    )
    free = (np.bincount(nodes.ravel())[nodes] == 1) & ~wiring.touching
    strangers = (nodes[near.guest][:, :, None] != nodes[near.host][:, None, :]).all(axis=(1, 2))
    for n in np.flatnonzero(
        free[near.guest, ours]
        & strangers
        & (apart < np.minimum(reach[near.host], reach[near.guest]))
    ):
        early, late = sorted(map(geometry.origin, (near.guest[n], near.host[n])))
        text = (
            f"An end is {apart[n]:.2g} m from an end on {_other(late, early)}, and is not joined "
            "to it."
        )
        yield Note(late, "ends that nearly meet", text)


def _ground(wiring: Wiring) -> Iterator[Note]:
    model = wiring.model
    geometry, heights = model.geometry, model.geometry.ends[:, :, 2]
    if not model.ground.present:
        return
    joined = wiring.touching.any(axis=1) & model.ground.joined
    for n in np.flatnonzero((heights.min(axis=1) < geometry.radius) & ~joined):
        why = "" if model.ground.joined else ", because the GE card is not GE 1"
        text = f"This wire comes within a radius of the ground and is not joined to it{why}."
        yield Note(geometry.origin(n), "wire at the ground", text)


def _neighbours(wiring: Wiring) -> tuple[np.ndarray, np.ndarray]:
    """Pairs of segments that share a node: enough of them to link all those at each."""
    ends = np.argsort(wiring.nodes.ravel(), kind="stable")
    shared = np.flatnonzero(np.diff(wiring.nodes.ravel()[ends]) == 0)
    return ends[shared] // 2, ends[shared + 1] // 2


def _steps(wiring: Wiring) -> Iterator[Note]:
    geometry, (one, other) = wiring.model.geometry, _neighbours(wiring)
    ratio = np.exp(np.abs(np.log(geometry.radius[one] / geometry.radius[other])))
    for n in np.argsort(-ratio, kind="stable")[: np.count_nonzero(ratio > _STEP)]:
        late, early = geometry.origin(other[n]), geometry.origin(one[n])
        text = (
            f"The radius changes by a factor of {ratio[n]:.3g} at a joint with "
            f"{_other(late, early)}."
        )
        yield Note(late, "radius step", text)


def _feeds(wiring: Wiring) -> Iterator[Note]:
    length, nodes = wiring.model.geometry.segments.length, wiring.nodes
    fed = {wiring.twin[source.segment] for source in wiring.sources}
    for source in wiring.sources:
        segment = wiring.twin[source.segment]
        first, count = (column[wiring.places[0][segment]] for column in wiring.wires)
        middle = {first + count // 2 - 1, first + count // 2}
        if count % 2 == 0 and count > 2 and segment in middle and not middle <= fed:
            text = (
                f"The wire has {count} segments, so this source is half a segment off its centre."
            )
            yield Note(source.origin, "feed off centre", text)
        beside = np.flatnonzero(np.isin(nodes, nodes[segment]).any(axis=1))
        ratio = np.exp(np.abs(np.log(length[beside] / length[segment])).max())
        if ratio > _UNEVEN:
            text = (
                "The source's segment and one beside it differ in length by a factor of "
                f"{ratio:.3g}."
            )
            yield Note(source.origin, "uneven segments at a feed", text)
        if len(beside) > 3:
            yield Note(
                source.origin,
                "feed at a junction",
                "The source's segment ends at a junction of three or more wires.",
            )


def _shared_spots(wiring: Wiring) -> Iterator[Note]:
    model, twin = wiring.model, wiring.twin
    seen: dict[tuple[str, int], Origin] = {}
    for source in model.sources:
        earlier = seen.setdefault(("source", twin[source.segment]), source.origin)
        if earlier != source.origin:
            text = f"The source of {earlier} is on the same segment. Only the later one acts."
            yield Note(source.origin, "two sources on one spot", text)
    for load in model.loads:
        family = "metal" if isinstance(load, Metal) else "spread" if load.per_metre else "lumped"
        for segment in load.segments:
            earlier = seen.setdefault((family, segment), load.origin)
            if earlier != load.origin:
                text = f"The load of {earlier} is on the same segment. The two add in series."
                yield Note(load.origin, "two loads on one spot", text)


def _guidelines(wiring: Wiring, lowest: float, highest: float) -> Iterator[Note]:
    geometry = wiring.model.geometry
    length = geometry.segments.length
    slender = _SLENDER_EXTENDED if wiring.model.extended_kernel else _SLENDER
    rules = (
        ("long segments", length * highest / mom.SPEED_OF_LIGHT, -1, _LONGEST, "wavelengths"),
        ("short segments", length * lowest / mom.SPEED_OF_LIGHT, 1, _SHORTEST, "wavelengths"),
        ("thick segments", length / geometry.radius, 1, slender, "radii"),
    )
    for kind, measure, sign, limit, unit in rules:
        broken = np.flatnonzero(sign * measure < sign * limit * (1 - sign * 1e-3))
        broken = broken[np.argsort(sign * measure[broken], kind="stable")]
        for n in broken[np.sort(np.unique(geometry.number[broken], return_index=True)[1])]:
            most = "at least" if sign > 0 else "at most"
            yield Note(
                geometry.origin(n),
                kind,
                f"Segments are {measure[n]:.3g} {unit} long; NEC-2 wants {most} {limit:g}.",
            )


def _deep_skin(wiring: Wiring, lowest: float) -> Iterator[Note]:
    permeability = mom.WAVE_IMPEDANCE / mom.SPEED_OF_LIGHT
    for load in wiring.model.loads:
        if isinstance(load, Metal):
            depth = (np.pi * lowest * permeability * load.conductivity) ** -0.5
            share = depth / wiring.model.geometry.radius[load.segments].min()
            if share > _DEEP_SKIN:
                yield Note(
                    load.origin, "deep skin", f"The skin depth is {share:.3g} of the radius."
                )
