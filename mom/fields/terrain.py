"""What a cliff and a screen of radials do to the far field, in NEC-2's approximation.

Each bit of current sends one ray down, and it is reflected as if the whole ground were like the
point that it strikes. Nothing is diffracted or shadowed. NEC-2 (subroutine FFLD) takes a ray from
the middle of each segment. This is the limit of short segments: an element whose rays strike both
sides of an edge is cut there.
"""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.polynomial.legendre import legvander
from scipy.special import j0

from mom.arrays import Complexes, Floats, Integers
from mom.geometry.segments import Segments, enumerate_runs
from mom.kernel.gauss import MAX_ORDER, NODES, WEIGHTS
from mom.kernel.quadrature import order_for
from mom.soil.spectrum import reflection
from mom.threads import in_order

_TASK_WORK = 60_000  # points times directions: its arrays then stay in the cache
_GRAZING = 1e-12  # the cosine of theta that stands for the horizon, whose rays never come down
# A ray that strikes an edge belongs to the far side, as in NEC-2. This keeps rounding out of that.
_ON_THE_EDGE = 1e-9
# With these the sum over a screen is within 1e-8 of the peak's field, which the pattern's floor
# covers.
_SCREEN_POINTS = 1  # more on each element, since a screen's reflection changes along it
_CUT_POINTS = 8  # at least, on each part of an element that is cut
# A screen's impedance is singular at its centre, so the parts shrink towards the nearest ray.
_GRADING = 0.5 * 5.0 ** -np.arange(5)
_SMOOTH_BEYOND = 4  # of a part's lengths from that centre
_TINY = 1e-200


class Edge(NamedTuple):
    """A cliff. `permittivity` is the complex one beyond it, at each wavenumber."""

    permittivity: Complexes
    distance: float
    drop: float
    circular: bool


class Radials(NamedTuple):
    """A screen. Its length, and its wires' radius, are in metres."""

    number: int
    length: float
    radius: float

    def impedance(self, k: float, distance: Floats) -> Complexes:
        """Its surface impedance at this distance from its centre, over that of free space."""
        solid = self.number * self.radius
        return 1j * k * (distance + solid) / self.number * np.log1p(distance / solid)


class _Rays(NamedTuple):
    """The sines and cosines of directions, in a shape that broadcasts against places."""

    sin_theta: Floats
    cos_theta: Floats
    sin_phi: Floats
    cos_phi: Floats

    def strike(self, places: Floats) -> tuple[Floats, Floats]:
        """The x and y at which the rays from these places meet z = 0."""
        along = places[..., 2] * (self.sin_theta / self.cos_theta)
        return places[..., 0] + along * self.cos_phi, places[..., 1] + along * self.sin_phi

    def downward(self, vectors: Floats) -> Floats:
        """The parts of these vectors along the rays that go down."""
        return self.sin_theta * self.ahead(vectors) - self.cos_theta * vectors[..., 2]

    def ahead(self, vectors: Floats) -> Floats:
        return vectors[..., 0] * self.cos_phi + vectors[..., 1] * self.sin_phi


class _Tracks(NamedTuple):
    """The lines on z = 0 that the rays from elements strike: a start, and the step to the end."""

    x: Floats
    y: Floats
    dx: Floats
    dy: Floats

    @property
    def length(self) -> Floats:
        return np.sqrt(self.dx * self.dx + self.dy * self.dy)

    @property
    def nearest(self) -> Floats:
        """The fraction of the step at which the line, if extended, is nearest the origin."""
        return -(self.x * self.dx + self.y * self.dy) / (self.dx**2 + self.dy**2 + _TINY)

    @property
    def least_distance(self) -> Floats:
        """Each track's least distance from the origin, in metres."""
        closest = self.nearest.clip(0, 1)
        return np.sqrt((self.x + closest * self.dx) ** 2 + (self.y + closest * self.dy) ** 2)


@dataclass(frozen=True, eq=False)
class Terrain:
    """Currents over a ground that has a `cliff`, a `screen` or both.

    `series` is (wavenumbers, elements, degree, sets): Legendre's, in amperes. `ground` is the
    complex permittivity under the antenna at each wavenumber.
    """

    elements: Segments
    series: Complexes
    k: Floats
    ground: Complexes
    cliff: Edge | None
    screen: Radials | None
    tolerance: float

    @property
    def is_round(self) -> bool:
        """Whether it is the same all round the z axis."""
        return self.cliff is None or self.cliff.circular

    def added(self, which: Integers, angles: Floats, sets: int, centre: Floats) -> Complexes:
        """What it adds to the radiation vector over the first ground alone, in ampere metres.

        The arguments and the shape are those of `Radiators.waves`, with the phase at `centre`.
        """
        step = max(1, _TASK_WORK // len(self._points[0]))
        groups = [np.flatnonzero(which == number) for number in np.unique(which)]
        tasks = [group[low : low + step] for group in groups for low in range(0, len(group), step)]
        out = np.zeros((len(which), sets, 2), complex)

        def compute(rows: Integers) -> None:
            number = int(which[rows[0]])
            rays = _Rays(*angles[rows].T)
            above = rays._replace(cos_theta=np.abs(rays.cos_theta).clip(_GRAZING))
            upward = above.sin_theta * above.ahead(centre) + above.cos_theta * centre[2]
            phase = np.exp(-1j * self.k[number] * upward)
            out[rows] = self._at_one_frequency(number, above, sets) * phase[:, None, None]

        list(in_order(compute, tasks))
        return out

    @cached_property
    def _points(self) -> tuple[Integers, Floats, Complexes]:
        """Gauss points: each one's element, its place, and its ampere metres."""
        elements = self.elements
        terms = self.series.shape[2]
        degree = terms - 1 - np.argmax(np.abs(self.series).max(axis=(0, 3))[:, ::-1] > 0, axis=1)
        orders = order_for(self.k.max() * elements.length, degree, self.tolerance)
        orders = (orders + (_SCREEN_POINTS if self.screen else 0)).clip(max=MAX_ORDER)
        owner, index = enumerate_runs(orders)
        weight = WEIGHTS[orders[owner], :terms, index] * elements.length[owner, None]
        moments = np.einsum("pn,fpns->fps", weight, self.series[:, owner])
        return owner, elements.at(owner, NODES[orders[owner], index]), moments

    def _at_one_frequency(self, number: int, rays: _Rays, sets: int) -> Complexes:
        """`added` for these rays, with the phase at the origin."""
        elements = self.elements
        across = _Rays(*(part[:, None] for part in rays))
        tracks = _Tracks(*across.strike(elements.start), *across.strike(self._steps))
        is_cut = self._is_cut(tracks)
        polarised = self._polarised(number, across)

        owner, places, moments = self._points
        changes = self._changes(number, across, places)
        changes *= (polarised * ~is_cut)[:, :, owner]
        out = (changes @ moments[number, :, :sets]).transpose(1, 2, 0)

        ray, element = np.nonzero(is_cut)
        ends = self._cuts(_Tracks(*(part[is_cut] for part in tracks)))
        pair, part = np.nonzero(np.diff(ends) > 0)
        ray, element = ray[pair], element[pair]
        width = np.diff(ends)[pair, part][:, None]
        order = max(_CUT_POINTS, int(np.bincount(owner).max()))
        fraction = ends[pair, part][:, None] + width * NODES[order, :order]
        places = elements.start[element, None] + fraction[..., None] * self._steps[element, None]
        changes = self._changes(number, _Rays(*(part[ray] for part in across)), places)
        changes *= width * WEIGHTS[order, 0, :order] * elements.length[element, None]
        legendre = legvander(2 * fraction - 1, self.series.shape[2] - 1)
        parts = changes.swapaxes(0, 1) @ legendre @ self.series[number, element, :, :sets]
        np.add.at(out, ray, parts.swapaxes(1, 2) * polarised[:, ray, element].T[:, None])
        return out

    @cached_property
    def _steps(self) -> Floats:
        return self.elements.end - self.elements.start

    @cached_property
    def _circles(self) -> list[float]:
        """The radii of the round edges."""
        radii = [self.screen.length] if self.screen else []
        return radii + ([self.cliff.distance] if self.cliff and self.cliff.circular else [])

    def _polarised(self, number: int, rays: _Rays) -> Floats:
        """How much of each element's current radiates each of the two downward waves."""
        tangent = self.elements.direction
        polar = -rays.cos_theta * rays.ahead(tangent) - rays.sin_theta * tangent[:, 2]
        level = tangent[:, 1] * rays.cos_phi - tangent[:, 0] * rays.sin_phi
        round_the_wire = j0(self.k[number] * self.elements.radius * np.hypot(polar, level))
        return np.array([polar, level]) * round_the_wire

    def _is_cut(self, tracks: _Tracks) -> np.ndarray:
        """Whether each track crosses an edge, or passes close by a screen's centre."""
        x, y, dx, dy = tracks
        least = tracks.least_distance
        most = np.sqrt(np.maximum(x * x + y * y, (x + dx) ** 2 + (y + dy) ** 2))
        is_cut = np.zeros(x.shape, bool)
        for radius in self._circles:
            is_cut |= (least < radius) & (radius < most)
        if self.cliff and not self.cliff.circular:
            is_cut |= (x - self.cliff.distance) * (x + dx - self.cliff.distance) < 0
        if self.screen:
            is_cut |= least < np.minimum(self.screen.length, _SMOOTH_BEYOND * tracks.length)
        return is_cut

    def _cuts(self, tracks: _Tracks) -> Floats:
        """For each of these tracks, a row of fractions from 0 to 1 with smooth parts between."""
        x, y, dx, dy = tracks
        length = tracks.length
        nearest = tracks.nearest
        cuts = [np.zeros(len(x)), np.ones(len(x))]
        with np.errstate(divide="ignore", invalid="ignore"):
            if self.cliff and not self.cliff.circular:
                cuts.append((self.cliff.distance - x) / dx)
            for radius in self._circles:
                half_chord = np.sqrt((radius * length) ** 2 - (x * dy - y * dx) ** 2) / length**2
                cuts += [nearest - half_chord, nearest + half_chord]
            if self.screen:
                closest = nearest.clip(0, 1)
                metres = _GRADING[:, None] * np.minimum(self.screen.length, length)
                is_needed = tracks.least_distance < _SMOOTH_BEYOND * metres
                spans = np.where(is_needed, metres / length, np.nan)
                cuts += [closest, *(closest - spans), *(closest + spans)]
        return np.sort(np.nan_to_num(cuts).clip(0, 1).T)

    def _changes(self, number: int, rays: _Rays, places: Floats) -> Complexes:
        """Each place's reflected wave less the first ground's, polarised along theta and phi."""
        k = float(self.k[number])
        x, y = rays.strike(places)
        distance = np.sqrt(x * x + y * y)
        first = _fresnel(self.ground[number], rays.cos_theta)
        changes = np.zeros((2, *x.shape), complex)
        if cliff := self.cliff:
            delay = np.exp(-2j * k * cliff.drop * rays.cos_theta)
            second = _fresnel(cliff.permittivity[number], rays.cos_theta) * delay
            out = distance if cliff.circular else x
            changes += (second - first) * (out + _ON_THE_EDGE * distance >= cliff.distance)
        if screen := self.screen:
            on = distance <= screen.length
            cosine = np.broadcast_to(rays.cos_theta, on.shape)[on]
            wires = screen.impedance(k, distance[on])
            # They are in parallel with the soil.
            surface = wires / (1 + wires * np.sqrt(self.ground[number]))
            changes[:, on] = _of_a_surface(surface, cosine)
            changes -= first * on
        return changes * np.exp(1j * k * rays.downward(places))


def _fresnel(permittivity: complex, cosine: Floats) -> Complexes:
    """Fresnel's coefficients along a first axis: for the theta polarisation, then for phi."""
    te, tm, _ = reflection(permittivity, 1j * cosine)
    return np.array([tm, te])


def _of_a_surface(impedance: Complexes, cosine: Floats) -> Complexes:
    """As `_fresnel`, for the medium of this relative wave impedance, which may be zero."""
    below = np.sqrt(1 - impedance**2 * (1 - cosine**2))
    polar = impedance * below
    level = impedance * cosine
    return np.array([(cosine - polar) / (cosine + polar), (level - below) / (level + below)])
