"""The places where the charge is singular, and those at which a long element cannot show it.

At a joint the charge is disturbed within a few radii, and on a line within a spacing of its end.
A much longer element shows no sign of that in its coefficients. What it misses is then known in
advance: it is the energy of the charge there on so many metres of wire.
"""

from typing import NamedTuple
from weakref import WeakKeyDictionary

import numpy as np

from mom import calibration
from mom.arrays import Floats, Integers
from mom.discrete.mesh import GRADING, GROUND, Mesh, feature_mesh, mark_widths
from mom.discrete.neighbours import STRAIGHT, alignment, turns
from mom.geometry.proximity import Approaches, abreast, approaches
from mom.geometry.segments import enumerate_runs, offsets
from mom.model.structure import Structure

_LONG = 4.0  # spacings: a shorter wire is no line
_WITHIN_A_WIRE = 0.25  # the weight of a gap's edge, or of a place abreast of a neighbour's end
_SHARPEST = 1e-3  # the least sine of half the angle between two arms
_LONG_TIP = 10.0  # radii


class Unresolved(NamedTuple):
    """Sites at the ends of a mesh's elements: `end` is 0 for a start, and 1 for an end."""

    element: Integers
    end: Integers
    metres: Floats  # of wire, on which the charge there has the energy that the element misses
    layers: Integers  # that the element needs before its coefficients show the singularity


class Singularities(NamedTuple):
    """What is known of each element's Legendre series before anything is solved."""

    tail: Floats  # what its missing terms are worth, in units of its highest
    decay: Floats  # the least share of one term's energy that the next is taken to have
    unresolved: Unresolved


class _Ends(NamedTuple):
    """What meets each end of each element, as (elements, 2)."""

    is_free: np.ndarray
    at_surface: np.ndarray  # of a soil, where the wire goes on beyond it
    kink: Floats  # the potential that the other arms add near the joint, per unit of charge
    reach: Floats  # how far along the element that is felt, in metres


def singularities(mesh: Mesh) -> Singularities:
    """Each element's tail and decay, and what it cannot resolve, from the geometry alone.

    The mesh must have a node at each of its structure's features.
    """
    ends = _ends(mesh)
    sites = _at_joints(mesh, ends), _at_long_tips(mesh, ends), _on_lines(mesh)
    unresolved = Unresolved._make(map(np.concatenate, zip(*sites, strict=True)))
    passing = _decay_beside_neighbours(mesh)
    return Singularities(
        tail=np.maximum(_tail(mesh, ends), passing / (1 - passing)),
        decay=np.maximum(np.array(calibration.LEAST_DECAY)[mesh.singular.sum(axis=1)], passing),
        unresolved=unresolved,
    )


def _decay_beside_neighbours(mesh: Mesh) -> Floats:
    """Where another wire ends or crosses close by, the terms fall slowly; elsewhere this is 0.

    Its field has a pole off the element, and the energies fall as the square of the Bernstein
    ellipse through that pole.
    """
    wire, pole = _of_structure(mesh.structure).poles
    nearest = mesh.locate(wire, pole.real)
    element = (nearest[:, None] + np.arange(-2, 2)).clip(0, len(mesh) - 1)
    place = 2 * (pole[:, None] - mesh.low[element]) / (mesh.high - mesh.low)[element] - 1
    ellipse = np.abs(place + np.sqrt(place - 1) * np.sqrt(place + 1))
    decay = np.zeros(len(mesh))
    np.maximum.at(decay, element, (mesh.wire[element] == wire[:, None]) / ellipse**2)
    return decay.clip(max=calibration.SLOWEST_DECAY) * (decay > calibration.PASSING_DECAY)


def _tail(mesh: Mesh, ends: _Ends) -> Floats:
    """What each element's missing terms are worth, in units of its highest.

    Beside a singularity the terms fall as a power of the degree, so their sum grows with it.
    """
    slenderness = mesh.segments.length / mesh.segments.radius
    at_tip = np.interp(np.log10(slenderness), [0, 1.5], calibration.TIP_TAIL)[:, None]
    at_joint = np.where(ends.kink > STRAIGHT, calibration.JOINT_TAIL, calibration.GAP_TAIL)
    by_end = np.where(ends.is_free, at_tip, at_joint)
    # On a long element the top term is mostly the wave's, which dies out fast.
    by_end[(mesh.degree > 2) & (slenderness > _LONG_TIP)] = calibration.LONG_TAIL
    rough = (by_end * mesh.singular).max(axis=1) * mesh.degree
    return np.maximum(rough, calibration.SMOOTH_TAIL)


def _ends(mesh: Mesh) -> _Ends:
    """What meets each end of each element, and how much that disturbs the charge.

    An arm at the angle alpha adds ln(2 / (1 - cos alpha)) to the potential near the joint.
    """
    pieces = mesh.segments
    node = mesh.nodes.ravel() - GROUND
    outwards = np.stack([pieces.direction, -pieces.direction], axis=1).reshape(-1, 3)
    radius = np.repeat(pieces.radius, 2)
    arms = np.bincount(node)
    joined = np.flatnonzero((node > 0) & mesh.singular.ravel())
    arm, index = enumerate_runs(arms[node[joined]])
    arm = joined[arm]
    other = np.argsort(node, kind="stable")[offsets(arms)[node[arm]] + index]
    arm, other = arm[arm != other], other[arm != other]
    cosine = np.einsum("ij,ij->i", outwards[arm], outwards[other])
    # On the ground, or where a wire enters a soil, another arm is its image.
    buried_arms = np.bincount(node, np.repeat(mesh.is_buried, 2))
    at_surface = ((buried_arms > 0) & (buried_arms < arms))[node]
    grounded = np.flatnonzero((node == 0) | at_surface)
    arm = np.append(arm, grounded)
    cosine = np.append(cosine, 1 - 2 * outwards[grounded, 2] ** 2)
    half_sine = np.sqrt(((1 - cosine) / 2).clip(_SHARPEST**2, 1))

    kink = np.bincount(arm, -2 * np.log(half_sine), len(node)).astype(float)
    mean_radius = np.bincount(node, radius)[node] / arms[node]
    kink += calibration.STEP_KINK * np.abs(np.log(radius / mean_radius)) * (node > 0)
    sharpest = np.ones(len(node))
    np.minimum.at(sharpest, arm, half_sine)
    is_free = (arms[node] == 1) & (node > 0)
    reach = calibration.JOINT_REACH * radius / sharpest
    return _Ends._make(np.reshape(x, (-1, 2)) for x in (is_free, at_surface, kink, reach))


def _at_joints(mesh: Mesh, ends: _Ends) -> Unresolved:
    """The bends, steps and junctions whose element is longer than its radius."""
    length, radius = mesh.segments.length, mesh.segments.radius
    element, end = np.nonzero((ends.kink > 1e-6) & (length > radius)[:, None])
    reach = ends.reach[element, end]
    unseen = 1 / (1 + (reach / length[element]) ** 2)
    metres = calibration.JOINT_ENERGY * ends.kink[element, end] ** 2 * radius[element] * unseen
    return Unresolved(element, end, metres, _layers(length[element], reach))


def _at_long_tips(mesh: Mesh, ends: _Ends) -> Unresolved:
    """Free ends on long elements, where the wave's own terms can cancel those of the tip.

    Charge also gathers where a wire enters a soil, whose surface is close and at another potential.
    """
    length, radius = mesh.segments.length, mesh.segments.radius
    gathers = (ends.is_free & (mesh.degree > 2)[:, None]) | ends.at_surface
    element, end = np.nonzero(gathers & (length > _LONG_TIP * radius)[:, None])
    resolved = length[element] / mesh.degree[element] ** 2
    metres = calibration.TIP_ENERGY * resolved / np.log(resolved / radius[element]).clip(1.5)
    return Unresolved(element, end, metres, np.ones(len(element), np.int64))


def _on_lines(mesh: Mesh) -> Unresolved:
    """The ends of wires that a neighbour or the ground shields.

    Their charge is smooth to within a spacing of the end.
    """
    wire, at, end, spacing, weight = _of_structure(mesh.structure).shielded
    element = mesh.locate(wire, at) - end
    length = mesh.segments.length[element]
    metres = calibration.LINE_ENERGY * weight * spacing * (length > spacing)
    return Unresolved(element, end, metres, _layers(length, spacing))


def _layers(length: Floats, wanted: Floats) -> Integers:
    """How many layers of grading bring elements of this length down to the length wanted."""
    return np.ceil(np.log(wanted / length) / np.log(GRADING)).clip(0).astype(np.int64)


class _Places(NamedTuple):
    """A structure's `_shielded_places` and `_poles`, which are the same for all its meshes."""

    shielded: tuple[np.ndarray, ...]
    poles: tuple[Integers, np.ndarray]


_places: WeakKeyDictionary[Structure, _Places] = WeakKeyDictionary()


def _of_structure(structure: Structure) -> _Places:
    if structure not in _places:
        mesh = feature_mesh(structure)
        near = approaches(mesh.segments, mesh.segments.length / _LONG)
        _places[structure] = _Places(_shielded_places(mesh, near), _poles(mesh, near))
    return _places[structure]


def _poles(mesh: Mesh, near: Approaches) -> tuple[Integers, np.ndarray]:
    """Each passing wire's pole: the wire that it is beside, and a complex fraction of that wire.

    One that is abreast of a feature is left out, since the mesh is graded there.
    """
    width = mark_widths(mesh.segments, near)
    between = width < np.minimum(near.host_at, 1 - near.host_at)
    host = near.host[between]
    pole = (near.host_at + 1j * width)[between]
    return mesh.wire[host], mesh.low[host] + pole * (mesh.high - mesh.low)[host]


def _shielded_places(mesh: Mesh, near: Approaches) -> tuple[np.ndarray, ...]:
    """Each shielded end's wire, fraction, end, spacing and weight."""
    pieces = mesh.segments
    spacing = np.full((len(mesh), 2), np.inf)
    if mesh.structure.ground is not None:
        level = np.abs(pieces.direction[:, 2]) < 0.5
        heights = np.column_stack([pieces.start[level, 2], pieces.end[level, 2]])
        spacing[level] = 2 * np.abs(heights)
    near = near.where(
        (near.guest_at % 1 == 0) & (alignment(*pieces.direction[[near.host, near.guest]]) > 0)
    )
    apart = abreast(pieces.at(near.guest, near.guest_at), pieces, near.host).apart
    near = near.where((apart > near.distance / 2) & (apart > pieces.radius[near.host]))
    np.minimum.at(spacing, (near.guest, near.guest_at.astype(int)), near.distance)
    spacing = np.maximum(spacing, 2 * pieces.radius[:, None])

    element, end = np.nonzero(mesh.singular & (_LONG * spacing < pieces.length[:, None]))
    at = np.where(end, mesh.high[element], mesh.low[element])
    node = mesh.nodes.ravel() + 1
    radius = np.repeat(pieces.radius, 2)
    step = np.abs(np.log(np.bincount(node, radius)[node] / np.bincount(node)[node] / radius))
    weight = np.minimum(1.0, np.nan_to_num(turns(mesh), nan=1.0) + step)[2 * element + end]
    weight = np.where(at % 1 == 0, weight, np.maximum(weight, _WITHIN_A_WIRE))
    return mesh.wire[element], at, end, spacing[element, end], weight
