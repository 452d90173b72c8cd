"""Keep a gap's width when it is cut into several segments.

A gap has one field along it, and its current is the mean. So each of its n pieces is fed through
an ideal transformer of ratio n from one terminal, which then has the whole gap's voltage and
impedance. The terminal is a short wire above the antenna, opened by a load so that it does nothing.
"""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np

import mom
from validation.model.antenna import Load, Model, TwoPort

_TIE = 1e4j  # siemens. Its multiples are whole numbers, so a card holds the ratio exactly.
_OPEN = 1e10 + 0j  # ohms
_LENGTH = 0.005  # of a terminal, in wavelengths
_CLEARANCE = 0.1  # wavelengths, between the antenna's top and the terminals


def through_terminals(model: Model, pieces: Mapping[int, int]) -> Model:
    """The model, with each cut gap's source or links moved to a terminal of its own.

    `pieces` has each cut gap's number of segments, by the first of them, on which those now are.
    """
    if not pieces:
        return model
    geometry = model.geometry
    count = len(pieces)
    wavelength = mom.SPEED_OF_LIGHT / max(model.runs)
    length = _LENGTH * wavelength
    ends = np.zeros((count, 2, 3))
    ends[:, :, 0] = length * (10 * np.arange(count)[:, None] + [0, 1])
    ends[:, :, 2] = geometry.ends[:, :, 2].max() + _CLEARANCE * wavelength + geometry.radius.max()
    moved = {gap: len(geometry) + n for n, gap in enumerate(pieces)}
    ties = [
        TwoPort(geometry.origin(gap), moved[gap], piece, (_TIE, -n * _TIE, n * n * _TIE))
        for gap, n in pieces.items()
        for piece in range(gap, gap + n)
    ]
    opened = [Load(geometry.origin(gap), np.array([new]), _OPEN) for gap, new in moved.items()]
    links = [
        x._replace(first=moved.get(x.first, x.first), second=moved.get(x.second, x.second))
        for x in model.links
    ]
    return replace(
        model,
        geometry=replace(
            geometry,
            ends=np.concatenate([geometry.ends, ends]),
            radius=np.append(geometry.radius, np.full(count, length / 100)),
            follows=np.append(geometry.follows, np.zeros(count, bool)),
            number=np.append(geometry.number, geometry.number[list(pieces)]),
        ),
        sources=[x._replace(segment=moved.get(x.segment, x.segment)) for x in model.sources],
        loads=[*model.loads, *opened],
        links=[*links, *ties],
        terminals=model.terminals + count,
    )
