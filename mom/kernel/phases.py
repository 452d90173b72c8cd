"""The radiation integral, as a sum over point currents."""

from mom.arrays import Complexes, Floats, Integers
from mom.kernel.compiler import compiled, inlined, internal, internal_sum
from mom.kernel.trig import decay, sincos


@compiled
def radiation_sums(
    which: Integers,
    angles: Floats,
    mix: Complexes,
    k: Floats,
    points: Floats,
    currents: Floats,
    work: Floats,
    out: Complexes,
) -> None:
    """The theta and phi parts of the radiation vector, into `out` of shape (directions, sets, 2).

    A direction is at the wavenumber `k[which]`, and its `angles` are the sine and cosine of theta
    and then of phi. `currents` is (wavenumbers, sets, 2, points): real and imaginary parts. Over a
    ground, a row of `mix` weighs the direct wave, and the two parts of the one that went down.

    The rows of `points` are the position (three), the tangent (three), (a/2)^2, and a 1 for the
    three that hold the whole dipole moment. The others give exp(jk r.direction) - 1, which keeps
    a small loop's field from cancelling.
    """
    tx, ty, tz, count = points[3], points[4], points[5], points.shape[1]
    real, imaginary, theta_r, theta_i, phi_r, phi_i = (
        work[0],
        work[1],
        work[2],
        work[3],
        work[4],
        work[5],
    )
    for d in range(len(which)):
        st, ct, sp, cp = angles[d, 0], angles[d, 1], angles[d, 2], angles[d, 3]
        direct = mix[d, 0].real if len(mix) else 1.0
        _waves(points, k[which[d]], st * cp, st * sp, ct, real, imaginary)
        for n in range(count):
            polar = direct * (ct * (tx[n] * cp + ty[n] * sp) - st * tz[n])
            level = direct * (ty[n] * cp - tx[n] * sp)
            theta_r[n], theta_i[n] = polar * real[n], polar * imaginary[n]
            phi_r[n], phi_i[n] = level * real[n], level * imaginary[n]
        if len(mix):
            _waves(points, k[which[d]], st * cp, st * sp, -ct, real, imaginary)
            _add_down(
                points, (-ct * cp, -ct * sp, -st), mix[d, 1], real, imaginary, theta_r, theta_i
            )
            _add_down(points, (-sp, cp, 0.0), mix[d, 2], real, imaginary, phi_r, phi_i)
        for each in range(out.shape[1]):
            _project(work, currents[which[d], each], out[d, each])


@compiled
def buried_sums(
    which: Integers,
    angles: Floats,
    passed: Complexes,
    k: Floats,
    points: Floats,
    currents: Floats,
    work: Floats,
    out: Complexes,
) -> None:
    """As `radiation_sums`, for points whose z is below the surface of a soil.

    A row of `passed` is that direction's `mom.soil.spectrum.Transmission`.
    """
    x, y, z, tx, ty, tz = points[0], points[1], points[2], points[3], points[4], points[5]
    theta_r, theta_i, phi_r, phi_i = work[2], work[3], work[4], work[5]
    for d in range(len(which)):
        st, ct, sp, cp = angles[d, 0], angles[d, 1], angles[d, 2], angles[d, 3]
        along, down = k[which[d]] * st, k[which[d]] * passed[d, 0]
        level, upright, across = passed[d, 1] * ct, -passed[d, 2] * st, passed[d, 3]
        for n in range(len(x)):
            sin, cos, _, _ = sincos(along * (cp * x[n] + sp * y[n]) + down.imag * z[n])
            size = decay(-down.real * z[n])
            wave = complex(size * cos, size * sin)
            theta = wave * (level * (tx[n] * cp + ty[n] * sp) + upright * tz[n])
            phi = wave * (across * (ty[n] * cp - tx[n] * sp))
            theta_r[n], theta_i[n], phi_r[n], phi_i[n] = theta.real, theta.imag, phi.real, phi.imag
        for each in range(out.shape[1]):
            _project(work, currents[which[d], each], out[d, each])


@internal
def _waves(
    points: Floats, k: float, u: float, v: float, w: float, real: Floats, imaginary: Floats
) -> None:
    """J0(ka sin psi) exp(jk r.direction) - 1, where psi is the angle from the wire."""
    x, y, z, tx, ty, tz, girth, whole = (
        points[0],
        points[1],
        points[2],
        points[3],
        points[4],
        points[5],
        points[6],
        points[7],
    )
    for n in range(len(x)):
        phase = k * (u * x[n] + v * y[n] + w * z[n])
        sin, cos, _, cos_less_one = sincos(phase)
        cos_less_one = cos_less_one if abs(phase) < 1.5 else cos - 1
        q = k * k * girth[n] * (1 - (u * tx[n] + v * ty[n] + w * tz[n]) ** 2)
        bessel_less_one = -q * (1 - q * (1 / 4 - q * (1 / 36 - q * (1 / 576))))
        real[n] = cos_less_one + bessel_less_one * cos + whole[n]
        imaginary[n] = sin + bessel_less_one * sin


@inlined
def _add_down(
    points: Floats,
    axis: tuple[float, float, float],
    factor: complex,
    real: Floats,
    imaginary: Floats,
    to_real: Floats,
    to_imaginary: Floats,
) -> None:
    tx, ty, tz = points[3], points[4], points[5]
    for n in range(len(tx)):
        part = axis[0] * tx[n] + axis[1] * ty[n] + axis[2] * tz[n]
        to_real[n] += part * (factor.real * real[n] - factor.imag * imaginary[n])
        to_imaginary[n] += part * (factor.real * imaginary[n] + factor.imag * real[n])


@internal_sum
def _project(work: Floats, current: Floats, out: Complexes) -> None:
    theta_r, theta_i, phi_r, phi_i, real, imaginary = (
        work[2],
        work[3],
        work[4],
        work[5],
        current[0],
        current[1],
    )
    a = b = c = d = 0.0
    for n in range(len(real)):
        a += theta_r[n] * real[n] - theta_i[n] * imaginary[n]
        b += theta_r[n] * imaginary[n] + theta_i[n] * real[n]
        c += phi_r[n] * real[n] - phi_i[n] * imaginary[n]
        d += phi_r[n] * imaginary[n] + phi_i[n] * real[n]
    out[0], out[1] = complex(a, b), complex(c, d)
