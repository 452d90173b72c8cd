"""The wires that conduct: at their height, joined end to end, and made of tubes."""

from collections import defaultdict
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components
from scipy.spatial import KDTree

from mom.inner import Floats, Integers
from validation.model.origin import Note, PlacedError
from validation.readers.maa.sections import Sections, Taper, Wire
from validation.results.vocabulary import NoteKind

# In wavelengths. Ends join within the first, if they also touch; the second is mere rounding.
_JOINING, _ROUNDING = 2.5e-5, 1e-6
_NEIGHBOURS = 8  # enough to link all the ends that are near one point


@dataclass(frozen=True, eq=False)
class Rod:
    """A straight wire whose tubes begin and end at `steps`, in metres from its start."""

    wire: Wire
    ends: Floats
    steps: Floats
    radii: Floats

    @property
    def length(self) -> float:
        return float(self.steps[-1])

    def at(self, metres: Floats | float) -> Floats:
        share = np.asarray(metres)[..., None] / self.length
        return self.ends[0] * (1 - share) + self.ends[1] * share

    def radius_at(self, metres: float) -> float:
        return float(self.radii[np.searchsorted(self.steps[1:-1], metres)])


@dataclass(frozen=True, eq=False)
class Frame:
    """The rods and how they join. `nodes` and `grounded` are of each one's start and end."""

    rods: list[Rod]
    nodes: Integers
    grounded: np.ndarray

    @cached_property
    def by_number(self) -> dict[int, int]:
        return {rod.wire.origin.number: n for n, rod in enumerate(self.rods)}

    @cached_property
    def meeting(self) -> dict[int, list[tuple[int, int]]]:
        """At each node, the rods and which of their ends."""
        ends_at = defaultdict(list)
        for n, node in enumerate(self.nodes.ravel().tolist()):
            ends_at[node].append(divmod(n, 2))
        return ends_at


def build_frame(sections: Sections, wavelength: float, notes: list[Note]) -> Frame:
    """The file's conducting wires at their height, with ends that touch moved onto one point."""
    wires = [wire for wire in sections.wires if _conducts(wire, wavelength, notes)]
    if not wires:
        raise PlacedError(sections.frequency_line, "no conducting wire follows the frequency")
    tapers = [_taper(wire, sections.tapers) for wire in wires]
    written = np.array([wire.ends for wire in wires]) + np.array([0, 0, sections.site.height])
    lengths = np.linalg.norm(written[:, 1] - written[:, 0], axis=1)
    reach = np.minimum(lengths / 10, [min(taper.radii) for taper in tapers])
    reach = np.repeat(np.minimum(reach, _JOINING * wavelength), 2)

    points = written.reshape(-1, 3)
    nodes = _nodes(points, reach)
    first = np.unique(nodes, return_index=True)[1][nodes]
    ends = points[first]
    level = np.abs(points[first, 2]) <= reach[first]
    grounded = level & bool(sections.site.ground)
    ends[grounded, 2] = 0.0
    moved = np.linalg.norm(ends - points, axis=1)
    for n in np.flatnonzero(moved > _ROUNDING * wavelength):
        onto = "the ground" if grounded[n] else wires[first[n] // 2].origin
        text = f"An end is {moved[n]:.2g} m from {onto}, and is joined to it. MMANA may not do so."
        notes.append(Note(wires[n // 2].origin, NoteKind.READING, text))
    rods = list(map(_rod, wires, ends.reshape(-1, 2, 3), tapers))
    return Frame(rods, nodes.reshape(-1, 2), grounded.reshape(-1, 2))


def _conducts(wire: Wire, wavelength: float, notes: list[Note]) -> bool:
    point = np.linalg.norm(wire.ends[1] - wire.ends[0]) < 1e-3 * _ROUNDING * wavelength
    if point or not wire.radius:
        why = "has no length" if point else "has a radius of 0, which makes it an insulator"
        notes.append(Note(wire.origin, NoteKind.READING, f"This wire {why}. It is left out."))
    return bool(wire.radius) and not point


def _taper(wire: Wire, tapers: dict[float, Taper]) -> Taper:
    if wire.radius > 0:
        return Taper(False, [np.inf], [wire.radius])
    if wire.radius not in tapers:
        raise PlacedError(
            wire.origin, f"its radius of {wire.radius:g} names a taper that the file does not have"
        )
    return tapers[wire.radius]


def _nodes(points: Floats, reach: Floats) -> Integers:
    # Ends that coincide are taken as one first, or they would crowd out their other neighbours.
    spots, first, spot = np.unique(points, axis=0, return_index=True, return_inverse=True)
    apart, other = KDTree(spots).query(spots, np.arange(min(_NEIGHBOURS, len(spots))) + 1)
    close = apart <= np.minimum(reach[first][:, None], reach[first][other])
    pairs = np.nonzero(close)[0], other[close]
    graph = coo_array((np.ones(close.sum()), pairs), shape=(len(spots),) * 2)
    return connected_components(graph, directed=False)[1][spot.ravel()].astype(np.int64)


def _rod(wire: Wire, ends: Floats, taper: Taper) -> Rod:
    """A wire between these ends, with its taper's tubes laid along it."""
    length = float(np.linalg.norm(ends[1] - ends[0]))
    if not length:
        raise PlacedError(wire.origin, "both ends of this wire are at one junction")
    room = length / (1 + taper.from_centre)
    tubes = np.array(taper.lengths)
    tubes[0] /= 1 + taper.from_centre  # the centre tube is given whole, the others for each side
    reached = np.cumsum(tubes)
    if reached[-1] < room * (1 - 1e-6):
        raise PlacedError(wire.origin, "its taper's tubes are too short to reach its end")
    steps = np.append(0.0, np.where(reached < room * (1 - 1e-6), reached, room))
    radii = np.array(taper.radii)
    if taper.from_centre:
        steps, radii = room + np.append(-steps[:0:-1], steps), np.append(radii[::-1], radii)
    real = np.diff(steps) > 1e-9 * length
    starts, radii = steps[:-1][real], radii[real]
    new = np.diff(radii, prepend=0) != 0
    return Rod(wire, ends, np.array([0.0, *starts[new][1:], length]), radii[new])
