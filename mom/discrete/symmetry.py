"""Find the rotations or the mirrors that map a structure onto itself, from its geometry alone."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property, reduce
from weakref import WeakKeyDictionary

import numpy as np
from scipy.spatial import KDTree
from scipy.spatial.transform import Rotation

from mom.arrays import Complexes, Floats, Integers
from mom.discrete.mesh import Mesh, feature_mesh
from mom.discrete.neighbours import neighbours
from mom.geometry.segments import Segments, offsets
from mom.model.structure import Structure

_ALIKE = 3e-5  # of the structure's size: places that are further apart are not each other's images
_SAME_MESH = 1e-3  # of an element's length
_NEPERS = 5.0  # about the logarithm of a spacing over a radius, which goes into any reactance
_CROWDED = 4.0  # radii: over so short a way, a crowded wire's place matters


@dataclass(frozen=True, eq=False)
class Group:
    """A symmetry group, as it permutes pieces: a mesh's elements, or its basis functions.

    Operation g takes piece n to `image[g, n]`, and turns it end for end if `sense` is -1.

    The first operation changes nothing. A row of `characters` has the phase by which one harmonic
    turns under each. `error` is how far the pieces are from their images, as a share of the energy
    round them.
    """

    image: Integers
    sense: Integers
    characters: Complexes
    error: float

    @property
    def order(self) -> int:
        return len(self.image)

    @cached_property
    def orbit(self) -> Integers:
        """For each piece, the first of its images."""
        return self.image.min(axis=0)

    @cached_property
    def fixing(self) -> Integers:
        """For each piece, how many operations leave it in its place."""
        return (self.image == self.image[0]).sum(axis=0)

    def greatest(self, values: np.ndarray) -> np.ndarray:
        """For each piece, the greatest of the values on its images."""
        return values[self.image].max(axis=0)


_by_structure: WeakKeyDictionary[Structure, Group | None] = WeakKeyDictionary()


def group_on(mesh: Mesh) -> Group | None:
    """The symmetry of a mesh's elements. None if its structure has none, or it breaks that."""
    structure = mesh.structure
    features = feature_mesh(structure)
    if structure not in _by_structure:
        _by_structure[structure] = _largest_group(features)
    if (group := _by_structure[structure]) is None:
        return None
    piece = features.element_at(mesh.wire, (mesh.low + mesh.high) / 2)
    counts = np.bincount(piece)
    if (counts[group.image] != counts).any():
        return None
    first = offsets(counts)
    along = np.arange(len(mesh)) - first[piece]
    sense = group.sense[:, piece]
    image = first[group.image[:, piece]] + np.where(sense > 0, along, counts[piece] - 1 - along)
    share = mesh.segments.length / features.segments.length[piece]
    unlike = np.abs(share[image] / share - 1) > _SAME_MESH
    unlike |= mesh.degree[image] != mesh.degree
    return None if unlike.any() else replace(group, image=image, sense=sense)


def _largest_group(features: Mesh) -> Group | None:
    """The largest group of one rotation, or of mirrors at right angles, if there is any.

    Mirrors win a tie, since they are the cheaper for their order.
    """
    pieces = features.segments
    structure = features.structure
    middle = (pieces.start + pieces.end) / 2
    centre = np.average(middle, axis=0, weights=pieces.length)
    centred = Segments(pieces.start - centre, pieces.end - centre, pieces.radius)
    matcher = _Matcher(centred, _scales(features))
    is_level = structure.ground is not None
    frames = _frames(centred, is_level)
    axes = frames[0][2:] if is_level else np.vstack(frames)
    groups = [group for axis in axes for group in _rotations(matcher, axis)]
    for frame in frames:
        normals = frame[:2] if is_level else frame
        mirrors = [matcher.group(np.eye(3) - 2 * np.outer(n, n), 2) for n in normals]
        # A mirror in whose plane most of the wires lie saves nothing.
        useful = [mirror for mirror in mirrors if mirror and (mirror.fixing == 1).mean() > 0.5]
        if useful:
            groups.insert(0, reduce(_product, useful))
    return max(groups, key=lambda group: group.order, default=None)


def _frames(pieces: Segments, is_level: bool) -> list[Floats]:
    """Rows of unit vectors: x, y and z, and the principal axes. If `is_level`, the last is z."""
    ends = np.vstack([pieces.start, pieces.end])[:, : 2 if is_level else 3]
    principal = np.eye(3)
    moments = (ends.T * np.tile(pieces.length, 2)) @ ends
    principal[: len(moments), : len(moments)] = np.linalg.eigh(moments)[1].T
    return [np.eye(3), principal]


def _scales(features: Mesh) -> Floats:
    """For each piece, the least length on which its reactions depend."""
    pieces = features.segments
    middle = (pieces.start + pieces.end) / 2
    scale = np.minimum(pieces.length, _NEPERS * KDTree(middle).query(middle, 2)[0][:, 1])
    is_crowded = neighbours(features.structure).crowded[features.wire]
    return np.where(is_crowded, 0.0, scale).clip(_CROWDED * pieces.radius)


class _Matcher:
    """Finds the images of pieces that are centred on the origin."""

    def __init__(self, pieces: Segments, scales: Floats) -> None:
        self.pieces = pieces
        self.tolerance = _ALIKE * float(np.abs([pieces.start, pieces.end]).max())
        self._scales = scales
        ends = np.hstack([pieces.start, pieces.end]), np.hstack([pieces.end, pieces.start])
        self._both_ways = KDTree(np.vstack(ends))

    def group(self, operation: Floats, order: int) -> Group | None:
        """The powers of this matrix, if it maps the pieces onto each other."""
        pieces = self.pieces
        count = len(self.pieces)
        moved = np.hstack([pieces.start @ operation.T, pieces.end @ operation.T])
        nearest = self._both_ways.query(moved, distance_upper_bound=self.tolerance)[1]
        is_reversed, step = np.divmod(nearest, count)
        if is_reversed.max() > 1 or np.bincount(step).max() > 1:
            return None
        if not np.allclose(pieces.radius[step], pieces.radius, rtol=1e-12, atol=0):
            return None
        image = [np.arange(count)]
        sense = [np.ones(count, np.int64)]
        error = 0.0
        for _ in range(1, order):
            sense.append(sense[-1] * (1 - 2 * is_reversed[image[-1]]))
            image.append(step[image[-1]])
            off = moved - self._both_ways.data[image[-1] + count * (sense[-1] < 0)]
            error = max(error, float((np.linalg.norm(off, axis=1) / self._scales).max()))
            moved = (moved.reshape(-1, 3) @ operation.T).reshape(count, 6)
        characters = np.exp(2j * np.pi * np.outer(*[np.arange(order)] * 2) / order)
        return Group(np.array(image), np.array(sense), characters.round(15), error)


def _rotations(matcher: _Matcher, axis: Floats) -> Iterator[Group]:
    """The rotation of the highest order about this axis that is a symmetry, if any is."""
    middle = (matcher.pieces.start + matcher.pieces.end) / 2
    height = middle @ axis
    off_axis = np.linalg.norm(np.cross(middle, axis), axis=1)
    outermost = off_axis.argmax()
    if off_axis[outermost] < matcher.tolerance:
        return
    # Its images are among those on its own circle.
    apart = np.hypot(height - height[outermost], off_axis - off_axis[outermost])
    count = int((apart < matcher.tolerance).sum())
    for order in _divisors(count):
        if group := matcher.group(
            Rotation.from_rotvec(2 * np.pi / order * axis).as_matrix(), order
        ):
            yield group
            return


def _divisors(number: int) -> Sequence[int]:
    """The number's divisors but 1, greatest first."""
    return [n for n in range(number, 1, -1) if number % n == 0]


def _product(one: Group, other: Group) -> Group:
    """The direct product of two groups that commute."""
    count = one.image.shape[1]
    image = one.image[:, other.image].reshape(-1, count)
    sense = (one.sense[:, other.image] * other.sense).reshape(-1, count)
    return Group(
        image, sense, np.kron(one.characters, other.characters) + 0j, one.error + other.error
    )
