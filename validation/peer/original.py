"""Give the peer a deck's own cards, so that it inherits nothing of our reading."""

from itertools import takewhile

import numpy as np

import mom
from validation.model.geometry import Geometry
from validation.model.joining import node_positions, nodes_of
from validation.peer import program
from validation.peer.listing import segment_mismatch

_SHAPING = ("GW", "GC", "GA", "GH", "GM", "GR", "GX", "GS", "SY")


def mismatch(lines: list[str], geometry: Geometry) -> float:
    """How far nec2c's segments are from ours, in its last digit. NaN if it cannot read them."""
    before = takewhile(lambda line: line.strip()[:2].upper() != "GE", lines)
    cards = [line for line in before if line[:2].upper() in _SHAPING]
    if any("#" in card for card in cards):  # nec2c takes the gauge #12 for a radius of 12
        return np.nan
    try:
        printed = program.segments([*cards, "GE 0"]) if program.available() else np.zeros(0)
    except program.PeerError:
        return np.nan
    nodes = nodes_of(geometry)
    start, end = node_positions(geometry, nodes)[nodes.T]
    ours = mom.Segments(start, end, geometry.radius)
    return float(segment_mismatch(ours, printed).max()) if len(printed) else np.nan
