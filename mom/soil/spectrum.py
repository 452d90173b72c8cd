"""Sommerfeld's integrals, on a grid of distances rho along the ground and sums zeta of two heights.

With gamma = sqrt(lambda^2 - 1), let S{f} be the integral of f J0(lambda rho) exp(-gamma zeta)
lambda / gamma over lambda, so that S{1} = exp(-jR) / R, the wave from the image. Two currents I t,
whose derivatives along the wire are D, then react through the soil by

    S{TE} I I' (t.t')_level + S{TM - gamma^2 Q} I I' t_z t'_z
        + S{gamma Q} (I t_z D' + D I' t'_z) + S{TM - Q} D D'

where TE and TM are the reflection coefficients, and Q = (TE + TM) / lambda^2. A loop's constant
current has no D, so its loss is no difference of large terms.

With wires in the soil, let b = sqrt(lambda^2 - eps) and N = b + eps gamma. Each point contributes
exp(-gamma height) or exp(-b depth), and under J0(lambda rho) lambda the four kernels T have spectra

    2 / (gamma + b)      2 (1 + b (gamma - b)) / N      2 (gamma - b) / N      -2 / N

That is all the reaction across the surface. Points on one side also have that medium's direct wave
less its image, times (1, 1, 0, -1 / eps). The potential is continuous, as in Michalski and Zheng's
formulation C, so a wire that crosses needs no term of its own.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from scipy.special import hankel1, j0

from mom.arrays import Complexes, Floats
from mom.kernel.gauss import NODES, WEIGHTS

# A panel of so many points keeps 1e-13 over this phase, or over this ratio to a singularity.
_ORDER, _PHASE, _RATIO = 14, 12.0, 4.0
_DEPTH = 32.0  # nepers, after which an integrand is dropped
_BRANCH = 1e-6  # how closely a branch point on the path is approached


class Reflection(NamedTuple):
    te: Complexes
    tm: Complexes
    q: Complexes


def reflection(permittivity: complex | Complexes, gamma: np.ndarray) -> Reflection:
    """Fresnel's coefficients and Q. A wave from the elevation psi has gamma = j sin(psi)."""
    if not np.isfinite(permittivity).all():
        return Reflection(0 * gamma - 1, 0 * gamma + 1, 0 * gamma)
    contrast = permittivity - 1
    if not np.any(contrast):
        return Reflection(0 * gamma, 0 * gamma, 0 * gamma)
    below = downward(permittivity, gamma)
    te, tm = gamma + below, permittivity * gamma + below
    return Reflection(contrast / te**2, 1 - 2 * below / tm, 2 * contrast / (te * tm))


class Transmission(NamedTuple):
    """In the soil a wave from the air goes as exp(b z), with these factors on its field."""

    b: Complexes
    level: Complexes  # the level part of the theta polarisation
    upright: Complexes  # its other part
    across: Complexes  # the phi polarisation


def transmission(permittivity: complex | Complexes, gamma: np.ndarray) -> Transmission:
    te, tm, _ = reflection(permittivity, gamma)
    return Transmission(downward(permittivity, gamma), 1 - tm, (1 + tm) / permittivity, 1 + te)


def downward(permittivity: complex | Complexes, gamma: np.ndarray) -> Complexes:
    """The root b, whose wave dies out downwards, or travels downwards if the soil has no loss."""
    square = gamma * gamma - (permittivity - 1)
    return np.sqrt(np.where(square.imag == 0, square.real + 0j, square))


def image_strength(permittivity: complex) -> complex:
    """The strength of a static charge's image: (eps - 1) / (eps + 1)."""
    return 1 - 2 / (permittivity + 1) if np.isfinite(permittivity) else 1.0


def grazing_angle(permittivity: complex) -> float:
    """The least elevation over which the reflection changes: Brewster's, or that of no contrast."""
    if permittivity == 1 or not np.isfinite(permittivity):
        return 1.0
    return min(abs(permittivity) ** -0.5, abs(permittivity - 1) ** 0.5)


def elevations(permittivity: complex | Complexes, extent: float) -> tuple[Floats, Floats]:
    """Nodes and weights from the horizon to the zenith, for phases that turn at this rate."""
    least = min(map(grazing_angle, np.ravel(permittivity)[[0, -1]]))
    return _panels(_rising(least / 2, np.pi / 2), extent)


def integrals(
    permittivity: complex, rho: Floats, zeta: Floats, image: complex, evanescent: bool = False
) -> Complexes:
    """The four integrals, as (rho, zeta, 4), less those of a perfect ground times `image`.

    `evanescent` leaves out the waves that travel in the air.
    """
    total = np.zeros((len(rho), len(zeta), 4), complex)
    parts = list(dying(permittivity, rho, zeta, np.zeros(1)))
    if not evanescent:
        parts.append(travelling(permittivity, rho, zeta.max()))
    for gamma, weight, across in parts:
        te, tm, q = reflection(permittivity, gamma)
        factors = np.stack([te + image, tm - image - gamma**2 * q, gamma * q, tm - image - q], -1)
        rest = (weight * np.exp(-gamma * zeta[:, None])).T[:, :, None] * factors[:, None]
        total += (across @ rest.reshape(len(gamma), -1)).reshape(total.shape)
    return total


def surface_kernels(permittivity: complex, gamma: Complexes) -> Complexes:
    """The spectra of T, times gamma, as (waves, 4)."""
    b = downward(permittivity, gamma)
    te, tm = gamma + b, permittivity * gamma + b
    contrast = (permittivity - 1) / te  # gamma - b, which would cancel
    spectra = 1 / te, (1 + b * contrast) / tm, contrast / tm, -1 / tm
    return 2 * gamma[:, None] * np.stack(spectra, -1)


def surface_integrals(
    permittivity: complex, rho: Floats, height: Floats, depth: Floats, evanescent: bool = False
) -> Complexes:
    """The four kernels T, as (rho, height, depth, 4).

    With `evanescent`, the waves that travel in the air are as if the surface were a perfect
    conductor. Between points on one side of it, T is then twice the image of an upright current.
    """
    parts = [
        (part, surface_kernels(permittivity, part.gamma))
        for part in dying(permittivity, rho, height, depth)
    ]
    part = travelling(permittivity, rho, height.max() + depth.max())
    factors = surface_kernels(permittivity, part.gamma)
    if evanescent:
        factors[:] = 0
        if not depth.any():
            factors[:, 1] = 2
        elif not height.any():
            factors[:, 1] = 2 * part.gamma / downward(permittivity, part.gamma)

    total = np.zeros((len(rho), 4, len(height), len(depth)), complex)
    for (gamma, weight, across), spectra in [*parts, (part, factors)]:
        up = np.exp(-np.outer(gamma, height))
        down = np.exp(-np.outer(downward(permittivity, gamma), depth))
        outer = across[:, None] * (weight * spectra.T)
        inner = up[:, :, None] * down[:, None]
        total += (outer.reshape(-1, len(gamma)) @ inner.reshape(len(gamma), -1)).reshape(
            total.shape
        )
    return np.moveaxis(total, 1, -1)


class Leg(NamedTuple):
    """A part of the path of integration: its nodes, their weights, and J0 at each rho and node."""

    gamma: np.ndarray
    weight: np.ndarray
    across: np.ndarray


def travelling(permittivity: complex, rho: Floats, zeta: float) -> Leg:
    """The waves that travel in the air, for heights and depths that add up to `zeta`."""
    psi, weight = elevations(permittivity, np.hypot(rho.max(), zeta))
    return Leg(1j * np.sin(psi), -1j * np.cos(psi) * weight, j0(np.outer(rho, np.cos(psi))))


def dying(permittivity: complex, rho: Floats, height: Floats, depth: Floats) -> Iterator[Leg]:
    """The evanescent waves: along the real axis, and perhaps from there on two rays."""
    branch = np.sqrt(permittivity - 1 + 0j) if np.isfinite(permittivity) else 0j
    farthest = height.max() + depth.max()
    end, turns = _end(branch, rho, height.min(), depth.min())
    edges = _rising(min(grazing_angle(permittivity), 1 / farthest) / 2, end)
    if branch.real and abs(branch.imag) < branch.real / 2:
        steps = _rising(max(abs(branch.imag), _BRANCH * branch.real), branch.real)
        edges = np.union1d(edges, np.append(branch.real - steps, branch.real + steps).clip(0, end))
    rate = rho.max()
    if depth.any():  # the wave in the soil turns too
        rate += depth.max() * np.abs(np.diff(downward(permittivity, edges + 0j))) / np.diff(edges)
    gamma, weight = _panels(edges, rate)
    yield Leg(gamma + 0j, weight, j0(np.outer(rho, np.hypot(1, gamma))))
    if turns:
        # J0 is the mean of two Hankel functions, and each dies out along its own ray.
        rate = farthest + depth.max()
        t, weight = _panels(_rising(2 / rho.min(), _DEPTH / rho.min()), rate)
        ray = end + 1j * t
        upper = hankel1(0, np.outer(rho, np.sqrt(1 + ray**2)))
        yield Leg(ray, 0.5j * weight, upper)
        yield Leg(ray.conj(), -0.5j * weight, upper.conj())


def _end(branch: complex, rho: Floats, height: float, depth: float) -> tuple[float, bool]:
    """Where the path leaves the real axis, and whether it goes on from there."""
    near = rho.min()
    # In the soil a wave dies faster than the first only beyond the branch point.
    faded = min(_DEPTH / (height + 1e-300), _DEPTH / (height + depth) + abs(branch))
    if near < height + depth:
        return faded, False
    # It must pass the pole and the soil's branch point, unless the rays die out above that.
    passed = 1.3 * branch.real if abs(branch.imag) * near < 1.2 * _DEPTH else 0.0
    end = max(1.5, passed) + 2 / near
    return (end, True) if (faded - end) * near > 4 * _DEPTH else (faded, False)


def _rising(first: float, last: float) -> Floats:
    count = max(1, int(np.ceil(np.log(last / first) / np.log(_RATIO))) + 1)
    return np.append(0.0, np.geomspace(last, min(first, last), count)[::-1])


def _panels(edges: Floats, rate: Floats | float) -> tuple[Floats, Floats]:
    """A composite Gauss rule, cut further where a phase turns at this rate."""
    counts = np.ceil(np.diff(edges) * rate / _PHASE).astype(int).clip(1)
    width = np.repeat(np.diff(edges) / counts, counts)
    low = edges[0] + np.cumsum(width) - width
    nodes = low[:, None] + width[:, None] * NODES[_ORDER, :_ORDER]
    return nodes.ravel(), np.outer(width, WEIGHTS[_ORDER, 0, :_ORDER]).ravel()
