"""Point currents, and the waves that they send to any direction, at many frequencies at once."""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from scipy.special import roots_legendre

from mom.arrays import Complexes, Floats, Integers
from mom.fields import sphere
from mom.fields.sums import PointCurrents
from mom.fields.terrain import Terrain
from mom.soil.spectrum import elevations, reflection

_FAINT = 1e-4  # of the sum of the current elements
_STRAIGHT = 1e-8  # radians, of direction and of phase
_HORIZON = -1e-15
_ACROSS_A_CLIFF = 4.0  # radians: a straight cliff gives even a mast this much detail in azimuth


@dataclass(frozen=True, eq=False)
class Radiators:
    """Several sets of currents on the same points. The first set is the antenna's own.

    `ground` is the complex permittivity below z = 0 at each wavenumber, infinite if it is perfect.
    Points may lie in it if it is not.
    `terrain` has the same currents again, if that ground has a cliff or a screen.
    """

    points: Floats  # as `radiation_sums` takes them, about `centre`
    currents: Floats
    centre: Floats
    k: Floats
    ground: Complexes | None
    eta: float
    tolerance: float
    terrain: Terrain | None = None

    @classmethod
    def of(
        cls,
        places: Floats,
        currents: Complexes,
        moments: Complexes,
        k: Floats,
        ground: Complexes | None,
        eta: float,
        tolerance: float,
    ) -> Radiators:
        """Build them from `places`, which has rows of position, tangent and radius.

        `currents` is (wavenumbers, points, sets), in ampere metres, and `moments` is their sum as a
        vector, which the caller knows without cancellation.
        """
        strength = np.abs(currents[:, :, 0]).max(axis=0)
        near = places[~remote(k.max() * places[:, :3], strength), :3]
        centre = (near.min(axis=0) + near.max(axis=0)) / 2
        points = np.zeros((8, len(places) + 3))
        points[:7, :-3] = np.column_stack(
            [places[:, :3] - centre, places[:, 3:6], places[:, 6] ** 2 / 4]
        ).T
        points[3:6, -3:] = np.eye(3)
        points[7, -3:] = 1.0
        both = np.concatenate([currents, moments], axis=1).transpose(0, 2, 1)
        parts = np.ascontiguousarray(np.stack([both.real, both.imag], axis=2))
        return cls(points, parts, centre, k, ground, eta, tolerance)

    def waves(self, which: Integers, angles: Floats, sets: int = 1) -> Complexes:
        """r exp(jkr) E_theta and E_phi, in volts, as (directions, sets, 2).

        The phase is that at `centre`. `angles` are as from `sphere.angles`, and `which` gives
        each one's wavenumber.
        """
        above, below = self._parted
        if self.ground is None:
            return above.in_air(which, angles, np.zeros((0, 3), complex), sets)
        te, tm, _ = reflection(self.ground[which], 1j * np.abs(angles[:, 1]))
        up = angles[:, 1] > _HORIZON
        lift = up * np.exp(-1j * self.k[which] * self.centre[2] * angles[:, 1])
        waves = above.in_air(which, angles, np.column_stack([up, tm * lift**2, te * lift**2]), sets)
        if below:
            passed = below.from_soil(which[up], angles[up], self.ground, sets)
            waves[up] += passed * lift[up, None, None]
        if self.terrain:
            added = self.terrain.added(which[up], angles[up], sets, self.centre)
            waves[up] += added * (-1j * self.eta / (4 * np.pi) * self.k[which[up], None, None])
        return waves

    def intensity(self, which: Integers, angles: Floats) -> Floats:
        """The power for a solid angle that the first set sends in these directions, in W/sr."""
        return self._intensity_of(self.waves(which, angles))

    @cached_property
    def power(self) -> Floats:
        """The radiated watts at each wavenumber. Over a ground, it is what reaches the sky."""
        return self._watts_all_round.sum(axis=1)

    @cached_property
    def transmitted_power(self) -> Floats:
        """What the waves that can travel in the air bring to the soil, in watts.

        That is their net flux down through the surface. Buried currents also work against what the
        surface sends down, as far as that differs from a perfect conductor's.
        """
        assert self.ground is not None
        which, angles, weights = self._all_round
        te, tm, _ = reflection(self.ground[which], 1j * angles[:, 1])
        reflected = np.column_stack([tm, te])
        above, below = self._parted
        lift = np.exp(-1j * self.k[which] * self.centre[2] * angles[:, 1])[:, None]
        down = above.in_air(which, angles, lift * [0, 1, 1], 1)[:, 0]  # its phase at the surface
        if below:
            up = reflected * down + below.from_soil(which, angles, self.ground, 1)[:, 0]
            # A wave from the air of this size would have that same field in the soil.
            perfect = np.array([1, -1])
            incident = (up - perfect * down) / (reflected - perfect)
            behind = angles * [1, 1, -1, -1]
            received = below.conjugate().from_soil(which, behind, self.ground, 1)[:, 0] * perfect
            flux = np.abs(down) ** 2 - np.abs(up) ** 2 - 2 * (incident * received).real
        else:
            flux = np.abs(down) ** 2 * (1 - np.abs(reflected).clip(max=1) ** 2)
        return flux.sum(axis=1).reshape(len(self.k), -1) @ weights / (2 * self.eta)

    def typical_directions(self, count: int) -> Floats:
        """Angles as (wavenumbers, count, 4), each of which stands for an equal share of `power`."""
        angles = self._all_round[1].reshape(len(self.k), -1, 4)[0]
        shares = (np.arange(count) + 0.5) / count
        totals = np.cumsum(self._watts_all_round, axis=1)
        return angles[[np.searchsorted(row, shares * np.nan_to_num(row[-1])) for row in totals]]

    @cached_property
    def _watts_all_round(self) -> Floats:
        which, angles, weights = self._all_round
        return self.intensity(which, angles).reshape(len(self.k), -1) * weights

    @cached_property
    def extent(self) -> sphere.Extent:
        """What sets how fine the pattern is. Over a ground, the images count and z is the pole."""
        points = self.k.max() * self.points[:3, :-3].T
        points = points[~self._remote]
        if self.ground is None:
            # With the pole along the longest extent, a slender antenna needs few azimuths.
            axes = np.linalg.eigh(points.T @ points)[1].T
            points = points @ axes.T
        else:
            axes = np.eye(3)
            points[:, 2] = points[:, 2] + self.k.max() * self.centre[2]
        whole, across = (np.linalg.norm(x, axis=1).max() for x in (points, points[:, :2]))
        if self.terrain and (cliff := self.terrain.cliff):
            whole += self.k.max() * abs(cliff.drop)
            across += 0.0 if cliff.circular else _ACROSS_A_CLIFF
        return sphere.Extent(axes, whole, across)

    @cached_property
    def ripple(self) -> Floats:
        """The most that the currents which `extent` leaves out add to a wave, in volts."""
        moment = np.hypot(*self.currents[:, 0, :, :-3][..., self._remote].swapaxes(0, 1)).sum(
            axis=1
        )
        return moment * self.k * self.eta / (4 * np.pi) * (1 if self.ground is None else 2)

    @cached_property
    def smooth(self) -> Radiators:
        """Without the currents that only add that ripple, in whose fringes a search would stick."""
        return replace(self, currents=self._without(self._remote)) if self._remote.any() else self

    def _without(self, points: np.ndarray) -> Floats:
        """The currents, with none at these points."""
        currents = self.currents.copy()
        on_wires, moments = currents[..., :-3], currents[..., -3:]
        moments -= on_wires[..., points] @ self.points[3:6, :-3].T[points]
        on_wires[..., points] = 0.0
        return currents

    @cached_property
    def _parted(self) -> tuple[PointCurrents, PointCurrents | None]:
        """The currents in the air, and any in a soil, whose z is then from its surface."""
        is_soil = self.ground is not None and bool(np.isfinite(self.ground).all())
        is_buried = (self.points[2, :-3] + self.centre[2] < 0) & is_soil
        whole = PointCurrents(self.points, self.currents, self.k, self.eta)
        if not is_buried.any():
            return whole, None
        buried = np.flatnonzero(is_buried)
        points = np.ascontiguousarray(self.points[:, buried])
        points[2] += self.centre[2]
        currents = np.ascontiguousarray(self.currents[..., buried])
        in_soil = replace(whole, points=points, currents=currents)
        return replace(whole, currents=self._without(is_buried)), in_soil

    @cached_property
    def _remote(self) -> np.ndarray:
        """Which points are so faint and so far off that the pattern's detail can ignore them."""
        position, tangent = self.points[:3, :-3].T, self.points[3:6, :-3].T
        current = self.currents[:, 0, 0, :-3] + 1j * self.currents[:, 0, 1, :-3]
        faint = remote(self.k.max() * position, np.abs(current).max(axis=0))
        if not faint.any():
            return faint
        # Where the others nearly cancel, as round a small loop, it takes less to be seen.
        waves = current[..., None] * np.exp(1j * self.k[:, None, None] * position)
        radiating = np.linalg.norm(tangent.T @ waves, axis=1).max(axis=1)
        return faint & (np.abs(current[:, faint]).sum(axis=1) < 2 * _FAINT * radiating).all()

    @cached_property
    def axis(self) -> Floats | None:
        """The unit vector about which the pattern is the same all round, if there is one.

        That takes currents along one straight line, which over a ground must be upright, and
        at the centre of any cliff or screen.
        """
        position, tangent = self.points[:3, :-3].T, self.points[3:6, :-3].T
        if self.terrain:
            off_centre = self.k.max() * np.hypot(*self.centre[:2])
            if not self.terrain.is_round or off_centre > _STRAIGHT:
                return None
        axis = tangent[0] if self.ground is None else np.array([0.0, 0.0, 1.0])
        off_axis = self.k.max() * np.cross(position - position[0], axis)
        return axis if np.abs([off_axis, np.cross(tangent, axis)]).max() < _STRAIGHT else None

    @cached_property
    def _all_round(self) -> tuple[Integers, Floats, Floats]:
        """A rule over all directions: the numbers of wavenumbers, the angles, and steradians.

        Sources within kr of an axis radiate harmonics round it up to a little above kr.
        """
        axes, whole, across = self.extent
        margin = np.log(self.tolerance) / np.log(1e-14)
        rings, spokes = (int(x + (5 * np.cbrt(x) + 5) * margin) + 2 for x in (whole, across))
        if self.ground is None:
            cosines, weights = roots_legendre(rings)
            theta = np.arccos(cosines)
        else:
            psi, weights = elevations(self.ground, 2 * whole)
            theta = np.pi / 2 - psi
            weights = weights * np.cos(psi)
        grid = sphere.unit_vectors(theta[:, None], np.arange(2 * spokes) * np.pi / spokes)[0]
        angles = sphere.angles_of(grid.reshape(-1, 3) @ axes)
        count = len(self.k)
        which = np.repeat(np.arange(count), len(angles))
        return which, np.tile(angles, (count, 1)), np.repeat(weights, 2 * spokes) * np.pi / spokes

    def _intensity_of(self, waves: Complexes) -> Floats:
        parts = waves[:, 0].view(np.float64)
        return np.einsum("ij,ij->i", parts, parts) / (2 * self.eta)


def remote(points: Floats, strength: np.ndarray, size: Floats | float = 0.0) -> np.ndarray:
    """Which points are far from the rest, and together carry too little current to count.

    Models park the ends of their stubs on such wires.

    The points, and the `size` round each, are in radians.
    """
    distance = np.linalg.norm(points - points[strength.argmax()], axis=1)
    order = np.argsort(-distance)
    faint = np.zeros(len(points), bool)
    faint[order] = np.cumsum(strength[order]) < _FAINT * strength.sum()
    return faint & (distance - size > 10 + 2 * (distance + size)[~faint].max())
