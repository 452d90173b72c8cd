"""The Green's function from one point to many: the loops that take the time, and vectorise."""

import math

from mom.arrays import Floats
from mom.kernel.compiler import compiled, internal
from mom.kernel.layout import Sampled
from mom.kernel.trig import decay, sincos

_SERIES_LIMIT = 1.5  # below pi/2, where sincos gives sin(x)/x - 1 without cancellation


@compiled
def tube(
    test: Sampled, point: int, source: Sampled, first: int, k: float, ring: float, out: Floats
) -> None:
    """Write g for the source points from `first` on: its real part in out[0], the other in out[1].

    The mean round the rings is g(R) + (ab)^2 d^2g/d(R^2)^2 at R^2 = d^2 + a^2 + b^2. `ring`
    is 1 to include the second term, and 0 to leave it out.
    """
    place = test.x[point], test.y[point], test.z[point], test.radius_squared[point]
    others = source.x[first:], source.y[first:], source.z[first:], source.radius_squared[first:]
    _tubes(place, others, k, ring, out)


@compiled
def between(targets: Floats, sources: Floats, k: float, out: Floats) -> None:
    """As `tube`, into out[target]. Points are columns of x, y, z and the radius squared."""
    for n in range(targets.shape[1]):
        place = targets[0, n], targets[1, n], targets[2, n], targets[3, n]
        _tubes(place, (sources[0], sources[1], sources[2], sources[3]), k, 1.0, out[n])


@internal
def _tubes(
    place: tuple[float, float, float, float],
    others: tuple[Floats, Floats, Floats, Floats],
    k: float,
    ring: float,
    out: Floats,
) -> None:
    (x, y, z, a2), (xs, ys, zs, b2) = place, others
    real, imaginary = out[0], out[1]
    for n in range(len(xs)):
        r2 = (xs[n] - x) ** 2 + (ys[n] - y) ** 2 + (zs[n] - z) ** 2 + (a2 + b2[n])
        r = math.sqrt(r2)
        inverse = 1 / r
        kr = k * r
        kr2 = kr * kr
        sin, cos, sinc_less_one, _ = sincos(kr)
        spread = 0.25 * ring * a2 * b2[n] * (inverse * inverse) ** 2
        real[n] = inverse * (cos + spread * ((3 - kr2) * cos + 3 * kr * sin))
        plain = k * sinc_less_one if kr < _SERIES_LIMIT else sin * inverse - k
        series = k * kr2 * kr2 * (1 / 15 - kr2 * (1 / 210 - kr2 * (1 / 7560)))
        curvature = series if kr < 0.2 else inverse * ((3 - kr2) * sin - 3 * kr * cos)
        imaginary[n] = -(plain + spread * curvature)


@compiled
def lossy_tube(
    test: Sampled, point: int, source: Sampled, first: int, k: complex, out: Floats
) -> None:
    """As `tube`, for the whole of exp(-jkR) / R and a wavenumber that may be complex."""
    x, y, z, a2 = test.x[point], test.y[point], test.z[point], test.radius_squared[point]
    xs, ys, zs = source.x[first:], source.y[first:], source.z[first:]
    b2, real, imaginary = source.radius_squared[first:], out[0], out[1]
    for n in range(len(xs)):
        r = math.sqrt((xs[n] - x) ** 2 + (ys[n] - y) ** 2 + (zs[n] - z) ** 2 + (a2 + b2[n]))
        inverse = 1 / r
        nepers, phase = -k.imag * r, k.real * r
        sin, cos, _, _ = sincos(phase)
        size = decay(nepers) * inverse
        spread = 0.25 * a2 * b2[n] * (inverse * inverse) ** 2
        in_phase = size * (1 + spread * (3 + nepers * (3 + nepers) - phase * phase))
        ahead = size * spread * phase * (3 + 2 * nepers)
        real[n] = in_phase * cos + ahead * sin
        imaginary[n] = ahead * cos - in_phase * sin


@compiled
def filament(test: Sampled, point: int, source: Sampled, first: int, k: float, out: Floats) -> None:
    """Write the imaginary part of g between the axes, k - sin(kR)/R, in out[1]."""
    x, y, z = test.x[point], test.y[point], test.z[point]
    xs, ys, zs, imaginary = source.x[first:], source.y[first:], source.z[first:], out[1]
    for n in range(len(xs)):
        kr = k * math.sqrt((xs[n] - x) ** 2 + (ys[n] - y) ** 2 + (zs[n] - z) ** 2)
        sin, _, sinc_less_one, _ = sincos(kr)
        direct = sin / max(kr, _SERIES_LIMIT) - 1
        imaginary[n] = -k * (sinc_less_one if kr < _SERIES_LIMIT else direct)
