"""Merge segments that join the same two points, and keep the circuit that they make.

Such twins meet the same field, so they are one conductor with one gap. What each carries, its
loads in series with its source and links, is a branch across that gap.
"""

from collections import Counter, defaultdict
from dataclasses import replace
from functools import reduce
from operator import and_
from typing import NamedTuple

import numpy as np

from mom.inner import Integers
from validation.model.antenna import Branch, Link, Load, Metal, Source, TwoPort
from validation.model.geometry import Geometry
from validation.model.layout import Layout
from validation.model.origin import LINE, Note, Origin, PlacedError, the_other
from validation.model.series import Series, is_lump, material
from validation.results.vocabulary import Finding

OPEN = 1e12 + 0j  # ohms: keeps current out of a terminal's own wire
_TERMINAL = 0.1  # of the twin's length
_MOST_REMARKS = 4  # sentences in the note on one wire


class Repaired(NamedTuple):
    layout: Layout
    sources: list[int]  # those that are left
    notes: list[Note]


def twins(layout: Layout) -> Integers:
    """For each segment, the thickest that joins the same two nodes: itself, if it is alone."""
    order = np.argsort(-layout.model.geometry.radius, kind="stable")
    _, first, group = np.unique(
        np.sort(layout.nodes[order], axis=1), axis=0, return_index=True, return_inverse=True
    )
    twin = np.empty(len(order), np.int64)
    twin[order] = order[first][group.ravel()]
    return twin


def without_twins(layout: Layout) -> Repaired:
    """The layout with each group of twins merged into one segment, and a note on each."""
    twin = twins(layout)
    groups = defaultdict(list)
    for n in np.flatnonzero(twin != np.arange(len(twin))).tolist():
        groups[int(twin[n])].append(n)
    if not groups:
        return Repaired(layout, list(range(len(layout.model.sources))), [])
    twinned = np.bincount(twin)[twin] > 1
    model = layout.model
    parts: list[Source | Load] = [x for x in model.loads if isinstance(x, Load) and x.split]
    parts += model.sources
    for part in parts:
        if len(part.segments) > 1 and twinned[list(part.segments)].any():
            text = "it is split across a joint where two wires lie on each other; delete one"
            raise PlacedError(part.origin, text)
    merger = _Merger(layout, twinned)
    for thickest, others in groups.items():
        merger.merge([thickest, *others])
    return merger.repaired()


class _Merger:
    """Merges twins group by group, and then builds the repaired model."""

    def __init__(self, layout: Layout, twinned: np.ndarray) -> None:
        self.layout = layout
        self.model = layout.model
        self.twinned = twinned
        self.origin = self.model.geometry.origin
        self.fed = {source.segment: source for source in self.model.sources}
        self.linked = {end: x for x in self.model.links for end in (x.first, x.second)}
        self.carried: dict[int, list[int]] = defaultdict(list)  # loads, by their numbers
        for number, load in enumerate(self.model.loads):
            for segment in load.segments[twinned[load.segments]].tolist():
                self.carried[segment].append(number)
        self.gone = np.zeros(len(twinned), bool)
        self.staying: dict[int, list[int]] = defaultdict(list)  # each load's merged segments
        self.moved: dict[int, tuple[int, bool]] = {}  # where a gap goes, and if it is turned
        self.silent: set[int] = set()  # segments whose source repeats another
        self.terminals: list[int] = []  # the segments whose gaps are moved to wires of their own
        self.branches: list[Branch] = []
        self.remarks: dict[Origin, dict[str, None]] = defaultdict(dict)

    def merge(self, group: list[int]) -> None:
        """Keep one segment of a group of twins, and put what the others carry across its gap."""
        shared, branch_loads = self._sorted_loads(group)
        direct = [n for n in group if n in self.fed and not branch_loads[n]]
        kept = min(direct or group, key=lambda n: n not in self.fed)
        others = [n for n in group if n != kept]
        self.gone[others] = True
        for number in shared[kept]:
            self.staying[number].append(kept)
        bare = [n for n in group if not (branch_loads[n] or n in self.fed or n in self.linked)]
        busy = [n for n in group if n not in bare]
        source = next((self.fed[n] for n in group if n in self.fed), None)
        for n in others:
            repeated = the_other(self.origin(n), self.origin(kept))
            self.remarks[self.origin(n)].setdefault(f"This wire repeats {repeated}.")

        if bare and source:
            # A shorted source has no answer, so this is the only reading that has one.
            self._say(
                others, f"As written, it shorts {source.origin.naming('source')}: not so here."
            )
        elif bare and busy:
            busy = self._shorted(busy, branch_loads, kept, others)
        if busy == [kept] and (source or not bare):
            for number in branch_loads[kept]:
                self.staying[number].append(kept)
            return
        if len(busy) > 1:
            self._say(others, "What each carries is kept, in parallel.")
        for n in busy:
            self._connect(n, kept, branch_loads[n])

    def _sorted_loads(self, group: list[int]) -> tuple[dict[int, list[int]], ...]:
        """Each twin's loads: the metal and coating that all have, and then the rest."""
        loads = self.model.loads
        spread = (
            Counter(material(loads[k]) for k in self.carried[n] if not is_lump(loads[k]))
            for n in group
        )
        common = reduce(and_, spread)
        shared: dict[int, list[int]] = defaultdict(list)
        branch_loads: dict[int, list[int]] = defaultdict(list)
        for n in group:
            left = common.copy()
            for k in self.carried[n]:
                left[material(loads[k])] -= 1
                (shared if left[material(loads[k])] >= 0 else branch_loads)[n].append(k)
        return shared, branch_loads

    def _shorted(
        self, busy: list[int], branch_loads: dict[int, list[int]], kept: int, others: list[int]
    ) -> list[int]:
        """Beside a bare twin, a load does nothing, and a link ends in a short circuit."""
        for n in busy:
            part = self.linked[n] if n in self.linked else self.model.loads[branch_loads[n][0]]
            name = "line or network" if n in self.linked else "load"
            self._say(others, f"The bare one shorts {part.origin.naming(name)}.")
        linked = [n for n in busy if n in self.linked]
        if linked:
            self.branches.append(Branch(self.origin(kept), kept, kept, Series()))
        return linked

    def _connect(self, segment: int, kept: int, branch_loads: list[int]) -> None:
        """Put what a twin carries across the gap of the segment that is `kept`."""
        geometry = self.model.geometry
        origin = self.origin(segment)
        loads = tuple(self.model.loads[number] for number in branch_loads)
        series = Series(loads, geometry.segments.length[segment], geometry.radius[segment])
        turned = bool(self.layout.nodes[segment, 0] != self.layout.nodes[kept, 0])
        if segment not in self.fed and segment not in self.linked:
            self.branches.append(Branch(origin, kept, kept, series))
        elif not branch_loads and (
            segment == kept or segment not in self.fed or self._repeats(segment, kept, turned)
        ):
            self.moved[segment] = kept, turned
        else:
            terminal = len(geometry) + 2 * len(self.terminals)
            self.terminals.append(segment)
            self.moved[segment] = terminal, False
            self.branches.append(Branch(origin, terminal, kept, series, turned))

    def _repeats(self, segment: int, kept: int, turned: bool) -> bool:
        """Whether a source only applies the voltage that another already does."""
        one, other = self.fed[segment], self.fed[kept]
        if one.by_current or other.by_current:
            return False
        if not np.isclose(one.strength * (-1 if turned else 1), other.strength, 1e-6, 0):
            raise PlacedError(
                one.origin,
                f"this source is in parallel with that of {other.origin}, on a second wire between "
                "the same points, and their voltages differ; delete one of them",
            )
        self.silent.add(segment)
        same = f"that of {other.origin}" if other.origin.noun == LINE else other.origin
        self._say([segment], f"{one.origin.naming('source').capitalize()} is one with {same}.")
        return True

    def _say(self, segments: list[int], sentence: str) -> None:
        for n in segments:
            self.remarks[self.origin(n)].setdefault(sentence)

    def repaired(self) -> Repaired:
        model = self.model
        count = len(self.gone)
        acting = [n for n, source in enumerate(model.sources) if source.segment not in self.silent]
        loads: list[Load | Metal] = []
        for number, load in enumerate(model.loads):
            merged = np.array(self.staying[number], np.int64)
            alone = load.segments[~self.twinned[load.segments]]
            loads.append(load._replace(segments=np.sort(np.concatenate([alone, merged]))))
        for n, segment in enumerate(self.terminals):
            loads.append(Load(self.origin(segment), np.array([count + 2 * n]), OPEN))
        whole = replace(
            model,
            geometry=with_terminals(model.geometry, self.terminals),
            sources=[
                source._replace(segment=self._gap(source.segment)[0])
                for source in (model.sources[n] for n in acting)
            ],
            loads=loads,
            links=[*map(self._relinked, model.links), *self.branches],
            terminals=model.terminals + 2 * len(self.terminals),
        )
        gone = np.append(self.gone, np.zeros(2 * len(self.terminals), bool))
        advice = "One wire is solved. Delete the copy, unless it is meant as a parallel branch."
        notes = [
            Note(
                origin, Finding.DUPLICATE_WIRE, " ".join([*list(sentences)[:_MOST_REMARKS], advice])
            )
            for origin, sentences in sorted(self.remarks.items())
        ]
        return Repaired(Layout(whole.without(gone)), acting, notes)

    def _gap(self, segment: int) -> tuple[int, bool]:
        return self.moved.get(segment, (segment, False))

    def _relinked(self, link: Link) -> Link:
        first, one = self._gap(link.first)
        second, other = self._gap(link.second)
        link = link._replace(first=first, second=second)
        if one == other:
            return link
        if isinstance(link, TwoPort):
            y11, y12, y22 = link.admittances
            return link._replace(admittances=(y11, -y12, y22))
        return link._replace(crossed=not link.crossed)


def with_terminals(geometry: Geometry, segments: list[int]) -> Geometry:
    """The geometry with a short wire added for each of these segments, clear above the rest.

    A source or link behind a load needs a node of its own, and both solvers' nodes are gaps. Each
    wire has two segments, since one alone has no unknown when it is solved as segmented.
    """
    if not segments:
        return geometry
    length = _TERMINAL * geometry.segments.length[segments].min()
    step = 10 * max(length, geometry.radius.max())
    ends = np.tile(geometry.ends[segments[0], 0], (len(segments), 2, 2, 1))
    ends[..., 0] += length * np.array([[0, 1], [1, 2]])
    top = geometry.ends[..., 2].max(initial=0.0)  # in the air, even if all the wires are buried
    ends[..., 2] = top + step * (1 + np.arange(len(ends)))[:, None, None]
    return Geometry(
        np.concatenate([geometry.ends, ends.reshape(-1, 2, 3)]),
        np.append(geometry.radius, np.full(2 * len(segments), length / 100)),
        np.append(geometry.follows, np.tile([False, True], len(segments))),
        np.append(geometry.number, np.repeat(geometry.number[segments], 2)),
        geometry.noun,
    )
