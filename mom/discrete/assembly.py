"""Assemble Galerkin matrices from the kernel, in blocks of rows and on all cores."""

from dataclasses import dataclass, field
from functools import cached_property
from itertools import pairwise

import numpy as np
from scipy.sparse import csr_array

from mom.arrays import Complexes, Floats, Integers
from mom.discrete.triangle import Matrix, Triangle, addressed
from mom.geometry.segments import offsets, runs
from mom.kernel import near, reflected, rows
from mom.kernel.layout import Corrections, Sampled, Weights
from mom.kernel.reflected import Table
from mom.kernel.rows import Medium, Side, Workspace
from mom.threads import in_order, thread_count

Block = tuple[int, int]

_UNCORRECTED = Corrections(np.zeros(0, np.int64), np.zeros(0, np.int64), np.zeros((0, 3)))
# Work is counted in evaluations of the Green's function; correcting a segment costs many.
_CORRECTION_WORK = 10_000
_TABLE_WORK = 20  # of one look-up in a soil's table
_BLOCK_WORK = 400_000
_BLOCK_SEGMENTS = 64


def weights(slots: int, slot: Integers, function: Integers, value: Floats) -> Weights:
    """Function `function[e]` holds `value[e]` times the polynomial in `slot[e]`."""
    order = np.argsort(slot, kind="stable")
    first = offsets(np.bincount(slot, minlength=slots))
    function, slot = (values[order].astype(np.int64) for values in (function, slot))
    return Weights(first, function, value[order].astype(float), slot)


def weights_of(matrix: csr_array, scale: Floats) -> Weights:
    """`Weights` from a matrix of (slots, functions), whose rows `scale` multiplies."""
    entries = matrix.tocoo()
    return weights(len(scale), entries.row, entries.col, entries.data * scale[entries.row])


def no_weights(slots: int) -> Weights:
    none = np.zeros(0, np.int64)
    return weights(slots, none, none, np.zeros(0))


def part_of(side: Side, chosen: Integers, column: Integers | None = None) -> Side:
    """The side on these segments alone, in this order. `column` gives its functions new numbers."""
    whole = side.segments
    points, slots = (runs(first, chosen) for first in (whole.first_point, whole.first_slot))
    segments = Sampled(
        start=whole.start[chosen],
        direction=whole.direction[chosen],
        length=whole.length[chosen],
        radius=whole.radius[chosen],
        reach=whole.reach[chosen],
        first_point=offsets(whole.first_point[chosen + 1] - whole.first_point[chosen]),
        first_slot=offsets(whole.first_slot[chosen + 1] - whole.first_slot[chosen]),
        slot_direction=whole.slot_direction.take(slots, axis=1),
        x=whole.x[points],
        y=whole.y[points],
        z=whole.z[points],
        radius_squared=whole.radius_squared[points],
    )

    def on_them(series: Weights) -> Weights:
        entries = runs(series.first, slots)
        counts = series.first[slots + 1] - series.first[slots]
        function = series.function[entries]
        return Weights(
            offsets(counts),
            function if column is None else column[function],
            series.value[entries],
            np.repeat(np.arange(len(slots)), counts),
        )

    return Side(segments, on_them(side.current), on_them(side.charge))


def entries_on(side: Side, series: Weights, chosen: Integers) -> Integers:
    """The entries of the side's current or charge that lie on these segments."""
    return runs(series.first, runs(side.segments.first_slot, chosen))


@dataclass(frozen=True, eq=False)
class Coupling:
    """The reaction of one set of basis functions on another, at any frequency.

    With `triangle` the reaction must be symmetric, and only its upper triangle is computed.
    `tolerance` is that of the near corrections, None for none.
    With `reuse` they are `kept` for the next frequency.
    With `both_ways` the sides share no segment, and the reaction and its transpose are both added,
    likewise to the upper triangle.
    `meets` may narrow each test segment's sources in another way, as `rows.add_rows` describes.
    """

    test: Side
    source: Side
    triangle: bool
    tolerance: float | None
    reuse: bool = False
    costly: bool = False  # whether it is to be used with a table
    both_ways: bool = False
    meets: Integers | None = None
    kept: dict[Block, Corrections] = field(default_factory=dict, repr=False)

    def add_to(self, matrix: Matrix, medium: Medium | Table, scale: complex) -> None:
        """Add j scale (k <current, g current> - <charge, g charge> / k) to a C-ordered matrix.

        With a table, add j scale times the reaction through its soil.
        """
        columns = matrix.shape[1]
        entries = addressed(matrix)

        def compute(block: Block) -> tuple[Floats, Integers, int]:
            functions, row_of, first_column = self._footprints[block]
            out = np.zeros((2, len(functions), columns - first_column))
            pairs = self.test, self.source, block, self._meets
            target = row_of, first_column, out
            if isinstance(medium, Table):
                reflected.add_rows(*pairs, medium, reflected.scratch(columns), *target)
            else:
                close = self._corrections(block)
                work = _workspace(self.source, self._degrees, columns)
                rows.add_rows(*pairs, medium, close, work, *target)
            return out, functions, first_column

        fold = self.triangle or self.both_ways
        for out, functions, first_column in in_order(compute, list(self._footprints)):
            rows.add_block(out, functions, first_column, complex(scale), fold, *entries)

    def _corrections(self, block: Block) -> Corrections:
        if self.tolerance is None:
            return _UNCORRECTED
        if block in self.kept:
            return self.kept[block]
        corrections = near.corrections(
            self.test.segments, self.source.segments, block, self._meets, self.tolerance
        )
        if self.reuse:
            self.kept[block] = corrections
        return corrections

    @cached_property
    def _meets(self) -> Integers:
        """For each test segment: its first source, and the first that is not counted by half."""
        if self.meets is not None:
            return self.meets
        return _later(len(self.test.segments.length)) * self.triangle

    @cached_property
    def _degrees(self) -> int:
        return int(np.diff(self.test.segments.first_slot).max())

    def _blocks(self) -> list[Block]:
        """Ranges of test segments of about equal work, each a task for one thread."""
        tests, sources = self.test.segments, self.source.segments
        count = len(tests.length)
        partners = len(sources.x) - sources.first_point[self._meets[:, 0]]
        work = np.diff(tests.first_point) * partners * (_TABLE_WORK if self.costly else 1)
        if self.tolerance and not self.reuse:
            work += _CORRECTION_WORK
        total = int(work.sum())
        pieces = max(1, min(total // _BLOCK_WORK, 8), count // _BLOCK_SEGMENTS * (total > 1e7))
        cuts = np.searchsorted(np.cumsum(work), total * np.arange(1, pieces) / pieces)
        return list(pairwise(sorted({0, *cuts.tolist(), count})))

    @cached_property
    def _footprints(self) -> dict[Block, tuple[Integers, Integers, int]]:
        """For each block: the functions it tests, their rows in its result, its first column."""
        footprints = {}
        for low, high in self._blocks():
            functions = np.unique(_functions_on(self.test, low, high))
            row_of = np.zeros(functions.max(initial=0) + 1, np.int32)
            row_of[functions] = np.arange(len(functions))
            reached = _functions_on(self.source, self._meets[low, 0], -1)
            footprints[low, high] = functions, row_of, int(reached.min()) if len(reached) else 0
        return footprints


def half_rows(
    test: Side, source: Side, count: int, shape: tuple[int, int], medium: Medium, tolerance: float
) -> Complexes:
    """The first `count` segments' reaction with those that follow them, and with half of their own.

    It is k <current, g current> - <charge, g charge> / k, found on the calling thread alone.
    """
    block = 0, count
    out = np.zeros((2, *shape))
    meets = _later(count)
    close = near.corrections(test.segments, source.segments, block, meets, tolerance)
    work = _workspace(source, int(np.diff(test.segments.first_slot).max()), shape[1])
    row_of: np.ndarray = np.arange(shape[0], dtype=np.int32)
    rows.add_rows(test, source, block, meets, medium, close, work, row_of, 0, out)
    return out[0] + 1j * out[1]


def _later(count: int) -> Integers:
    """Each segment meets those after it, and half of itself."""
    return np.arange(count)[:, None] + np.arange(2)


def _workspace(source: Side, degrees: int, columns: int) -> Workspace:
    points = len(source.segments.x)
    slots = source.segments.first_slot[-1]
    shapes = (2, points), (2, degrees, points), (2, degrees, slots), (2, columns), slots
    return Workspace(*(np.zeros(shape) for shape in shapes))


def _functions_on(side: Side, low: int, high: int) -> Integers:
    slots = side.segments.first_slot
    return np.concatenate(
        [
            w.function[w.first[slots[low]] : w.first[slots[high]]]
            for w in (side.current, side.charge)
        ]
    )


def add_constant_term(matrix: Matrix, test: Floats, source: Floats, scale: float) -> None:
    """Restore the constant that the kernel leaves out: `scale` times the dipole moments' products.

    The moments have shape (functions, 3). A closed loop's is exactly zero, and charges sum to
    zero, so this term is known exactly where a sum over segments would only cancel.
    """
    left = np.ascontiguousarray(scale * test.T)
    right = np.ascontiguousarray(source.T)
    upper = isinstance(matrix, Triangle)
    entries = addressed(matrix)
    shares = thread_count() if len(test) * len(source) > _BLOCK_WORK else 1
    # Each thread takes one stretch of the memory, so that none waits for another's fresh pages.
    rest = np.linspace(1, 0, shares + 1) ** (0.5 if upper else 1.0)
    edges = list(pairwise((len(test) * (1 - rest)).round().astype(int).tolist()))
    list(in_order(lambda stretch: rows.add_outer(left, right, *stretch, upper, *entries), edges))
