"""Runs of a wire's elements that are as one to the field that a soil reflects.

That field is smooth away from the images. Along a panel it is a polynomial, so the current matters
only through its moments there, however many elements carry it.
"""

from typing import NamedTuple

import numpy as np
from numpy.polynomial.legendre import legvander
from scipy.sparse import csr_array, eye_array
from scipy.special import gammaln

from mom.arrays import Floats, Integers
from mom.geometry.segments import Segments, enumerate_runs, offsets
from mom.kernel.gauss import MAX_DEGREE, NODES, WEIGHTS
from mom.kernel.reflected import Table

_MARGIN = 0.1  # of the table's tolerance
_ORDER = MAX_DEGREE + 1


class Panels(NamedTuple):
    pieces: Segments
    degree: Integers
    moments: csr_array  # from the elements' slots to the panels'


def panels(pieces: Segments, wire: Integers, degree: Integers, table: Table) -> Panels:
    """Merge the elements `pieces`, which follow each other along each `wire`, into panels."""
    starts = np.flatnonzero(np.diff(wire, prepend=-1))
    if len(starts) == len(wire):
        return Panels(pieces, degree, eye_array((degree + 1).sum(), format="csr"))
    run = np.cumsum(np.diff(wire, prepend=wire[0]) != 0)
    reach = np.cumsum(pieces.length)
    high = reach - (reach - pieces.length)[starts][run]
    lowest = np.minimum.reduceat(np.minimum(pieces.start[:, 2], pieces.end[:, 2]), starts)
    longest = _longest(lowest + lowest.min(), table)[run]

    length = np.maximum.reduceat(high, starts)[run]
    step = length / np.ceil(length / longest[:, -1])
    first, last = (
        np.floor(x / step) for x in (high - 0.999 * pieces.length, high - 0.001 * pieces.length)
    )
    begins = (np.diff(run, prepend=-1) != 0) | (first != last)
    begins[1:] |= first[1:] != first[:-1]
    begins[1:] |= (first != last)[:-1]
    panel = np.cumsum(begins) - 1
    head = np.flatnonzero(begins)
    span = np.add.reduceat(pieces.length, head)
    needed = (longest[head] < span[:, None]).sum(axis=1).clip(max=MAX_DEGREE)
    # A panel's polynomial must be shorter than its elements' together, or they stay as they are.
    alone = (np.add.reduceat(degree + 1, head) <= needed + 1) | (np.bincount(panel) == 1)
    head = np.flatnonzero(begins | alone[panel])
    orders = np.where(alone[panel], degree, needed[panel])[head]
    tail = np.append(head[1:], len(wire)) - 1
    joined = Segments(pieces.start[head], pieces.end[tail], pieces.radius[head])
    return Panels(joined, orders, _moments(pieces.length, degree, head, orders))


def fastest_wave(distance: Floats, table: Table) -> Floats:
    """The greatest wavenumber of what the soil sends to wires this far from every image."""
    has_died_out = table.soil_decay[1] * distance > table.nepers - np.log(_MARGIN)
    return np.where(has_died_out, table.k, table.soil_wave)


def _longest(distance: Floats, table: Table) -> Floats:
    """For wires this far from every image, the longest panel on which each degree will do."""
    nepers = table.nepers - np.log(_MARGIN)
    n = np.arange(1, MAX_DEGREE + 2)
    wave = fastest_wave(distance, table)
    for_wave = 4 * np.exp((gammaln(n + 1) - nepers - np.log(2)) / n) / wave[:, None]
    return np.minimum(for_wave, 2 * distance[:, None] / np.sinh(nepers / n))


def _moments(length: Floats, degree: Integers, head: Integers, orders: Integers) -> csr_array:
    """Each panel's Legendre coefficients of each polynomial of its elements."""
    panel = np.searchsorted(head, np.arange(len(length)), "right") - 1
    # Summed within each panel, since an element may be far shorter than the rounding of all.
    low = np.concatenate([np.cumsum(run) - run for run in np.split(length, head[1:])])
    along = low[:, None] + length[:, None] * NODES[_ORDER, :_ORDER]
    outer = legvander(2 * along / np.add.reduceat(length, head)[panel, None] - 1, MAX_DEGREE)
    means = WEIGHTS[_ORDER, :_ORDER, :_ORDER] @ outer * (2 * np.arange(_ORDER) + 1)
    means[np.bincount(panel)[panel] == 1] = np.eye(_ORDER)
    element, n = enumerate_runs(degree + 1)
    slot, m = enumerate_runs(orders[panel[element]] + 1)
    first = offsets(orders + 1)
    where = first[panel[element[slot]]] + m, slot
    moments = csr_array((means[element[slot], n[slot], m], where), (first[-1], len(element)))
    moments.eliminate_zeros()
    return moments
