"""Tabulate Sommerfeld's integrals as Chebyshev series, on patches that are halved until they hold.

What is tabulated is R exp(jR) times each integral, which changes only over distances like R.
"""

from collections import deque
from functools import lru_cache

import numpy as np
from numpy.polynomial.chebyshev import chebder, chebpts1, chebvander

from mom.arrays import Floats
from mom.geometry.segments import Segments, offsets
from mom.kernel.reflected import TERMS, Table
from mom.soil.spectrum import integrals

_NODES = chebpts1(TERMS)
_TRANSFORM = np.linalg.inv(chebvander(_NODES, TERMS - 1))
_WIDEST = 1.5  # of a patch's distance from the image, where the integrals are singular
_MOST_PATCHES = 4000
_ROUNDING = 3e-13  # of the integrals, for each radian of distance and one more


def tabulate(
    permittivity: complex,
    k: float,
    wires: Segments,
    tolerance: float,
    image: complex,
    flux: bool = False,
) -> Table:
    """For all pairs of points on `wires`, less a perfect ground's times `image`.

    With `flux`, it holds the imaginary parts of the evanescent waves alone, which is what they
    carry into the soil.
    """
    ends = k * np.vstack([wires.start, wires.end])
    span, low, high = np.hypot(*np.ptp(ends[:, :2], axis=0)), ends[:, 2].min(), ends[:, 2].max()
    box = (0.0, span + 1e-9 * low), (2 * low, 2 * high * (1 + 1e-9))
    return _tabulate(complex(permittivity), k, box, tolerance, complex(image), flux, False)[0]


def with_slopes(
    permittivity: complex, k: float, wires: Segments, points: Floats, tolerance: float
) -> tuple[Table, ...]:
    """From `wires` to `points`: the whole reflected field's table, and its two derivatives'."""
    ends = np.vstack([wires.start, wires.end])
    span = np.hypot(*np.ptp(np.vstack([ends, points])[:, :2], axis=0))
    low, high = (pick(ends[:, 2]) + pick(points[:, 2]) for pick in (np.min, np.max))
    # A derivative needs a patch of some width, however few heights there are.
    box = (0.0, k * max(span, low / 4)), (k * low * 0.8, k * high * 1.2)
    return _tabulate(complex(permittivity), k, box, tolerance, 0j, False, True)


@lru_cache(maxsize=8)  # the meshes of one refinement share a table
def _tabulate(
    permittivity: complex,
    k: float,
    whole: tuple,
    tolerance: float,
    image: complex,
    flux: bool,
    slopes: bool,
) -> tuple[Table, ...]:
    boxes, tree, error = deque([np.array(whole)]), list[tuple[int, int]](), 0.0
    cuts, limits, patches = [], list[list[Floats]](), []
    while boxes:
        box = boxes.popleft()
        widths, distance = box[:, 1] - box[:, 0], np.hypot(*box[:, 0])
        axis = int(widths.argmax())
        if widths[axis] <= _WIDEST * distance:
            series = _series(permittivity, box, image, flux)
            size = np.abs(series).max(axis=2)
            tails = size[-2:].sum(), size[:, -2:].sum()
            allowed = max(tolerance, TERMS * _ROUNDING * (1 + distance))
            axis = int(np.argmax(tails))
            if sum(tails) <= allowed or len(tree) + len(boxes) > 2 * _MOST_PATCHES:
                # Far away the rounding is larger, but so much less of the field comes from there.
                error = max(
                    error,
                    (sum(tails) + min(tolerance / 2, size.sum()))
                    / (1 + distance) ** (allowed > tolerance),
                )
                tree.append((-1, len(limits)))
                cuts.append(0.0)
                limits.append([box.mean(axis=1), 2 / widths])
                derived = (_slope(series, n) * 2 / widths[n] for n in range(2 * slopes))
                patches.append([_kept(each, tolerance) for each in (series, *derived)])
                continue
        tree.append((axis, len(tree) + len(boxes) + 1))
        cuts.append(box[axis].mean())
        for half in range(2):
            part = box.copy()
            part[axis, 1 - half] = box[axis].mean()
            boxes.append(part)
    branch = np.sqrt(permittivity) if np.isfinite(permittivity) else 0j
    shared = (
        *(k, not flux, 1j * k * image, k * max(1.0, branch.real - 2 * abs(branch.imag))),
        *((k * abs(branch.imag), k * np.sqrt(branch**2 - 1).real), -np.log(tolerance), error),
        *(np.array(tree, np.int64), np.array(cuts), np.array(limits).reshape(-1, 4)),
    )
    tables = []
    for degrees, values in (zip(*each, strict=True) for each in zip(*patches, strict=True)):
        first = offsets(np.array([len(each) for each in degrees]))
        tables.append(
            Table._make([*shared, first, np.vstack(degrees), np.vstack(values).view(np.float64)])
        )
    return tuple(tables)


def _kept(series: np.ndarray, tolerance: float) -> tuple[np.ndarray, np.ndarray]:
    """The degrees and values of all terms but the least, which add up to half the tolerance."""
    size = np.abs(series).max(axis=2).ravel()
    order = np.argsort(size)
    kept = np.sort(order[np.cumsum(size[order]) > tolerance / 2])
    return np.column_stack(np.divmod(kept, TERMS)), series.reshape(-1, 4)[kept]


def _slope(series: np.ndarray, axis: int) -> np.ndarray:
    return np.insert(chebder(series, axis=axis), TERMS - 1, 0, axis=axis)


def _series(permittivity: complex, box: Floats, image: complex, flux: bool) -> np.ndarray:
    rho, zeta = box.mean(axis=1)[:, None] + np.diff(box) / 2 * _NODES
    distance = np.hypot(rho[:, None], zeta)[:, :, None]
    found = distance * integrals(permittivity, rho, zeta, image, flux)
    found = 1j * found.imag if flux else found * np.exp(1j * distance)
    return np.einsum("ai,ibk->abk", _TRANSFORM, _TRANSFORM @ found)
