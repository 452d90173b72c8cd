"""The one path that a deck's wires form, for forcing uniform current along it."""

from collections import defaultdict

import numpy as np
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components

import mom
from validation.errors import InputError
from validation.nec.cards import DeckError
from validation.nec.deck import Deck, Model, in_file
from validation.nec.wiring import Wiring


def deck_path(deck: Deck) -> tuple[mom.Path, float | None]:
    """The path in metres, from the first wire's start if it is a loop, and the first frequency."""
    if len(deck.structures) > 1:
        raise InputError(f"{deck.path} has several structures (NX), and a path is one")
    geometry, _, runs = deck.structures[0]
    try:
        return _walk(Wiring(Model(geometry, []))), runs[0].frequencies[0] if runs else None
    except DeckError as error:
        raise in_file(deck.path, error) from error


def _walk(wiring: Wiring) -> mom.Path:
    nodes, line, axes = wiring.nodes, wiring.model.geometry.line, wiring.axes
    degree = np.bincount(nodes.ravel())
    for segment in np.flatnonzero(
        (degree[nodes] > 2).any(axis=1) | (wiring.twin != np.arange(len(nodes)))
    )[::-1]:
        raise DeckError(line[segment], "the wires branch here, so they do not form one path")
    first, count = wiring.wires
    ends = np.column_stack([nodes[first, 0], nodes[first + count - 1, 1]]).tolist()
    meeting = defaultdict(list)
    for wire, pair in enumerate(ends):
        for node in pair:
            meeting[node].append(wire)
    group = connected_components(
        coo_array((np.ones(len(ends)), np.transpose(ends)), shape=(len(degree),) * 2),
        directed=False,
    )[1][nodes[first, 0]]
    for wire in np.flatnonzero(group != group[0]).tolist():
        raise DeckError(
            line[first[wire]], "this wire is not joined to the first, so they do not form one path"
        )
    free = [node for pair in ends for node in pair if degree[node] == 1]
    node, left, vertices, radii = (free or ends[0])[0], set(range(len(ends))), [], []
    while onward := [wire for wire in meeting[node] if wire in left]:
        wire = onward[0]
        left.remove(wire)
        forward = ends[wire][0] == node
        near, far = (axes.start[wire], axes.end[wire])[:: 1 if forward else -1]
        vertices.append(near)
        radii.append(axes.radius[wire])
        node = ends[wire][forward]
    return mom.Path([*vertices, far] if free else vertices, radii, closed=not free)
