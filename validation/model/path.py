"""The one path that a file's wires form, for forcing uniform current along it."""

from collections import defaultdict

import numpy as np
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components

import mom
from validation.model.antenna import Model, ModelFile
from validation.model.layout import Layout
from validation.model.origin import PlacedError, in_file
from validation.model.twins import twins


def one_path(file: ModelFile) -> tuple[mom.Path, float | None]:
    """The path in metres, from the first wire's start if it is a loop, and the first frequency."""
    geometry, frequency = file.outline()
    with in_file(file.path):
        return _walk(Layout(Model(geometry, []))), frequency


def _walk(layout: Layout) -> mom.Path:
    """The path through all the wires, end to end. Branches and loose wires are refused."""
    nodes = layout.nodes
    origin = layout.model.geometry.origin
    axes = layout.axes
    degree = np.bincount(nodes.ravel())
    for segment in np.flatnonzero(
        (degree[nodes] > 2).any(axis=1) | (twins(layout) != np.arange(len(nodes)))
    )[::-1]:
        raise PlacedError(origin(segment), "the wires branch here, so they do not form one path")
    first, count = layout.wires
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
        raise PlacedError(
            origin(first[wire]),
            "this wire is not joined to the first, so they do not form one path",
        )
    free = [node for pair in ends for node in pair if degree[node] == 1]
    node = (free or ends[0])[0]
    left = set(range(len(ends)))
    vertices = []
    radii = []
    while onward := [wire for wire in meeting[node] if wire in left]:
        wire = onward[0]
        left.remove(wire)
        forward = ends[wire][0] == node
        near, far = (axes.start[wire], axes.end[wire])[:: 1 if forward else -1]
        vertices.append(near)
        radii.append(axes.radius[wire])
        node = ends[wire][forward]
    return mom.Path([*vertices, far] if free else vertices, radii, closed=not free)
