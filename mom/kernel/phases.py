"""The radiation integral, as a sum over point currents."""

from mom.arrays import Floats
from mom.kernel.compiler import compiled, internal_sum
from mom.kernel.trig import sincos


@compiled
def radiation_sums(directions: Floats, points: Floats, work: Floats, out: Floats) -> None:
    """Sum current * tangent * (J0(ka sin psi) exp(jk r.direction) - 1) for each direction.

    The rows of `points` are k times the position (three), the tangent (three), (ka/2)^2, and
    the real and imaginary current. psi is the angle from the wire. Leaving out the 1, whose
    sum is known, keeps a small loop's field from cancelling.

    `out` is (directions, 2, 3, 2): the sums with the exponential's real and imaginary part. They
    are even and odd in the direction, so they serve the opposite one too.
    """
    x, y, z, tx, ty, tz = points[0], points[1], points[2], points[3], points[4], points[5]
    girth, real, imaginary = points[6], work[0], work[1]
    for d in range(len(directions)):
        u, v, w = directions[d, 0], directions[d, 1], directions[d, 2]
        for n in range(len(x)):
            phase = u * x[n] + v * y[n] + w * z[n]
            sin, cos, _, cos_less_one = sincos(phase)
            cos_less_one = cos_less_one if abs(phase) < 1.5 else cos - 1
            q = girth[n] * (1 - (u * tx[n] + v * ty[n] + w * tz[n]) ** 2)
            bessel_less_one = -q * (1 - q * (1 / 4 - q * (1 / 36 - q * (1 / 576))))
            real[n] = cos_less_one + bessel_less_one * cos
            imaginary[n] = sin + bessel_less_one * sin
        _project(real, points, out[d, 0])
        _project(imaginary, points, out[d, 1])


@internal_sum
def _project(factor: Floats, points: Floats, out: Floats) -> None:
    """Sum a real factor times the current, times each component of the tangent."""
    tx, ty, tz, c, d = points[3], points[4], points[5], points[7], points[8]
    xr = xi = yr = yi = zr = zi = 0.0
    for n in range(len(factor)):
        real, imaginary = factor[n] * c[n], factor[n] * d[n]
        xr, xi = xr + real * tx[n], xi + imaginary * tx[n]
        yr, yi = yr + real * ty[n], yi + imaginary * ty[n]
        zr, zi = zr + real * tz[n], zi + imaginary * tz[n]
    out[0, 0], out[0, 1], out[1, 0], out[1, 1], out[2, 0], out[2, 1] = xr, xi, yr, yi, zr, zi
