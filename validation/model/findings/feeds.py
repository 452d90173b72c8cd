"""Sources and loads in doubtful places."""

from collections.abc import Iterator

import numpy as np
from scipy.spatial import KDTree

import mom
from mom.inner import Integers
from validation.model.antenna import AtEnds, Metal, Model
from validation.model.layout import Layout
from validation.model.origin import Note, Origin, the_other
from validation.model.split import halves
from validation.model.surface import refractive_index
from validation.results.vocabulary import Finding

_UNEVEN = 2.0  # of segment lengths
# A stub is too short to be a driven element, by both of these measures.
_STUB = 0.1  # wavelengths
_STUB_SHARE = 0.2  # of the longest unfed part
_DELIBERATE = 4  # segments: a short element with so many was drawn as an antenna


def misplaced(layout: Layout, highest: float) -> Iterator[Note]:
    """Sources on a detached stub or at a free end. `highest` is the top frequency, in hertz.

    A source on a line or network has neither fault: its wire may be only a terminal.
    """
    model = layout.model
    linked = {end for link in model.links for end in (link.first, link.second)}
    part, stub, unfed = _stubs(layout, highest)
    tree = KDTree(model.geometry.ends[unfed].reshape(-1, 3)) if stub.any() else None
    for source in model.sources:
        n = source.segment
        if tree is not None and stub[part[n]]:
            distance, nearest = tree.query(model.geometry.ends[part == part[n]].reshape(-1, 3))
            other = model.geometry.origin(unfed[nearest[distance.argmin()] // 2])
            text = (
                "This source is on a short wire that is not joined to the rest of the antenna: "
                f"{the_other(model.geometry.origin(n), other)} is {distance.min():.3g} m away. "
                "Make their ends meet."
            )
            yield Note(source.origin, Finding.DETACHED_SOURCE, text)
        elif layout.free[n].sum() == 1 and n not in linked:
            text = (
                "This source is on the last segment before a free end, so the impedance depends on "
                "that segment's length. Move the source, or join that end to the ground or to a "
                "counterpoise."
            )
            yield Note(source.origin, Finding.SOURCE_AT_FREE_END, text)


def _stubs(layout: Layout, highest: float) -> tuple[Integers, np.ndarray, Integers]:
    """Each segment's connected part, which parts are stubs, and the segments of unfed parts."""
    model = layout.model
    nodes = layout.nodes
    part = layout.parts
    count = part.max() + 1
    of_node = np.zeros(nodes.max() + 1, np.int64)
    of_node[nodes] = part[:, None]
    length = np.bincount(part, model.geometry.segments.length * refractive_index(model, highest))
    grounded = np.unique(nodes[layout.touching & model.ground.joined])
    looped = (np.bincount(part) >= np.bincount(of_node)) | (
        np.bincount(of_node[grounded], minlength=count) > 1
    )
    fed, linked = np.zeros((2, count), bool)
    fed[part[[source.segment for source in model.sources]]] = True
    linked[part[[end for link in model.links for end in (link.first, link.second)]]] = True
    longest = min(_STUB * mom.SPEED_OF_LIGHT / highest, _STUB_SHARE * length[~fed].max(initial=0))
    # A short element with its source well inside it is a probe or a small dipole, and meant.
    exposed = np.zeros(count, bool)
    for source in model.sources:
        exposed[part[source.segment]] |= layout.free[source.segment].any()
    meant = ~exposed & (np.bincount(part) >= _DELIBERATE)
    return part, fed & ~looped & ~linked & ~meant & (length < longest), np.flatnonzero(~fed[part])


def _off_centre_at_ends(at_ends: AtEnds, terminals: int) -> Iterator[Note]:
    """NEC-5's sources that miss their wire's centre, since it has an odd number of segments."""
    layout = Layout(at_ends.named)
    virtual = len(at_ends.named.geometry) - terminals  # the first segment of a virtual wire
    for source in at_ends.named.sources:
        first, count = (column[layout.places[0][source.segment]] for column in layout.wires)
        before = source.segment - first + at_ends.sides[source.origin][0]
        is_terminal = source.segment >= virtual
        if count > 1 and not is_terminal and abs(2 * before - count) == 1:
            text = (
                f"The wire has {count} segments, so in NEC-5 this source is half a segment off its "
                f"centre. For a centre feed, give it {count + 1}."
            )
            yield Note(source.origin, Finding.FEED_OFF_CENTRE, text)


def surroundings(layout: Layout) -> Iterator[Note]:
    """Sources that are just off centre, beside a segment of unlike length, or at a junction."""
    if layout.model.at_ends:  # the other rules are NEC-2's, and the segments not the author's
        yield from _off_centre_at_ends(layout.model.at_ends, layout.model.terminals)
        return
    length = layout.model.geometry.segments.length
    nodes = layout.nodes
    fed = {n for source in layout.model.sources for n in source.segments}
    shortest, longest = np.full(nodes.max() + 1, np.inf), np.zeros(nodes.max() + 1)
    np.minimum.at(shortest, nodes, length[:, None])
    np.maximum.at(longest, nodes, length[:, None])
    degree = np.bincount(nodes.ravel())
    for origin, segment, *_ in halves(layout.model.sources, layout.model.geometry):
        first, count = (column[layout.places[0][segment]] for column in layout.wires)
        middle = {first + count // 2 - 1, first + count // 2}
        if count % 2 == 0 and count > 2 and segment in middle and not middle <= fed:
            text = (
                f"The wire has {count} segments, so this source is half a segment off its centre. "
                f"For a centre feed, give it {count + 1}."
            )
            yield Note(origin, Finding.FEED_OFF_CENTRE, text)
        ends = nodes[segment]
        fed_length = length[segment]
        ratio = max(longest[ends].max() / fed_length, fed_length / shortest[ends].min())
        if ratio > _UNEVEN:
            text = (
                "The source's segment and one beside it differ in length by a factor of "
                f"{ratio:.3g}. Make them about equal."
            )
            yield Note(origin, Finding.UNEVEN_FEED, text)
        if degree[ends].max() > 2:
            text = (
                "The source's segment ends at a junction of three or more wires. "
                "Put a segment between them."
            )
            yield Note(origin, Finding.FEED_AT_JUNCTION, text)


def shared_spots(model: Model) -> Iterator[Note]:
    """Two sources, or two loads of one kind, on the same segment."""
    seen: dict[tuple[str, int], Origin] = {}
    for source in model.sources:
        earlier = seen.setdefault(("source", source.segment), source.origin)
        if earlier != source.origin:
            text = (
                f"{earlier.naming('source').capitalize()} is on the same segment. Only the later "
                "one acts: move or delete the other."
            )
            yield Note(source.origin, Finding.SOURCES_ON_ONE_SPOT, text)
    for load in model.loads:
        family = "metal" if isinstance(load, Metal) else "spread" if load.per_metre else "lumped"
        for segment in load.segments.tolist():
            earlier = seen.setdefault((family, segment), load.origin)
            if earlier != load.origin:
                text = (
                    f"{earlier.naming('load').capitalize()} is on the same segment. The two add in "
                    "series: if that is not meant, move or delete one."
                )
                yield Note(load.origin, Finding.LOADS_ON_ONE_SPOT, text)
