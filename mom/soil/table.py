"""Tabulate Sommerfeld's integrals as Chebyshev series, on patches that are halved until they hold.

What is tabulated is R exp(jR) times each integral, which changes only over distances like R, and
over the soil's wavelength where that wave has not died out.
"""

from collections import deque
from functools import cache, lru_cache

import numpy as np
from numpy.polynomial.chebyshev import chebder, chebpts1, chebvander

from mom.arrays import Complexes, Floats, Integers
from mom.geometry.segments import Segments, offsets
from mom.kernel.reflected import TERMS, Table
from mom.soil.kernels import Kernels, Reflected, Transmitted
from mom.threads import one_blas_thread

_WIDEST = 1.5  # of a patch's distance from the image, where the integrals are singular
_MOST_PATCHES = 4000
_ROUNDING = 3e-13  # of the integrals, for each radian of distance and one more
_FEWEST_TERMS = 4
_UNUSED = 0.0, 0.0
_EMPTY: Complexes = np.zeros((2, 2, 2, 4), complex)

Box = tuple[tuple[float, float], ...]  # the range of each of three variables, in radians


def tabulate(
    permittivity: complex,
    k: float,
    wires: Segments,
    tolerance: float,
    image: complex,
    flux: bool = False,
) -> Table:
    """The table between all points on `wires` in the air, less a perfect ground's times `image`.

    With `flux`, it holds the imaginary parts of the evanescent waves alone, which is what they
    carry into the soil.
    """
    ends = k * _ends(wires)
    low, high = ends[:, 2].min(), ends[:, 2].max()
    box = (0.0, _span(ends) + 1e-9 * low), (2 * low, 2 * high * (1 + 1e-9)), _UNUSED
    return _tabulate(Reflected(complex(permittivity), flux, complex(image)), k, box, tolerance)[0]


def between(kernels: Kernels, k: float, one: Segments, other: Segments, tolerance: float) -> Table:
    """The table of bounded kernels, from the rings of `one` set of wires to the `other`'s."""
    radii = k * np.append(one.radius, other.radius)
    ends = k * _ends(one), k * _ends(other)
    rho = radii.min(), np.hypot(_span(np.vstack(ends)), 2 * radii.max())
    margin = np.array([-0.01, 0.01]) * radii.min()
    apart = [np.array([z.min(), z.max()]) for z in (np.abs(each[:, 2]) for each in ends)]
    ranges = apart if kernels.across else [apart[0] + apart[1]]
    box = rho, *(tuple((each + margin).clip(0)) for each in ranges), _UNUSED
    return _tabulate(kernels, k, box[:3], tolerance)[0]


def with_slopes(
    permittivity: complex, k: float, wires: Segments, points: Floats, clear: float, tolerance: float
) -> tuple[Table, ...]:
    """The table of the whole reflected or transmitted field, and those of its two derivatives.

    The `wires` are all in the air or all in the soil. The `points` are in the air, and at least
    `clear` metres from them.
    """
    ends = _ends(wires)
    heights = points[:, 2]
    apart = np.abs(ends[:, 2])
    least = 2.0 ** np.floor(np.log2(k * clear))
    # A derivative needs a patch of some width, however few heights there are.
    scale = max(k * (heights.min() + apart.min()), least)
    rho = 0.0, max(k * _span(np.vstack([ends, points])), scale / 4)

    def widened(low: float, high: float) -> tuple[float, float]:
        return max(0.0, k * low - scale / 5), 1.2 * k * high + scale / 5 * (k * high < scale)

    if ends[:, 2].mean() > 0:
        kernels: Kernels = Reflected(complex(permittivity))
        box = rho, widened(heights.min() + apart.min(), heights.max() + apart.max()), _UNUSED
    else:
        kernels = Transmitted(complex(permittivity))
        depth = k * apart.min(), k * apart.max() * (1 + 1e-6)
        box = rho, widened(heights.min(), heights.max()), depth
    return _tabulate(kernels, k, box, tolerance, slopes=True, least=least)


def _ends(wires: Segments) -> Floats:
    return np.vstack([wires.start, wires.end])


def _span(points: Floats) -> float:
    """An upper bound on the distance along the ground between any two of the points."""
    return float(np.hypot(*np.ptp(points[:, :2], axis=0)))


@lru_cache(maxsize=48)  # the meshes of one refinement share the tables of a band's samples
def _tabulate(
    kernels: Kernels,
    k: float,
    whole: Box,
    tolerance: float,
    slopes: bool = False,
    least: float = 0.0,
) -> tuple[Table, ...]:
    """The table over the box `whole`, and with `slopes` those of its first two variables' slopes.

    No pair of points is nearer than `least` radians, so the patches there are empty.
    """
    boxes = deque([np.array(whole)])
    tree = list[tuple[int, int]]()
    error = 0.0
    cuts = []
    limits = list[list[Floats]]()
    patches = []
    while boxes:
        box = boxes.popleft()
        widths = box[:, 1] - box[:, 0]
        distance, farthest = np.hypot(box[0], box[1] + box[2])
        axis = int(widths.argmax())
        if farthest < least or widths[axis] <= _WIDEST * distance:
            is_needed = farthest >= least
            series = _series(kernels, box, tolerance) if is_needed else _EMPTY
            weights = kernels.weights(box)
            size = np.abs(series * weights).max(axis=3)
            tails = [size.take([-2, -1], n).sum() for n in range(3 if kernels.across else 2)]
            allowed = max(tolerance, TERMS * _ROUNDING * (1 + distance))
            axis = int(np.argmax(tails))
            if sum(tails) <= allowed or len(tree) + len(boxes) > 2 * _MOST_PATCHES:
                # Far away the rounding is larger, but so much less of the field comes from there.
                discount = 1 + distance if allowed > tolerance else 1.0
                error = max(error, (sum(tails) + min(tolerance / 2, size.sum())) / discount)
                tree.append((-1, len(limits)))
                cuts.append(0.0)
                limits.append([box.mean(axis=1), 2 / np.where(widths > 0, widths, np.inf)])
                derived = (
                    chebder(series, axis=n) * 2 / widths[n] for n in range(2 if slopes else 0)
                )
                patches.append([_kept(each, weights, tolerance) for each in (series, *derived)])
                continue
        tree.append((axis, len(tree) + len(boxes) + 1))
        cuts.append(box[axis].mean())
        for half in range(2):
            part = box.copy()
            part[axis, 1 - half] = box[axis].mean()
            boxes.append(part)

    index = kernels.index
    tables = []
    for degrees, values in (zip(*each, strict=True) for each in zip(*patches, strict=True)):
        table = Table(
            k=k,
            travelling=not kernels.flux,
            across=kernels.across,
            bounded=kernels.bounded,
            buried_wave=k * abs(index),
            constant=1j * k * kernels.constant,
            soil_wave=k * max(1.0, index.real - 2 * abs(index.imag)),
            soil_decay=(k * abs(index.imag), k * np.sqrt(index**2 - 1).real),
            nepers=-np.log(tolerance),
            error=error,
            tree=np.array(tree, np.int64),
            cut=np.array(cuts),
            scale=np.array(limits).reshape(-1, 6),
            first=offsets(np.array([len(each) for each in degrees])),
            degree=np.vstack(degrees),
            value=np.vstack(values).astype(complex).view(np.float64),
        )
        tables.append(table)
    return tuple(tables)


def _kept(series: Complexes, weights: Floats, tolerance: float) -> tuple[Integers, Complexes]:
    """The degrees and values of all terms but the least, which add up to half the tolerance."""
    size = np.abs(series * weights).max(axis=3)
    order = np.argsort(size, axis=None)
    kept = np.sort(order[np.cumsum(size.ravel()[order]) > tolerance / 2])
    return np.column_stack(np.unravel_index(kept, size.shape)), series.reshape(-1, 4)[kept]


def _series(kernels: Kernels, box: Floats, tolerance: float) -> Complexes:
    """The coefficients on one patch, over its three variables and the four kernels."""
    counts = [TERMS, TERMS, 1]
    if kernels.across:  # a patch that is thin in height or depth needs fewer terms there
        rate = max(abs(kernels.index), 1 / np.hypot(box[0, 0], box[1, 0] + box[2, 0]))
        ratios = (rate * np.ptp(box[1:], axis=1) / 2).clip(1e-30, 0.5)
        counts[1:] = (np.log(tolerance) / np.log(ratios) + 3).clip(_FEWEST_TERMS, TERMS).astype(int)
    grids = [_chebyshev(count) for count in counts]
    rho, second, third = (
        limits.mean() + np.ptp(limits) / 2 * nodes
        for limits, (nodes, _) in zip(box, grids, strict=True)
    )
    distance = np.hypot(rho[:, None, None], second[:, None] + third)[..., None]
    with one_blas_thread():
        series = distance * kernels.on_grid(rho, second, third)
        series = 1j * series.imag if kernels.flux else series * np.exp(1j * distance)
        for _, transform in grids:
            series = np.moveaxis(np.tensordot(transform, series, 1), 0, 2)
    return series


@cache
def _chebyshev(count: int) -> tuple[Floats, np.ndarray]:
    """So many nodes, and the matrix that turns values there into coefficients."""
    nodes = chebpts1(count)
    return nodes, np.linalg.inv(chebvander(nodes, count - 1))
